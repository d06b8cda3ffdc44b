"""What rounding can make of the Nyquist curve of a scalar loop."""

from fractions import Fraction

import numpy as np

from lti_certify.judge.floats import Array, Data, quadruple, vector
from lti_certify.judge.near_poles import distances_to_values
from lti_certify.judge.points import landmarks, modes, on_boundary, points_around
from lti_certify.judge.precision import precision
from lti_certify.judge.sensitivity import Response
from lti_oracle import Poly, StateSpace

# This many times the fastest mode stands for infinite frequency.
_FAR = 1e15


def stays_real(loop: Data) -> bool:
    """As 1/s² does. Such a curve never crosses the real axis, so no margin is agreed on."""
    ratio = loop.transfer_matrix()[0, 0]
    sides = [x.coefficients() for x in (ratio.numerator, ratio.denominator)]
    length = max(map(len, sides))
    rising = [[*x[::-1], *[Fraction(0)] * (length - len(x))] for x in sides]
    # On the boundary, the conjugate of z is 1/z and that of s is −s.
    num, den = (
        Poly(x if loop.dt else [c * (-1) ** k for k, c in enumerate(x)][::-1]) for x in rising
    )
    return ratio.numerator * den == ratio.denominator * num


def crossings(loop: Data, value: complex) -> int:
    """At how many points of the boundary a nearby loop may take this value, or more."""
    # Beyond every pole and zero, a continuous curve has ended.
    ends = [1, -1] if loop.dt else [0, 1j * _FAR * (abs(landmarks(loop)).max() or 1)]
    points = np.append(on_boundary(_places_of(loop, value), bool(loop.dt)), ends)
    distances = (distances_to_values(loop, x, np.array([[value]])).item() for x in points)
    return sum(x <= precision().nearby for x in distances)


def _places_of(loop: Data, value: complex) -> Array:
    if not abs(value) < _FAR**2:
        return modes(loop)
    if isinstance(loop, StateSpace):
        A, B, C, D = quadruple(loop)
        gap = D.item() - value or precision().epsilon * abs(value) or 1 / _FAR**2
        return np.linalg.eigvals(A - B @ C / gap)
    return np.roots(np.polysub(vector(loop.num[0, 0]), value * vector(loop.den[0, 0])))


def distances_from(loop: Data, centre: float, points: Array) -> tuple[Array, Array]:
    """The least and the most that the curve of a nearby loop is from the centre, at each point."""
    response = Response.of(loop, points)
    gaps, blur = abs(response.values.ravel() - centre), precision().nearby * response.slack
    # The change is of first order only while it is small.
    is_lost = ~(blur < abs(response.values.ravel()) / 2 + abs(centre))
    return np.where(is_lost, 0, gaps - 2 * blur), np.where(is_lost, np.inf, gaps + 2 * blur)


def telling_points(loop: Data) -> Array:
    """Of the boundary: at each mode, and at the scale of each."""
    places = np.append(modes(loop), points_around(modes(loop), bool(loop.dt)))
    return on_boundary(places, bool(loop.dt))
