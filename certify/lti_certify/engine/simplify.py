"""Shrinks a failing case by editing the systems themselves: fewer states, channels and digits.

Hypothesis shrinks the recipe that built a system. This goes on where no recipe is simpler, and
works on systems from files too.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from lti_certify.judge.floats import Data, nearest
from lti_certify.judge.precision import precision
from lti_certify.operations.check import Case, systems_of
from lti_oracle import Matrix, Poly, PolyMatrix, StateSpace, TransferCoefficients

PLAINEST_METHOD = "zoh"
# What a decimal of one digit counts for, beside the bits of a ratio.
_DECIMAL_BITS = 10
_FEW_DIGITS = (1, 2, 4)


def numbers_in(value: Any) -> list[Fraction]:
    match value:
        case tuple() | list():
            return [x for part in value for x in numbers_in(part)]
        case StateSpace():
            return numbers_in(list(value._parts().values()))
        case TransferCoefficients():
            return numbers_in([value.num, value.den])
        case Matrix():
            return [x for row in value.tolist() for x in row]
        case PolyMatrix():
            return [x for row in value.tolist() for poly in row for x in poly.coefficients()]
        case complex():
            return [Fraction(value.real), Fraction(value.imag)]
        case str():
            return [Fraction(value != PLAINEST_METHOD)]
    return [Fraction(value)]


def is_binary64(case: Case) -> bool:
    try:
        return all(float(x) == x for x in numbers_in(case))
    except OverflowError:
        return False


def complexity(case: Case) -> tuple[int, ...]:
    """Lower is easier to read."""
    numbers = numbers_in(case)
    return (
        len(case),
        len(numbers),
        sum((system.dt != 0) + (system.dt not in (0, 1)) for system in systems_of(case)),
        sum(map(_length, numbers)),
        sum(abs(x.numerator) + (x < 0) for x in numbers),
    )


def _length(x: Fraction) -> int:
    """About the bits that it takes to write: as a ratio, or as the decimal that rounds to it."""
    as_ratio = x.numerator.bit_length() + x.denominator.bit_length() + (x != 0)
    return (
        as_ratio if as_ratio <= _DECIMAL_BITS else min(as_ratio, _as_decimal(x, precision().dtype))
    )


@lru_cache(maxsize=4096)
def _as_decimal(x: Fraction, dtype: Any) -> int:
    if x.numerator.bit_length() - x.denominator.bit_length() >= np.finfo(dtype).maxexp - 1:
        return x.numerator.bit_length()
    digits, _, exponent = np.format_float_scientific(dtype(abs(x))).partition("e")
    return _DECIMAL_BITS + 4 * (len(digits) - 2) + abs(int(exponent))


def simplify(
    case: Case,
    kinds: Sequence[str],
    fails: Callable[[Case], bool],
    budget: float,
    cost: Callable[[Case], float] = lambda case: 1,
) -> Case:
    """Greedy: take any edit that is simpler and still fails, until the tries cost `budget`."""
    tried = {case}
    while True:
        limit = complexity(case)
        for candidate in _edits(case, kinds):
            if candidate in tried or complexity(candidate) >= limit:
                continue
            tried.add(candidate)
            if (budget := budget - cost(candidate)) < 0:
                return case
            if fails(candidate):
                case = candidate
                break
        else:
            return case


def _edits(case: Case, kinds: Sequence[str]) -> Iterator[Case]:
    if len(systems_of(case)) == 3:
        yield from (case[1:], case[:2])
    for dt in (0, 1):
        yield tuple(_with_period(x, dt) if systems_of((x,)) else x for x in case)
    yield from _without_an_index(case, kinds)
    yield from _without_a_channel(case)
    for edits in (_smaller, _plainer):
        for index, argument in enumerate(case):
            for edited in edits(argument):
                yield (*case[:index], edited, *case[index + 1 :])


def _with_period(system: Data, dt: int) -> Data:
    if isinstance(system, StateSpace):
        return StateSpace(system.A, system.B, system.C, system.D, dt)
    return TransferCoefficients(system.num, system.den, dt)


def _without_an_index(case: Case, kinds: Sequence[str]) -> Iterator[Case]:
    """Drop one state or input from all the matrices that share it, and from what goes with them."""
    pairs = list(zip(kinds, case, strict=False))
    sizes = {
        letter: size
        for kind, x in pairs
        if "×" in kind
        for letter, size in zip(kind.split("×"), x.shape, strict=True)
    }

    def reduced(kind: str, x: Any, letter: str, gone: int) -> Any:
        kept = [k for k in range(sizes[letter]) if k != gone]
        if "×" in kind:
            return x[tuple(kept if axis == letter else slice(None) for axis in kind.split("×"))]
        if kind == "ss":
            return _with_states(x, kept) if letter == "n" else _drop_channel(x, 1, gone)
        return x[:-1] if letter == "n" else x

    for letter, size in sizes.items():
        for gone in range(size if size > 1 else 0):
            yield tuple(reduced(kind, x, letter, gone) for kind, x in pairs)


def _with_states(system: StateSpace, kept: Sequence[int]) -> StateSpace:
    A, B, C = system.A[kept, kept], system.B[kept, :], system.C[:, kept]
    return StateSpace(A, B, C, system.D, system.dt)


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
            yield _with_states(argument, kept)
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
    def allowed(pair: tuple[Poly, Poly]) -> Iterator[tuple[Poly, Poly]]:
        excess = max(pair[0].degree() - pair[1].degree(), 0)
        return ((a, b) for a, b in edits(*pair) if b and a.degree() - b.degree() <= excess)

    for table in _each_replaced(written._pairs(), allowed):
        yield TransferCoefficients._from_pairs(table, written.shape, written.dt)


def _plainer_numbers(x: Fraction) -> list[Fraction | int]:
    if _length(x) <= _DECIMAL_BITS + 4:
        return [0, 1, -1, int(x), int(x / 2), abs(x)] if x else []
    return [0, 1, -1, *(_with_digits(x, digits) for digits in _FEW_DIGITS), _with_digits(x / 10, 1)]


def _with_digits(x: Fraction, digits: int) -> Fraction:
    """Rounded to so many. Beside 1 they count from there, since a sampled plant lives in them."""
    base = int(abs(x - 1) < Fraction(1, 100))
    short = base + Fraction(f"{float(x - base):.{digits - 1}e}")
    return Fraction(nearest(short).item()) if abs(short) < precision().largest else x


def _plainer(argument: Any) -> Iterator[Any]:
    match argument:
        case StateSpace():
            parts = argument._parts()
            for name, part in parts.items():
                for matrix in _plainer_matrices(part):
                    yield StateSpace(**{**parts, name: matrix}, dt=argument.dt)
        case TransferCoefficients():
            yield from _each_entry(argument, _plainer_coefficients)
        case Matrix():
            yield Matrix.diagonal([1] * min(argument.shape), argument.shape)
            yield from _plainer_matrices(argument)
        case PolyMatrix():
            yield from map(PolyMatrix, _each_replaced(argument.tolist(), _plainer_polynomials))
        case complex():
            yield from (0j, 1 + 0j, 1j, 2 + 0j, 1 + 1j, complex(argument.real), 1j * argument.imag)
        case tuple():
            yield tuple(complex(-1 - k) for k in range(len(argument)))
        case str():
            yield PLAINEST_METHOD
        case int():
            yield from (2, 3, argument // 2, argument * 9 // 10, argument - 1)
        case _:
            yield from map(
                Fraction, (1, 2, 3, argument / 2, argument * 2, *_plainer_numbers(argument))
            )


def _each_replaced(rows: list[list[Any]], edits: Callable[[Any], Iterable[Any]]) -> Iterator[Any]:
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            for value in edits(entry):
                yield [*rows[:i], [*row[:j], value, *row[j + 1 :]], *rows[i + 1 :]]


def _plainer_matrices(matrix: Matrix) -> Iterator[Matrix]:
    rows = matrix.tolist()
    yield Matrix.zeros(*matrix.shape)
    yield Matrix([[(x > 0) - (x < 0) for x in row] for row in rows], matrix.shape)
    for digits in _FEW_DIGITS:
        yield Matrix([[_with_digits(x, digits) for x in row] for row in rows], matrix.shape)
    yield from map(Matrix, _each_replaced(rows, _plainer_numbers))


def _plainer_polynomials(poly: Poly) -> Iterator[Poly]:
    numbers = list(poly.coefficients())
    yield from (Poly(0), Poly(1), poly.monic(), Poly(numbers[:-1]))
    yield from (Poly([_with_digits(x, digits) for x in numbers]) for digits in _FEW_DIGITS)
    yield from (Poly(rows[0]) for rows in _each_replaced([numbers], _plainer_numbers))


def _plainer_coefficients(num: Poly, den: Poly) -> Iterator[tuple[Poly, Poly]]:
    yield num.monic(), den.monic()
    yield from ((top, den) for top in _plainer_polynomials(num))
    yield from ((num, bottom) for bottom in _plainer_polynomials(den))
