"""Tries cases on a target for one check, each at most once."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lti_certify.cases.arguments import Case, Encoding
from lti_certify.checks.check import Check, Reviewer
from lti_certify.checks.faults import Fault, Symptom, traits
from lti_certify.checks.seeded import fingerprint
from lti_certify.checks.session import Call, Session
from lti_certify.checks.trial import Trial
from lti_certify.compare.verdicts import (
    BEYOND_RANGE,
    PASSED,
    Decided,
    Judgement,
    Verdict,
    settled,
    worst,
)
from lti_certify.core.floats import LARGE, order
from lti_certify.core.precision import working_in
from lti_certify.core.reasons import Reason
from lti_certify.engine.circumstances import applies
from lti_certify.targets.offer import Convention
from lti_certify.targets.process import Respondent
from lti_certify.targets.recorded import Recorded
from lti_oracle import UndefinedError

T = TypeVar("T")

OUT_OF_TIME = "the time ran out"
# The reasons of failures that their case alone does not cause.
OF_HISTORY = (Reason.DEPENDS_ON_EARLIER_CALL, Reason.CHANGED_EARLIER_RESULT, Reason.NOT_REPEATABLE)

# Each lost worker costs a restart, and a timeout its whole wait, twice. Exploring may lose this
# many, and shrinking as many again.
_MOST_LOSSES = 60
_MOST_WAITING_SECONDS = 20
_LEAST_TIMEOUTS = 3
# A fault of layout shows on most cases, so one case in so many is enough to find it.
_LAYOUT_ODDS = 4


class Trials:
    def __init__(self, check: Check, worker: Respondent) -> None:
        self.check, self.worker = check, worker
        self.known: dict[Case, Trial] = {}
        # Those that passed with floats, and were given in no other way.
        self._on_floats: dict[Case, Trial] = {}
        self.losses: Counter[str] = Counter()
        # The work so far, in trials of a small system.
        self.spent = 0.0
        self.was_too_slow = False
        # Whether each case gets a second call in another layout, and not just some.
        self.always_twice = False
        # By the clock. No new case is tried after it.
        self.deadline = math.inf
        # An answer to a case in an earlier run, and its judgement.
        self.precedent: Callable[[Case], tuple[object, Judgement] | None] = lambda case: None

    @property
    def precision(self) -> str:
        return self.worker.offer().precision_of(self.check.operation)

    def reviewed(self, ask: Callable[[Reviewer, Session], T], otherwise: T) -> T:
        """What the check's reviewer says, unless the target gives it no answer."""
        if self.check.reviewer is None or isinstance(self.worker, Recorded):
            return otherwise
        with contextlib.suppress(Decided, *BEYOND_RANGE), np.errstate(all="ignore"):
            return ask(self.check.reviewer, self._session(None))
        return otherwise

    def exhausted(self) -> str | None:
        """The reason for which too many workers were lost, if there is one; or OUT_OF_TIME."""
        if time.time() > self.deadline:
            return OUT_OF_TIME
        affordable = _MOST_WAITING_SECONDS / (2 * self.worker.timeout)
        waits = min(max(_LEAST_TIMEOUTS, affordable), _MOST_LOSSES)
        limits = {Reason.TIMEOUT: waits, Reason.EXIT: _MOST_LOSSES, Reason.PROTOCOL: _MOST_LOSSES}
        return next((why for why, most in limits.items() if self.losses[why] >= most), None)

    def is_valid(self, case: Case) -> bool:
        return self.check.prepared(self.worker.offer(), case) == case

    def cost(self, case: Case) -> float:
        try:
            states = sum(map(order, self.check.subjects(case)))
        except UndefinedError:
            # An edit can leave arguments that describe no system, and those are never tried.
            return 1
        return max(1, (states / LARGE) ** 3)

    def run(self, case: Case) -> Trial:
        if (trial := self.known.get(case)) is None:
            trial = self.known[case] = self._try(case)
        return trial

    def fault(self, case: Case) -> Fault:
        return Fault(self.run(case).symptom, traits(case))

    def run_for(self, symptom: Symptom, case: Case) -> Trial:
        """To see if it fails like that. A failure on floats needs no call in any other way."""
        is_plain = symptom.numbers == "float" and symptom.verdict.fails(strict=False)
        if case in self.known or not is_plain or symptom.reason in OF_HISTORY:
            return self.run(case)
        if (trial := self._on_floats.get(case)) is None:
            trial = self._try(case, ways=[])
            (self.known if trial.judgement.verdict.fails(False) else self._on_floats)[case] = trial
        return trial

    def again(self, case: Case, numbers: Encoding | None = None) -> Trial:
        """One more try, with its numbers given in that way only."""
        return self._judged(self._session(numbers), case)

    def after(self, earlier: Sequence[Case], case: Case) -> Trial:
        """In a new process, with nothing but these cases before it."""
        self.worker.close()
        calls = tuple(call for other in earlier for call in self.again(other).calls)
        return self._caused_by(self.again(case), tuple(earlier), calls)

    @staticmethod
    def _caused_by(trial: Trial, earlier: tuple[Case, ...], calls: tuple[Call, ...]) -> Trial:
        judgement = trial.judgement
        if (
            judgement.verdict.fails(strict=False)
            and judgement.reason != Reason.CHANGED_EARLIER_RESULT
        ):
            judgement = replace(judgement, reason=Reason.DEPENDS_ON_EARLIER_CALL)
        return replace(trial, judgement=judgement, earlier=earlier, earlier_calls=calls)

    def _session(
        self, numbers: Encoding | None, precedent: tuple[object, Judgement] | None = None
    ) -> Session:
        usual: Encoding = (
            "exact" if self.worker.offer().exact or self.check.cases.is_exact else "float"
        )
        return Session(self.worker, numbers or usual, precedent)

    def _try(self, case: Case, ways: list[Encoding] | None = None) -> Trial:
        cost = self.cost(case)
        if self.was_too_slow and cost > 1:
            return Trial(Judgement(Verdict.UNSUPPORTED, Reason.TOO_SLOW), (), "float")
        self.spent += cost
        first = self._session(None, self.precedent(case))
        trial = self._judged(first, case)
        self.was_too_slow |= trial.judgement.reason == Reason.TOO_SLOW
        if trial.judgement.verdict.fails(strict=False) or trial.judgement.reason == Reason.DECLINED:
            return trial
        ways = self._other_ways(case) if ways is None else ways
        for numbers in ways if first.numbers == "float" and first.replies else ():
            precedent = first.replies[0], trial.judgement
            other = self._judged(self._session(numbers, precedent), case)
            if other.judgement.verdict.fails(strict=False):
                self.always_twice = True
                # Either the way of giving it is at fault, or the mere fact of a second call.
                second = self._judged(self._session(None, precedent), case)
                is_repeat = second.judgement.verdict.fails(strict=False)
                return self._caused_by(second, (case,), trial.calls) if is_repeat else other
            is_worse = worst([trial.judgement, other.judgement]) is not trial.judgement
            if numbers == "integer" and is_worse and other.judgement.verdict.is_decided:
                trial = other
        return trial

    def _other_ways(self, case: Case) -> list[Encoding]:
        offer = self.worker.offer()
        if self.check.law:
            return []
        ways: list[Encoding] = ["integer"] * offer.integers
        is_chosen = self.always_twice or fingerprint(case)[0] % _LAYOUT_ODDS == 0
        if is_chosen and offer.layouts and "layout" not in offer.excuses(self.check.operation):
            ways.append("column-major")
        return ways

    def _judged(self, session: Session, case: Case) -> Trial:
        def judge() -> Judgement:
            try:
                return self.check.judge(session, *case)
            except Decided as early:
                if not (self.check.law and early.judgement.verdict is Verdict.WRONG):
                    raise
                # What is no answer is the fault of the call that gave it.
                return replace(early.judgement, site=session.calls[-1].operation)

        with working_in(self.precision):
            judgement = settled(judge)
            self.losses[judgement.reason] += 1
            if session.is_exact and judgement.reason.is_degeneracy:
                judgement = replace(judgement, verdict=Verdict.WRONG)
            judgement = self._excused(judgement, session, case)
        if session.misconduct and not (self.check.law or judgement.verdict.fails(strict=False)):
            judgement = session.misconduct
        calls, replies = tuple(session.calls), tuple(session.replies)
        return Trial(judgement, calls, session.numbers, replies=replies)

    def _excused(self, judgement: Judgement, session: Session, case: Case) -> Judgement:
        called = {call.operation for call in session.calls}
        for convention in self.worker.offer().conventions:
            if convention.operation not in called or not judgement.verdict.fails(strict=True):
                continue
            is_named = judgement.reason in convention.excuses
            if (is_named and applies(convention, session, judgement)) or self._is_within(
                convention, judgement, case
            ):
                return replace(
                    judgement,
                    verdict=Verdict.UNSUPPORTED,
                    reason=Reason.CONVENTION,
                    unexcused=judgement,
                )
            error = judgement.error
            if (
                judgement.reason == Reason.VALUE
                and error is not None
                and error < convention.tolerance
            ):
                return PASSED
        return judgement

    def _is_within(self, convention: Convention, judgement: Judgement, case: Case) -> bool:
        if judgement.clearance is None or not convention.margins:
            return False
        discrete = any(system.dt for system in self.check.subjects(case))
        return judgement.clearance <= convention.margins[discrete]
