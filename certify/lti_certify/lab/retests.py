"""Runs a researcher's code again, as if the oracle's enclosures had come out otherwise.

The code takes plain Fractions from an enclosure, and nothing shows where they go. So the oracle's
functions are tapped, and for the time of a retest, so are comparisons and conversions to float.
"""

import contextlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from functools import cache, wraps
from typing import Any
from unittest.mock import patch

import lti_oracle
from lti_certify.lab import ties
from lti_certify.lab.moves import MORE_BITS, Direction, Move
from lti_oracle import AlgebraicNumber

# In a retest, numbers may well be equal if they agree to so many more bits than were asked for.
_TIE_BITS, _USUAL_BITS = MORE_BITS * 2 // 3, 32


class Stillness(Enum):
    """How numbers compare in a retest that moves nothing."""

    EXACT = auto()
    # Those that the bits cannot tell apart are taken to be equal.
    LENIENT = auto()


Variation = Stillness | tuple[Direction, int]
VARIATIONS: tuple[Variation, ...] = (
    Stillness.LENIENT,
    *((direction, sign) for direction in Direction for sign in (1, -1)),
)


@dataclass
class Use:
    """One run of the researcher's code."""

    is_retest: bool = False
    move: Move | None = None
    # What the oracle gave with more bits, which the retests of one case share.
    known: dict[str, object] = field(default_factory=dict)
    # The bits of each enclosure that it asked for.
    asked: list[int] = field(default_factory=list)

    def error(self) -> Fraction:
        return Fraction(1, 2 ** (max(min(self.asked, default=_USUAL_BITS), 0) + _TIE_BITS))


_running: list[Use] = []


def _tapped(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)

    @wraps(function)
    def call(*given: object, **named: object) -> object:
        if not (_running and ties.is_theirs()):
            return function(*given, **named)
        use = _running[-1]
        bound = signature.bind(*given, **named)
        bound.apply_defaults()
        use.asked.append(bound.arguments.get("bits", _USUAL_BITS))
        if not use.is_retest or "bits" not in bound.arguments:
            return function(*given, **named)
        bound.arguments["bits"] += MORE_BITS
        if (key := f"{function.__qualname__}{bound.arguments}") not in use.known:
            use.known[key] = function(*bound.args, **bound.kwargs)
        return use.move.of(use.known[key]) if use.move else use.known[key]

    return call


@cache
def tap_oracle() -> None:
    """Each public function or method that gives bounds takes `bits`."""
    public = [getattr(lti_oracle, name) for name in lti_oracle.__all__]
    for owner in (lti_oracle, *(x for x in public if isinstance(x, type))):
        for name, member in inspect.getmembers(owner, inspect.isfunction):
            bits = inspect.signature(member).parameters.get("bits")
            if bits and bits.default is not bits.empty and not name.startswith("_"):
                setattr(owner, name, _tapped(member))
    setattr(AlgebraicNumber, "__complex__", _tapped(AlgebraicNumber.__complex__))  # noqa: B010


def _floats_moved(move: Move) -> AbstractContextManager[object]:
    def convert(number: Fraction) -> float:
        rounded = number.numerator / number.denominator
        is_exact = rounded.as_integer_ratio() == number.as_integer_ratio()
        is_judges = sys._getframe(1).f_globals.get("__name__", "").startswith("lti_certify.")
        return rounded if is_exact or is_judges else move.of_float(rounded)

    return patch.object(Fraction, "__float__", convert)


@contextlib.contextmanager
def noted(use: Use) -> Iterator[Use]:
    _running.append(use)
    try:
        yield use
    finally:
        _running.pop()


@contextlib.contextmanager
def varied(variation: Variation, known: dict[str, object]) -> Iterator[Use]:
    move = Move(*variation) if isinstance(variation, tuple) else None
    with noted(Use(True, move, known)) as use, contextlib.ExitStack() as stack:
        if move:
            stack.enter_context(_floats_moved(move))
        for change in ties.patches(use.error) if variation is Stillness.LENIENT else ():
            stack.enter_context(change)
        yield use
