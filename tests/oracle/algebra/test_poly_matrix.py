import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import Matrix, PolyMatrix
from tests.oracle.support import (
    RING,
    ZERO_SHAPES,
    agrees,
    determinantal_divisor,
    in_ring,
    poly_matrices,
    polys,
    rationals,
    s,
    sizes,
    to_sympy,
    unimodulars,
)


@given(st.data(), poly_matrices(), polys(2))
def test_arithmetic_matches_sympy(data, a, p):
    b, c = data.draw(poly_matrices(*a.shape)), data.draw(poly_matrices(a.shape[1]))
    x, y, z = (to_sympy(matrix, RING) for matrix in (a, b, c))
    assert agrees(a + b, x + y) and agrees(a - b, x - y) and agrees(a @ c, x * z)
    assert agrees(p * a, x * in_ring(p))


@given(poly_matrices())
def test_rank_and_invariant_factors_match_the_gcds_of_minors(a):
    x = to_sympy(a, RING)
    rank = to_sympy(a).rank()
    divisors = [determinantal_divisor(x, order) for order in range(rank + 1)]
    assert a.rank() == rank
    expected = [divisors[k + 1].quo(divisors[k]) for k in range(rank)]
    assert list(map(in_ring, a.invariant_factors())) == expected


@given(poly_matrices(), rationals)
def test_values_and_coefficients(a, point):
    assert a(point) == Matrix([[x(point) for x in row] for row in a.tolist()], a.shape)
    terms = (PolyMatrix(a.coefficient(k)) * s**k for k in range(a.degree() + 1))
    assert sum(terms, PolyMatrix.zeros(*a.shape)) == a


@given(sizes.flatmap(unimodulars))
def test_a_unimodular_matrix_has_a_polynomial_inverse(u):
    assert u.is_unimodular()
    assert u.inverse().numerator @ u == PolyMatrix.identity(u.shape[0])


@pytest.mark.parametrize("rows", [[[s]], [[0]], [[1, 0]], [[1, s], [1, s]]])
def test_not_unimodular(rows):
    assert not PolyMatrix(rows).is_unimodular()


def test_degrees_and_reducedness():
    M = PolyMatrix.from_coefficients([[[1, 0, 0], [1]], [[1, 0], [2]], [[0], [0]]])
    assert (M.degree(), M.row_degrees(), M.column_degrees()) == (2, (2, 1, -1), (2, 0))
    assert M.is_column_reduced() and not M.is_row_reduced()
    assert M.transpose().is_row_reduced() and not M.transpose().is_column_reduced()


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_matrices(shape):
    Z = PolyMatrix.zeros(*shape)
    assert (Z.degree(), Z.invariant_factors()) == (-1, ())
    assert (Z.row_degrees(), Z.column_degrees()) == ((-1,) * shape[0], (-1,) * shape[1])
    assert Z(2) == Z.coefficient(0) == Matrix.zeros(*shape)
    assert Z.is_row_reduced() and Z.is_column_reduced()
    assert Z.is_unimodular() == (shape == (0, 0))
