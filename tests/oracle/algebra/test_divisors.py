from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import PolyMatrix, ShapeError, gcld, gcrd, popov_form
from tests.oracle.support import (
    RING,
    ZERO_SHAPES,
    agrees,
    poly_matrices,
    s,
    sizes,
    to_sympy,
    unimodulars,
)


@given(st.data(), sizes, st.integers(0, 2))
def test_a_planted_divisor_is_recovered(data, width, spare):
    planted = data.draw(poly_matrices(width, width))
    # Columns of a unimodular matrix have a polynomial left inverse, so they add no factor.
    stacked = data.draw(unimodulars(width + spare))[:, :width] @ planted
    cut = data.draw(st.integers(0, width + spare))
    A, B = stacked[:cut, :], stacked[cut:, :]
    right, left = gcrd(A, B), gcld(A.transpose(), B.transpose())
    assert right.divisor == left.divisor.transpose() == popov_form(planted).form
    assert right.verify(A, B) and left.verify(A.transpose(), B.transpose())
    assert right.is_trivial() == left.is_trivial() == planted.is_unimodular()


@given(st.data(), poly_matrices())
def test_the_witnesses_hold_in_sympy(data, A):
    B = data.draw(poly_matrices(None, A.shape[1]))
    right, left = gcrd(A, B), gcld(A.transpose(), B.transpose())
    a, b = to_sympy(A, RING), to_sympy(B, RING)
    P, Q, X, Y, G = (to_sympy(x, RING) for x in (*right.quotients, *right.bezout, right.divisor))
    assert agrees(A, P * G) and agrees(B, Q * G) and agrees(right.divisor, X * a + Y * b)
    P, Q, X, Y, G = (to_sympy(x, RING) for x in (*left.quotients, *left.bezout, left.divisor))
    assert agrees(A.transpose(), G * P) and agrees(B.transpose(), G * Q)
    assert agrees(left.divisor, a.transpose() * X + b.transpose() * Y)
    assert G.shape == (A.shape[1],) * 2


def test_too_few_rows_give_a_singular_divisor():
    row = PolyMatrix([[1, s, 2]])
    assert gcrd(row * s**2, row * (s**2 + s)).divisor == PolyMatrix(
        [[s, s**2, 2 * s], [0] * 3, [0] * 3]
    )


def test_coprime_matrices_may_have_equal_determinants():
    # Desoer and Schulman 1972, note (c).
    T, U = PolyMatrix.diagonal([s - 1, s - 2]), PolyMatrix.diagonal([s - 2, s - 1])
    assert gcrd(T, U).is_trivial() and gcld(T, U).is_trivial()
    assert T.det() == U.det()


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_matrices(shape):
    Z = PolyMatrix.zeros(*shape)
    for result, size in [(gcld(Z, Z), shape[0]), (gcrd(Z, Z), shape[1])]:
        assert result.divisor == PolyMatrix.zeros(size, size)
        assert result.verify(Z, Z)


def test_shapes_must_fit():
    with pytest.raises(ShapeError, match="equal column counts, got 2 and 1"):
        gcrd(PolyMatrix([[1, 2]]), PolyMatrix([[1]]))
    with pytest.raises(ShapeError, match="equal row counts, got 2 and 1"):
        gcld(PolyMatrix([[1], [2]]), PolyMatrix([[1]]))


@pytest.mark.parametrize("find", [gcrd, gcld])
class TestVerifyRejects:
    A = PolyMatrix([[s, 1], [0, s]]) * (s + 1)
    B = PolyMatrix([[s, 1], [0, s]]) * (s + 2)
    UNIT = PolyMatrix.identity(2)

    @pytest.mark.parametrize("field", ["quotients", "bezout"])
    @pytest.mark.parametrize("index", [0, 1])
    @pytest.mark.parametrize("forged", [UNIT * 7, PolyMatrix([[1]])], ids=["value", "shape"])
    def test_a_wrong_witness(self, find, field, index, forged):
        honest = find(self.A, self.B)
        pair = list(getattr(honest, field))
        pair[index] = forged
        assert honest.verify(self.A, self.B)
        assert not replace(honest, **{field: tuple(pair)}).verify(self.A, self.B)

    def test_a_common_divisor_that_is_not_greatest(self, find):
        forged = replace(find(self.A, self.B), divisor=self.UNIT, quotients=(self.A, self.B))
        assert not forged.verify(self.A, self.B)

    def test_the_other_side(self, find):
        A, B = PolyMatrix([[s, 1], [0, 0]]), PolyMatrix([[0, 0], [s**2, s]])
        other = "left" if find is gcrd else "right"
        assert not replace(find(A, B), side=other).verify(A, B)
