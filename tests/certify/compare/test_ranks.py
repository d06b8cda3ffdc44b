import numpy as np
import pytest

from lti_certify.compare.answers import Answer
from lti_certify.compare.probes import RESULT
from lti_certify.operations.minreal import x_minreal
from lti_certify.operations.ranks import KroneckerIndices, Rank
from lti_oracle import StateSpace

pytestmark = pytest.mark.usefixtures("in_double")


def pair(A, B):
    return StateSpace(A, B, [[1] * len(A)], [[0] * len(B[0])])


DECOUPLED = pair([[-1, 0], [0, -2]], [[1], [0]])
SYMMETRIC = pair([[0, 1], [1, 0]], [[1], [1]])
DISGUISED = pair([[0, 1], [2, 1]], [[1], [2]])
REACHABLE = pair([[-1, 0], [0, -2]], [[1], [1]])


@pytest.mark.parametrize(
    ("system", "rank", "outcome"),
    [
        (DECOUPLED, 1, ("pass", "")),
        (DECOUPLED, 2, ("wrong", "missed-visible-degeneracy")),
        (SYMMETRIC, 2, ("wrong", "missed-visible-degeneracy")),
        (DISGUISED, 2, ("inaccurate", "missed-degeneracy")),
        (REACHABLE, 1, ("wrong", "invented-degeneracy")),
        (REACHABLE, 3, ("wrong", "impossible")),
        (pair([[-1, 0], [0, -2]], [[1], [2.0**-25]]), 1, ("inaccurate", "invented-degeneracy")),
        (pair([[-1, 0], [0, -2]], [[1], [2.0**-50]]), 1, ("ill_posed", "invented-degeneracy")),
    ],
)
def test_ranks(system, rank, outcome):
    judgement = Rank(system).judge(Answer(RESULT, [rank]))
    assert (judgement.verdict, judgement.reason) == outcome


def test_indices_come_in_any_order_with_or_without_zeros():
    chains = pair([[0, 1, 0], [0, 0, 0], [0, 0, 0]], [[0, 0, 0], [1, 0, 0], [0, 1, 0]])
    verdicts = [
        KroneckerIndices(chains).judge(Answer(RESULT, answer)).verdict
        for answer in ([2, 1, 0], [1, 2], [3], [1, 1, 1])
    ]
    assert verdicts == ["pass", "pass", "wrong", "wrong"]


def test_a_kept_state_is_wrong_only_if_zeros_display_it():
    verdicts = [
        x_minreal(x).judge_structure(Answer(RESULT, x)).verdict for x in (DECOUPLED, DISGUISED)
    ]
    assert verdicts == ["wrong", "inaccurate"]


def test_a_mode_beside_a_dead_time_is_nearly_hidden():
    """A search from the eigenvalues alone puts this pair 1e-3 from losing a state."""
    A = np.eye(6, k=-1)
    A[4:] = [[0, 0, 0, 0.000997, 0.00276, -2.41e-5], [0, 0, 0, -0.000129, 0.129, 0.00298]]
    dual = StateSpace(A.T, np.eye(6)[:, [4]], np.eye(6)[[0]], dt=1)
    assert not Rank(dual).judge(Answer(RESULT, [5])).verdict.fails(strict=False)
