"""How far a system's values move when its data moves: the yardstick for every comparison."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lti_certify.judge.floats import Array, Data, entries, norm, norms, quadruple, root_list
from lti_oracle import Poly, StateSpace, TransferCoefficients

# Coefficients of fast or slow dynamics span so many magnitudes that their plain norm would excuse
# any answer. The raw yardstick may exceed the balanced one by at most this factor.
MAX_SCALING_CREDIT = 2.0**20

_DIRECTIONS = (0.8125 + 0.546875j, -0.34375 + 1.15625j, 0.265625 + 1.328125j, -1.109375 + 0.71875j)
_MAX_RINGS = 8


def sample_points(polys: Iterable[Poly]) -> Array:
    return points_around(roots_of(polys))


def roots_of(polys: Iterable[Poly]) -> Array:
    return np.array([root for poly in polys for root in root_list(poly)], dtype=complex)


def points_around(places: Array) -> Array:
    """Points at the scale of each place, and beyond both ends, none of them close to a place."""
    rings = sorted({round(math.log2(abs(root))) for root in places if root} or {0})
    rings = [rings[0] - 2, *rings[:: -(-len(rings) // _MAX_RINGS)], rings[-1] + 1, rings[-1] + 4]
    points = np.array(
        [2.0**ring * way for k, ring in enumerate(rings) for way in _DIRECTIONS[2 * (k % 2) :][:2]]
    )
    clearance = np.abs(points[:, None] - places).min(axis=1, initial=np.inf)
    return np.asarray(points[clearance > np.abs(points) / 16])


def written_poles(system: Data) -> list[Poly]:
    """Every pole that the data holds, whether or not it cancels."""
    if isinstance(system, StateSpace):
        return [system.pole_polynomial()]
    return list(dict.fromkeys(den.monic() for row in system.den.tolist() for den in row))


@dataclass(frozen=True)
class Response:
    """Values at the sample points, and their first-order change per unit of relative change in
    the data. Row 0 of `slack` is by the balanced yardstick and row 1 by the raw one."""

    values: Array
    slack: Array

    @staticmethod
    def of(system: Data, points: Array) -> Response:
        if isinstance(system, StateSpace):
            return state_space_response(*quadruple(system), points)
        return _coefficient_response(system, points)

    def __add__(self, other: Response) -> Response:
        return Response(self.values + other.values, self.slack + other.slack)

    def __matmul__(self, other: Response) -> Response:
        slack = self.slack * norms(other.values) + norms(self.values) * other.slack
        return Response(self.values @ other.values, slack)

    def scaled(self, gain: float) -> Response:
        return Response(self.values * gain, self.slack * abs(gain))

    def inverse(self) -> Response:
        inverse = _trusted_inverse(self.values, self.slack)
        return Response(inverse, self.slack * norms(inverse) ** 2)

    def feedback(self, back: Response) -> Response:
        outputs, inputs = self.values.shape[1:]
        gain = self @ back
        at_output = _trusted_inverse(np.eye(outputs) + gain.values, gain.slack)
        at_input = _trusted_inverse(np.eye(inputs) + back.values @ self.values, gain.slack)
        closed = self.values @ at_input
        slack = norms(at_output) * self.slack * norms(at_input) + norms(closed) ** 2 * back.slack
        return Response(closed, slack)


def _inverse(stack: Array) -> Array:
    try:
        return np.linalg.inv(stack)
    except np.linalg.LinAlgError:
        # Singular at some point: the slack there becomes NaN, and that point convicts nobody.
        return np.array([_inverse(one) for one in stack]) if stack.ndim > 2 else stack * np.nan


def _trusted_inverse(stack: Array, slack: Array) -> Array:
    """NaN where rounding alone can make the matrix singular: the true inverse may be any size."""
    inverse = _inverse(stack)
    is_lost = norms(inverse) * slack[0] * np.finfo(float).eps > 0.01
    return np.where(is_lost[:, None, None], np.nan, inverse)


def state_space_response(A: Array, B: Array, C: Array, D: Array, points: Array) -> Response:
    a, b, c, d = map(norm, (A, B, C, D))
    resolvent = _inverse(points[:, None, None] * np.eye(len(A)) - A)
    values = C @ resolvent @ B + D
    left, right = norms(C @ resolvent), norms(resolvent @ B)
    # The last term lets a hidden mode's pole and zero move apart.
    balanced = a * left * right + c * right + b * left + d + norms(values) * a * norms(resolvent)
    raw = balanced + max(a, b, c, d, 1) * (1 + left) * (1 + right)
    return Response(values, np.array([balanced, raw]))


def frequency_unit(denominators: Iterable[Array]) -> float:
    """Within a factor of the degree, the largest modulus of a root; 1 if all roots are 0."""
    sizes = (
        abs(den[k] / den[0] / math.comb(len(den) - 1, k)) ** (1 / k)
        for den in denominators
        for k in range(1, len(den))
    )
    return float(max(sizes, default=0)) or 1.0


def value_at(poly: Array, points: Array) -> Array:
    return np.asarray(points[:, None] ** np.arange(len(poly) - 1, -1, -1) @ poly)


def envelope(poly: Array, points: Array, unit: float, length: int = 0) -> Array:
    """The change in value when all coefficients, padded to `length`, move by the largest one."""

    def in_units(scale: float) -> Array:
        largest = np.abs(poly * scale ** np.arange(len(poly))[::-1]).max()
        return np.asarray(largest * value_at(np.ones(max(len(poly), length)), abs(points) / scale))

    balanced = in_units(unit)
    return np.array([balanced, balanced + np.fmin(in_units(1.0), MAX_SCALING_CREDIT * balanced)])


def _coefficient_response(system: TransferCoefficients, points: Array) -> Response:
    table = entries(system)
    unit = frequency_unit(den for row in table for _, den in row)
    values = np.zeros((len(points), *system.shape), dtype=complex)
    slack = np.zeros((2, *values.shape))
    for i, row in enumerate(table):
        for j, (num, den) in enumerate(row):
            below = value_at(den, points)
            value = values[:, i, j] = value_at(num, points) / below
            moved = envelope(den, points, unit)
            # By the raw yardstick a numerator is only as exact as its denominator.
            weight = np.array([abs(value), abs(value) + 1])
            slack[:, :, i, j] = (envelope(num, points, unit, len(den)) + weight * moved) / abs(
                below
            )
    return Response(values, norms(slack))


def rounded_values(system: Data, points: Array) -> Array:
    """The values in floating point, which is good enough to see that an answer is close."""
    if isinstance(system, StateSpace):
        A, B, C, D = quadruple(system)
        return np.asarray(C @ _inverse(points[:, None, None] * np.eye(len(A)) - A) @ B + D)
    table = [[value_at(a, points) / value_at(b, points) for a, b in row] for row in entries(system)]
    return np.moveaxis(np.array(table), 2, 0)


def storage_slack(system: Data, points: Array) -> Array:
    """The change in value when each number of an answer is rounded, per unit of roundoff."""
    if isinstance(system, StateSpace):
        A, B, C, D = quadruple(system)
        resolvent = _inverse(points[:, None, None] * np.eye(len(A)) - A)
        left, right = abs(C @ resolvent), abs(resolvent @ B)
        slack = norms(left @ abs(A) @ right + abs(C) @ right + left @ abs(B) + abs(D))
    else:
        slack = np.zeros(len(points))
        for num, den in (pair for row in entries(system) for pair in row):
            below = abs(value_at(den, points))
            value = abs(value_at(num, points)) / below
            slack += (
                value_at(abs(num), abs(points)) + value * value_at(abs(den), abs(points))
            ) / below
    # An answer that overflows earns no credit for it.
    return np.nan_to_num(slack, nan=0.0, posinf=0.0)
