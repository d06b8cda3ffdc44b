"""Random choices within any bounds, from a seeded source alone. Most are small, some extreme."""

import math
import struct
import sys
from random import Random

# `Random.random` has 53 bits, so scaling it reaches every integer of a range up to this wide.
_WIDEST_SCALED = 2**53
_BITS = (2, 4, 4, 4, 8, 8, 16, 32, 64, 128)
_EDGES = (0.0, 1.0, math.inf, sys.float_info.max, sys.float_info.min, sys.float_info.epsilon)


def simplest_integer(low: int | None, high: int | None) -> int:
    if low is not None and high is not None and high - low < _WIDEST_SCALED:
        return low
    return low if low is not None and low > 0 else high if high is not None and high < 0 else 0


def integer(source: Random, low: int | None, high: int | None) -> int:
    if low is not None and high is not None:
        if high - low < _WIDEST_SCALED:
            return low + int(source.random() * (high - low + 1))
        if source.random() < 0.5:
            return source.choice((low, high, *[source.randint(low, high)] * 6))
    centre, step = simplest_integer(low, high), source.getrandbits(source.choice(_BITS))
    options = (centre + step, centre - step)
    return source.choice([x for x in options if is_within(x, low, high)] or [centre])


def is_within(number: int, low: int | None, high: int | None) -> bool:
    return (low is None or low <= number) and (high is None or number <= high)


def size(source: Random, least: int, most: int) -> int:
    """Of a string. A fixed size takes nothing from the source."""
    while least < most and source.random() < 0.8:
        least += 1
    return least


def index(source: Random, count: int) -> int:
    """Into an alphabet, whose first letters are the familiar ones."""
    return source.randrange(min(count, 128) if source.random() < 0.8 else count)


class Floats:
    """Those from `low` to `high`, where −0.0 < 0.0, without the nonzero ones below `tiniest`."""

    def __init__(self, low: float, high: float, allow_nan: bool, tiniest: float) -> None:
        self._low, self._high, self._allow_nan, self._tiniest = low, high, allow_nan, tiniest

    def __contains__(self, x: float) -> bool:
        if math.isnan(x):
            return self._allow_nan
        is_within = _signed(self._low) <= _signed(x) <= _signed(self._high)
        return is_within and not 0 < abs(x) < self._tiniest

    def simplest(self) -> float:
        ends = sorted((self._low, self._high), key=abs)
        options = (0.0, -0.0, self._tiniest, -self._tiniest, *ends)
        return next((x for x in options if x in self), math.nan)

    def roll(self, source: Random) -> float:
        rolled = (self._candidate(source) for _ in range(20))
        return next((x for x in rolled if x in self), self.simplest())

    def _candidate(self, source: Random) -> float:
        kind, sign, share = source.randrange(10), source.choice((1, -1)), source.random()
        if kind == 0:
            edges = (sign * x for x in (*_EDGES, self._tiniest, math.nan))
            return source.choice((*edges, *(self._low, self._high) * 2))
        if kind == 1:
            return float(struct.unpack("<d", source.randbytes(8))[0])
        if kind < 4:
            return sign * source.randint(0, 40) / source.choice((1, 1, 2, 4, 10))
        if kind < 7 and math.isfinite(self._low) and math.isfinite(self._high):
            # The width of the range may overflow.
            return self._low * (1 - share) + self._high * share
        start = self.simplest()
        if kind == 9:
            # Reaches a range that lies far from zero.
            return start * math.ldexp(1 + share, source.randint(0, 20))
        return start + sign * math.ldexp(1 + share, source.randint(-12, 12))


def _signed(x: float) -> tuple[float, float]:
    return x, math.copysign(1, x)
