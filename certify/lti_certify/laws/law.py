"""A law: a citation, a strategy that meets its hypotheses, and an exact check."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from hypothesis.strategies import SearchStrategy

# What makes a case a real test of a law, by name, and whether this case has it.
Features = Mapping[str, object]


def _no_features(case: object) -> Features:
    return {}


@dataclass(frozen=True)
class Law:
    id: str
    statement: str
    hypotheses: str
    citation: str
    cases: SearchStrategy[Any]
    holds: Callable[[Any], bool]
    features: Callable[[Any], Features] = _no_features
    # A tempting statement that is false: checking it must find a counterexample.
    refuted: bool = False
