"""The numbers of an answer whose structure is wrong. The judge stops before it comes to them."""

import cmath
import contextlib
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.session import Session
from lti_certify.compare.answers import Answer
from lti_certify.compare.evidence import Period, Places
from lti_certify.compare.probes import RESULT
from lti_certify.compare.verdicts import VISIBLE, Verdict, settled
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.engine.baseline.sizes import TELLING, Again, outcome_of
from lti_certify.engine.events import Outcome
from lti_certify.engine.trials import Trials

# Nothing can be held against such an answer, so it is only compared with the baseline's.
_UNREADABLE = Reason.MALFORMED, Reason.SHAPE, Reason.NOT_FINITE, Reason.NOT_REAL
# Of those answers. Another processor changes the few that overflow.
_CHANGED_SHARE = 0.25


def whole_outcome(trials: Trials, case: Case) -> Outcome:
    """With the remainder, where the structure is wrong."""
    outcome = outcome_of(trials.run(case).judgement)
    if outcome.verdict is not Verdict.WRONG or outcome.size is not None or trials.check.law:
        return outcome
    with np.errstate(all="ignore"):
        remainder = _remainder(trials, case)
    is_known = remainder is not None and math.isfinite(remainder)
    return outcome._replace(remainder=float(f"{remainder:.5g}")) if is_known else outcome


def _remainder(trials: Trials, case: Case) -> float | None:
    trial = trials.run(case)
    if isinstance(evidence := trial.judgement.evidence, Period):
        mended = Answer(RESULT, _with_period(trial.replies[-1], evidence))
        session = Session(trials.worker, trial.numbers, known=mended)
        rest = outcome_of(settled(lambda: trials.check.judge(session, *case)))
        return (rest.size or 1) * (rest.verdict is Verdict.WRONG)
    if isinstance(evidence, Places):
        return _stray(evidence)
    if trial.judgement.reason in _UNREADABLE:
        # The same in any order and shape, but not with another sign.
        return float(sum(np.abs(x) + x.real / 2 for x in _numbers(trial.replies)))
    return None


def _with_period(reply: Any, period: Period) -> Any:
    if not isinstance(reply, list | tuple) or not reply:
        return reply
    if reply[-1] is period.observed:
        return [*reply[:-1], period.expected]
    return [_with_period(part, period) for part in reply]


def _stray(places: Places) -> float | None:
    """How far the shorter list is from being part of the longer. Repeated roots may scatter."""
    if not (scale := abs(places.expected).max(initial=0)):
        return None
    shorter, longer = sorted(places, key=len)
    gaps = np.minimum(abs(np.subtract.outer(shorter, longer)) / scale, 1)
    stray = float(gaps.min(axis=1, initial=1).max(initial=0))
    # The product forgives scatter, and alone would also forgive a shift of poles near z = 1.
    return stray * (stray > VISIBLE or bool(gaps.prod(axis=1).max(initial=0) > precision().nearby))


def _numbers(reply: Any) -> Iterator[complex]:
    if isinstance(reply, np.ndarray):
        yield from _numbers(reply.tolist())
    elif isinstance(reply, list | tuple):
        for part in reply:
            yield from _numbers(part)
    elif isinstance(reply, int | float | complex | Fraction):
        with contextlib.suppress(OverflowError):
            yield from filter(cmath.isfinite, [complex(reply)])


def newly_wrong(trials: Trials, failures: Sequence[Again]) -> list[Case]:
    """Those of a baseline's failures whose structure is wrong as before, and the numbers worse."""
    judged, measured, changed = list[Case](), list[Case](), list[Case]()
    mended = compared = 0
    for case, before, now, _ in failures:
        if before is None or before.remainder is None or now.remainder is None:
            continue
        if before.reason != now.reason:
            continue
        if now.reason in _UNREADABLE:
            compared += 1
            changed += [case] * (not math.isclose(before.remainder, now.remainder, rel_tol=VISIBLE))
        elif now.remainder > 2 * before.remainder:
            is_judged = isinstance(trials.run(case).judgement.evidence, Period)
            (judged if is_judged and not before.remainder else measured).append(case)
        else:
            mended += before.remainder > 2 * now.remainder
    return (
        judged
        + measured * (len(measured) >= 2 * mended + TELLING)
        + changed * (len(changed) >= max(TELLING, _CHANGED_SHARE * compared))
    )
