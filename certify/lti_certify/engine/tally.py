"""Builds the result of a check from its trials."""

from lti_certify.engine.events import CheckResult, Finding, Settings
from lti_certify.engine.scripts import reproducer
from lti_certify.engine.simplify import systems_of
from lti_certify.engine.trials import Trials
from lti_certify.judge.floats import order
from lti_certify.judge.sensitivity import written_poles
from lti_certify.judge.verdicts import Judgement
from lti_certify.laws import LAWS
from lti_certify.operations.cases import exact
from lti_certify.operations.check import Case, Check
from lti_certify.operations.scaling import scale_labels
from lti_oracle import Loop
from lti_strategies.labels import kinds, loop_labels


def empty_result(check: Check) -> CheckResult:
    citation = LAWS[check.law].citation if check.law else None
    return CheckResult(check.id, check.operation, check.law, check.statement, citation)


def labels(check: Check, case: Case) -> set[str]:
    systems = systems_of(case)
    found = {*kinds(case), *(label for system in systems for label in scale_labels(system))}
    if check.is_loop:
        found.update(loop_labels(Loop(*map(exact, case))))
    if len(systems) > 1:
        first, second = ({x for x in written_poles(system) if x != 1} for system in systems[:2])
        found.update(["shared dynamics"] if first & second else [])
    return found


def tally(result: CheckResult, check: Check, case: Case, judgement: Judgement) -> None:
    result.counts[judgement.verdict] += 1
    if judgement.reason:
        result.reasons[judgement.verdict, judgement.reason] += 1
    if not judgement.verdict.is_decided:
        return
    result.kinds.update(labels(check, case))
    for system in systems_of(case):
        sizes = {"order": order(system), "outputs": system.shape[0], "inputs": system.shape[1]}
        result.largest = {k: max(size, result.largest.get(k, 0)) for k, size in sizes.items()}


def finding(trials: Trials, case: Case, settings: Settings) -> Finding:
    # The stored key, not an equal copy: the recorded calls refer to its very objects.
    case, trial = next(item for item in trials.known.items() if item[1] is trials.known[case])
    check = trials.check
    inputs = dict(zip(check.parameters, case, strict=False))
    script = reproducer(settings, inputs, trial)
    operation = trial.culprit or check.operation
    return Finding(check.id, operation, trial.judgement, inputs, trial.numbers, script)
