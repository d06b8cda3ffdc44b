import pytest

from lti_oracle import Matrix, ShapeError, SingularError, StateSpace, lower_lft

PLANT = StateSpace(
    [[0, 1], [-2, -3]],
    [[1, 0, 2], [0, 1, 1]],
    [[1, 0], [2, 1], [0, 3]],
    [[1, 2, 0], [0, 1, 3], [1, 0, 1]],
)


@pytest.mark.parametrize("point", [1, 2, 5, 7, -9, 11, 13])
def test_it_has_the_value_of_the_formula(point):
    controller = StateSpace([[-4]], [[1, 2]], [[3]], [[1, -1]])
    closed = lower_lft(PLANT, controller)
    P, K, found = (x.transfer_matrix().matrix(point) for x in (PLANT, controller, closed))
    loop = (Matrix.identity(2) - P[1:, 2:] @ K).inverse()
    assert closed.nstates == 3 and found == P[:1, :2] + P[:1, 2:] @ K @ loop @ P[1:, :2]


@pytest.mark.parametrize(
    ("controller", "error", "words"),
    [
        (StateSpace([], [], [], [[1]]), SingularError, "ill-posed"),
        (StateSpace([], [], [], [[1, 0, 0, 0]]), ShapeError, "too few channels"),
        (StateSpace([[0]], [[1]], [[1]], dt=1), ShapeError, "dt|time"),
        (PLANT.transfer_matrix(), TypeError, "a StateSpace"),
    ],
)
def test_bad_arguments_are_named(controller, error, words):
    with pytest.raises(error, match=words):
        lower_lft(PLANT, controller)
