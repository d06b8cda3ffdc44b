"""Rational functions in one variable over the rationals."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from lti_oracle.algebra.display import quotient_text
from lti_oracle.algebra.poly import Poly, to_fmpq_poly
from lti_oracle.algebra.scalars import Scalar, is_number
from lti_oracle.algebra.value import Value
from lti_oracle.errors import SingularError

PolyLike: TypeAlias = Poly | Iterable[Scalar] | Scalar


class RationalFunction(Value):
    """A quotient of polynomials, kept in lowest terms with a monic denominator.

    >>> print(RationalFunction([1, 1], [2, 6, 4]))
    (1/2)/(s + 2)
    """

    __slots__ = ("_den", "_num")

    def __init__(self, numerator: PolyLike, denominator: PolyLike = 1) -> None:
        num, den = to_fmpq_poly(numerator), to_fmpq_poly(denominator)
        if not den:
            raise SingularError("the denominator is zero")
        common = num.gcd(den) * den.leading_coefficient()
        self._num, self._den = Poly._wrap(num // common), Poly._wrap(den // common)

    @property
    def numerator(self) -> Poly:
        return self._num

    @property
    def denominator(self) -> Poly:
        return self._den

    def __call__(self, point: Scalar) -> Fraction:
        if not (below := self._den(point)):
            raise SingularError(f"{point} is a pole")
        return self._num(point) / below

    def __bool__(self) -> bool:
        return bool(self._num)

    def __neg__(self) -> RationalFunction:
        return RationalFunction(-self._num, self._den)

    def __add__(self, other: Operand) -> RationalFunction:
        if (term := _lift(other)) is None:
            return NotImplemented
        numerator = self._num * term._den + term._num * self._den
        return RationalFunction(numerator, self._den * term._den)

    def __sub__(self, other: Operand) -> RationalFunction:
        return NotImplemented if (term := _lift(other)) is None else self + -term

    def __rsub__(self, other: Operand) -> RationalFunction:
        return (-self).__add__(other)

    def __mul__(self, other: Operand) -> RationalFunction:
        if (factor := _lift(other)) is None:
            return NotImplemented
        return RationalFunction(self._num * factor._num, self._den * factor._den)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> RationalFunction:
        return NotImplemented if (divisor := _lift(other)) is None else self * divisor**-1

    def __rtruediv__(self, other: Operand) -> RationalFunction:
        return (self**-1).__mul__(other)

    def __pow__(self, power: int) -> RationalFunction:
        base = RationalFunction(self._den, self._num) if power < 0 else self
        # Powers of coprime polynomials are coprime, so there is nothing to cancel.
        result = object.__new__(RationalFunction)
        result._num, result._den = base._num ** abs(power), base._den ** abs(power)
        return result

    def __eq__(self, other: object) -> bool:
        if isinstance(other, RationalFunction):
            return self._num == other._num and self._den == other._den
        if isinstance(other, Poly) or is_number(other):
            return self._den == 1 and self._num == other
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self._num if self._den == 1 else (self._num, self._den))

    def _arguments(self) -> tuple[object, ...]:
        return self._num._literals(), self._den._literals()

    def text(self, variable: str = "s") -> str:
        """The function as an expression that a system file accepts."""
        return quotient_text(self._num._raw, self._den._raw, variable)

    def __str__(self) -> str:
        return self.text()

    def latex(self, variable: str = "s") -> str:
        return quotient_text(self._num._raw, self._den._raw, variable, latex=True)


Operand: TypeAlias = RationalFunction | Poly | Scalar


def _lift(value: object) -> RationalFunction | None:
    if isinstance(value, RationalFunction):
        return value
    return RationalFunction(value) if isinstance(value, Poly) or is_number(value) else None
