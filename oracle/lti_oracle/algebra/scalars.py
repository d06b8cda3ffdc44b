"""The one door through which numbers enter and leave FLINT."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Any, TypeAlias, TypeGuard

from flint import fmpq, fmpz

from lti_oracle.errors import FormatError

Scalar: TypeAlias = int | float | str | Fraction | Decimal | fmpq | fmpz

MAX_DECIMAL_EXPONENT = 5000
_NUMBERS = (int, fmpq, fmpz, Decimal, Real)
_RATIO = re.compile(r"([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]{1,9}))?")


def is_number(value: object) -> TypeGuard[Scalar]:
    return isinstance(value, _NUMBERS)


def _is_listing(value: object) -> TypeGuard[Iterable[object]]:
    """Whether iterating gives the items in the order written.

    Sets, mappings and bytes can be iterated too, and so can other libraries' polynomials, mostly
    from the lowest power. Reading those as lists would silently give another value.
    """
    if isinstance(value, (list, tuple)):
        return True
    if isinstance(value, str | bytes | bytearray):
        return False
    return isinstance(value, Sequence | Iterator) or (
        hasattr(value, "__array__") and getattr(value, "ndim", 1) > 0
    )


def to_fmpq(value: object) -> fmpq:
    """A float means its exact binary value, and a string the decimal or ratio that it spells."""
    if type(value) is fmpq:
        return value
    if type(value) is int or type(value) is fmpz:
        return fmpq(value)
    if type(value) is Fraction or (type(value) is float and math.isfinite(value)):
        return fmpq(*value.as_integer_ratio())
    if isinstance(value, bool) or not (is_number(value) or isinstance(value, str)):
        raise TypeError(f"expected a real number, got {value!r}")
    if isinstance(value, int):
        return fmpq(value)
    if isinstance(value, str | Decimal):
        return _parse(str(value))
    return _foreign(value)


def _foreign(value: Any) -> fmpq:
    """A real number of another library, such as NumPy or SymPy."""
    if hasattr(value, "denominator"):
        return fmpq(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        raise FormatError(f"{value} is not a finite number")
    return fmpq(*value.as_integer_ratio())


def _parse(text: str) -> fmpq:
    body = text.strip()
    sign = -1 if body.startswith("-") else 1
    body = body[1:] if body.startswith(("+", "-")) else body
    if ratio := _RATIO.fullmatch(body):
        if not fmpz(ratio[2]):
            raise FormatError(f"{text!r} has a zero denominator")
        return sign * fmpq(fmpz(ratio[1]), fmpz(ratio[2]))
    decimal = _DECIMAL.fullmatch(body)
    if not decimal:
        raise FormatError(f"{text[:40]!r} is not a finite decimal or a ratio of integers")
    whole, part, exponent = decimal[1], decimal[2] or "", int(decimal[3] or 0)
    if abs(exponent) > MAX_DECIMAL_EXPONENT:
        raise FormatError(f"the exponent of {text[:40]!r} is beyond ±{MAX_DECIMAL_EXPONENT}")
    return sign * fmpq(fmpz(whole + part)) * fmpq(10) ** (exponent - len(part))


def to_fraction(value: Scalar) -> Fraction:
    if type(value) is Fraction:
        return value
    exact = value if type(value) is fmpq else to_fmpq(value)
    return _fraction(int(exact.p), int(exact.q))


# Most numbers are small and recur, and making a Fraction is slow.
_fraction = lru_cache(maxsize=1024)(Fraction)


def to_literal(value: Scalar) -> int | str:
    """A form that survives repr, pickle and any JSON reader exactly."""
    return literal_of(str(to_fmpq(value)))


def literal_of(text: str) -> int | str:
    return text if "/" in text or len(text) > 17 or abs(int(text)) > 2**53 else int(text)
