"""The six verdicts, and the two thresholds that separate them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from lti_certify.judge.evidence import Evidence

# Relative perturbations of the data. The first is what rounding explains: about 45,000 units of
# binary64 roundoff. The second is how far a "nearby" system may be.
ROUNDING = 1e-11
NEARBY = 1e-5
# An answer this far from the exact one confirms nothing, even if rounding explains it.
UNINFORMATIVE = 1e-3


class Verdict(StrEnum):
    PASS = "pass"
    INACCURATE = "inaccurate"
    WRONG = "wrong"
    CRASHED = "crashed"
    ILL_POSED = "ill_posed"
    UNSUPPORTED = "unsupported"

    def fails(self, strict: bool) -> bool:
        return self in (Verdict.WRONG, Verdict.CRASHED) or (strict and self is Verdict.INACCURATE)

    @property
    def is_decided(self) -> bool:
        return self not in (Verdict.ILL_POSED, Verdict.UNSUPPORTED)


class Distance(NamedTuple):
    """How far the data must move to explain an answer, by two yardsticks.

    `balanced` does not depend on the units of time and gain. `raw` takes the numbers as given,
    which is all that a backward-stable method without balancing promises.
    """

    balanced: float
    raw: float

    @staticmethod
    def largest(distances: Iterable[Distance]) -> Distance:
        pairs = [Distance(0.0, 0.0), *distances]
        return Distance(max(d.balanced for d in pairs), max(d.raw for d in pairs))

    def verdict(self) -> Verdict:
        near, rounding = self.balanced <= NEARBY, min(self) <= ROUNDING
        if near and rounding:
            return Verdict.PASS
        return Verdict.INACCURATE if near or rounding else Verdict.WRONG

    def verdict_on_degeneracy(self) -> Verdict:
        """For an answer that claims a degeneracy which only a system this far away has."""
        verdict = self.verdict()
        return Verdict.ILL_POSED if verdict is Verdict.PASS else verdict


@dataclass(frozen=True)
class Probe:
    """What a reproducer asserts: the expression is within `tolerance` of `expected`.

    The expression is Python that the Octave writer can translate: names, numbers, lists, indexing,
    arithmetic, and calls of what `engine/scripts` defines in both languages. With no expression,
    the last call must raise an error.
    """

    expression: str
    expected: Any
    tolerance: float = 0.0


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str = ""
    expected: str = ""
    observed: str = ""
    error: float | None = None
    probe: Probe | None = None
    # Tells apart faults that share a reason, such as two places that raise ValueError.
    site: str = ""
    evidence: Evidence | None = field(default=None, compare=False)

    def because(self, verdict: Verdict, reason: str, error: float | None = None) -> Judgement:
        return replace(self, verdict=verdict, reason=reason, error=error)


PASSED = Judgement(Verdict.PASS)

_SEVERITY = [
    Verdict.PASS,
    Verdict.UNSUPPORTED,
    Verdict.ILL_POSED,
    Verdict.INACCURATE,
    Verdict.WRONG,
    Verdict.CRASHED,
]


def mildest(judgements: Iterable[Judgement]) -> Judgement:
    """For a question with several right answers."""
    seen = []
    for judgement in judgements:
        if judgement.verdict is Verdict.PASS:
            return judgement
        seen.append(judgement)
    return min(seen, key=lambda one: (_SEVERITY.index(one.verdict), one.error or 0))


def worst(judgements: Iterable[Judgement]) -> Judgement:
    """The most severe, without drawing on the iterable once one is wrong."""
    result = PASSED
    for judgement in judgements:
        result = max(result, judgement, key=lambda one: _SEVERITY.index(one.verdict))
        if result.verdict is Verdict.WRONG:
            break
    return result


class Decided(Exception):
    """Ends a check early: the target crashed, declined, or gave something that is no answer."""

    def __init__(self, judgement: Judgement) -> None:
        self.judgement = judgement


def settled(judge: Callable[[], Judgement]) -> Judgement:
    """The judgement, even if the judge ends early."""
    try:
        # Overflow and division by zero are expected near poles, and handled there.
        with np.errstate(all="ignore"):
            return judge()
    except Decided as early:
        return early.judgement
    except (OverflowError, np.linalg.LinAlgError):
        # The judge measures in binary64. What it cannot measure, it does not decide.
        return Judgement(Verdict.ILL_POSED, "out-of-range")
