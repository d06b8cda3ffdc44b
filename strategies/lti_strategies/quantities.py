"""Short decimals, as people write the values of parts and settings."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_strategies.draws import between, drawn, numbers, one_in

Number = int | float | Fraction

# A range that holds 0 has no lowest decade, so it gets this many below its largest bound.
_ODDS_OF_A_BOUND = 16
_DECADES_TO_ZERO = 3


def decimals(low: Number, high: Number) -> st.SearchStrategy[Fraction]:
    """Short decimals between the bounds, spread over the decades. Shrinks towards 1.

    They have one or two digits, or more if the bounds are too close for that. A bound that is such
    a decimal comes up often, since code tends to fail there.
    """
    try:
        low, high = as_written(low), as_written(high)
    except (ArithmeticError, TypeError, ValueError):
        raise InvalidArgument(f"low={low!r} and high={high!r} must be finite numbers") from None
    if low > high:
        raise InvalidArgument(f"low={float(low):g} must be at most high={float(high):g}")
    ends = tuple(x for x in (low, high) if shortened(x) == x)

    def build(draw: st.DrawFn) -> Fraction:
        inside = _signed(draw, low, high)
        return numbers(draw, 1, ends)[0] if ends and one_in(draw, _ODDS_OF_A_BOUND) else inside

    return drawn(build)


def as_written(number: Number) -> Fraction:
    """The float 0.1 stands for 1/10."""
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number + 0)


def _signed(draw: st.DrawFn, low: Number, high: Number) -> Fraction:
    if low > 0:
        return decimal(draw, low, high)
    if high < 0:
        return -decimal(draw, -high, -low)
    if low == high or one_in(draw, 16):
        return Fraction(0)
    bound = Fraction(low if not high or (low and one_in(draw, 2)) else high)
    return decimal(draw, abs(bound) / 10**_DECADES_TO_ZERO, abs(bound)) * (1 if bound > 0 else -1)


def decimal(draw: st.DrawFn, low: Number, high: Number) -> Fraction:
    """For positive bounds."""
    decades = _decades(low, high)
    unit, first, last = decades[between(draw, 0, len(decades) - 1)]
    round_ones = range(-(-first // 10) * 10, last + 1, 10)
    if round_ones and not one_in(draw, 3):
        return unit * round_ones[between(draw, 0, len(round_ones) - 1)]
    return unit * between(draw, first, last)


@lru_cache(maxsize=1024)
def _decades(low: Number, high: Number) -> list[tuple[Fraction, int, int]]:
    """For each decade, nearest to 1 first: a unit, and the least and the most multiples of it."""
    low, high = as_written(low), as_written(high)
    if low == high:
        return [(low, 1, 1)]
    finest = _exponent(high - low) - 1
    found = []
    for power in sorted(range(_exponent(low), _exponent(high) + 1), key=abs):
        start, unit = Fraction(10) ** power, Fraction(10) ** min(power - 1, finest)
        first, last = math.ceil(max(low, start) / unit), min(high // unit, 10 * start // unit - 1)
        found += [(unit, first, last)] * (first <= last)
    # An upper bound that is a power of ten is one value, and does not earn a decade's share.
    return [x for x in found if x[1] < x[2]] or found


def _exponent(number: Fraction) -> int:
    guess = len(str(number.numerator)) - len(str(number.denominator))
    return guess - (Fraction(10) ** guess > number)


def shortened(value: Number, digits: int = 2) -> Fraction:
    """Rounded to so many digits. The nudge keeps ties from depending on a float's last bit."""
    return Fraction(Decimal(f"{float(value) * 1.00001:.{digits - 1}e}"))
