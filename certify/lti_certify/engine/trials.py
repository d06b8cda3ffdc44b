"""Tries cases on a target for one check, each at most once."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from lti_certify.engine.simplify import numbers_in
from lti_certify.judge.verdicts import PASSED, Decided, Judgement, Verdict, worst
from lti_certify.operations.arguments import Numbers
from lti_certify.operations.check import Case, Check
from lti_certify.operations.session import Call, Session
from lti_certify.targets.process import Worker

# Each lost worker costs a restart, and a timeout its whole wait. Exploring may lose this many,
# and shrinking as many again.
_MOST_LOSSES = 60
_MOST_WAITING_SECONDS = 20
_LEAST_TIMEOUTS = 5

Signature = tuple[Verdict, str, str, Numbers]


@dataclass(frozen=True)
class Trial:
    judgement: Judgement
    calls: tuple[Call, ...]
    numbers: Numbers

    @property
    def signature(self) -> Signature:
        """Equal for failures that may be one fault."""
        return self.judgement.verdict, self.judgement.reason, self.judgement.site, self.numbers


class Trials:
    def __init__(self, check: Check, worker: Worker) -> None:
        self.check, self.worker = check, worker
        self.known: dict[Case, Trial] = {}
        self.losses: Counter[str] = Counter()

    def exhausted(self) -> str | None:
        """The reason for which too many workers were lost, if there is one."""
        waits = min(max(_LEAST_TIMEOUTS, _MOST_WAITING_SECONDS / self.worker.timeout), _MOST_LOSSES)
        limits = {"timeout": waits, "exit": _MOST_LOSSES, "protocol": _MOST_LOSSES}
        return next((why for why, most in limits.items() if self.losses[why] >= most), None)

    def is_valid(self, case: Case) -> bool:
        return all(float(x) == x for x in numbers_in(case)) and self.check.accepts(*case)

    def run(self, case: Case) -> Trial:
        if (trial := self.known.get(case)) is None:
            trial = self.known[case] = self._try(case)
        return trial

    def _try(self, case: Case) -> Trial:
        offer = self.worker.offer()
        first = Session(self.worker, "exact" if offer.exact or self.check.is_exact else "float")
        trial = self._judged(first, case)
        again = offer.integers and first.numbers == "float" and not self.check.law
        if not again or trial.judgement.verdict.fails(strict=False):
            return trial
        second = Session(self.worker, "integer", (first.replies[0], trial.judgement))
        other = self._judged(second, case)
        return trial if worst([trial.judgement, other.judgement]) is trial.judgement else other

    def _judged(self, session: Session, case: Case) -> Trial:
        try:
            # Overflow and division by zero are expected near poles, and handled there.
            with np.errstate(all="ignore"):
                judgement = self.check.judge(session, *case)
        except Decided as early:
            judgement = early.judgement
            if self.check.law and judgement.verdict is Verdict.WRONG:
                # What is no answer is the fault of the call that gave it.
                judgement = replace(judgement, site=session.calls[-1].operation)
        except (OverflowError, np.linalg.LinAlgError):
            # The judge measures in binary64. What it cannot measure, it does not decide.
            judgement = Judgement(Verdict.ILL_POSED, "out-of-range")
        self.losses[judgement.reason] += 1
        if session.is_exact and "degeneracy" in judgement.reason:
            judgement = replace(judgement, verdict=Verdict.WRONG)
        return Trial(self._excused(judgement, session), tuple(session.calls), session.numbers)

    def _excused(self, judgement: Judgement, session: Session) -> Judgement:
        called = {call.operation for call in session.calls}
        for convention in self.worker.offer().conventions:
            if convention.operation not in called or not judgement.verdict.fails(strict=True):
                continue
            if judgement.reason in convention.excuses:
                return replace(judgement, verdict=Verdict.UNSUPPORTED, reason="convention")
            error = judgement.error
            if judgement.reason == "value" and error is not None and error < convention.tolerance:
                return PASSED
        return judgement
