from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_poly, fmpz
from hypothesis import given

from lti_oracle import Poly, SingularError, UndefinedError
from lti_oracle.algebra.poly import lcm, product
from tests.oracle.support import factored, in_ring, over, polys, rationals, s


@given(polys(), polys(), rationals)
def test_arithmetic_matches_sympy(a, b, c):
    x, y, k = in_ring(a), in_ring(b), in_ring(c)
    ours = [a + b, a - b, a * b, -a, a**3, a + c, c + a, a - c, c - a, c * a]
    assert list(map(in_ring, ours)) == [
        x + y,
        x - y,
        x * y,
        -x,
        x**3,
        x + k,
        k + x,
        x - k,
        k - x,
        k * x,
    ]
    assert in_ring(a(c)) == x.compose(in_ring(s), k)


@given(polys(), polys().filter(bool), factored())
def test_division_gcd_and_lcm_match_sympy(a, b, common):
    quotient, remainder = divmod(in_ring(a), in_ring(b))
    assert (in_ring(a // b), in_ring(a % b)) == (quotient, remainder)
    assert b.divides(a) == (not remainder)
    a, b = a * common, b * common
    assert in_ring(a.gcd(b)) == in_ring(a).gcd(in_ring(b)).monic()
    assert in_ring(lcm([b, common * s])) == in_ring(b).lcm(in_ring(common * s)).monic()


@given(polys().filter(bool), factored(max_size=4))
def test_factors_match_sympy(a, b):
    found = (a * b).factors()
    expected = {(factor.monic(), power) for factor, power in in_ring(a * b).factor_list()[1]}
    assert {(in_ring(factor), power) for factor, power in found} == expected
    degrees = [factor.degree() for factor, _ in found]
    assert degrees == sorted(degrees)


def test_coefficients_run_from_the_highest_power():
    assert Poly([0, 2, 0, -1]).coefficients() == (2, 0, -1)
    assert Poly([2, 0, -1])(3) == 17
    assert Poly.from_roots([1, "1/2"]).coefficients() == (1, Fraction(-3, 2), Fraction(1, 2))


def test_zero_and_empty_products():
    zero = Poly()
    assert (zero.degree(), zero.coefficients(), bool(zero)) == (-1, (0,), False)
    assert zero.monic() == zero.gcd(zero) == 0
    assert s.divides(zero) and zero.divides(zero) and not zero.divides(s)
    assert product([]) == lcm([]) == Poly.from_roots([]) == zero**0 == 1
    assert Poly(5).factors() == ()


@pytest.mark.parametrize(
    "coefficients",
    [(2, 1), range(2, 0, -1), np.array([2, 1]), np.float32([2, 1]), np.poly1d([2, 1]), ["2", 1.0]],
)
def test_sequences_and_arrays_are_coefficients(coefficients):
    assert Poly(coefficients) == Poly(x for x in coefficients) == 2 * s + 1


@pytest.mark.parametrize(
    "coefficients",
    [{2, 1}, {"2": 1}, b"21", fmpq_poly([1, 2]), np.polynomial.Polynomial([1, 2])],
    ids=lambda value: type(value).__name__,
)
def test_iterables_in_another_order_or_none_are_refused(coefficients):
    with pytest.raises(TypeError, match="highest power first"):
        Poly(coefficients)


@pytest.mark.parametrize("two", [np.int64(2), np.float32(2), 2.0, fmpz(2), fmpq(2)], ids=repr)
def test_foreign_scalars_act_as_numbers(two):
    assert two * s == s * two == Poly([2, 0])
    assert two - s == Poly([-1, 2])
    assert Poly(2) == two
    assert Poly(3) != two


def test_a_numpy_integer_is_an_exponent():
    assert s ** np.int64(2) == s * s


@pytest.mark.parametrize("base", [s, over(1, s)], ids=str)
@pytest.mark.parametrize("power", [0.5, Fraction(5, 2)], ids=str)
def test_a_fractional_power_is_refused_and_not_truncated(base, power):
    with pytest.raises(TypeError, match="integer"):
        base**power


def test_a_float_equals_only_its_binary_value():
    assert Poly(0.1) == 0.1
    assert Poly("0.1") != 0.1
    assert Poly(1) != float("nan")


def test_undefined_operations_are_named():
    with pytest.raises(SingularError, match="zero polynomial"):
        s % 0
    with pytest.raises(UndefinedError, match="negative power"):
        s**-1
    with pytest.raises(UndefinedError, match="no factorization"):
        Poly().factors()
    with pytest.raises(TypeError):
        s + "1"
