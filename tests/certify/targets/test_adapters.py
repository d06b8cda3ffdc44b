"""Each bundled adapter finds a real fault, and leaves alone what its library gets right."""

import runpy
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version
from types import SimpleNamespace

import numpy as np
import pytest

from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.trials import Trials
from lti_certify.targets import wire
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker
from lti_oracle import Matrix
from tests.certify.support import ROOT, interpret, needs_octave, needs_scilab, reproduce, run


def python_of(library):
    path = ROOT / ".venvs" / library / "bin" / "python"
    return str(path) if path.exists() else None


def pinned(library):
    return pytest.mark.skipif(not python_of(library), reason=f"`make reports` installs {library}")


def at(library, release):
    return pytest.mark.skipif(version(library) != release, reason=f"a fault of {release}")


@pytest.mark.parametrize(
    ("target", "check", "reason"),
    [
        pytest.param("scipy", "ss_poles", "exception", marks=at("scipy", "1.17.1")),
        pytest.param("scipy", "step", "value", marks=at("scipy", "1.17.1")),
        pytest.param("sympy", "tf_to_ss", "value", marks=at("sympy", "1.14.0")),
        pytest.param("python-control", "tf_c2d", "not-finite", marks=at("control", "0.10.2")),
    ],
)
def test_a_real_fault_is_found_and_reproduced(target, check, reason, tmp_path):
    findings = run(target, only=(check,)).findings
    finding = next(x for x in findings if x.judgement.reason == reason)
    error = reproduce(finding.reproducer, tmp_path).stderr
    assert (finding.judgement.observed if reason == "exception" else "AssertionError") in error


@pytest.mark.parametrize(
    ("target", "only"),
    [
        ("python-control", "ss_scale ss_inverse ss_c2d step lyap dlyap tf_dcgain pade"),
        ("scipy", "tf_poles ss_series ss_parallel ss_c2d tf_evaluate lyap dlyap"),
        ("scipy", "tf_filter butterworth zpk_to_sos sos_to_tf sos_frequency_response"),
        ("sympy", "det smith_form tf_series tf_feedback tf_c2d tf_is_stable controllable_rank"),
        pytest.param(
            "octave",
            "ss_poles ss_series ss_parallel tf_evaluate dlyap tf_filter pade",
            marks=needs_octave,
        ),
        pytest.param("harold", "ss_poles ss_series ss_c2d", marks=pinned("harold")),
        pytest.param("drake", "ss_c2d dlyap", marks=pinned("drake")),
        pytest.param("pymor", "ss_series sylvester", marks=pinned("pymor")),
        pytest.param(
            "scilab", "ss_parallel tf_evaluate sylvester tf_filter butterworth", marks=needs_scilab
        ),
    ],
)
def test_what_is_right_passes(target, only):
    finished = run(target, only=tuple(only.split()), examples=10, python=python_of(target))
    assert not finished.findings
    unproved = {x.id for x in finished.results if not x.law and not x.counts["pass"]}
    is_old = finished.versions.get("control") in ("0.10.0", "0.10.1")
    assert unproved <= ({"ss_inverse"} if is_old else set())


@pytest.mark.parametrize(
    ("target", "check", "reason", "sign"),
    [
        pytest.param("drake", "is_controllable", "exit", "status -11", marks=pinned("drake")),
        pytest.param("pymor", "step", "value", "AssertionError", marks=pinned("pymor")),
    ],
)
def test_a_real_fault_is_found_in_another_environment(target, check, reason, sign):
    findings = run(target, only=(check,), examples=30, python=python_of(target)).findings
    script = next(x.reproducer for x in findings if x.judgement.reason == reason)
    ended = subprocess.run([python_of(target), "-c", script], capture_output=True, text=True)
    assert ended.returncode != 0 and sign in f"status {ended.returncode}\n{ended.stderr}"


