"""Correct targets come out clean, and a pass means that something was decided."""

from contextlib import closing

import pytest

from lti_certify.engine import drawing
from lti_certify.engine.plan import CHECKS
from lti_certify.engine.trials import Trials
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker
from lti_oracle import StateSpace, TransferCoefficients
from tests.certify.support import CAREFUL, EXACT, run, write_target


@pytest.mark.parametrize("target", [CAREFUL, EXACT], ids=lambda path: path.stem)
def test_correct_target_is_clean(target):
    finished = run(target, seed=7, examples=30)
    assert not finished.findings and finished.exit_code == 0
    offered = [name for name, check in CHECKS.items() if target == EXACT or not check.is_exact]
    assert [result.id for result in finished.results if result.counts["pass"]] == offered


@pytest.mark.parametrize(
    ("operation", "single"),
    [
        ("ss_poles", "result.astype(np.complex64)"),
        ("ss_feedback", "(*map(np.float32, result[:4]), result[4])"),
        ("ss_c2d", "(*map(np.float32, result[:4]), result[4])"),
        ("h2_norm", "np.float32(result)"),
        ("lyap", "np.float32(result)"),
        ("place", "np.float32(result)"),
        ("step", "np.float32(result)"),
    ],
)
def test_single_precision_is_inaccurate_and_not_wrong(operation, single, tmp_path):
    source = f"""
        import runpy
        _good = runpy.run_path({str(CAREFUL)!r})[{operation!r}]
        def {operation}(*arguments):
            result = _good(*arguments)
            return {single}
    """
    finished = run(write_target(tmp_path, source), examples=40)
    assert finished.exit_code == 0 and finished.results[0].counts["inaccurate"]


def test_single_precision_fails_when_strict(tmp_path):
    source = "def ss_poles(system): return np.linalg.eigvals(system.A).astype(np.complex64)"
    finished = run(write_target(tmp_path, source), strict=True)
    assert finished.exit_code == 1
    assert {finding.judgement.verdict for finding in finished.findings} == {"inaccurate"}


def test_a_default_run_reaches_hard_systems():
    finished = run(CAREFUL, examples=200, only=("ss_poles", "ss_parallel"))
    poles, sums = finished.results
    assert poles.largest == {"order": 8, "outputs": 4, "inputs": 4}
    assert {"slow dynamics", "fast dynamics", "stiff", "badly scaled"} <= set(poles.kinds)
    assert sums.kinds["shared dynamics"] >= 10


def test_a_pole_that_rounding_leaves_beside_the_origin_convicts_nobody():
    """A deadbeat design in binary64 has a pole at 2⁻⁴⁹, where no float can evaluate the loop."""
    A = [[0, "-1/4", 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1]]
    B = [[1, 0, 0], [0, 0, 0], [-1, 1, 0], [0, 0, 1]]
    C = [[-3, 3, 3, 0], [0, 0, -6, -2], [-3, 3, 0, -2]]
    with closing(Worker(locate(str(CAREFUL)), timeout=30)) as worker:
        trial = Trials(CHECKS["assign-unity-feedback/ss"], worker).run((StateSpace(A, B, C, dt=2),))
    assert not trial.judgement.verdict.fails(strict=True)


@pytest.mark.parametrize(("scatter", "verdict"), [(7e-9, "pass"), (0.1, "wrong")])
def test_rounding_in_a_closed_loop_sets_no_scale_for_its_poles(scatter, verdict, tmp_path):
    """The loop has a double pole at 0. The denominator is the one that Octave computes."""
    source = f"""
        def tf_feedback(forward, back):
            return [[[1], [0]], [[-1, -2], [1]]], [[[1], [1]], [[1, -1.4e-16, 2.5e-17], [1]]], 0
        def tf_poles(system):
            return [{scatter}, -{scatter}]
    """
    forward = TransferCoefficients([[[1], [0]]], [[[1, 0], [1]]])
    back = TransferCoefficients([[[0]], [[1, 2]]], [[[1]], [[1, 0]]])
    with closing(Worker(locate(str(write_target(tmp_path, source))), timeout=30)) as worker:
        trial = Trials(CHECKS["error-poles/tf"], worker).run((forward, back))
    assert trial.judgement.verdict == verdict


def test_each_check_declares_the_operations_that_it_calls():
    with closing(Worker(locate(str(EXACT), (), None), 30)) as worker:
        for check in CHECKS.values():
            trials, cases = Trials(check, worker), drawing.cases(check, worker.offer(), 0, 12)
            called = {call.operation for case in cases for call in trials.run(case).calls}
            assert called == set(check.operations), check.id
