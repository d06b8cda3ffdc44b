"""Shrinks a failing case by editing the systems themselves: fewer states, channels and digits.

Hypothesis shrinks the recipe that built a system. This goes on where no recipe is simpler, and
works on systems from files too.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

from lti_certify.judge.floats import Data
from lti_certify.operations.check import Case
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients


def systems_of(case: Case) -> list[Data]:
    return [x for x in case if isinstance(x, StateSpace | TransferCoefficients)]


def _numbers(argument: Any) -> list[Fraction]:
    if isinstance(argument, complex):
        return [Fraction(argument.real), Fraction(argument.imag)]
    if isinstance(argument, StateSpace):
        return [x for part in argument._parts().values() for row in part.tolist() for x in row]
    polys = [poly for row in argument._pairs() for pair in row for poly in pair]
    return [x for poly in polys for x in poly.coefficients()]


def complexity(case: Case) -> tuple[int, ...]:
    """Lower is easier to read."""
    numbers = [x for argument in case for x in _numbers(argument)]
    period = systems_of(case)[0].dt
    return (
        len(case),
        len(numbers),
        (period != 0) + (period not in (0, 1)),
        sum(x.numerator.bit_length() + x.denominator.bit_length() + (x != 0) for x in numbers),
        sum(abs(x.numerator) + (x < 0) for x in numbers),
    )


def simplify(case: Case, fails: Callable[[Case], bool], budget: int) -> Case:
    """Greedy: take any edit that is simpler and still fails, in at most `budget` tries."""
    tried = {case}
    while True:
        limit = complexity(case)
        for candidate in _edits(case):
            if candidate in tried or complexity(candidate) >= limit:
                continue
            tried.add(candidate)
            if len(tried) > budget:
                return case
            if fails(candidate):
                case = candidate
                break
        else:
            return case


def _edits(case: Case) -> Iterator[Case]:
    if len(systems_of(case)) == 3:
        yield from (case[1:], case[:2])
    for dt in (0, 1):
        yield tuple(x if isinstance(x, complex) else _with_period(x, dt) for x in case)
    yield from _without_a_channel(case)
    for edits in (_smaller, _plainer):
        for index, argument in enumerate(case):
            for edited in edits(argument):
                yield (*case[:index], edited, *case[index + 1 :])


def _with_period(system: Data, dt: int) -> Data:
    if isinstance(system, StateSpace):
        return StateSpace(system.A, system.B, system.C, system.D, dt)
    return TransferCoefficients(system.num, system.den, dt)


def _without_a_channel(case: Case) -> Iterator[Case]:
    """A channel may be one side of one system, or link two, or run round a loop."""
    systems = systems_of(case)
    sides = [(index, axis) for index in range(len(systems)) for axis in (0, 1)]
    for count in (1, 2, 4):
        for chosen in combinations(sides, count):
            sizes = {systems[index].shape[axis] for index, axis in chosen}
            for channel in range(max(sizes) if len(sizes) == 1 and sizes != {1} else 0):
                edited = list(case)
                for index, axis in chosen:
                    edited[index] = _drop_channel(edited[index], axis, channel)
                yield tuple(edited)


def _drop_channel(system: Data, axis: int, channel: int) -> Data:
    outputs, inputs = (
        [k for k in range(size) if (side, k) != (axis, channel)]
        for side, size in enumerate(system.shape)
    )
    if isinstance(system, StateSpace):
        B, C = system.B[:, inputs], system.C[outputs, :]
        return StateSpace(system.A, B, C, system.D[outputs, inputs], system.dt)
    return TransferCoefficients(system.num[outputs, inputs], system.den[outputs, inputs], system.dt)


def _smaller(argument: Any) -> Iterator[Any]:
    if isinstance(argument, StateSpace):
        states = range(argument.nstates)
        halves = [states[: len(states) // 2], states[len(states) // 2 :]]
        for kept in [*halves, *([k for k in states if k != gone] for gone in states)]:
            A, B, C = argument.A[kept, kept], argument.B[kept, :], argument.C[:, kept]
            yield StateSpace(A, B, C, argument.D, argument.dt)
    elif isinstance(argument, TransferCoefficients):
        yield from _each_entry(argument, _lower_degrees)


def _lower_degrees(num: Poly, den: Poly) -> Iterator[tuple[Poly, Poly]]:
    yield from ((Poly(0), Poly(1)), (Poly(1), Poly(1)), (Poly(1), den))
    for factor, _ in den.factors():
        yield from ((num // factor, den // factor), (Poly(1), den // factor), (num, den // factor))
    for top in (num, Poly(1), Poly(num.coefficients()[1:]), Poly(num.coefficients()[:-1])):
        for bottom in (den.coefficients(), den.coefficients()[1:], den.coefficients()[:-1]):
            yield top, Poly(bottom)


def _each_entry(
    written: TransferCoefficients, edits: Callable[[Poly, Poly], Iterator[tuple[Poly, Poly]]]
) -> Iterator[TransferCoefficients]:
    pairs = written._pairs()
    for i, row in enumerate(pairs):
        for j, pair in enumerate(row):
            for num, den in edits(*pair):
                if den and num.degree() <= den.degree():
                    table = [*pairs[:i], [*row[:j], (num, den), *row[j + 1 :]], *pairs[i + 1 :]]
                    yield TransferCoefficients._from_pairs(table, written.shape, written.dt)


def _plainer_numbers(x: Fraction) -> list[Fraction | int]:
    return [0, 1, -1, int(x), int(x / 2), abs(x)] if x else []


def _plainer(argument: Any) -> Iterator[Any]:
    if isinstance(argument, complex):
        yield from (0j, 1 + 0j, 1j, 2 + 0j, 1 + 1j, complex(argument.real), 1j * argument.imag)
    elif isinstance(argument, TransferCoefficients):
        yield from _each_entry(argument, _plainer_coefficients)
    else:
        parts = argument._parts()
        for name, part in parts.items():
            for matrix in _plainer_matrices(part):
                yield StateSpace(**{**parts, name: matrix}, dt=argument.dt)


def _plainer_matrices(matrix: Matrix) -> Iterator[Matrix]:
    rows = matrix.tolist()
    yield Matrix.zeros(*matrix.shape)
    yield Matrix([[(x > 0) - (x < 0) for x in row] for row in rows], matrix.shape)
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            for value in _plainer_numbers(entry):
                yield Matrix([*rows[:i], [*row[:j], value, *row[j + 1 :]], *rows[i + 1 :]])


def _plainer_coefficients(num: Poly, den: Poly) -> Iterator[tuple[Poly, Poly]]:
    def variants(poly: Poly) -> Iterator[Poly]:
        numbers = poly.coefficients()
        yield poly.monic()
        for k, entry in enumerate(numbers):
            yield from (Poly([*numbers[:k], x, *numbers[k + 1 :]]) for x in _plainer_numbers(entry))

    yield num.monic(), den.monic()
    yield from ((top, den) for top in variants(num))
    yield from ((num, bottom) for bottom in variants(den))
