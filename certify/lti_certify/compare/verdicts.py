"""The six verdicts, and what separates them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from lti_certify.compare.evidence import Evidence
from lti_certify.compare.probes import Probe
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_oracle import LimitError

# A relative error that an engineer would see. It is wrong unless rounding explains it, and then
# it confirms nothing.
VISIBLE = 1e-3
# No rounding makes an answer this many times too large.
ABSURD = 1e60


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


def verdict_at(distance: float, is_visible: bool = False) -> Verdict:
    """For an answer that is right once the data has moved this far, relative to its size."""
    if distance <= precision().rounding:
        return Verdict.PASS
    return Verdict.WRONG if is_visible or distance > precision().nearby else Verdict.INACCURATE


def verdict_on_degeneracy(distance: float, is_visible: bool = False) -> Verdict:
    """For an answer that claims a degeneracy which only a system this far away has."""
    verdict = verdict_at(distance, is_visible)
    return Verdict.ILL_POSED if verdict is Verdict.PASS else verdict


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: Reason = Reason.NONE
    expected: str = ""
    observed: str = ""
    error: float | None = None
    probe: Probe | None = None
    # Tells apart faults that share a reason, such as two places that raise ValueError.
    site: str = ""
    evidence: Evidence | None = field(default=None, compare=False)
    # The relative error that a user would see; `error` is the backward one.
    forward_error: float | None = None
    # For an answer that puts a pole on the boundary: how far from it the nearest pole is.
    clearance: float | None = None
    # For an answer that a convention excuses: what it would otherwise be.
    unexcused: Judgement | None = field(default=None, compare=False)
    # For a pass: the part that it uses of what rounding explains, if the judge had that at hand.
    strain: float = field(default=0, compare=False)

    def because(self, verdict: Verdict, reason: Reason, error: float | None = None) -> Judgement:
        return replace(self, verdict=verdict, reason=reason, error=error)


PASSED = Judgement(Verdict.PASS)


def passed(error: float) -> Judgement:
    """With its backward error, or a bound on that."""
    return Judgement(Verdict.PASS, strain=float(error) / precision().rounding)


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
        result = max(result, judgement, key=lambda one: (_SEVERITY.index(one.verdict), one.strain))
        if result.verdict is Verdict.WRONG:
            break
    return result


class Decided(Exception):
    """Ends a check early: the target crashed, declined, or gave something that is no answer."""

    def __init__(self, judgement: Judgement) -> None:
        self.judgement = judgement


# The judge measures in binary64, and the oracle has limits.
BEYOND_RANGE = LimitError, OverflowError, np.linalg.LinAlgError
OUT_OF_RANGE = Judgement(Verdict.UNSUPPORTED, Reason.OUT_OF_RANGE)


def settled(judge: Callable[[], Judgement]) -> Judgement:
    """The judgement, even if the judge ends early."""
    try:
        # Overflow and division by zero are expected near poles, and handled there.
        with np.errstate(all="ignore"):
            return judge()
    except Decided as early:
        return early.judgement
    except BEYOND_RANGE:
        return OUT_OF_RANGE


def missed(failure: Judgement, displayed: bool) -> Judgement:
    """Generic data has no degeneracy, so missing one is right for a nearby system."""
    if displayed:
        return failure.because(Verdict.WRONG, Reason.MISSED_VISIBLE_DEGENERACY)
    return failure.because(Verdict.INACCURATE, Reason.MISSED_DEGENERACY)


def invented(failure: Judgement, distance: float) -> Judgement:
    return failure.because(verdict_on_degeneracy(distance), Reason.INVENTED_DEGENERACY, distance)
