"""A baseline excuses the faults that it knows, and no others."""

import pytest

from lti_certify.engine.events import Status
from tests.certify.support import CAREFUL, command, run, stored, write_target

POLES = """
def ss_poles(system):
    A, B, C, D, dt = system
    poles = np.linalg.eigvals(A)
{}
    return poles
"""
DISCRETE = "    if dt: return poles + 1"
SECOND_FAULTS = {
    "same reason, another trigger": "    if not dt and D.shape != (1, 1): return poles + 1",
    "another reason": "    if not dt and len(A) > 2: return poles[1:]",
    "another reason, same trigger": "    if dt and len(A) > 2: return poles[1:]",
    "a crash": "    if len(A) > 3: raise KeyError('too many')",
}


def target(folder, *faults):
    return write_target(folder, POLES.format("\n".join(faults)))


@pytest.fixture
def baseline(tmp_path):
    return stored(tmp_path, run(target(tmp_path, DISCRETE)))


@pytest.mark.parametrize(("seed", "examples"), [(0, 60), (1, 60), (2, 150)])
def test_a_known_fault_is_excused_under_any_seed(tmp_path, baseline, seed, examples):
    again = run(target(tmp_path, DISCRETE), seed=seed, examples=examples, baseline=baseline)
    assert again.exit_code == 0 and again.results[0].failures > 5
    assert {status for status, _ in again.rechecks} == {Status.OPEN}


@pytest.mark.parametrize("second", SECOND_FAULTS)
def test_a_new_fault_in_the_same_operation_fails(tmp_path, baseline, second):
    again = run(target(tmp_path, SECOND_FAULTS[second], DISCRETE), seed=1, baseline=baseline)
    assert again.exit_code == 1
    only_second = run(target(tmp_path, SECOND_FAULTS[second]), seed=1)
    assert {x.judgement.reason for x in again.findings} == {
        x.judgement.reason for x in only_second.findings
    }


def test_a_fault_that_spreads_within_its_trigger_fails(tmp_path):
    narrow = "    if len(A) > 1 and A[0, 0] > 0: return poles + 1"
    baseline = stored(tmp_path, run(target(tmp_path, narrow)))
    wide = target(tmp_path, "    if len(A) > 1: return poles + 1")
    assert run(wide, seed=1, baseline=baseline).exit_code == 1


def test_a_crash_stays_known_when_its_line_moves(tmp_path):
    crash = SECOND_FAULTS["a crash"]
    baseline = stored(tmp_path, run(target(tmp_path, crash)))
    assert run(target(tmp_path, "", "", crash), seed=3, baseline=baseline).exit_code == 0
    elsewhere = "    if len(A) == 2: raise KeyError('too many')"
    assert run(target(tmp_path, crash, elsewhere), baseline=baseline).exit_code == 1


def test_a_run_with_a_baseline_is_a_baseline_too(tmp_path, baseline):
    path = target(tmp_path, DISCRETE)
    renewed = stored(tmp_path, run(path, seed=1, baseline=baseline))
    assert run(path, seed=2, baseline=renewed).exit_code == 0


def test_a_fixed_fault_is_named(tmp_path, baseline):
    ended = command("certify", target(tmp_path), "--baseline", "baseline.json", cwd=tmp_path)
    assert ended.returncode == 0
    assert "ss_poles wrong (value): fixed" in ended.stdout


def test_a_fault_that_is_declined_is_not_fixed(tmp_path, baseline):
    declining = target(tmp_path, "    if dt: raise NotImplementedError")
    assert {x.status for x in run(declining, baseline=baseline).rechecks} == {Status.UNDECIDED}


@pytest.mark.parametrize("rest", ["", "def ss_poles(system):\n    raise NotImplementedError"])
def test_an_operation_that_is_no_longer_checked_is_not_green(tmp_path, baseline, rest):
    other = "def ss_scale(x, gain):\n    return x.A, x.B, gain * x.C, gain * x.D, x.dt\n"
    again = run(write_target(tmp_path, other + rest), examples=5, baseline=baseline)
    assert (again.exit_code, again.lost, again.findings) == (2, ("ss_poles",), ())
    assert stored(tmp_path, again).exit_code == 2


@pytest.mark.parametrize("seed", [0, 1])
def test_a_fault_in_an_operation_that_a_law_can_do_without_is_excused(tmp_path, seed):
    source = f"""
        import runpy
        _good = runpy.run_path({str(CAREFUL)!r})
        ss_series, ss_feedback = _good["ss_series"], _good["ss_feedback"]
        def ss_parallel(a, b):
            return (*_good["ss_parallel"](a, b)[:4], 0)
    """
    path, only = write_target(tmp_path, source), ("ss_parallel", "sensitivity-sum")
    baseline = stored(tmp_path, run(path, examples=20, only=only))
    again = run(path, seed=seed, examples=20, only=only, baseline=baseline)
    assert [x.id for x in again.results if x.failures] == ["ss_parallel", "sensitivity-sum/ss"]
    assert again.exit_code == 0 and not again.findings
