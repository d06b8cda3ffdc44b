"""A default run spends little on a fault that is established, and all it has on a sound check."""

from lti_certify.engine.concluding.causes import Harm, harm
from lti_certify.reporting import wording
from lti_certify.reporting.markdown import bug_report
from lti_certify.reporting.titles import title
from tests.certify.support import run, stored, write_target

POLES = "def ss_poles(system): return np.linalg.eigvals(system.A) * ({})"


def result(tmp_path, factor, **options):
    options = {"examples": 200, "stops_early": True} | options
    finished = run(write_target(tmp_path, POLES.format(factor)), **options)
    return finished, finished.results[0]


def test_only_a_failing_check_stops_early_and_only_by_default(tmp_path):
    assert result(tmp_path, "1")[1].decided == 200
    assert result(tmp_path, "1.1")[1].decided < 50
    _, rarer = result(tmp_path, "1.1 if system.dt else 1")
    assert 120 <= rarer.decided < 125 and "established" in rarer.note
    assert result(tmp_path, "1.1", stops_early=False, examples=60)[1].decided >= 60


def test_a_run_goes_as_far_as_its_baseline_did(tmp_path):
    """Further on it might meet a fault that was always there, and call it new."""
    for options in ({}, {"stops_early": False}):
        finished, before = result(tmp_path, "1.1", **options)
        again, now = result(tmp_path, "1.1", baseline=stored(tmp_path, finished))
        assert again.exit_code == 0 and now.decided == before.decided


def test_shrinking_keeps_the_error_large_and_the_worst_is_told(tmp_path):
    finished, _ = result(tmp_path, "1 + min(0.002 * len(system.A) ** 3, 0.9)", examples=60)
    finding = finished.findings[0]
    assert finding.judgement.forward_error > 0.09 and "0.2%" not in title(finding)
    assert finding.reach.worst >= 0.4 and "at worst" in wording.facts(finding)
    assert harm(finding) is Harm.SILENT
    assert "ss_poles" not in bug_report(finished, finding).split("```")[-1]


def test_a_fault_of_fast_plants_is_shown_on_one_that_is_just_fast_enough(tmp_path):
    finished, _ = result(
        tmp_path, "1.5 if not system.dt and abs(system.A).max(initial=0) > 2000 else 1"
    )
    entries = [x for row in finished.findings[0].input["system"].A.tolist() for x in row]
    assert 2000 < max(map(abs, entries)) <= 10_000
