"""Where to compare two systems: at the scale of each mode, and where a user would look."""

import math
from collections.abc import Iterable
from itertools import cycle

import numpy as np

from lti_certify.core.floats import LARGE, Array, Data, array, entries, root_list, vector
from lti_oracle import Poly, Sections, StateSpace

# Rings take these pairs in turn. Each has a point in either half-plane, off the axes where planted
# roots lie, and short in binary so that exact values are cheap.
_DIRECTIONS = (
    (0.8125 + 0.546875j, -0.34375 + 1.15625j),
    (0.265625 + 1.328125j, -1.109375 + 0.71875j),
)
# Every point costs an exact evaluation, so a system with many modes has only some of them visited.
_MAX_RINGS = 8
_MAX_RESONANCES = 3
# A place this much smaller than the largest is a zero that rounding has moved.
_NOISE = 1e-12
# A discrete mode below this size has died within a sample, so its exact size is of no interest.
_DEAD = 2.0**-6
# A mode this near to z = 1, or this lightly damped, gets points of its own.
_CLOSE = 1 / 16
# Further rings, in octaves from the slowest and the fastest mode. They show the gain at rest, the
# roll-off and the feedthrough.
_OCTAVES_BELOW, _OCTAVES_ABOVE = (2,), (1, 4)
# A point keeps this part of its size away from every mode, or it would show that mode alone.
_CLEARANCE = 1 / 16
# Stands for the speed of a mode at rest, so that its damping is not 0/0.
_LEAST_SPEED = 1e-300


def roots_of(polys: Iterable[Poly]) -> Array:
    return np.array([root for poly in polys for root in root_list(poly)], dtype=complex)


def rough_roots(polys: Iterable[Poly]) -> Array:
    """Good enough to choose points by, and quick at any degree."""
    found = [roots_of([x]) if x.degree() <= LARGE else np.roots(vector(x.monic())) for x in polys]
    return np.concatenate([np.zeros(0, complex), *found])


def written_poles(system: Data) -> list[Poly]:
    """Every pole that the data holds, whether or not it cancels."""
    if isinstance(system, StateSpace):
        return [system.pole_polynomial()]
    return list(dict.fromkeys(den.monic() for row in system.den.tolist() for den in row))


def modes(system: Data) -> Array:
    """The written poles, good enough to choose points by."""
    if isinstance(system, StateSpace) and system.nstates > LARGE:
        return np.linalg.eigvals(array(system.A)).astype(complex)
    if isinstance(system, Sections):
        return roots_of(den for _, den in system.stages())
    return rough_roots(written_poles(system))


def landmarks(system: Data) -> Array:
    """The modes; and the zeros where those set the scale, as in a PID controller."""
    places = modes(system)
    if isinstance(system, StateSpace):
        return places
    pairs = [pair for row in entries(system) for pair in row]
    zeros = [np.roots(num) for num, den in pairs if len(num) > len(den) or not places.any()]
    return np.concatenate([places, *zeros])


def speeds(system: Data) -> Array:
    """Of its modes that are not at rest: in rad/s, or in radians per sample."""
    rates = abs(landmarks(system) - bool(system.dt))
    rates = rates[rates > 1e-9 * rates.max(initial=0)]
    return rates if len(rates) else np.ones(1)


def signed_distances(places: Array, discrete: bool) -> Array:
    """Negative inside the stable region."""
    return np.asarray(abs(places) - 1 if discrete else places.real)


def on_boundary(places: Array, discrete: bool) -> Array:
    """The nearest point of the axis or the circle to each place."""
    return np.asarray(np.exp(1j * np.angle(places)) if discrete else 1j * places.imag)


def sample_points(polys: Iterable[Poly], discrete: bool = False) -> Array:
    return points_around(rough_roots(polys), discrete)


def points_around(places: Array, discrete: bool = False) -> Array:
    places = places[np.isfinite(places)]
    sizes = abs(places)
    if not discrete:
        points = _rings(sizes[sizes > _NOISE * sizes.max(initial=0)], places)
    else:
        slow = abs(places - 1)
        slow = slow[(slow > _NOISE) & (slow < _CLOSE)]
        points = _rings(np.append(sizes[sizes > _DEAD], 1), places)
        points = np.append(points, 1 + _rings(slow, places - 1) if len(slow) else [])
    return np.append(points, _resonances(places, discrete))


def _rings(sizes: Array, places: Array) -> Array:
    """Points at each of these sizes, and beyond both ends, none of them close to a place."""
    rings = sorted({round(math.log2(size)) for size in sizes} or {0})
    rings = [
        *(rings[0] - octaves for octaves in _OCTAVES_BELOW),
        *rings[:: math.ceil(len(rings) / _MAX_RINGS)],
        *(rings[-1] + octaves for octaves in _OCTAVES_ABOVE),
    ]
    points = np.array(
        [2.0**ring * way for ring, pair in zip(rings, cycle(_DIRECTIONS)) for way in pair]
    )
    clearance = np.abs(points[:, None] - places).min(axis=1, initial=np.inf)
    return np.asarray(points[clearance > np.abs(points) * _CLEARANCE])


def _resonances(places: Array, discrete: bool) -> Array:
    """On the boundary beside the least damped modes, where an error in the damping shows."""
    places = np.unique(places[places.imag >= 0])
    gaps = abs(signed_distances(places, discrete))
    damping = gaps / np.fmax(abs(places - discrete), _LEAST_SPEED)
    is_light = (damping < _CLOSE) & (gaps > _NOISE * abs(places))
    lightest = places[is_light][np.argsort(damping[is_light])[:_MAX_RESONANCES]]
    return on_boundary(lightest, discrete)
