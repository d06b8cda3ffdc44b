"""Correct targets come out clean, and a pass means that something was decided."""

from contextlib import closing

import pytest

from lti_certify.checks import seeded
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.trials import Trials
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker
from lti_oracle import StateSpace, TransferCoefficients
from tests.certify.specimens.faults import target_source
from tests.certify.specimens.sound import FAMILIES
from tests.certify.support import CAREFUL, EXACT, run, write_target


@pytest.mark.parametrize("name", ["rotated", "slicot", "fifty_digits", "single_filters"])
def test_a_sound_route_is_clean(name):
    if name == "slicot":
        pytest.importorskip("slycot")
    assert run(CAREFUL.with_name(f"{name}.py"), examples=12, law_examples=2).exit_code == 0


@pytest.mark.parametrize("target", [CAREFUL, EXACT, *FAMILIES], ids=lambda path: path.stem)
def test_correct_target_is_clean(target):
    finished = run(target, seed=7, examples=14)
    assert not finished.findings and finished.exit_code == 0
    assert all(result.counts["pass"] for result in finished.results) and not finished.ignored


@pytest.mark.parametrize("operation", ["h2_norm", "lyap", "step"])
def test_a_result_kept_in_float32_is_inaccurate_where_that_cannot_show(operation, tmp_path):
    source = f"""
        import runpy
        _good = runpy.run_path({str(CAREFUL)!r})[{operation!r}]
        def {operation}(*arguments):
            mantissa, exponent = np.frexp(_good(*arguments))
            return np.ldexp(np.float32(mantissa).astype(float), exponent)
    """
    target = write_target(tmp_path, source)
    finished = run(target, examples=20)
    assert finished.exit_code == 0 and finished.results[0].counts["inaccurate"]
    assert {x.judgement.verdict for x in run(target, examples=10, strict=True).findings} == {
        "inaccurate"
    }


def test_a_default_run_reaches_hard_systems():
    finished = run(CAREFUL, examples=200, only=("ss_poles", "ss_parallel"))
    sums, poles = finished.results
    assert poles.largest["order"] >= 33 and poles.largest["inputs"] >= 9
    assert poles.kinds["physical"] >= 50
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


def test_each_check_declares_the_operations_that_it_calls(tmp_path):
    with closing(Worker(locate(str(write_target(tmp_path, target_source()))), 30)) as worker:
        for check in CHECKS.values():
            trials, cases = Trials(check, worker), seeded.cases(check, worker.offer(), 0, 12)
            called = {call.operation for case in cases for call in trials.run(case).calls}
            assert called == set(check.operations), check.id
