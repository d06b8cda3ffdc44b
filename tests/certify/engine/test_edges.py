"""Edge cases come early and kind by kind, and like parts display their hidden modes."""

from itertools import islice

import pytest

from lti_certify.cases import weights
from lti_certify.checks import seeded
from lti_certify.checks.check import Origin
from lti_certify.engine.catalog import CHECKS
from lti_certify.reporting.editions import edition
from lti_certify.targets.recorded import PLAIN_OFFER
from lti_oracle import StateSpace
from tests.certify.support import judged

PENDULUM = StateSpace([[0, 1], [10, 0]], [[0], [1]], [[1, 0]])
# Two pendulums on one cart, with their angles, their rates, and the cart's position and speed.
ON_A_CART = [
    [0, 0, 1, 0, 0, 0],
    [0, 0, 0, 1, 0, 0],
    [3, 1, 0, 0, 0, 0],
    [1, 3, 0, 0, 0, 0],
    [0, 0, 0, 0, 0, 1],
    [-1, -1, 0, 0, 0, 0],
]


def test_only_edge_cases_have_a_cost_that_misses_an_unstable_mode():
    def blind(order):
        drawn = islice(seeded.stream(CHECKS["lqr"], PLAIN_OFFER, 0, order), 120)
        return [x.origin for x in drawn if not weights.is_usual(*x.case, x.case[0].B * 0)]

    assert blind(edition(3).order).count(Origin.EDGE) >= 3
    assert not blind(edition(2).order)


@pytest.mark.parametrize(
    ("operation", "answer", "system"),
    [
        ("is_detectable", True, PENDULUM + PENDULUM),
        ("is_detectable", True, PENDULUM - PENDULUM * 3),
        ("is_controllable", True, PENDULUM + PENDULUM),
        ("observable_rank", 4, PENDULUM + PENDULUM),
        (
            "is_stabilizable",
            True,
            StateSpace(ON_A_CART, [[0], [0], [-1], [-1], [0], [1]], [[1] * 6]),
        ),
    ],
)
def test_like_parts_display_their_hidden_modes(operation, answer, system):
    assert judged(operation, answer, system).verdict == "wrong"


def test_parts_that_only_share_a_pole_display_nothing():
    other = StateSpace([[1, 3], [3, -1]], [[0], [1]], [[1, 0]])
    assert judged("is_detectable", True, PENDULUM + other).verdict == "inaccurate"
