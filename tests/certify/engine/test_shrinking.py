"""Each kind of argument shrinks to what its fault needs."""

import pytest

from lti_oracle import Matrix
from tests.certify.specimens.faults import FAULTS, target_source
from tests.certify.support import run, write_target


@pytest.mark.parametrize(
    ("name", "is_small"),
    [
        ("weight_assumed_definite", lambda A, Q: (Matrix([[1]]), Matrix([[-1]])) == (A, Q)),
        ("no_error_when_uncontrollable", lambda A, B, poles: Matrix([[0]]) == B),
        ("input_weight_taken_for_diagonal", lambda system, Q, R: system.B.shape == (1, 2)),
        ("row_swap_keeps_the_sign", lambda matrix: matrix.shape == (2, 2)),
        ("first_sample_is_zero", lambda system, period, count: (system.nstates, count) == (0, 2)),
        (
            "backward_taken_for_forward",
            lambda system, period, method: (system.den.degree(), method) == (1, "backward"),
        ),
    ],
)
def test_one_fault_gives_one_small_finding(name, is_small, tmp_path):
    target = write_target(tmp_path, target_source(name))
    findings = run(target, only=(FAULTS[name].operation,), examples=160).findings
    (finding,) = (x for x in findings if x.judgement.reason == findings[0].judgement.reason)
    assert is_small(**finding.input)
