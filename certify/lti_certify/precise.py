"""The functions of `math` for a specification: they take and give Fractions, right to 77 digits.

Unlike a float, such a value can go into a polynomial, a matrix or a system. It is right to some 60
digits more than the judge looks at.

>>> sqrt(Fraction(9, 4)), float(tan(pi / 4))
(Fraction(3, 2), 1.0)
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

import lti_oracle
from lti_certify.checks.own.specification import angle_factor
from lti_oracle import Matrix, working_precision

__all__ = [
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "cos",
    "cosh",
    "exp",
    "filtered",
    "log",
    "log10",
    "pi",
    "pow",
    "recursion",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
]  # fmt: skip

_BITS = 256
# The working precision doubles until the value is certain, but not beyond this.
_MOST_BITS = 2**15
# Such a power of two would take too long to write out, and no float comes near it.
_LARGEST_EXPONENT = 2**14


def _ball(number: Fraction | int) -> arb:
    if not isinstance(number, Fraction | int):
        raise TypeError(f"expected a Fraction or an int, not the {type(number).__name__} {number}")
    return arb(fmpq(number.numerator, number.denominator))


def _value(
    name: str, function: Callable[..., arb], numbers: tuple[Fraction | int, ...]
) -> Fraction:
    bits = 2 * _BITS
    while bits <= _MOST_BITS:
        with working_precision(bits):
            ball = function(*map(_ball, numbers))
        if ball.is_finite() and (ball.is_zero() or ball.rel_accuracy_bits() >= _BITS):
            with working_precision(_BITS + 2):
                mantissa, exponent = map(int, (+ball).mid().man_exp())
            if exponent > _LARGEST_EXPONENT:
                raise OverflowError(f"{name} is too large")
            return (
                mantissa * Fraction(2) ** exponent if exponent > -_LARGEST_EXPONENT else Fraction()
            )
        bits *= 8
    raise ValueError(f"{name}({', '.join(f'{float(x):.17g}' for x in numbers)}) is no real number")


def _precise(name: str, function: Callable[..., arb] | None = None) -> Callable[..., Fraction]:
    return lambda *numbers: _value(name, function or getattr(arb, name), numbers)


def _of_angle(name: str) -> Callable[[Fraction | int], Fraction]:
    """Any code must round an angle or an exponent, so the judge moves it like an argument."""
    return lambda x: _value(name, lambda a: getattr(a * _ball(angle_factor.get()), name)(), (x,))


def _shortened(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_shortened, value))
    if isinstance(value, Matrix):
        return Matrix(_shortened(value.tolist()), value.shape)
    if not isinstance(value, Fraction) or value.denominator.bit_length() <= 2 * _BITS:
        return value
    shift = _BITS + max(value.denominator.bit_length() - value.numerator.bit_length(), 0)
    if shift > _LARGEST_EXPONENT:
        return Fraction()
    return Fraction((value.numerator << shift) // value.denominator, 1 << shift)


def recursion(
    step: Callable[[Any, Any], tuple[Any, Any]], state: Any, inputs: Iterable[Any]
) -> list[Any]:
    """The outputs of `state, output = step(state, input)`, with the state cut to 77 digits.

    Exact numbers would grow with each step. The state is a number or a matrix, or a list of those.
    """
    outputs = []
    for sample in inputs:
        state, output = step(state, sample)
        state = _shortened(state)
        outputs.append(output)
    return outputs


def filtered(system: Any, inputs: Iterable[Any]) -> list[Any]:
    """`lti_oracle.filtered` for a specification: far quicker than `recursion`, to 16 digits."""
    outputs = lti_oracle.filtered(system, inputs).outputs
    return [list(map(Fraction, x)) if isinstance(x, list) else Fraction(x) for x in outputs]


sin, cos, tan, exp, sinh, cosh = map(_of_angle, ("sin", "cos", "tan", "exp", "sinh", "cosh"))
sqrt, log, asin, acos, atan = map(_precise, ("sqrt", "log", "asin", "acos", "atan"))
tanh, asinh, acosh, atanh, atan2 = map(_precise, ("tanh", "asinh", "acosh", "atanh", "atan2"))
log10 = _precise("log10", lambda x: x.log() / arb(10).log())
pow = _precise("pow", lambda x, y: x**y)
pi = _value("pi", arb.pi, ())
