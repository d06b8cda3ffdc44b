"""Ball arithmetic: FLINT's certified enclosures of real numbers."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import arb, arb_mat, ctx

from lti_oracle.algebra.interval import Interval

# FLINT's working precision is one setting for all threads.
_PRECISION_LOCK = threading.RLock()

# A proof that needs more bits than this would take minutes, and is refused.
MAX_PRECISION = 2**21


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Sets the precision of python-flint's balls, and keeps other threads from changing it."""
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


def bounds(ball: arb) -> Interval:
    return Interval(centre(ball) - radius(ball), centre(ball) + radius(ball))


def centre(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    top, shift = int(mantissa), int(exponent)
    return Fraction(top << shift) if shift >= 0 else Fraction(top, 1 << -shift)


def radius(ball: arb) -> Fraction:
    return centre(ball.rad())


def is_surely_definite(symmetric: arb_mat) -> bool:
    """Whether elimination meets only pivots that are certainly positive."""
    rows = symmetric.tolist()
    while rows:
        *top, pivot = rows.pop()
        if not pivot > 0:
            return False
        for i, row in enumerate(rows):
            factor = top[i] / pivot
            rows[i] = [x - factor * y for x, y in zip(row[: i + 1], top, strict=False)]
    return True
