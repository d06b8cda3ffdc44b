"""An inaccurate answer is followed to a wrong one, or else its lost digits are stated."""

from contextlib import closing
from fractions import Fraction

from lti_certify.checks.check import Drawn
from lti_certify.engine import leads
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.trials import Trials
from lti_certify.reporting import coverage
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker
from lti_oracle import StateSpace
from tests.certify.support import CAREFUL, run, write_target

IN_FLOAT32 = f"""
    import runpy
    _good = runpy.run_path({str(CAREFUL)!r})["ss_c2d"]
    def ss_c2d(system, period, method):
        *matrices, dt = _good(system, period, method)
        return *map(np.float32, matrices), dt
"""
LAG = StateSpace([[-1]], [[1]], [[1]])


def test_a_lead_grows_into_an_error_that_an_engineer_would_see(tmp_path):
    with closing(Worker(locate(str(write_target(tmp_path, IN_FLOAT32))), 30)) as worker:
        trials, lead = Trials(CHECKS["ss_c2d"], worker), (LAG, Fraction(1, 2), "zoh")
        assert trials.run(lead).judgement.verdict == "inaccurate"
        ((_, reached),) = leads.follow(trials, [Drawn(lead)], keep_plant=False)
        judgement = trials.run(reached.case).judgement
    assert judgement.verdict == "wrong" and judgement.forward_error > 1e-3
    assert trials.spent <= leads.BUDGET


def test_a_run_reports_the_wrong_case_that_a_lead_reaches(tmp_path):
    source = """
        def ss_dcgain(system):
            A, B, C, D, dt = system
            if dt or not len(A):
                raise NotImplementedError
            return C @ np.linalg.solve(1e-9 * np.eye(len(A)) - A, B) + D
        DOMAIN = {"min_states": 1, "stable": True, "dt": 0}
    """
    finished = run(write_target(tmp_path, source), examples=1)
    assert finished.results[0].counts == {"wrong": 1, "inaccurate": 1}
    assert finished.findings[0].judgement.forward_error > 1e-3


def test_a_pass_with_a_large_error_is_a_lead_too(tmp_path):
    source = """
        def ss_evaluate(system, point):
            A, B, C, D, _ = system
            value = C @ np.linalg.solve(point * np.eye(len(A)) - A, B) + D
            return value * (1 + 5e-12 * abs(point) ** 3)
    """
    with closing(Worker(locate(str(write_target(tmp_path, source))), 30)) as worker:
        trials, lead = Trials(CHECKS["ss_evaluate"], worker), (LAG, 1j)
        first = trials.run(lead).judgement
        assert first.verdict == "pass" and leads.is_lead(first)
        assert not leads.is_lead(trials.run((LAG, 0.01j)).judgement)
        # As after a default run, whose length sets the trials that a pass may get.
        trials.spent = 400
        ((_, reached),) = leads.follow(trials, [Drawn(lead)], keep_plant=True)
        assert trials.run(reached.case).judgement.verdict == "wrong"


def test_a_given_plant_is_not_varied(tmp_path):
    source = "def ss_poles(system): return np.linalg.eigvals(system.A) + 1e-9"
    finished = run(write_target(tmp_path, source), systems={"lag": LAG})
    assert finished.exit_code == 0 and finished.results[0].counts == {"inaccurate": 1}


def test_the_summary_says_how_many_digits_were_lost(tmp_path):
    source = """
        def ss_scale(system, gain):
            A, B, C, D, dt = system
            return A, B, C * gain * (1 + 1e-7), D * gain * (1 + 1e-7), dt
    """
    finished = run(write_target(tmp_path, source), examples=30)
    assert finished.exit_code == 0 and finished.results[0].digits_lost == 8
    assert any(
        x.startswith("Digits lost") and "ss_scale 8" in x for x in coverage.in_full(finished)
    )
