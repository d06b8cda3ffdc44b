"""How far a system's values move when its data moves: the yardstick for every comparison.

Each matrix moves in proportion to its own norm, and each polynomial to its largest coefficient
in the system's own unit of time. So no condition number depends on the units of gain or time.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import matmul

import numpy as np

from lti_certify.core.floats import Array, Data, entries, norm, norms, quadruple
from lti_certify.core.precision import precision
from lti_oracle import Sections, StateSpace, TransferCoefficients

# A first-order estimate holds only while rounding changes det(sI − A) by less than this part.
_FIRST_ORDER = 1 / 16


@dataclass(frozen=True)
class Response:
    """Values at the sample points, and their first-order change per unit of relative change in
    the data. The condition number is not finite at a point that convicts nobody."""

    values: Array
    condition: Array

    @staticmethod
    def of(system: Data, points: Array) -> Response:
        if isinstance(system, StateSpace):
            return state_space_response(*quadruple(system), points)
        return reduce(matmul, (_coefficient_response(x, points) for x in _stages(system)))

    def __add__(self, other: Response) -> Response:
        return Response(self.values + other.values, self.condition + other.condition)

    def __matmul__(self, other: Response) -> Response:
        condition = self.condition * norms(other.values) + norms(self.values) * other.condition
        return Response(self.values @ other.values, condition)

    def scaled(self, gain: float) -> Response:
        return Response(self.values * gain, self.condition * abs(gain))

    def inverse(self) -> Response:
        inverse = _trusted_inverse(self.values, self.condition)
        return Response(inverse, self.condition * norms(inverse) ** 2)

    def feedback(self, back: Response) -> Response:
        outputs, inputs = self.values.shape[1:]
        gain = self @ back
        at_output = _trusted_inverse(np.eye(outputs) + gain.values, gain.condition)
        at_input = _trusted_inverse(np.eye(inputs) + back.values @ self.values, gain.condition)
        closed = self.values @ at_input
        condition = (
            norms(at_output) * self.condition * norms(at_input)
            + norms(closed) ** 2 * back.condition
        )
        return Response(closed, condition)


def _stages(system: TransferCoefficients) -> list[TransferCoefficients]:
    """The factors whose coefficients are stored."""
    if not isinstance(system, Sections):
        return [system]
    return [TransferCoefficients([[num]], [[den]], system.dt) for num, den in system.stages()]


def unless_lost(condition: Array, relative: Array) -> Array:
    """Infinite where rounding alone can put a pole at the point, so that any value may come out."""
    return np.where(relative * precision().rounding < 1, condition, np.inf)


def _inverse(stack: Array) -> Array:
    try:
        return np.linalg.inv(stack)
    except np.linalg.LinAlgError:
        return np.array([_inverse(one) for one in stack]) if stack.ndim > 2 else stack * np.nan


def _trusted_inverse(stack: Array, condition: Array) -> Array:
    inverse = _inverse(stack)
    return np.asarray(inverse * unless_lost(np.ones(1), norms(inverse) * condition)[:, None, None])


def _resolvent(A: Array, points: Array) -> Array:
    return _inverse(points[:, None, None] * np.eye(len(A)) - A)


def state_space_response(A: Array, B: Array, C: Array, D: Array, points: Array) -> Response:
    a, (b, c, d) = norm(A) + abs(points), map(norm, (B, C, D))
    resolvent = _resolvent(A, points)
    left, right = norms(seen := C @ resolvent), norms(resolvent @ B)
    condition = a * left * right + c * right + b * left + d
    return Response(seen @ B + D, unless_lost(condition, a * norms(resolvent)))


def conversion_condition(A: Array, B: Array, C: Array, D: Array, points: Array) -> Array:
    """What a numerator and a denominator add when each is a determinant with its own rounding."""
    a, resolvent, places = norm(A) + abs(points), _resolvent(A, points), np.linalg.eigvals(A)
    expanded = ((abs(points)[:, None] + abs(places)) / abs(points[:, None] - places)).prod(axis=1)
    size = norms(C @ resolvent @ B + D) + norm(B) * norm(C) / a
    return unless_lost(size * (a * norms(resolvent) + expanded), expanded)


def frequency_unit(polys: Iterable[Array], discrete: bool = False) -> float:
    """Within a factor of the degree, the largest modulus of a root; 0 if all roots are 0.

    In discrete time the unit circle sets a scale too.
    """
    sizes = (
        abs(poly[k] / poly[0] / math.comb(len(poly) - 1, k)) ** (1 / k)
        for poly in polys
        for k in range(1, len(poly))
    )
    return float(max((discrete, *sizes)))


def unit_of(system: TransferCoefficients) -> float:
    """That of the poles; or of the zeros, where an entry has more of those or all poles are 0."""
    pairs = [pair for row in entries(system) for pair in row]
    leading = (max(pair[::-1], key=len) for pair in pairs)
    unit = frequency_unit([*(den for _, den in pairs), *leading], bool(system.dt))
    return unit or frequency_unit(num for num, _ in pairs) or 1.0


class _Powers:
    """Evaluates polynomials up to a degree, all over one factor that keeps them from overflow."""

    def __init__(self, points: Array, unit: float, degree: int) -> None:
        exponents = np.arange(degree, -1, -1)
        reach = np.fmax(abs(points) / unit, 1)[:, None]
        self.table = (points[:, None] / unit / reach) ** exponents * reach ** (exponents - degree)
        self.half_scale = unit ** ((exponents - degree) / 2)

    def _scaled(self, poly: Array) -> Array:
        scale = self.half_scale[-len(poly) :]
        return np.asarray(poly * scale * scale)

    def value(self, poly: Array) -> Array:
        return np.asarray(self.table[:, -len(poly) :] @ self._scaled(poly))

    def termwise(self, poly: Array) -> Array:
        """The change in value when each coefficient moves by its own size."""
        return np.asarray(abs(self.table[:, -len(poly) :]) @ abs(self._scaled(poly)))

    def envelope(self, poly: Array, length: int = 0) -> Array:
        """The change in value when all coefficients, padded to `length`, move by the largest."""
        terms = abs(self.table[:, -max(len(poly), length) :])
        return np.asarray(abs(self._scaled(poly)).max() * terms.sum(axis=1))


def polynomial_condition(poly: Array, points: Array, unit: float) -> Array:
    """The relative change in value per unit of relative change in the polynomial."""
    powers = _Powers(points, unit, len(poly) - 1)
    return np.asarray(powers.envelope(poly) / abs(powers.value(poly)))


def root_finding_condition(poly: Array, points: Array, unit: float) -> Array:
    """The same for a polynomial that is only to be solved, so that its slow roots can be judged.

    An eigenvalue method moves every root in proportion to the largest. Any other method may move
    each coefficient in proportion to the largest, as written.
    """
    powers = _Powers(points, unit, len(poly) - 1)
    by_eigenvalues = powers.termwise(poly) / abs(powers.value(poly)) * (1 + unit / abs(points))
    fair = np.fmax(by_eigenvalues, polynomial_condition(poly, points, 1.0))
    return np.asarray(np.fmin(fair, polynomial_condition(poly, points, unit)))


def by_entry(
    system: TransferCoefficients, points: Array
) -> Iterable[tuple[tuple[int, int], _Powers, Array, Array]]:
    unit, tables = unit_of(system), dict[int, _Powers]()
    for i, row in enumerate(entries(system)):
        for j, (num, den) in enumerate(row):
            if (degree := max(len(num), len(den)) - 1) not in tables:
                tables[degree] = _Powers(points, unit, degree)
            yield (i, j), tables[degree], num, den


def _coefficient_response(system: TransferCoefficients, points: Array) -> Response:
    values = np.zeros((len(points), *system.shape), dtype=complex)
    condition = np.zeros(values.shape)
    for (i, j), powers, num, den in by_entry(system, points):
        below = powers.value(den)
        value = values[:, i, j] = powers.value(num) / below
        relative = powers.envelope(den) / abs(below)
        moved = powers.envelope(num, len(den)) / abs(below) + abs(value) * relative
        condition[:, i, j] = unless_lost(moved, relative)
    return Response(values, norms(condition))


def rounded_values(system: Data, points: Array) -> Array:
    """The values in floating point, which is good enough to see that an answer is close."""
    if isinstance(system, StateSpace):
        A, B, C, D = quadruple(system)
        return np.asarray(C @ _resolvent(A, points) @ B + D)
    if isinstance(system, Sections):
        return Response.of(system, points).values
    values = np.zeros((len(points), *system.shape), dtype=complex)
    for (i, j), powers, num, den in by_entry(system, points):
        values[:, i, j] = powers.value(num) / powers.value(den)
    return values


def storage_condition(system: Data, points: Array) -> Array:
    """The change in value when each number of an answer is rounded, per unit of roundoff."""
    if isinstance(system, StateSpace):
        A, B, C, D = quadruple(system)
        resolvent = _resolvent(A, points)
        left, right = abs(C @ resolvent), abs(resolvent @ B)
        condition = norms(left @ abs(A) @ right + abs(C) @ right + left @ abs(B) + abs(D))
        # The relative change of det(sI − A): near 1, rounding has moved a pole past the point.
        moved = (abs(resolvent) * abs(A.T)).sum(axis=(1, 2)) * precision().epsilon
        # An answer that overflows earns no credit for it.
        return np.where(moved > _FIRST_ORDER, np.inf, np.nan_to_num(condition, nan=0.0, posinf=0.0))
    if isinstance(system, Sections):
        each = (
            Response(rounded_values(x, points), storage_condition(x, points))
            for x in _stages(system)
        )
        return np.nan_to_num(reduce(matmul, each).condition, nan=np.inf, posinf=np.inf)
    total = np.zeros(len(points))
    for _, powers, num, den in by_entry(system, points):
        below = abs(powers.value(den))
        relative = powers.termwise(den) / below
        moved = (powers.termwise(num) + abs(powers.value(num)) * relative) / below
        total += unless_lost(np.nan_to_num(moved, nan=0.0, posinf=0.0), np.nan_to_num(relative))
    return total
