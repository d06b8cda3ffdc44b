"""Interconnections by their usual names."""

from functools import reduce
from typing import TypeVar

from lti_oracle.systems.base import BaseSystem, _require_systems

S = TypeVar("S", bound=BaseSystem)


def series(first: S, *later: S) -> S:
    """The signal passes through the systems in the order given: … · second · first."""
    return reduce(lambda before, after: after @ before, later, first)


def parallel(first: S, *others: S) -> S:
    """The sum."""
    return sum(others, first)


def feedback(forward: S, back: S) -> S:
    """Negative feedback: forward (I + back · forward)⁻¹."""
    _require_systems(forward)
    return forward.feedback(back)
