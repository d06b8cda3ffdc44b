"""Moves what the oracle has enclosed to other places that the true value may have."""

import random
from dataclasses import replace
from enum import Enum, auto
from fractions import Fraction
from typing import Any

from lti_oracle import (
    Enclosure,
    Interval,
    Matrix,
    Peak,
    Poly,
    Root,
    StateSpace,
    TransferCoefficients,
)

# A retest asks for so many more bits than the conjecture did.
MORE_BITS = 192
# Its moves use up half of them. So each stays within the first radius, and yet outweighs the error
# of every other enclosure.
_STRETCH = 2 ** (MORE_BITS // 2)
_SHRUNK = Fraction(1, 2**MORE_BITS)
# Some hundred roundings, for whatever is computed from a float.
FLOAT_ERROR = Fraction(1, 2**44)


class Direction(Enum):
    """Of the numbers within one enclosure."""

    ALL_ALIKE = auto()
    DIAGONAL = auto()
    OUTWARDS = auto()
    RANDOM = auto()


class Move:
    """Two with opposite signs undo each other, so one of them tips any tie."""

    def __init__(self, direction: Direction, sign: int) -> None:
        self._direction, self._sign = direction, sign
        self._random = random.Random(direction.value)

    def _share(self) -> Fraction:
        return self._sign * Fraction(self._random.randint(2**15, 2**16), 2**16)

    def _reach(self, radius: Fraction, size: Fraction) -> Fraction:
        """A radius that more bits did not shrink is all the room there is."""
        is_shrunk = radius <= _SHRUNK * max(size, Fraction(1))
        return radius * (_STRETCH * self._share() if is_shrunk else self._sign)

    def _number(self, value: Fraction, reach: Fraction, is_diagonal: bool = True) -> Fraction:
        match self._direction:
            case Direction.DIAGONAL:
                reach *= is_diagonal
            case Direction.OUTWARDS:
                reach *= (value > 0) - (value < 0)
            case Direction.RANDOM:
                reach *= Fraction(self._random.randint(-(2**16), 2**16), 2**16)
        return value + reach

    def _numbers(self, value: Any, reach: Fraction) -> Any:
        match value:
            case Matrix():
                rows = [
                    [self._number(x, reach, i == j) for j, x in enumerate(row)]
                    for i, row in enumerate(value.tolist())
                ]
                moved = Matrix(rows, value.shape)
                is_symmetric = value == value.transpose()
                return (moved + moved.transpose()) * Fraction(1, 2) if is_symmetric else moved
            case StateSpace():
                A, B, C, D = self._numbers((value.A, value.B, value.C, value.D), reach)
                # A feedthrough of zero is exact, and too much depends on that.
                return StateSpace(A, B, C, value.D if value.D.is_zero() else D, value.dt)
            case TransferCoefficients():
                num, den = self._numbers((value.num.tolist(), value.den.tolist()), reach)
                return TransferCoefficients(num, den, value.dt)
            case Poly():
                return Poly(self._numbers(value.coefficients(), reach))
            case list() | tuple():
                return type(value)(self._numbers(x, reach) for x in value)
        return self._number(value, reach)

    def _point(self, lower: Fraction, upper: Fraction) -> Fraction:
        middle = (lower + upper) / 2
        return self._number(middle, self._reach(upper - middle, abs(middle)))

    def of(self, value: Any) -> Any:
        """With a point in place of each enclosure in it, so that its bounds move too."""
        match value:
            case Interval():
                return Interval(*[self._point(*value)] * 2)
            case Peak():
                point = self._point(value.lower, value.upper)
                return replace(value, lower=point, upper=point)
            case Enclosure() if value.radius:
                size = max(map(abs, numbers_of(value.centre) or ()), default=Fraction(0))
                centre = self._numbers(value.centre, self._reach(value.radius, size))
                return Enclosure(centre, Fraction(0))
            case Root() if value.radius:
                reach = self._reach(value.radius, abs(value.real) + abs(value.imag)) / 2
                imag = value.imag and self._number(value.imag, reach * abs(self._share()))
                return Root(self._number(value.real, reach), imag, Fraction(0), value.multiplicity)
            case tuple() if hasattr(value, "_make"):
                return value._make(map(self.of, value))
            case list() | tuple():
                return type(value)(map(self.of, value))
        return value

    def of_float(self, rounded: float) -> float:
        exact = Fraction(rounded)
        top, bottom = self._number(
            exact, abs(exact) * FLOAT_ERROR * self._share()
        ).as_integer_ratio()
        return top / bottom


def numbers_of(value: object) -> list[Fraction] | None:
    """None if it is not made of numbers."""
    parts: Any
    match value:
        case Fraction() | int():
            return [Fraction(value)]
        case Matrix():
            return [x for row in value.tolist() for x in row]
        case Poly():
            return list(value.coefficients())
        case StateSpace():
            parts = value.A, value.B, value.C, value.D, value.dt
        case TransferCoefficients():
            parts = value.num.tolist(), value.den.tolist(), value.dt
        case list() | tuple():
            parts = value
        case _:
            return None
    return [x for part in parts for x in numbers_of(part) or ()]


def holds_enclosure(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(holds_enclosure, value))
    return isinstance(value, Enclosure | Interval | Peak | Root)
