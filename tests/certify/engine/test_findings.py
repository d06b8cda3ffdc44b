import json

from lti_certify.reporting.documents import certificate
from lti_oracle import StateSpace
from tests.certify.support import CAREFUL, run, write_target

TWO_FAULTS = """
def ss_poles(system):
    if system.D.shape[1] > 2:
        raise ValueError("too many inputs")
    poles = np.linalg.eigvals(system.A)
    return poles + 1 if system.dt else poles
"""


def test_distinct_faults_are_one_smallest_finding_each(tmp_path):
    findings = run(write_target(tmp_path, TWO_FAULTS)).findings
    assert {x.judgement.verdict: x.input["system"] for x in findings} == {
        "crashed": StateSpace([], [], [[]], [[0, 0, 0]]),
        "wrong": StateSpace([[0]], [[0]], [[0]], [[0]], 1),
    }
    assert len(findings) == 2


def test_faults_with_one_symptom_are_told_apart_by_their_trigger(tmp_path):
    source = """
    def ss_poles(system):
        return np.linalg.eigvals(system.A) + (system.dt != 0 or system.D.size > 1)
    """
    systems = [x.input["system"] for x in run(write_target(tmp_path, source)).findings]
    assert sorted((x.dt, x.noutputs * x.ninputs) for x in systems) == [(0, 2), (1, 1)]


def test_a_crash_is_not_repeated_under_each_law(tmp_path):
    source = CAREFUL.read_text() + "\ndef ss_feedback(forward, back): raise KeyError"
    only = ("ss_feedback", "ss_poles", "ss_series")
    finished = run(write_target(tmp_path, source), only=only, examples=5)
    assert [x.check for x in finished.findings] == ["ss_feedback"]
    assert sum(bool(result.counts["crashed"]) for result in finished.results) > 3


def test_one_seed_gives_one_report_however_many_jobs(tmp_path):
    target = write_target(tmp_path, CAREFUL.read_text() + TWO_FAULTS)
    alone, shared, other = (
        json.dumps(certificate(run(target, only=("ss_poles", "ss_zeros"), **options))["checks"])
        for options in ({"jobs": 1}, {"jobs": 2}, {"seed": 1})
    )
    assert alone == shared != other


def test_declining_everything_is_no_pass(tmp_path):
    finished = run(write_target(tmp_path, "def ss_poles(s): raise NotImplementedError"), examples=5)
    assert finished.results[0].counts == {"unsupported": 100} and finished.exit_code == 2


def test_a_convention_excuses_what_it_names_and_no_more(tmp_path):
    source = """
    CONVENTIONS = [dict(operation="ss_poles", note="Loose.", source="Manual", tolerance={})]
    def ss_poles(system): return np.linalg.eigvals(system.A) * 1.001
    """
    codes = [run(write_target(tmp_path, source.format(x))).exit_code for x in (1e-2, 1e-5)]
    assert codes == [0, 1]


def test_given_systems_replace_generated_ones_and_are_judged_as_rounded():
    thirds = StateSpace([["-1/3", 1], [0, "-1/3"]], [[0], [1]], [["1/10", 0]], [[0]])
    wide = StateSpace([[-1]], [[1, 2]], [[1]], [[0, 0]])
    finished = run(CAREFUL, systems={"thirds": thirds, "wide": wide})
    counts = {result.id: dict(result.counts) for result in finished.results}
    assert counts["ss_poles"] == counts["ss_parallel"] == counts["ss_series"] == {"pass": 2}
    assert counts["ss_feedback"] == {"pass": 1} and finished.exit_code == 0
