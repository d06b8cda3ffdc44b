"""Judges each part of the result that one recorded call gave the script."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case, systems_of
from lti_certify.checks.check import Check
from lti_certify.checks.operation import names_of
from lti_certify.checks.trial import Trial
from lti_certify.compare.curves import stays_real
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict
from lti_certify.core.precision import DOUBLE, SINGLE, precision, working_in
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.events import Account
from lti_certify.engine.trials import Trials
from lti_certify.operations.margins import x_gain_margin
from lti_certify.targets import wire
from lti_certify.targets.process import Refusal
from lti_certify.targets.questions import NotJudged, Part, Question, Wired
from lti_certify.targets.recorded import Recorded
from lti_certify.watching import records
from lti_certify.watching.copies import has_single
from lti_certify.watching.judging import doubts, long_runs, parts, sweeps, trust, visibility
from lti_certify.watching.judging.accounts import IN_SINGLE, of_evidence
from lti_certify.watching.judging.adapters import conventions_of
from lti_certify.watching.judging.cases import (
    exact_case,
    require_admitted,
    side_by_side,
    state_space,
)
from lti_certify.watching.judging.outcomes import Judged
from lti_certify.watching.judging.translating import UNREADABLE, questions
from lti_certify.watching.libraries import adapter_of
from lti_oracle import OracleError

REFUSED, STOPPED = "the library refused it", "the script was stopped inside this call"
# Of an answer that is visibly off through no fault of the library.
ROUNDING = Reason.SENSITIVE
# These come from outside the call, or from the script's own settings, or name a known limit.
_NO_FAULT = {"Warning", "FloatingPointError", "MemoryError", "NotImplementedError", "ImportError"}
# With these, `ill_posed` speaks of the judge, and not of the data.
_BEYOND_THE_JUDGE = Reason.OUT_OF_RANGE, Reason.LOOSE_ENCLOSURE
_ANOTHER_FORM = "its result has a form that the judge cannot read"


class _Call:
    def __init__(self, record: records.Recorded) -> None:
        self.offer = replace(
            conventions_of(adapter_of(record.function)), precision=precision().name
        )
        self.raised = records.Raised(*record.raised) if record.raised else None
        # By the arguments of a question: a case that the further parts of its answer can share.
        self._cases: dict[int, tuple[object, Case]] = {}

    def _answer(self, question: Question) -> Any:
        if raised := self.raised:
            if _NO_FAULT & set(raised.kinds):
                raise NotJudged(REFUSED)
            message = " ".join(f"{raised.kinds[0]}: {raised.message}".split())
            return Refusal(False, message, raised.where)
        try:
            answer = question.answer()
            return side_by_side(answer) if isinstance(answer, Wired) else answer
        except UNREADABLE:
            raise NotJudged(_ANOTHER_FORM) from None

    def parts(self, question: Question) -> Iterator[Judged]:
        """Raises NotJudged, perhaps after some."""
        check, key = CHECKS[question.operation], id(question.arguments)
        is_further, answer = key in self._cases, self._answer(question)
        if self.raised and question.part in parts.UNCONDITIONAL:
            raise NotJudged(REFUSED)
        if (judge := parts.JUDGES.get(question.part)) and not self.raised:
            case = self._cases[key][1] if is_further else self._admitted(question, answer)[0][0]
            try:
                flaw = judge(check, case, answer)
            except (KeyError, IndexError, TypeError):
                raise NotJudged(_ANOTHER_FORM) from None
            if flaw or not is_further:
                judgement, account = flaw or (PASSED, Account())
                yield Judged(check.id, case, Trial(judgement, (), "float"), account)
        elif not is_further:
            is_right = not self.raised
            for judged in self._whole(question, answer, may_doubt=True):
                self._cases[key] = question.arguments, judged.case
                is_right &= not judged.trial.judgement.verdict.fails(strict=False)
                yield judged
            if is_right and question.operation in long_runs.OPERATIONS:
                yield from islice(self._early_faults(question, answer), 1)

    def _whole(self, question: Question, answer: Any, may_doubt: bool = False) -> Iterable[Judged]:
        return self._long(question, answer) or self._exactly(question, answer, may_doubt)

    def _early_faults(self, question: Question, answer: Any) -> Iterator[Judged]:
        """A response is judged against its peak, and one that grows would hide its start."""
        system, period, length, *state = question.arguments
        counts, cleared = list(long_runs.beginnings(answer)), set[int]()
        for k, count in enumerate(counts):
            given = length[:count] if np.ndim(length) else count, *state
            # One reference in floats can spare several exact ones.
            if count not in cleared and len(counts) - k > 2:
                with suppress(OverflowError, ValueError, OracleError):
                    plant, found = state_space(system), answer[:count]
                    runs = long_runs.runs(question.operation, plant, Fraction(period), given, found)
                    cleared = set.intersection(
                        *(long_runs.right_up_to(x, counts[k:]) for x in runs)
                    )
            if count in cleared:
                continue
            shorter = question._replace(arguments=(system, period, *given))
            for judged in self._whole(shorter, answer[:count]):
                judgement = judged.trial.judgement
                is_fault = judgement.verdict is Verdict.WRONG and judgement.reason != ROUNDING
                if is_fault and (judgement.forward_error or 0) > VISIBLE:
                    yield judged

    def _admitted(self, question: Question, answer: Any) -> list[tuple[Case, Any]]:
        """Exact cases, each with its share of the answer."""
        check, arguments = CHECKS[question.operation], question.arguments
        try:
            if pick := sweeps.PICKERS.get(check.id):
                (system,) = systems_of(exact_case(check, arguments[:1]))
                pairs = pick(check, system, arguments[1], answer)
            else:
                pairs = [(exact_case(check, arguments), answer)]
            if question.part not in parts.UNCONDITIONAL:
                require_admitted(check, pairs[0][0])
        except (*UNREADABLE, OracleError):
            raise NotJudged("the sizes or the kinds of its arguments do not fit") from None
        return pairs

    def _trial(self, check: Check, case: Case, answer: Any) -> Trial:
        sent = answer if self.raised else wire.decode(wire.encode(answer))
        return Trials(check, Recorded(sent, offered=self.offer)).run(case)

    def _exactly(self, question: Question, answer: Any, may_doubt: bool) -> Iterator[Judged]:
        try:
            pairs = self._admitted(question, answer)
        except NotJudged:
            if question.otherwise is None:
                raise
            other = question.otherwise
            yield from self.parts(other) if other.part else self._exactly(other, answer, may_doubt)
            return
        check = CHECKS[question.operation]
        for case, share in pairs:
            judged = self._as_seen(question, check, case, share, self._trial(check, case, share))
            if judged.trial.judgement.verdict is Verdict.PASS and may_doubt and not self.raised:
                judged = self._unless_swayed(question, judged, share)
            yield judged

    def _long(self, question: Question, answer: Any) -> list[Judged]:
        """Empty if the response is one to judge exactly."""
        if question.operation not in long_runs.OPERATIONS or not long_runs.is_long(answer):
            return []
        system, period, *given = question.arguments
        check, found = CHECKS["simulate"], []
        try:
            plant = state_space(system)
            for run in long_runs.runs(
                question.operation, plant, Fraction(period), tuple(given), answer
            ):
                if (verdict := long_runs.judge(run)) is None:
                    return []
                case, share = run.excerpt(verdict[1])
                require_admitted(check, case)
                found.append(self._of_excerpt(question, case, share, verdict[0]))
        except (OverflowError, ValueError, OracleError):
            return []
        return found

    def _of_excerpt(self, question: Question, case: Case, share: Any, whole: Judgement) -> Judged:
        """The verdict is that on the whole run. The excerpt lends its numbers to the report."""
        check = CHECKS["simulate"]
        if whole.verdict is Verdict.PASS:
            return Judged(check.id, case, Trial(PASSED, (), "float"))
        trial = self._trial(check, case, share)
        judged = self._as_seen(question, check, case, share, replace(trial, judgement=whole))
        graded, shown = judged.trial.judgement, trial.judgement
        if shown.probe:
            graded = replace(graded, expected=shown.expected, observed=shown.observed)
        graded = replace(graded, probe=shown.probe, evidence=shown.evidence)
        return judged._replace(trial=replace(trial, judgement=graded))

    def _as_seen(
        self, question: Question, check: Check, case: Case, answer: Any, trial: Trial
    ) -> Judged:
        """The judge asks who is to blame, and the user whether the number is right."""
        judgement = trial.judgement
        verdict, reason = judgement.verdict, judgement.reason
        if verdict is Verdict.UNSUPPORTED and reason == Reason.CONVENTION:
            own = (x for x in self.offer.conventions if x.operation == check.id)
            excused = judgement.unexcused or judgement
            notes = (x.note for x in own if excused.reason in x.excuses or x.margins)
            raise NotJudged(
                f"it follows a convention of the library. {' '.join(notes)}".rstrip(".")
            )
        if self.raised and not verdict.is_decided:
            raise NotJudged(REFUSED)
        if verdict is Verdict.UNSUPPORTED or reason in _BEYOND_THE_JUDGE:
            raise NotJudged("its numbers are beyond the range of the judge")
        if (
            check.id in names_of(x_gain_margin)
            and not verdict.is_decided
            and stays_real(*systems_of(case))
        ):
            raise NotJudged("the Nyquist curve stays on the real axis, so it has no one margin")
        remedy = ""
        if not verdict.fails(strict=False):
            judgement = visibility.in_full(check.id, case, answer, judgement)
            standing = trust.standing(check.id, case, answer, judgement)
            if standing is not trust.Standing.OFF:
                is_doubtful = standing is trust.Standing.DOUBT
                return Judged(check.id, case, trial, Account(question.part or ""), is_doubtful)
            error = judgement.error or precision().epsilon
            remedy = f"Rounding is to blame. {_remedy(question, check, case)}"
            judgement = replace(judgement, verdict=Verdict.WRONG, reason=ROUNDING, error=error)
        noun = "state" if question.part is Part.STATE else "output"
        text = "" if self.raised else of_evidence(check.id, case, answer, judgement, noun)
        if question.part is Part.LOOP:
            text = f"gave a closed loop that is not that of its controller. {text and 'It '}{text}"
        account = Account(question.part or "", text.strip(), remedy)
        return Judged(check.id, case, replace(trial, judgement=judgement), account)

    def _unless_swayed(self, question: Question, judged: Judged, answer: Any) -> Judged:
        """A right answer is in doubt if it would be off for another rounding of the data."""
        check, other = CHECKS[judged.check], doubts.rounded_otherwise(judged.case)
        if other is None or not check.admits(other):
            return judged
        judgement = self._trial(check, other, answer).judgement
        if judgement.verdict is not Verdict.ILL_POSED or judgement.reason not in doubts.SWAYING:
            return judged
        if trust.standing(check.id, other, answer, judgement) is not trust.Standing.OFF:
            return judged
        where, remedy = doubts.extent(check.id, other, answer), _remedy(question, check, other)
        trial = replace(judged.trial, judgement=judgement)
        return Judged(check.id, other, trial, Account(question.part or "", where, remedy), True)


def _remedy(question: Question, check: Check, case: Case) -> str:
    if precision() is SINGLE:
        return IN_SINGLE
    is_written = any(isinstance(x, wire.TransferMatrix) for x in question.arguments)
    return trust.remedy(check.id, case, is_written or check.has_coefficients)


def judge_parts(
    record: records.Recorded, further: Iterable[Question] = ()
) -> Iterator[Judged | str]:
    """Each part as it is judged, or the reason for which one is not.

    The `further` questions come from the script's other calls, and take this one to be right.
    """
    if record.result == records.PASSED_ON:
        return
    is_right = True
    with working_in((SINGLE if has_single([*record[1:3], record.result]) else DOUBLE).name):
        for part in _judged(record, questions(record)):
            is_right &= isinstance(part, str) or not part.trial.judgement.verdict.fails(False)
            yield part
        if is_right and further:
            yield from _judged(record, further)


def _judged(record: records.Recorded, asked: Iterable[Question]) -> Iterator[Judged | str]:
    try:
        call = _Call(record)
        if call.raised and "Exception" not in call.raised.kinds:
            raise NotJudged(STOPPED)
        for question in asked:
            try:
                yield from call.parts(question)
            except NotJudged as why:
                yield str(why)
            except OracleError as error:
                yield f"the exact answer is out of reach: {error}"
    except NotJudged as why:
        yield str(why)
    except Exception as error:
        # One call that the judge cannot take must not cost the verdicts on the others.
        yield f"the judge failed, with {type(error).__name__}"
