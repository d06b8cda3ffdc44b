"""A baseline excuses the faults that it knows, and no others."""

from dataclasses import replace

import pytest

from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.engine.baseline.sizes import Again, grown
from lti_certify.engine.catalog import load_operations
from lti_certify.engine.events import Outcome, Status
from lti_certify.engine.trials import Trials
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


SLIGHT = "    if dt: return poles * 1.01"
# Seed 0 has no case of this order among its first 60, and seed 1 has one, in continuous time.
RARE = "len(A) in (9, 10, 11)"
CHANGES = {
    "the error grows": (SLIGHT, "    if dt: return poles * 1.05"),
    "it grows where the finding is not": (SLIGHT, "    if dt and len(A) > 3: return poles * 1.05"),
    "garbage grows": ("    if dt: return poles * 3", "    if dt: return poles * 20"),
    "a rare kind, at the same size": (SLIGHT, f"    if {RARE}: return poles * 1.01"),
    "a rare order": (
        "    if 0 < len(A) < 3: return poles * 1.01",
        f"    if {RARE}: return poles * 1.01",
    ),
    "a rare size": ("    poles = poles * 1.01", f"    if {RARE}: return -poles"),
    "a rare reason": ("    poles = poles * 1.01", f"    if {RARE}: return poles * np.nan"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_fault_is_excused_only_at_its_size_and_in_its_kinds_of_case(tmp_path, change):
    known, new = CHANGES[change]
    baseline = stored(tmp_path, run(target(tmp_path, known)))
    assert run(target(tmp_path, known), seed=1, baseline=baseline).exit_code == 0
    again = run(target(tmp_path, new, known), seed=1, baseline=baseline)
    # A finding that looks like the known one must say why it is new.
    is_unlike = {x.judgement.reason for x in again.findings} == {"not-finite"}
    assert again.exit_code == 1 and (again.results[0].note or is_unlike)


def test_a_smaller_error_is_still_excused(tmp_path):
    baseline = stored(tmp_path, run(target(tmp_path, SLIGHT), examples=20))
    smaller = target(tmp_path, SLIGHT.replace("1.01", "1.002"))
    assert run(smaller, seed=2, examples=100, baseline=baseline).exit_code == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_that_some_plants_magnify_is_excused_on_all(tmp_path, seed):
    path = target(tmp_path, "    poles = poles * 1.01")
    first = run(path, seed=seed, examples=30)
    assert len(first.findings) == 1
    assert run(path, seed=seed + 1, examples=60, baseline=stored(tmp_path, first)).exit_code == 0


SCALE = """
def ss_scale(x, gain):
    return x.A, {}x.B, gain * x.C, gain * x.D, x.dt + 1
"""
BEHIND = {
    "a period": (SCALE, "", "-"),
    "a missing pole": (POLES.format("    if dt: return {}poles[1:]"), "", "1.01 * "),
    "a surplus pole": (POLES.format("    return np.append({}poles, 5)"), "", "-"),
    "a shape": (POLES.format("    return [{}poles, poles]"), "", "-"),
}


@pytest.mark.parametrize("fault", BEHIND)
def test_a_wrong_structure_hides_no_wrong_numbers(tmp_path, fault):
    source, right, wrong = BEHIND[fault]

    def certified(numbers, **options):
        return run(write_target(tmp_path, source.format(numbers)), **options)

    baseline = stored(tmp_path, certified(right, examples=40))
    assert certified(right, seed=1, examples=10, baseline=baseline).exit_code == 0
    again = certified(wrong, seed=1, examples=2, baseline=baseline)
    assert again.exit_code == 1 and "newly wrong numbers" in again.results[0].note


@pytest.mark.parametrize("left", ["dt", "len(A) > 2"])
def test_a_partial_mend_is_green_and_is_not_fixed(tmp_path, left):
    baseline = stored(tmp_path, run(target(tmp_path, "    poles = poles * 1.01"), examples=30))
    path = target(tmp_path, f"    if {left}: poles = poles * 1.01")
    for seed in (1, 2):
        again = run(path, seed=seed, examples=30, baseline=baseline)
        assert again.exit_code == 0 and [x.status for x in again.rechecks] == [Status.OPEN]
        baseline = stored(tmp_path, again)


def test_a_partial_mend_still_excuses_the_laws_that_it_breaks(tmp_path):
    source = f"""
        import runpy
        _good = runpy.run_path({str(CAREFUL)!r})
        ss_series, ss_feedback = _good["ss_series"], _good["ss_feedback"]
        def ss_parallel(a, b):
            *parts, dt = _good["ss_parallel"](a, b)
            return (*parts, dt + (len(a.A) + len(b.A) > LEAST))
    """
    options = {"examples": 15, "only": ("ss_parallel", "sensitivity-sum")}
    path = write_target(tmp_path, source.replace("LEAST", "-1"))
    baseline = stored(tmp_path, run(path, **options))
    again = run(
        write_target(tmp_path, source.replace("LEAST", "2")), seed=1, baseline=baseline, **options
    )
    assert again.exit_code == 0 and all(x.failures for x in again.results)


def test_of_two_faults_with_one_reason_the_mended_one_is_fixed(tmp_path):
    other = SECOND_FAULTS["same reason, another trigger"]
    baseline = stored(tmp_path, run(target(tmp_path, other, DISCRETE)))
    again = run(target(tmp_path, other), seed=1, examples=10, baseline=baseline)
    assert again.exit_code == 0 and sorted(x.status for x in again.rechecks) == ["fixed", "open"]


def test_a_crash_in_place_of_a_wrong_answer_is_no_larger_error(tmp_path):
    crash = "    if len(A) {}: raise KeyError"
    baseline = stored(tmp_path, run(target(tmp_path, crash.format("== 1"), "    poles *= 2")))
    path = target(tmp_path, crash.format("> 0"), "    poles *= 2")
    note = run(path, examples=2, baseline=baseline).results[0].note
    assert "new way" in note and "larger" not in note


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return stored(folder, run(target(folder), examples=100))


@pytest.mark.parametrize(
    ("line", "declared", "words"),
    [
        (
            "    if len(A) > 12: raise NotImplementedError",
            "",
            "1 of the baseline's own cases (declined",
        ),
        ("    while len(A) > 12: pass", "", "timed out"),
        ("", "DOMAIN = {'max_states': 8}", "outside DOMAIN"),
        ("", "PRECISION = 'single'", "double precision"),
    ],
)
def test_coverage_is_lost_even_where_a_short_run_would_not_look(
    tmp_path, clean, line, declared, words
):
    path = write_target(tmp_path, POLES.format(line) + declared)
    again = run(path, seed=1, examples=5, timeout=0.4, baseline=clean)
    assert (again.exit_code, again.lost) == (2, ("ss_poles",)) and words in again.gaps[0].text


def test_cases_that_turn_ill_posed_are_lost(tmp_path, clean, monkeypatch):
    def vague(trials, session, case):
        is_vague = case[0].nstates > 4
        trial = judged(trials, session, case)
        return (
            replace(trial, judgement=Judgement(Verdict.ILL_POSED, "sensitive"))
            if is_vague
            else trial
        )

    judged = Trials._judged
    monkeypatch.setattr(Trials, "_judged", vague)
    (gap,) = run(target(tmp_path), seed=1, examples=10, baseline=clean).gaps
    assert "(ill posed; order 5 to" in gap.text


@pytest.mark.parametrize(("line", "code"), [("", 0), ("    if dt: raise NotImplementedError", 2)])
def test_counts_show_a_loss_where_the_cases_cannot_be_drawn_again(tmp_path, clean, line, code):
    bare = replace(clean, results=(replace(clean.results[0], cases=None),))
    assert run(target(tmp_path, line), seed=1, baseline=bare).exit_code == code


@pytest.mark.usefixtures("in_double")
def test_erratic_errors_must_grow_together():
    def again(before, now):
        outcomes = (Outcome(Verdict.WRONG, "value", x) for x in (before, now))
        return Again((before,), *outcomes, error=1e-9)

    assert not grown([again(0.01, 5), again(3, 1e9)])
    assert len(grown([again(x, 10 * x) for x in (0.01, 0.1, 1, 10)])) == 4
    assert not grown([again(x, 1) for x in (0.01, 0.02, 0.03, 0.04, 30, 40)])


def test_a_count_that_is_further_off_is_a_new_finding(tmp_path):
    (tmp_path / "specs.py").write_text(
        "from hypothesis import strategies as st\nfrom lti_certify import operation\n"
        "@operation(n=st.integers(10, 999))\ndef taps(n): return 2 * n"
    )
    options = {"operations": load_operations([tmp_path / "specs.py"]), "examples": 10}
    known = write_target(tmp_path, "def taps(n): return 2 * n + 1")
    options["baseline"] = stored(tmp_path, run(known, **options))
    assert run(known, seed=1, **options).exit_code == 0
    assert run(write_target(tmp_path, "def taps(n): return n"), seed=1, **options).exit_code == 1
