"""One unit of work: all of one check, from its first draw to its findings."""

from functools import partial

from lti_certify.engine import drawing, search
from lti_certify.engine.baseline import Excuses
from lti_certify.engine.events import CaseRecord, CheckResult, Settings
from lti_certify.engine.given import given_cases
from lti_certify.engine.tally import empty_result, finding, tally
from lti_certify.engine.triage import Predicate, counterexamples, simplest
from lti_certify.engine.trials import Trials
from lti_certify.judge.verdicts import Verdict
from lti_certify.operations.check import Case, Check
from lti_certify.targets.process import Worker

_SHRINK_BUDGET = 100


def run_check(check: Check, settings: Settings, worker: Worker) -> CheckResult:
    """An interrupt ends the check early, with what it has found so far."""
    result, trials, tried = empty_result(check), Trials(check, worker), list[Case]()
    excuses = Excuses(settings, trials)

    def visit(case: Case) -> bool:
        tally(result, check, case, trials.run(case).judgement)
        tried.append(case)
        if why := trials.exhausted():
            result.note = f"stopped early: {trials.losses[why]} workers lost by {why}"
        return why is None

    try:
        result.rechecks = excuses.recheck(worker)
        if settings.systems:
            cases, result.note = given_cases(check, settings.systems.values())
            all(map(visit, cases))
        else:
            drawing.explore(check, worker.offer(), settings.seed, settings.examples, visit)
        result.cases = _record(trials, tried)
        regressions, note = excuses.look_for_regressions(tried)
        result.note = "; ".join(filter(None, (result.note, note))) or None
        failures = [x for x in (*tried, *regressions) if excuses.is_new_failure(x)]
        shrink = partial(_shrink, trials, settings)
        found = counterexamples(trials, failures, shrink, excuses.explain)
        # Shrinking would turn a regression that looks like a known fault into that fault.
        shown = {trials.run(case).signature for case in found}
        found += simplest(trials, (x for x in regressions if trials.run(x).signature not in shown))
    except KeyboardInterrupt:
        result.interrupted, result.note = True, "interrupted, so its findings are not fully shrunk"
        found = simplest(trials, filter(excuses.is_new_failure, list(trials.known)))
    result.findings = [finding(trials, case, settings) for case in found]
    return result


def _record(trials: Trials, tried: list[Case]) -> CaseRecord:
    verdicts = (trials.run(case).judgement.verdict for case in tried)
    others = tuple(k for k, verdict in enumerate(verdicts) if verdict is not Verdict.PASS)
    return CaseRecord(drawing.digest(tried), others)


def _shrink(trials: Trials, settings: Settings, fails: Predicate) -> None:
    if not settings.systems:
        cases = drawing.strategy(trials.check, trials.worker.offer())
        seed = search.derive_seed(settings.seed, trials.check.id)
        search.shrink(cases, seed, settings.examples, fails, _SHRINK_BUDGET)
