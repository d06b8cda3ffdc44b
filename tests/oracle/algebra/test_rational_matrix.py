import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import QQ_I, I, Rational

from lti_oracle import Matrix, PolyMatrix, RationalMatrix, SingularError
from tests.oracle.support import (
    RING,
    ZERO_SHAPES,
    agrees,
    functions,
    in_field,
    in_ring,
    inverse,
    over,
    rational_matrices,
    rationals,
    s,
    sizes,
    to_sympy,
)


@given(st.data(), rational_matrices(), functions())
def test_arithmetic_and_rank_match_sympy(data, a, f):
    b, c = data.draw(rational_matrices(*a.shape)), data.draw(rational_matrices(a.shape[1]))
    x, y, z = map(to_sympy, (a, b, c))
    assert agrees(a + b, x + y) and agrees(a - b, x - y) and agrees(a @ c, x * z)
    assert agrees(f * a, x * in_field(f)) and agrees(a.transpose(), x.transpose())
    assert a.rank() == x.rank()


@given(sizes.flatmap(lambda size: rational_matrices(size, size)))
def test_determinant_and_inverse_match_sympy(a):
    x = to_sympy(a)
    assert not in_field(a.det()) - x.det()
    if x.det():
        assert agrees(a.inverse(), inverse(x))
    else:
        with pytest.raises(SingularError):
            a.inverse()


@given(rational_matrices())
def test_the_denominator_is_least_and_the_polynomial_part_is_the_quotient(a):
    least = RING.one
    for row, whole in zip(a.tolist(), a.polynomial_part().tolist(), strict=True):
        for entry, part in zip(row, whole, strict=True):
            least = least.lcm(in_ring(entry.denominator))
            assert in_ring(part) == in_ring(entry.numerator) // in_ring(entry.denominator)
    assert in_ring(a.denominator) == least.monic()
    assert a * a.denominator == RationalMatrix(a.numerator)


@given(rational_matrices(), rationals, rationals)
def test_complex_values_match_sympy(a, real, imag):
    def number(x, y=0):
        return QQ_I.from_sympy(Rational(x) + I * Rational(y))

    def value(poly):
        total = QQ_I.zero
        for coefficient in poly.coefficients():
            total = total * number(real, imag) + number(coefficient)
        return total

    entries = [entry for row in a.tolist() for entry in row]
    if all(value(entry.denominator) for entry in entries):
        parts = ([x for row in part.tolist() for x in row] for part in a.evaluate(real, imag))
        expected = [value(entry.numerator) / value(entry.denominator) for entry in entries]
        assert list(map(number, *parts)) == expected
    else:
        with pytest.raises(SingularError, match="is a pole"):
            a.evaluate(real, imag)


def test_a_complex_pole_has_no_value():
    M = RationalMatrix([[over(1, s**2 + 2 * s + 5), 1]])
    assert M(1) == Matrix([["1/8", 1]])
    with pytest.raises(SingularError, match="is a pole"):
        M.evaluate(-1, -2)


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_matrices(shape):
    Z = RationalMatrix.zeros(*shape) * over(1, s)
    assert Z.denominator == 1
    assert Z.numerator == Z.polynomial_part() == PolyMatrix.zeros(*shape)
    assert Z.evaluate(0, 1) == (Matrix.zeros(*shape),) * 2
