"""One unit of work: all of one check, from its first draw to its findings."""

from collections.abc import Callable

from hypothesis.strategies import SearchStrategy

from lti_certify.engine import search
from lti_certify.engine.events import CheckResult, Finding, Settings
from lti_certify.engine.given import given_cases
from lti_certify.engine.scripts import reproducer
from lti_certify.engine.simplify import systems_of
from lti_certify.engine.triage import Predicate, counterexamples, simplest_known
from lti_certify.engine.trials import Trials
from lti_certify.judge.floats import order
from lti_certify.judge.sensitivity import written_poles
from lti_certify.judge.verdicts import Judgement, Verdict
from lti_certify.laws import LAWS
from lti_certify.operations.cases import exact
from lti_certify.operations.check import Case, Check
from lti_certify.operations.scaling import scale_labels
from lti_certify.targets.process import Worker
from lti_oracle import Loop
from lti_strategies.labels import kinds, loop_labels

_SHRINK_BUDGET = 100


def _strategy(trials: Trials) -> SearchStrategy[Case]:
    check = trials.check
    return check.cases(trials.worker.offer()).filter(lambda case: check.accepts(*case))


def explore(trials: Trials, seed: int, examples: int, visit: Callable[[Case], bool]) -> None:
    """Show `visit` the cases of a run with this seed, for as long as it returns True."""
    search.explore(_strategy(trials), search.derive_seed(seed, trials.check.id), examples, visit)


def run_check(check: Check, settings: Settings, worker: Worker) -> CheckResult:
    """An interrupt ends the check early, with what it has found so far."""
    citation = LAWS[check.law].citation if check.law else None
    result = CheckResult(check.id, check.operation, check.law, check.statement, citation)
    trials, failures = Trials(check, worker), []

    def visit(case: Case) -> bool:
        judgement = trials.run(case).judgement
        if judgement.verdict.fails(settings.strict):
            failures.append(case)
        _tally(result, check, case, judgement)
        if why := trials.exhausted():
            result.note = f"stopped early: {trials.losses[why]} workers lost by {why}"
        return why is None

    def shrink(fails: Predicate) -> None:
        if not settings.systems:
            seed = search.derive_seed(settings.seed, check.id)
            search.shrink(_strategy(trials), seed, settings.examples, fails, _SHRINK_BUDGET)

    try:
        if settings.systems:
            cases, result.note = given_cases(check, settings.systems.values())
            all(map(visit, cases))
        else:
            explore(trials, settings.seed, settings.examples, visit)
        found = counterexamples(trials, failures, shrink)
    except KeyboardInterrupt:
        result.interrupted, result.note = True, "interrupted, so its findings are not fully shrunk"
        found = simplest_known(trials, failures)
    result.findings = [_finding(check, settings, trials, case) for case in found]
    return result


def _tally(result: CheckResult, check: Check, case: Case, judgement: Judgement) -> None:
    result.counts[judgement.verdict] += 1
    if judgement.reason:
        result.reasons[judgement.verdict, judgement.reason] += 1
    if not judgement.verdict.is_decided:
        return
    systems = systems_of(case)
    labels = {*kinds(case), *(label for system in systems for label in scale_labels(system))}
    if check.is_loop:
        labels.update(loop_labels(Loop(*map(exact, case))))
    if len(systems) > 1:
        first, second = ({x for x in written_poles(system) if x != 1} for system in systems[:2])
        labels.update(["shared dynamics"] if first & second else [])
    result.kinds.update(labels)
    for system in systems:
        sizes = {"order": order(system), "outputs": system.shape[0], "inputs": system.shape[1]}
        result.largest = {k: max(size, result.largest.get(k, 0)) for k, size in sizes.items()}


def _finding(check: Check, settings: Settings, trials: Trials, case: Case) -> Finding:
    # The stored key, not an equal copy: the recorded calls refer to its very objects.
    case, trial = next(item for item in trials.known.items() if item[1] is trials.known[case])
    inputs = dict(zip(check.parameters, case, strict=False))
    # A crash, and the step of a chain that is at fault, have a site and end the calls.
    has_site = trial.judgement.site or trial.judgement.verdict is Verdict.CRASHED
    operation = trial.calls[-1].operation if has_site else check.operation
    script = reproducer(settings, inputs, trial)
    return Finding(check.id, operation, trial.judgement, inputs, trial.numbers, script)
