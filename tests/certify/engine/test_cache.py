"""A second run with the same seed gives the same report, and still sees every change."""

import pytest

from lti_certify.checks import seeded
from lti_certify.compare.reference import Reference
from lti_certify.core import cache
from lti_certify.reporting.documents import certificate
from lti_oracle import Matrix, StateSpace
from tests.certify.support import command, run, stored, write_target

SOUND = "def ss_poles(system): return np.linalg.eigvals(system.A)"
FAULTY = SOUND + " * (1.01 if len(system.A) == 3 else 1)"
RAISING = SOUND + " if len(system.A) != 3 else 1 / 0"
COUNTING = """
    calls = 0
    def ss_poles(system):
        global calls
        calls += 1
        return np.linalg.eigvals(system.A) + (calls % 23 == 0)
"""
SPECIFICATION = """
from lti_certify import operation
from lti_strategies import decimals

@operation(x=decimals(1, 2))
def amplify(x):
    from gains_of_cache import more
    return x * more * int(open("gain.txt").read())
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def judged(monkeypatch):
    cases, original = [], Reference.held_to
    monkeypatch.setattr(Reference, "held_to", lambda *x, **y: cases.append(x) or original(*x, **y))
    return cases


def report(tmp_path, source, **options):
    return certificate(run(write_target(tmp_path, source), **options))


@pytest.mark.parametrize("factor", ["1", "(1 + 1e-15)"])
def test_after_a_harmless_edit_no_case_is_drawn_or_solved(
    folder, judged, tmp_path, monkeypatch, factor
):
    cold = report(tmp_path, SOUND)
    assert len(judged) >= 60
    judged.clear()
    with monkeypatch.context() as patched:
        patched.setattr(seeded, "_sampled", None)
        assert report(tmp_path, f"{SOUND} * {factor}") == cold and not judged
    assert report(tmp_path, SOUND, examples=70)["checks"][0]["counts"]["pass"] == 71


@pytest.mark.parametrize("source", [FAULTY, RAISING, SOUND + " * (1 + 1e-9)"])
def test_a_fault_is_judged_anew(folder, tmp_path, source):
    cold = report(tmp_path, source, examples=30, strict=True)
    report(tmp_path, SOUND, examples=30, strict=True)
    assert report(tmp_path, source, examples=30, strict=True) == cold and cold["findings"]


@pytest.mark.parametrize("changed", ["gain.txt", "gains_of_cache.py"])
def test_a_specification_is_solved_again_once_a_file_under_it_changes(folder, tmp_path, changed):
    (tmp_path / "gain.txt").write_text("2"), (tmp_path / "gains_of_cache.py").write_text("more = 2")
    (tmp_path / "specs.py").write_text(SPECIFICATION)
    write_target(tmp_path, "def amplify(x): return 4 * x")
    words = "certify", "target.py", "--operations", "specs.py", "--examples", 5
    for _ in range(2):
        assert command(*words, cwd=tmp_path).returncode == 0
    (tmp_path / changed).write_text((tmp_path / changed).read_text() + "0")
    assert command(*words, cwd=tmp_path).returncode == 1


@pytest.mark.parametrize("mended", [SOUND, FAULTY.replace("== 3", ">= 3"), COUNTING])
def test_a_stored_finding_does_not_outlive_its_fault(folder, tmp_path, monkeypatch, mended):
    before, warm = report(tmp_path, FAULTY), report(tmp_path, mended)
    monkeypatch.setenv(cache.VARIABLE, cache.OFF)
    assert warm == report(tmp_path, mended) != before


def test_a_baseline_leaves_no_trace_in_the_cache(folder, tmp_path):
    baseline = stored(tmp_path, run(write_target(tmp_path, FAULTY)))
    cold = report(tmp_path, FAULTY, baseline=baseline)
    assert cold["rechecked"] and not cold["findings"]
    assert report(tmp_path, FAULTY, baseline=baseline) == cold
    assert report(tmp_path, FAULTY)["findings"]


def test_given_systems_are_told_apart_by_their_content(folder, tmp_path):
    def findings(states):
        plant = StateSpace(-Matrix.identity(states), [[1]] * states, [[1] * states])
        return report(tmp_path, FAULTY, systems={"plant.json": plant})["findings"]

    assert not findings(2) and findings(3)


@pytest.mark.parametrize("changed", [FAULTY, COUNTING, 'PRECISION = "single"\n' + SOUND])
def test_a_changed_target_gets_the_report_of_a_cold_run(folder, tmp_path, monkeypatch, changed):
    report(tmp_path, SOUND)
    warm = report(tmp_path, changed)
    monkeypatch.setenv(cache.VARIABLE, cache.OFF)
    assert warm == report(tmp_path, changed) and bool(warm["findings"]) == ("single" not in changed)


def test_a_damaged_entry_is_computed_again(folder, judged, tmp_path):
    cold = report(tmp_path, SOUND, examples=10)
    entry = max(folder.iterdir(), key=lambda x: x.stat().st_size)
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-9], whole[:50] + b"x" + whole[51:]):
        entry.write_bytes(damaged)
        judged.clear()
        assert report(tmp_path, SOUND, examples=10) == cold and judged


def test_the_entries_used_last_stay_within_the_bound(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 500)
    for key in range(40):
        cache.write(key, [key])
    assert 0 < sum(x.stat().st_size for x in folder.iterdir()) <= 500 and cache.read(0) is None


def test_a_folder_that_cannot_be_made_costs_only_time(folder, tmp_path):
    folder.write_text("a file")
    assert not report(tmp_path, SOUND, examples=5)["findings"]
