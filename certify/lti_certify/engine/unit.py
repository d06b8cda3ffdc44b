"""One unit of work: all of one check, from its first draw to its findings."""

from lti_certify.engine import search
from lti_certify.engine.events import CheckResult, Finding, Settings
from lti_certify.engine.given import given_cases
from lti_certify.engine.reproducer import reproducer
from lti_certify.engine.simplify import systems_of
from lti_certify.engine.triage import Predicate, counterexamples
from lti_certify.engine.trials import Trials
from lti_certify.judge.floats import order
from lti_certify.judge.verdicts import Judgement, Verdict
from lti_certify.laws import LAWS
from lti_certify.operations.cases import exact
from lti_certify.operations.check import Case, Check
from lti_certify.targets.process import Worker
from lti_oracle import Loop
from lti_strategies.labels import kinds, loop_labels

_SHRINK_BUDGET = 150


def run_check(check: Check, settings: Settings, worker: Worker) -> CheckResult:
    citation = LAWS[check.law].citation if check.law else None
    result = CheckResult(check.id, check.operation, check.law, check.statement, citation)
    trials, failures = Trials(check, worker), []
    strategy = check.cases(worker.offer()).filter(lambda case: check.accepts(*case))
    seed = search.derive_seed(settings.seed, check.id)

    def visit(case: Case) -> bool:
        judgement = trials.run(case).judgement
        _tally(result, check, case, judgement)
        if judgement.verdict.fails(settings.strict):
            failures.append(case)
        if why := trials.exhausted():
            result.note = f"stopped early: {trials.losses[why]} workers lost by {why}"
        return why is None

    def shrink(fails: Predicate) -> None:
        if not settings.systems:
            search.shrink(strategy, seed, settings.examples, fails, _SHRINK_BUDGET)

    if settings.systems:
        cases = given_cases(check, settings.systems.values())
        result.note = None if cases else "no given system meets its hypotheses"
        all(map(visit, cases))
    else:
        search.explore(strategy, seed, settings.examples, visit)
    for case in counterexamples(trials, failures, shrink):
        result.findings.append(_finding(check, settings, trials, case))
    return result


def _tally(result: CheckResult, check: Check, case: Case, judgement: Judgement) -> None:
    result.counts[judgement.verdict] += 1
    if judgement.reason:
        result.reasons[judgement.verdict, judgement.reason] += 1
    if not judgement.verdict.is_decided:
        return
    result.kinds.update(kinds(case))
    if check.is_loop:
        result.kinds.update(loop_labels(Loop(*map(exact, case))))
    for system in systems_of(case):
        sizes = {"order": order(system), "outputs": system.shape[0], "inputs": system.shape[1]}
        result.largest = {k: max(size, result.largest.get(k, 0)) for k, size in sizes.items()}


def _finding(check: Check, settings: Settings, trials: Trials, case: Case) -> Finding:
    # The stored key, not an equal copy: the recorded calls refer to its very objects.
    case, trial = next(item for item in trials.known.items() if item[0] == case)
    inputs = dict(zip(check.parameters, case, strict=False))
    crashed = trial.judgement.verdict is Verdict.CRASHED
    operation = trial.calls[-1].operation if crashed else check.operation
    return Finding(
        check.id, operation, trial.judgement, inputs, reproducer(settings, inputs, trial)
    )
