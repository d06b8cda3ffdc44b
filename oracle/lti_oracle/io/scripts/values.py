"""What a script computes with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import FormatError
from lti_oracle.io import limits
from lti_oracle.io.scripts import rounding
from lti_oracle.systems.delayed import (
    Delayed,
)
from lti_oracle.systems.models import StateSpace, System, TransferMatrix


class Complex(NamedTuple):
    real: Matrix
    imag: Matrix


class Opaque:
    """A value of a subclass of `Arithmetic`. What that does not provide for refuses it."""


@dataclass(frozen=True)
class Unordered(Opaque):
    """Roots, which MATLAB lists in an order of its own."""

    column: Value

    def __str__(self) -> str:
        return "roots whose order is not known"


@dataclass(frozen=True)
class Symbolic(Opaque):
    """A function of one symbol, on its way to sym2poly."""

    symbol: str
    function: Value

    def __str__(self) -> str:
        return "a symbolic expression"


@dataclass(frozen=True)
class Several(Opaque):
    """The results of a call. A text says why one is not read. `alone` is what one name gets."""

    results: Sequence[Value]
    alone: Value | None = None

    @staticmethod
    def of(found: Value, count: int) -> Sequence[Value]:
        results = found.results if isinstance(found, Several) else [found]
        if count > len(results):
            raise FormatError(f"the call is not read with {count} results")
        if count == 1 and isinstance(found, Several) and found.alone is not None:
            return [found.alone]
        return results[:count]


Cells: TypeAlias = list[list["Value"]]
Value: TypeAlias = Matrix | Complex | StateSpace | TransferMatrix | Delayed | str | Cells | Opaque


def real(value: Value) -> Matrix:
    if not isinstance(value, Matrix):
        kinds = {Complex: "a complex number", str: "a text", list: "a cell array"}
        kinds[Delayed] = "a system with a delay"
        kind = value if isinstance(value, Opaque) else kinds.get(type(value), "a system")
        raise FormatError(f"expected real numbers, not {kind}")
    return value


def scalar(value: Value) -> Fraction:
    if (matrix := real(value)).shape != (1, 1):
        raise FormatError(f"expected one number, not a {matrix._size()} matrix")
    return matrix[0, 0]


def whole(value: Value) -> int:
    if (number := scalar(value)).denominator != 1 or abs(number) > limits.MAX_BITS:
        raise FormatError("expected a small whole number")
    return int(number)


def flat(value: Value) -> list[Fraction]:
    if min((matrix := real(value)).shape) > 1:
        raise FormatError(f"expected a row or a column, not a {matrix._size()} matrix")
    return [x for row in matrix.tolist() for x in row]


def parts(value: Value) -> Complex:
    return value if isinstance(value, Complex) else Complex(real(value), real(value) * 0)


def listed(value: Value) -> Value:
    """For a use to which the order of roots is all one."""
    return value.column if isinstance(value, Unordered) else value


def from_pairs(rows: list[list[rounding.Pair]], shape: tuple[int, int]) -> Value:
    return simplest(
        Complex(*(Matrix([[x[k] for x in row] for row in rows], shape) for k in (0, 1)))
    )


def simplest(value: Complex) -> Value:
    return value.real if value.imag.is_zero() else value


def transposed(value: Value, conjugates: bool) -> Value:
    if isinstance(value, Unordered):
        return Unordered(transposed(value.column, conjugates))
    if isinstance(value, System) and not conjugates:
        return value.transpose()
    x, y = parts(value)
    return simplest(Complex(x.transpose(), y.transpose() * (-1 if conjugates else 1)))


def undelayed(value: Value) -> Value:
    return value.system if isinstance(value, Delayed) else value