@pytest.mark.parametrize(
    ("target", "library", "release", "check", "reason"),
    [
        pytest.param("octave", "control", "3.4.0", "ss_dcgain", "pole-missed", marks=needs_octave),
        pytest.param("scilab", "scilab", "6.1.1", "tf_inverse", "dt", marks=needs_scilab),
    ],
)
def test_a_reproducer_is_in_the_language_of_its_library(
    target, library, release, check, reason, tmp_path
):
    finished = run(target, only=(check,), examples=40)
    if finished.offer.versions[library] != release:
        pytest.skip(f"a fault of {release}")
    finding = next(x for x in finished.findings if x.judgement.reason == reason)
    code, output = interpret(target, finding.reproducer, tmp_path)
    assert code == 1 and "assert" in output.lower()
    assert finding.reproducer.count("\n") <= 8


@pytest.mark.parametrize(
    ("target", "operation", "others", "states", "sign"),
    [
        pytest.param("octave", "ss_dcgain", [], [0.0, -1.0], "singular", marks=needs_octave),
        pytest.param("scilab", "ss_c2d", [0.1, "tustin"], [], "empty matrix", marks=needs_scilab),
    ],
)
def test_a_worker_tells_its_recipes_and_what_a_call_warned_of(
    target, operation, others, states, sign
):
    def warning(poles):
        column = np.ones((len(poles), 1))
        system = wire.StateSpace(np.diag(poles), column, column.T, np.eye(1), 0.0)
        return worker.explain(operation, [wire.encode(system), *others]).warning

    with closing(Worker(locate(target), 60)) as worker:
        assert "lqe" in worker.offer().recipes
        assert sign in warning(states)
        assert not warning([-1.0, -2.0])


@needs_octave
def test_the_margin_of_another_crossing_is_a_convention():
    (result,) = run("octave", only=("tf_phase_margin",), examples=30).results
    assert result.counts["unsupported"] and result.counts["pass"]


@needs_octave
def test_octave_may_take_a_mode_for_uncontrollable_within_rounding():
    with closing(Worker(locate("octave"), 60)) as worker:
        trials, B = Trials(CHECKS["place"], worker), Matrix([[1], [0]])
        cases = [(Matrix([[1, 0], [link, 2]]), B, (-1 + 0j, -2 + 0j)) for link in (2e-24, 1)]
        assert [trials.run(x).judgement.verdict for x in cases] == ["ill_posed", "pass"]


def test_harold_declines_where_only_the_adapter_s_guard_fails(monkeypatch):
    def overflow(_):
        raise np.linalg.LinAlgError("SVD did not converge")

    library = SimpleNamespace(State=lambda *_, dt: None, is_kalman_controllable=overflow)
    monkeypatch.setitem(sys.modules, "harold", library)
    adapter = runpy.run_path(str(locate("harold").path))
    system = wire.StateSpace(*[np.eye(2)] * 4, 0.0)
    with pytest.raises(NotImplementedError):
        adapter["reachability_indices"](system)
    with pytest.raises(np.linalg.LinAlgError):
        adapter["is_controllable"](system)


def test_qpmr_tells_the_loop_that_a_pade_model_gets_wrong():
    pytest.importorskip("qpmr")
    from lti_certify.targets.adapters.qpmr import tf_is_stable_with_delay

    loop = SimpleNamespace(num=[[np.array([9.0])]], den=[[np.array([1.0, 1.0])]])
    assert [tf_is_stable_with_delay(loop, delay) for delay in (0.18, 0.2)] == [True, False]


@pytest.mark.parametrize("name", ["cmsisdsp", "cmsisdsp-q15", "cmsisdsp-q31"])
def test_the_biquads_of_cmsis_pass(name):
    pytest.importorskip("cmsisdsp")
    finished = run(name, only=("sos_filter",), examples=15, strict=True)
    assert finished.exit_code == 0 and finished.results[0].counts["pass"] >= 15
