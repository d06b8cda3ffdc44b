"""What a narrow or an embedded target declares."""

import pytest

from lti_certify.core.errors import CannotRun
from tests.certify.support import CAREFUL, command, run, stored, write_target

SINGLE = CAREFUL.with_name("single.py")
GUARDED = """
    DOMAIN = {domain}
    def ss_poles(system):
        A, B, C, D, dt = system
        poles = np.linalg.eigvals(A)
        assert {condition}
        return poles
"""


@pytest.mark.parametrize(
    ("domain", "condition"),
    [
        (
            {"min_states": 1, "max_states": 4, "max_inputs": 1},
            "1 <= len(A) <= 4 and B.shape[1] == 1",
        ),
        (
            {"stable": True},
            "(abs(poles) < 1 + 1e-9 if dt else poles.real < 1e-9 * abs(poles)).all()",
        ),
        ({"min_states": 10, "min_outputs": 5}, "len(A) >= 10 and len(C) >= 5"),
        ({"dt": 0.01}, "dt == 0.01"),
        ({"dt": [0, 0.5], "square": True}, "dt in (0, 0.5) and len(D) == len(D.T)"),
        ({"leading_order": 2}, "not D.any() and not (C @ B).any()"),
        ({"max_states": 0}, "not len(A)"),
        (
            {"min_speed": 100, "max_speed": 1e4, "dt": 0, "max_states": 2},
            "all(x < 1e-3 or 99 < x < 1.01e4 for x in abs(poles))",
        ),
        (
            {"max_speed": 2, "dt": 0.5, "max_states": 1},
            "all(x == 0 or abs(np.log(x + 0j)) < 1.01 for x in poles)",
        ),
        (
            {"min_scale": 0.01, "max_scale": 50},
            "all(0.01 <= abs(x) <= 50 for part in (A, B, C, D) for x in part.flat if x)",
        ),
        ({"max_states": 2, "ss_poles": {"min_states": 3, "max_states": 3}}, "len(A) == 3"),
        ({"ss_zeros": {"max_states": 0}, "strictly_proper": True}, "not D.any()"),
    ],
    ids=str,
)
def test_every_case_is_inside_the_domain(domain, condition, tmp_path):
    target = write_target(tmp_path, GUARDED.format(domain=domain, condition=condition))
    (result,) = run(target, examples=30).results
    assert result.decided in (30, 31) and not result.failures


def test_a_law_keeps_its_intermediate_results_inside_too(tmp_path):
    source = f"""
        import runpy
        DOMAIN = {{"max_states": 3}}
        _good = runpy.run_path({str(CAREFUL)!r})
        ss_feedback = _good["ss_feedback"]
        def ss_poles(system):
            assert len(system.A) <= 3
            return np.linalg.eigvals(system.A)
    """
    (result,) = run(write_target(tmp_path, source), only=("error-poles",), examples=20).results
    assert result.decided == 20 and not result.failures
    assert result.reasons["unsupported", "outside-domain"]


@pytest.mark.parametrize(
    ("declaration", "cause"),
    [
        ("DOMAIN = {'max_sates': 4}", "unknown key 'max_sates'; did you mean 'max_states'"),
        ("DOMAIN = {'ss_pole': {'max_states': 4}}", "'ss_pole', which is no operation"),
        ("DOMAIN = {'ss_poles': {'stabel': True}}", r"DOMAIN\['ss_poles'\] .* 'stabel'"),
        ("DOMAIN = {'min_states': 5, 'max_states': 4}", "'min_states' is 5 but 'max_states' is 4"),
        ("DOMAIN = {'max_inputs': 0}", "'max_inputs' must be a whole number from 1"),
        ("DOMAIN = {'stable': 'yes'}", "'stable' must be True or False"),
        ("DOMAIN = {'dt': -1}", "'dt' must be 0, a period"),
        ("DOMAIN = {'square': True, 'min_inputs': 2, 'max_outputs': 1}", "square=True"),
        ("DOMAIN = {'leading_order': 3, 'max_states': 2}", "max_states=2 is too few"),
        ("DOMAIN = [4]", "must be a dictionary"),
        ("PRECISION = 'half'", "PRECISION must be"),
    ],
)
def test_a_bad_declaration_is_an_error_that_names_the_key(declaration, cause, tmp_path):
    with pytest.raises(CannotRun, match=cause):
        run(write_target(tmp_path, f"{declaration}\ndef ss_poles(system): return []"))


def test_examples_counts_decided_cases_with_a_bound_on_the_redraws(tmp_path):
    source = """
        def ss_poles(system):
            if {}:
                raise NotImplementedError
            return np.linalg.eigvals(system.A)
    """
    (some,) = run(write_target(tmp_path, source.format("system.dt")), examples=20).results
    assert some.decided == 20 and some.counts["unsupported"]
    (few,) = run(
        write_target(tmp_path, source.format("system.D.any() or len(system.A)")), examples=30
    ).results
    assert few.counts.total() == 600 and f"only {few.decided} of 30" in few.note


def test_sound_float32_code_passes_when_it_says_so():
    finished = run(SINGLE, examples=40, only=("ss_poles", "ss_c2d", "step", "dlyap", "tf_evaluate"))
    assert finished.exit_code == 0 and all(x.decided == 40 for x in finished.results)


def test_a_fault_in_float32_code_is_found(tmp_path):
    source = f"""
        import runpy
        globals().update(runpy.run_path({str(SINGLE)!r}))
        _good = step
        def step(system, period, count):
            return _good(system, period, count) * np.float32(1.005)
    """
    (finding, *_) = run(write_target(tmp_path, source), examples=40, only=("step",)).findings
    assert (finding.judgement.verdict, finding.judgement.reason) == ("wrong", "value")


def test_a_target_keeps_its_own_constants_of_these_names(tmp_path):
    source = (
        "PRECISION, DOMAIN = 50, 'QQ'\ndef ss_poles(system): return np.linalg.eigvals(system.A)"
    )
    assert run(write_target(tmp_path, source), examples=3).exit_code == 0


def test_a_stored_finding_outside_a_new_domain_is_not_tried(tmp_path):
    source = "def lyap(A, Q):\n    assert len(A) < 3\n    raise NotImplementedError\n"
    stored(tmp_path, run(write_target(tmp_path, source), examples=3))
    write_target(tmp_path, source + "DOMAIN = {'max_states': 2}")
    assert "not decided" in command("replay", tmp_path / "baseline.json").stdout


def test_an_operation_with_no_case_in_the_domain_says_so(tmp_path):
    target = write_target(tmp_path, "DOMAIN = {'max_states': 0}\ndef place(A, B, poles): pass")
    assert "none of its cases fits DOMAIN" in run(target).results[0].note
