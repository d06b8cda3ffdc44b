"""One unit of work: all of one check, from its first draw to its findings."""

from collections import Counter
from collections.abc import Iterable

from lti_certify.engine import dice, drawing
from lti_certify.engine.baseline import Excuses
from lti_certify.engine.events import CaseRecord, CheckResult, Settings
from lti_certify.engine.given import given_cases
from lti_certify.engine.simplify import complexity
from lti_certify.engine.tally import empty_result, finding, tally
from lti_certify.engine.triage import Predicate, counterexamples, simplest, traits
from lti_certify.engine.trials import Trials
from lti_certify.judge.verdicts import Verdict
from lti_certify.operations.check import Case, Check
from lti_certify.targets.process import Worker

_SHRINK_BUDGET = 100
# Of failures with one signature and the same traits. The rest are only counted, so that memory
# does not grow with the length of a run.
_MOST_KEPT = 10

Failures = dict[Case, dice.Recipe | None]


def run_check(check: Check, settings: Settings, worker: Worker) -> CheckResult:
    """An interrupt ends the check early, with what it has found so far."""
    result, trials = empty_result(check), Trials(check, worker)
    excuses = Excuses(settings, trials)

    def shrink(fails: Predicate) -> None:
        if drawn := [case for case, recipe in failures.items() if recipe and fails(case)]:
            recipe = failures[min(drawn, key=complexity)] or []
            dice.shrink(check.cases(worker.offer()), recipe, fails, _SHRINK_BUDGET)

    try:
        result.rechecks = excuses.recheck(worker)
        regressions, note = excuses.look_for_regressions()
        trials.losses.clear()
        failures = _explore(_cases(result, settings, trials), result, trials, excuses)
        result.note = "; ".join(filter(None, (result.note, note))) or None
        failures |= {x: failures.get(x) for x in regressions if excuses.is_new_failure(x)}
        found = counterexamples(trials, list(failures), shrink, excuses.explain)
        # Shrinking would turn a regression that looks like a known fault into that fault.
        shown = {trials.run(case).signature for case in found}
        found += simplest(trials, (x for x in regressions if trials.run(x).signature not in shown))
    except KeyboardInterrupt:
        result.interrupted, result.note = True, "interrupted, so its findings are not fully shrunk"
        found = simplest(trials, filter(excuses.is_new_failure, list(trials.known)))
    result.findings = [finding(trials, case, settings) for case in found]
    return result


def _cases(
    result: CheckResult, settings: Settings, trials: Trials
) -> Iterable[tuple[Case, dice.Recipe | None]]:
    if not settings.systems:
        offer = trials.worker.offer()
        return drawing.recipes(trials.check, offer, settings.seed, settings.examples)
    cases, result.note = given_cases(trials.check, settings.systems.values())
    return ((case, None) for case in cases)


def _explore(
    cases: Iterable[tuple[Case, dice.Recipe | None]],
    result: CheckResult,
    trials: Trials,
    excuses: Excuses,
) -> Failures:
    failures, kept = Failures(), Counter[object]()
    fingerprints, not_passed = list[bytes](), list[int]()
    for case, recipe in cases:
        was_known, trial = case in trials.known, trials.run(case)
        tally(result, trials.check, case, trial.judgement)
        not_passed += [len(fingerprints)] * (trial.judgement.verdict is not Verdict.PASS)
        fingerprints.append(drawing.fingerprint(case))
        if excuses.is_new_failure(case):
            kept[kind := (trial.signature, traits(case))] += 1
            failures |= {case: recipe} if kept[kind] <= _MOST_KEPT else {}
        if case not in failures and not was_known:
            del trials.known[case]
        if why := trials.exhausted():
            result.note = f"stopped early: {trials.losses[why]} workers lost by {why}"
            break
    result.cases = CaseRecord(drawing.digest(fingerprints), tuple(not_passed))
    return failures
