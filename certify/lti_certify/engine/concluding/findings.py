"""From the shrunk cases of a check to its findings, each with all that a reader is told."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from lti_certify.cases.arguments import Case, complexity, kind_of, numbers_in, plain
from lti_certify.cases.arguments.digits import with_digits
from lti_certify.checks.case_json import is_described
from lti_certify.checks.check import Remarks
from lti_certify.checks.taming import strangeness
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.core.perturbation import ToDecimals
from lti_certify.core.reasons import Reason
from lti_certify.engine.concluding.check_result import labels
from lti_certify.engine.concluding.reach import owner, reaches, sighting, without_accidents
from lti_certify.engine.events import Account, CheckResult, Finding, Reach, Settings, Sighting
from lti_certify.engine.other_blas import fails_elsewhere
from lti_certify.engine.trials import Trials
from lti_certify.reproducers import reproducer
from lti_certify.targets.process import Explanation
from lti_certify.targets.wire import encode

# An engineer's data has about this many digits.
_DIGITS = 2, 3, 6


class _Shortened(ToDecimals):
    def __init__(self, digits: int) -> None:
        super().__init__()
        self._digits = digits

    def number(self, number: Fraction) -> Fraction:
        return with_digits(number, self._digits)


class Example(NamedTuple):
    """A shrunk case, how common its fault is, and the same fault on a physical plant."""

    case: Case
    reach: Reach
    ordinary: Case | None


def examples(
    trials: Trials,
    cases: Sequence[Case],
    result: CheckResult,
    sightings: Counter[Sighting],
    physical: Iterable[Case] = (),
) -> list[Example]:
    """`physical` are failures on physical plants."""

    def seen(case: Case) -> Sighting:
        return sighting(trials, case, labels(trials.check, case))

    def ordinary(k: int, case: Case) -> Case | None:
        if not _may_call(trials, case, result):
            return None
        found = _ordinary(trials, [x for x in owners if owners[x] == k])
        return None if found == case else found

    result.smallest = [
        without_accidents(trials, x, seen(x), result, sightings)
        if _may_call(trials, x, result)
        else seen(x)
        for x in cases
    ]
    owners = {x: owner(seen(x), result.smallest) for x in physical}
    pairs = zip(cases, reaches(result, sightings, result.smallest), strict=True)
    return [Example(case, reach, ordinary(k, case)) for k, (case, reach) in enumerate(pairs)]


def findings(
    trials: Trials, shown: Iterable[Example], settings: Settings, result: CheckResult
) -> list[Finding]:
    return [
        replace(
            _remarked(trials, case, _finding(trials, case, settings), result),
            reach=reach,
            ordinary=_finding(trials, ordinary, settings) if ordinary else None,
            explanation=_explained(trials, case, result),
        )
        for case, reach, ordinary in shown
    ]


def _may_call(trials: Trials, case: Case, result: CheckResult) -> bool:
    """An interrupted check calls the target no more."""
    trial = trials.run(case)
    return not (result.interrupted or trial.earlier or trial.judgement.reason == Reason.TIMEOUT)


def _finding(trials: Trials, case: Case, settings: Settings) -> Finding:
    # The stored key, not an equal copy: the recorded calls refer to its very objects.
    case, trial = next(item for item in trials.known.items() if item[1] is trials.known[case])
    script = reproducer(settings.target, settings.timeout, trials.check.named(case), trial)
    return finding_of(trials, case, script)


def finding_of(trials: Trials, case: Case, script: str) -> Finding:
    """Of a case that has been tried, with this script as its reproducer."""
    check, trial = trials.check, trials.run(case)
    return Finding(
        check.id,
        operation := trial.culprit or check.operation,
        trial.judgement,
        check.named(case),
        trial.numbers,
        script,
        earlier=tuple(check.named(x) for x in trial.earlier),
        is_own=is_described(check),
        recipe=trials.worker.offer().recipes.get(operation, ""),
    )


def _remarked(trials: Trials, case: Case, finding: Finding, result: CheckResult) -> Finding:
    if not _may_call(trials, case, result):
        return finding
    judgement = finding.judgement
    said = trials.reviewed(lambda x, session: x.remarks(session, case, judgement), Remarks())
    judgement = replace(judgement, evidence=said.evidence or judgement.evidence)
    blas = "" if fails_elsewhere(trials, case) else trials.worker.offer().blas
    return replace(
        finding, judgement=judgement, account=Account("", said.text, said.remedy), blas=blas
    )


def _explained(trials: Trials, case: Case, result: CheckResult) -> Explanation:
    trial = trials.run(case)
    is_lost = trial.judgement.reason in (Reason.EXIT, Reason.PROTOCOL)
    if trials.check.law or is_lost or not _may_call(trials, case, result):
        return Explanation()
    arguments = [encode(plain(x, trial.numbers)) for x in case]
    return trials.worker.explain(trials.check.operation, arguments)


def _ordinary(trials: Trials, failures: Sequence[Case]) -> Case | None:
    """The plainest with an error that shows. Only its digits are cut, so it stays physical."""

    def look(case: Case) -> tuple[bool, object]:
        trial = trials.run(case)
        return (
            trial.judgement.forward_error is not None and trial.judgement.forward_error <= VISIBLE,
            trial.symptom,
        )

    if not failures:
        return None
    case = min(failures, key=lambda x: (look(x)[0], _strangeness(x), complexity(x)))
    for digits in _DIGITS:
        short = trials.check.prepared(
            trials.worker.offer(), kind_of(case).perturbed(case, _Shortened(digits))
        )
        if short and look(short) == look(case):
            case = short
            break
    trial = trials.run(case)
    return case if trials.again(case, trial.numbers).symptom == trial.symptom else None


def _strangeness(case: Case) -> float:
    """A decade away from 1 counts for as much as a few more numbers."""
    return len(numbers_in(case)) + 4 * strangeness(case)
