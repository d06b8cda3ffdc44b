import pytest
from hypothesis import given

from lti_oracle import (
    Matrix,
    PolyMatrix,
    RationalMatrix,
    StateSpace,
    TransferMatrix,
    UndefinedError,
)
from tests.oracle.support import (
    ZERO_SHAPES,
    in_ring,
    over,
    poles_and_zeros_by_minors,
    rational_matrices,
    s,
    tf,
    to_sympy,
)


@given(rational_matrices())
def test_poles_and_zeros_match_the_minors_rule(matrix):
    G = TransferMatrix(matrix)
    expected = poles_and_zeros_by_minors(to_sympy(matrix))
    assert (in_ring(G.pole_polynomial()), in_ring(G.zero_polynomial())) == expected
    assert G.normal_rank() == to_sympy(matrix).rank()


@given(rational_matrices())
def test_the_mcmillan_degree_is_invariant_under_a_change_of_variable(matrix):
    def moved(poly):
        # 7 is never a pole here, so s → 7 + 1/s makes every pole finite.
        point = 7 + over(1, s)
        return sum(c * point**k for k, c in enumerate(poly.coefficients()[::-1]))

    rows = [[moved(x.numerator) / moved(x.denominator) for x in row] for row in matrix.tolist()]
    poles, _ = poles_and_zeros_by_minors(to_sympy(RationalMatrix(rows, matrix.shape)))
    assert TransferMatrix(matrix).mcmillan_degree() == poles.degree()


@pytest.mark.parametrize(
    ("row", "order"),
    [(["1/s^3", "2/(s^2+1)"], 2), (["1/s", "0"], 1), (["1/s", "2"], 0), (["1/s", "s^3/(s+1)"], -2)],
)
def test_behaviour_at_infinity(row, order):
    G = tf([row])
    assert (G.leading_order(), G.is_proper(), G.is_strictly_proper()) == (
        order,
        order >= 0,
        order > 0,
    )


def test_values():
    G = tf([["(3*s+1)/(2*s+2)", "1/s"]])
    assert G[0, 1] == over(1, s)
    assert G.feedthrough() == Matrix([["3/2", 0]])
    assert G.evaluate(0, 1) == (Matrix([[1, 0]]), Matrix([["1/2", -1]]))


@pytest.mark.parametrize(
    "method",
    [
        "feedthrough",
        "minimal_realization",
        "reachability_indices",
        "observability_indices",
        "pole_indices",
        "stability_indices",
        "latency_indices",
    ],
)
def test_what_an_improper_matrix_lacks(method):
    with pytest.raises(UndefinedError, match="improper"):
        getattr(tf([["s^2/(s+1)"]]), method)()


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_matrices(shape):
    p, m = shape
    G = TransferMatrix(Matrix.zeros(p, m), 1)
    assert G.pole_polynomial() == G.zero_polynomial() == 1
    assert G.poles() == G.zeros() == ()
    assert (G.normal_rank(), G.mcmillan_degree(), G.leading_order()) == (0, 0, None)
    assert G.is_strictly_proper() and G.is_stable()
    assert G.right_fraction() == (PolyMatrix.zeros(p, m), PolyMatrix.identity(m))
    assert G.left_fraction() == (PolyMatrix.zeros(p, m), PolyMatrix.identity(p))
    assert G.minimal_realization() == StateSpace([], [], [], Matrix.zeros(p, m), 1)
    assert G.reachability_indices() == (0,) * m
    assert G.observability_indices() == G.pole_indices() == (0,) * p


def test_stability_ignores_poles_at_infinity():
    assert TransferMatrix([[[1, 1]]]).is_stable()
    assert TransferMatrix([[over([1, 0, 0], [1, 1])]]).is_stable()
    assert not TransferMatrix([[over([1, 0, 0], [1, -1])]]).is_stable()
