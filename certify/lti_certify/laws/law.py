"""A law: a citation, a strategy that meets its hypotheses, and an exact check."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from hypothesis.strategies import SearchStrategy

from lti_certify.operations.check import Check


def _no_features(case: Any) -> Iterable[str]:
    return ()


@dataclass(frozen=True)
class Law:
    id: str
    statement: str
    citation: str
    cases: SearchStrategy[Any]
    holds: Callable[[Any], bool]
    # Names what makes a case a real test of this law.
    features: Callable[[Any], Iterable[str]] = _no_features
    # The same law, stated through a target's operations.
    checks: tuple[Check, ...] = ()
    refuted: bool = False
