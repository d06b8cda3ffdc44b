"""A real number that is known between two bounds."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from math import isqrt
from typing import Any, Self, TypeAlias

from lti_oracle.algebra.scalars import Scalar, is_number, to_fraction
from lti_oracle.algebra.value import Value
from lti_oracle.errors import SingularError, UndecidedError, UndefinedError

_DIGITS = 6


class Interval(Value):
    """Rational bounds on a real number. A comparison is proved, or raises UndecidedError.

    >>> x = Interval(1, 3)
    >>> print(2 in x, 2 * x + 1, x < 4, Interval(2, 2).sqrt())
    True [3, 7] True ≈1.41421
    """

    __slots__ = ("_lower", "_upper")
    __match_args__ = ("lower", "upper")
    _lower: Fraction
    _upper: Fraction

    def __new__(cls, lower: Scalar, upper: Scalar) -> Self:
        made = super().__new__(cls)
        made._lower, made._upper = to_fraction(lower), to_fraction(upper)
        if made._lower > made._upper:
            raise UndefinedError("the lower bound is above the upper one")
        return made

    @staticmethod
    def around(centre: Scalar, radius: Scalar) -> Interval:
        """For a number of an `Enclosure`, or a part of a `Root`."""
        return Interval(-to_fraction(radius), radius) + to_fraction(centre)

    @property
    def lower(self) -> Fraction:
        return self._lower

    @property
    def upper(self) -> Fraction:
        return self._upper

    def __iter__(self) -> Iterator[Fraction]:
        return iter((self._lower, self._upper))

    def __getitem__(self, index: int) -> Fraction:
        return (self._lower, self._upper)[index]

    def __contains__(self, other: Operand) -> bool:
        if (ends := _ends(other)) is None:
            raise TypeError(f"an Interval holds real numbers, not a {type(other).__name__}")
        return bool(self._lower <= ends[0] and ends[1] <= self._upper)

    def __float__(self) -> float:
        return float((self._lower + self._upper) / 2)

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __neg__(self) -> Interval:
        return Interval(-self._upper, -self._lower)

    def __pos__(self) -> Interval:
        return self

    def __abs__(self) -> Interval:
        return Interval(max(self._lower, -self._upper, Fraction(0)), max(self._upper, -self._lower))

    def __add__(self, other: Operand) -> Interval:
        if (term := _lift(other)) is None:
            return NotImplemented
        return Interval(self._lower + term._lower, self._upper + term._upper)

    def __sub__(self, other: Operand) -> Interval:
        return NotImplemented if (term := _lift(other)) is None else self + -term

    def __rsub__(self, other: Operand) -> Interval:
        return (-self).__add__(other)

    def __mul__(self, other: Operand) -> Interval:
        if (factor := _lift(other)) is None:
            return NotImplemented
        corners = [x * y for x in self for y in factor]
        return Interval(min(corners), max(corners))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Interval:
        return NotImplemented if (divisor := _lift(other)) is None else self * divisor**-1

    def __rtruediv__(self, other: Operand) -> Interval:
        return (self**-1).__mul__(other)

    def __pow__(self, power: Scalar) -> Interval:
        """The power is a whole number, or half of one."""
        count, halves = to_fraction(power).as_integer_ratio()
        if halves > 2:
            raise UndefinedError(f"the power must be a whole number or half of one, not {power}")
        base = self.sqrt() if halves == 2 else self
        if count < 0 and base == 0:
            raise SingularError("division by zero")
        return Interval(*sorted(x**count for x in (base if count % 2 else abs(base))))

    def sqrt(self) -> Interval:
        """Rounded outwards, by far less than the width. A point gives 256 bits."""
        if self < 0:
            raise UndefinedError("a negative number has no real square root")
        width = self._upper - self._lower
        bits = 64 + int(self._upper / width).bit_length() if width else 256

        def root(x: Fraction, is_upper: bool) -> Fraction:
            square = x.numerator * x.denominator << 2 * bits
            floor = isqrt(square)
            return Fraction(floor + (is_upper and floor**2 < square), x.denominator << bits)

        return Interval(root(self._lower, False), root(self._upper, True))

    def _proved(self, is_true: object, is_false: object, sign: str, other: object) -> bool:
        if not (is_true or is_false):
            shown = Interval(other, other) if isinstance(other, Fraction) else other
            raise UndecidedError(f"the bounds do not tell whether {self} {sign} {shown}")
        return bool(is_true)

    def __lt__(self, other: Operand) -> bool:
        if (ends := _ends(other)) is None:
            return NotImplemented
        return self._proved(self._upper < ends[0], self._lower >= ends[1], "<", other)

    def __le__(self, other: Operand) -> bool:
        if (ends := _ends(other)) is None:
            return NotImplemented
        return self._proved(self._upper <= ends[0], self._lower > ends[1], "≤", other)

    def __gt__(self, other: Operand) -> bool:
        if (ends := _ends(other)) is None:
            return NotImplemented
        return self._proved(self._lower > ends[1], self._upper <= ends[0], ">", other)

    def __ge__(self, other: Operand) -> bool:
        if (ends := _ends(other)) is None:
            return NotImplemented
        return self._proved(self._lower >= ends[1], self._upper < ends[0], "≥", other)

    def __eq__(self, other: object) -> bool:
        """The same bounds are the same value, so that an Interval can be a key."""
        if (ends := _ends(other)) is None:
            return NotImplemented
        is_apart = self._upper < ends[0] or self._lower > ends[1]
        return self._proved((self._lower, self._upper) == ends, is_apart, "=", other)

    def __hash__(self) -> int:
        return hash(self._lower if self._lower == self._upper else (self._lower, self._upper))

    def _arguments(self) -> tuple[object, ...]:
        return self._lower, self._upper

    def __repr__(self) -> str:
        return f"Interval(lower={self._lower!r}, upper={self._upper!r})"

    def __str__(self) -> str:
        """One number if both bounds round to it, and otherwise both, rounded outwards."""
        low, high = (_decimal(x, None) for x in self)
        if low == high:
            return low if self._lower == self._upper == Fraction(low) else f"≈{low}"
        return f"[{_decimal(self._lower, ROUND_FLOOR)}, {_decimal(self._upper, ROUND_CEILING)}]"

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def latex(self) -> str:
        return str(self).replace("≈", r"{\approx}")


Operand: TypeAlias = Interval | Scalar


def _lift(value: object) -> Interval | None:
    if isinstance(value, Interval):
        return value
    return Interval(value, value) if is_number(value) else None


def _ends(value: Any) -> tuple[Any, Any] | None:
    """A float may be infinite, and an algebraic number compares itself."""
    if isinstance(value, float) or (
        isinstance(value, Value) and hasattr(value, "is_real") and value.is_real()
    ):
        return value, value
    return None if (lifted := _lift(value)) is None else (lifted.lower, lifted.upper)


def _decimal(number: Fraction, rounding: str | None) -> str:
    context = Context(_DIGITS, rounding)
    short = context.normalize(context.divide(Decimal(number.numerator), number.denominator))
    return f"{short:f}" if -5 < short.adjusted() < _DIGITS else f"{short:e}"


def record_text(record: Any) -> str:
    """Of a named tuple, with its intervals as short decimals."""
    fields = ", ".join(f"{name}={value}" for name, value in record._asdict().items())
    return f"{type(record).__name__}({fields})"
