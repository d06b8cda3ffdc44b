import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    AlgebraicNumber,
    Interval,
    SingularError,
    UndecidedError,
    UndefinedError,
    gain_margins,
)
from tests.oracle.support import s, tf

# A number, and an interval around it.
KNOWN = st.lists(st.fractions(-9, 9, max_denominator=4), min_size=3, max_size=3).map(sorted)
KNOWN = KNOWN.map(lambda x: (x[1], Interval(x[0], x[2])))


@given(KNOWN, KNOWN, st.integers(0, 3))
def test_arithmetic_holds_the_true_value(first, second, power):
    (a, x), (b, y) = first, second
    assert a + b in x + y and a - b in x - y and a * b in x * y and b - a in b - x
    assert abs(a) in abs(x) and a**power in x**power and abs(a) in abs(x).sqrt() ** 2
    if 0 not in y:
        assert a / b in x / y and b**-power in y**-power


@given(KNOWN, KNOWN, st.sampled_from([operator.lt, operator.le, operator.gt, operator.ge]))
def test_a_comparison_is_proved_or_undecided(first, second, compare):
    x, y = first[1], second[1]
    if len(possible := {compare(a, b) for a in x for b in y}) == 1:
        assert {compare(x, y)} == possible
    else:
        with pytest.raises(UndecidedError):
            compare(x, y)


def test_equality_and_other_kinds_of_number():
    x, root = Interval(1, 3), AlgebraicNumber.roots(s**2 - 2)[1]
    assert 2 in x and 4 not in x and Interval(1, 2) in x and root in x
    assert x != 4 and x == Interval(1, 3) and Interval(2, 2) == 2.0 and x < math.inf
    assert root < x + 1 and x - 2 < root and Interval.around(2, 1) == x
    for undecided in (lambda: x == 2, lambda: x != Interval(2, 4), lambda: 1 / (x - 2)):
        with pytest.raises(UndecidedError):
            undecided()
    with pytest.raises(SingularError):
        x / 0
    with pytest.raises(UndefinedError):
        (-x).sqrt()


def test_it_prints_short_and_still_unpacks():
    (margin,) = gain_margins(tf([["1/(s^3+3*s^2+2*s)"]]))
    assert str(margin) == "Margin(value=≈6, frequency=≈1.41421)"
    assert f"{margin.frequency:.2f} {Interval('1/3', '2/3')}" == "1.41 [0.333333, 0.666667]"
    lower, upper = margin.frequency
    assert lower**2 < 2 < upper**2 and type(lower) is Fraction
    assert str(Interval("1/2", "1/2")) == "0.5" and str(Interval(10**400, 10**400)) == "1e+400"
