"""Guesses at the roots of a long polynomial, by Aberth's iteration. They prove nothing.

FLINT starts all its guesses on one circle, which is slow if the roots span several decades.
"""

import cmath
from itertools import pairwise

from flint import acb, acb_poly, fmpz_poly

from lti_oracle.algebra.balls import working_precision

_MOST_SWEEPS, _SETTLED, _REAL = 100, 2**-40, 2**-34


def guessed_roots(poly: fmpz_poly, precision: int) -> list[acb] | None:
    """To about 50 bits, with the values of the polynomial worked out to this precision."""
    try:
        with working_precision(precision):
            curve, points = acb_poly(poly), _starts(poly)
            slope, moving = curve.derivative(), set(range(len(points)))
            for _ in range(_MOST_SWEEPS):
                for k in sorted(moving):
                    here = acb(point := points[k])
                    newton = complex(curve(here).mid() / slope(here).mid())
                    pull = sum(1 / (point - x) for x in points[:k] + points[k + 1 :])
                    points[k] -= (step := newton / (1 - newton * pull))
                    moving -= {k} if abs(step) < _SETTLED * abs(point) else set()
                if not moving:
                    return [acb(x.real if abs(x.imag) < _REAL * abs(x) else x) for x in points]
    except ArithmeticError:
        pass
    return None


def _starts(poly: fmpz_poly) -> list[complex]:
    """Each edge of the upper hull of the coefficients' sizes gives the modulus of some roots."""
    hull: list[tuple[int, int]] = []
    for k, size in ((k, x.bit_length()) for k, x in enumerate(poly.coeffs()) if x):
        while hull[1:] and (hull[-1][1] - hull[-2][1]) * (k - hull[-1][0]) <= (
            size - hull[-1][1]
        ) * (hull[-1][0] - hull[-2][0]):
            hull.pop()
        hull.append((k, size))
    # The golden angle spreads them, and keeps them off the real axis.
    return [
        cmath.rect(2 ** ((low - high) / (last - first)), 2.399963 * (k + 1))
        for (first, low), (last, high) in pairwise(hull)
        for k in range(first, last)
    ]
