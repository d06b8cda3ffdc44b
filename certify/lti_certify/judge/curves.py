"""What rounding can make of the Nyquist curve of a scalar loop."""

from fractions import Fraction

import numpy as np

from lti_certify.judge.floats import Array, Data, norm, quadruple, vector
from lti_certify.judge.near_poles import distances_to_values
from lti_certify.judge.points import modes, on_boundary, points_around
from lti_certify.judge.precision import precision
from lti_certify.judge.sensitivity import Response, unit_of
from lti_oracle import Poly, StateSpace

# This many times the speed of a loop stands for infinite frequency.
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


def ends(loop: Data) -> list[complex]:
    if loop.dt:
        return [1, -1]
    size = norm(quadruple(loop)[0]) if isinstance(loop, StateSpace) else unit_of(loop)
    return [0, 1j * _FAR * (size or 1)]


def crossings(loop: Data, value: complex) -> int:
    """No nearby loop takes this value at more points of the boundary."""

    def takes(point: complex) -> bool:
        return bool(distances_to_values(loop, point, np.array([[value]])) <= precision().nearby)

    feet = on_boundary(_places_of(loop, value), bool(loop.dt))
    return sum(map(takes, feet)) or int(any(map(takes, ends(loop))))


def _places_of(loop: Data, value: complex) -> Array:
    if not abs(value) < _FAR**2:
        return modes(loop)
    value = value if abs(value) > _FAR**-2 else _FAR**-2
    if isinstance(loop, StateSpace):
        A, B, C, D = quadruple(loop)
        gap = D.item() - value or precision().epsilon * abs(value)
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
