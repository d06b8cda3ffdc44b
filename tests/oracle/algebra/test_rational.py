from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from lti_oracle import SingularError
from tests.oracle.support import factored, functions, in_field, in_ring, over, polys, s


@given(functions(), functions().filter(bool), polys(2))
def test_arithmetic_matches_sympy(a, b, p):
    x, y, q = in_field(a), in_field(b), in_field(p)
    ours = [a + b, a - b, a * b, a / b, -a, b**2, b**-2, p + a, p - a, p * a, p / b, 2 / b]
    theirs = [x + y, x - y, x * y, x / y, -x, y**2, y**-2, q + x, q - x, q * x, q / y, 2 / y]
    assert not any(in_field(mine) - other for mine, other in zip(ours, theirs, strict=True))


@given(polys(), polys().filter(bool), factored())
def test_lowest_terms_with_a_monic_denominator(top, bottom, common):
    value = over(top * common, bottom * common)
    numerator, denominator = in_ring(value.numerator), in_ring(value.denominator)
    assert numerator * in_ring(bottom) == denominator * in_ring(top)
    assert numerator.gcd(denominator).degree() == 0
    assert denominator.LC == 1


def test_a_cancelled_pole_has_a_value():
    assert over(s - 1, s**2 - 1)(1) == Fraction(1, 2)


def test_numpy_scalars_on_either_side():
    assert np.float64(0.5) * over(1, s) == over(1, s) / np.int32(2) == over(1, 2 * s)
    assert over(1, s) ** np.int64(-2) == s**2


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: over(1, [0, 0]),
        lambda: over(1, s)(0),
        lambda: 1 / over(0, s),
        lambda: over(1, s) / 0,
    ],
)
def test_division_by_zero(attempt):
    with pytest.raises(SingularError):
        attempt()
