"""Tries cases on a target for one check, each at most once."""

from collections import Counter
from dataclasses import dataclass, replace

from lti_certify.engine.simplify import is_binary64
from lti_certify.judge.verdicts import PASSED, Decided, Judgement, Verdict, settled, worst
from lti_certify.operations.arguments import Numbers
from lti_certify.operations.check import Case, Check
from lti_certify.operations.session import Call, Session
from lti_certify.targets.process import Respondent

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

    @property
    def culprit(self) -> str | None:
        """The operation at fault. A crash, and the guilty step of a chain, end the calls."""
        is_named = self.judgement.site or self.judgement.verdict is Verdict.CRASHED
        return self.calls[-1].operation if is_named else None


class Trials:
    def __init__(self, check: Check, worker: Respondent) -> None:
        self.check, self.worker = check, worker
        self.known: dict[Case, Trial] = {}
        self.losses: Counter[str] = Counter()

    def exhausted(self) -> str | None:
        """The reason for which too many workers were lost, if there is one."""
        waits = min(max(_LEAST_TIMEOUTS, _MOST_WAITING_SECONDS / self.worker.timeout), _MOST_LOSSES)
        limits = {"timeout": waits, "exit": _MOST_LOSSES, "protocol": _MOST_LOSSES}
        return next((why for why, most in limits.items() if self.losses[why] >= most), None)

    def is_valid(self, case: Case) -> bool:
        return is_binary64(case) and self.check.accepts(*case)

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
        def judge() -> Judgement:
            try:
                return self.check.judge(session, *case)
            except Decided as early:
                if not (self.check.law and early.judgement.verdict is Verdict.WRONG):
                    raise
                # What is no answer is the fault of the call that gave it.
                return replace(early.judgement, site=session.calls[-1].operation)

        judgement = settled(judge)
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
