import pytest

from lti_oracle import ShapeError, SingularError, StateSpace, eliminate_states

A = [[-1, 2, 0, 1], [1, -3, 1, 0], [2, 0, -4, 1], [0, 1, 5, -2]]
B, C, D = [[1, 0], [0, 2], [1, 1], [3, 0]], [[1, 2, 3, 4]], [[0, 1]]


def test_truncation_keeps_the_other_states_in_order_and_the_period():
    found = eliminate_states(StateSpace(A, B, C, D, "1/10"), [3, 1], "truncate")
    assert found == StateSpace([[-1, 0], [2, -4]], [[1, 0], [1, 1]], [[1, 3]], D, "1/10")


@pytest.mark.parametrize(("dt", "rest"), [(0, 0), (2, 1)])
@pytest.mark.parametrize("indices", [[], [2], [3, 0], [0, 1, 2, 3]])
def test_matching_keeps_the_gain_at_rest(indices, dt, rest):
    system = StateSpace(A, B, C, D, dt)
    found = eliminate_states(system, indices, "match_dc")
    assert (found.nstates, found.dt) == (4 - len(indices), dt)
    assert found.transfer_matrix().matrix(rest) == system.transfer_matrix().matrix(rest)


def test_a_motor_without_its_inductance():
    """With R = 2 and K = 3 the current settles at (u − 3ω)/2, and ω′ = 3i − ω."""
    motor = StateSpace([[-1, 3], [-300, -200]], [[0], [100]], [[0, 1]])
    settled = StateSpace([["-11/2"]], [["3/2"]], [["-3/2"]], [["1/2"]])
    assert eliminate_states(motor, [1], "match_dc") == settled


@pytest.mark.parametrize(
    ("indices", "method", "error", "words"),
    [
        ([0], "matchdc", ValueError, "truncate or match_dc"),
        ([0, 0], "truncate", ShapeError, "distinct"),
        ([-1], "truncate", ShapeError, "2 states"),
        ([0.5], "truncate", TypeError, "integer"),
        ([0], "match_dc", SingularError, "pole at 0"),
    ],
)
def test_bad_arguments_are_named(indices, method, error, words):
    with pytest.raises(error, match=words):
        eliminate_states(StateSpace([[0, 1], [-1, -1]], [[0], [1]], [[1, 0]]), indices, method)
