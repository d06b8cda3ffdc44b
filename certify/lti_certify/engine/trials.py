"""Tries cases on a target for one check, each at most once."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from lti_certify.engine.simplify import systems_of
from lti_certify.judge.floats import rounded
from lti_certify.judge.verdicts import PASSED, Decided, Judgement, Verdict
from lti_certify.operations.check import Case, Check
from lti_certify.operations.session import Call, Session
from lti_certify.targets.process import Worker

# Each lost worker costs a restart, and a timeout its whole wait. Exploring may lose this many,
# and shrinking as many again.
_LOSSES = {"timeout": 5, "exit": 40, "protocol": 40}

Signature = tuple[Verdict, str, str]


@dataclass(frozen=True)
class Trial:
    judgement: Judgement
    calls: tuple[Call, ...]

    @property
    def signature(self) -> Signature:
        """Equal for failures that may be one fault."""
        return self.judgement.verdict, self.judgement.reason, self.judgement.site


class Trials:
    def __init__(self, check: Check, worker: Worker) -> None:
        self.check, self.worker = check, worker
        self.known: dict[Case, Trial] = {}
        self.losses: Counter[str] = Counter()

    def exhausted(self) -> str | None:
        """The reason for which too many workers were lost, if there is one."""
        return next((why for why, most in _LOSSES.items() if self.losses[why] >= most), None)

    def is_valid(self, case: Case) -> bool:
        return all(rounded(x) == x for x in systems_of(case)) and self.check.accepts(*case)

    def run(self, case: Case) -> Trial:
        if case not in self.known:
            session = Session(self.worker)
            try:
                # Overflow and division by zero are expected near poles, and handled there.
                with np.errstate(all="ignore"):
                    judgement = self.check.judge(session, *case)
            except Decided as early:
                judgement = early.judgement
            self.losses[judgement.reason] += 1
            self.known[case] = Trial(self._excused(judgement, session), tuple(session.calls))
        return self.known[case]

    def _excused(self, judgement: Judgement, session: Session) -> Judgement:
        called = {call.operation for call in session.calls}
        for convention in self.worker.offer().conventions:
            if convention.operation not in called or not judgement.verdict.fails(strict=True):
                continue
            if judgement.reason in convention.excuses:
                return replace(judgement, verdict=Verdict.UNSUPPORTED, reason="convention")
            error = judgement.error
            if judgement.reason == "value" and error is not None and error <= convention.tolerance:
                return PASSED
        return judgement
