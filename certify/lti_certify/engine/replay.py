"""Runs stored findings again. It needs no seed, since each holds its exact input."""

from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

from lti_certify.cases.arguments import Case
from lti_certify.checks.pace import Tell, silent
from lti_certify.checks.trial import Trial
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.precision import working_in
from lti_certify.core.reasons import Reason
from lti_certify.engine.baseline.sizes import has_grown
from lti_certify.engine.catalog import checks_with
from lti_certify.engine.concluding.check_result import empty_result, tally
from lti_certify.engine.concluding.findings import examples, findings
from lti_certify.engine.concluding.gaps import counted, undecided
from lti_certify.engine.concluding.run_result import conclude
from lti_certify.engine.events import (
    NOT_SELECTED,
    RULES,
    CheckResult,
    Event,
    Finding,
    Gap,
    Lack,
    Recheck,
    RunStarted,
    Settings,
    Status,
)
from lti_certify.engine.loop import follow
from lti_certify.engine.planning import plan
from lti_certify.engine.trials import Trials
from lti_certify.targets.process import Worker

# Opens the reproducer of a watched call. A report has no other record of it.
NOT_REPEATED = (
    "# The script got a wrong answer, but this plain call on the same data did not. The fault\n"
    "# depends on how the script made its call, or on what it had changed in the library.\n"
)


def case_of(stored: Finding) -> Case:
    return tuple(stored.input.values())


def _obstacle(trials: Trials, stored: Finding) -> Reason | None:
    """Why the plain call could not tell whether the fault is mended."""
    if stored.account.part:
        return Reason.WATCHED_PART
    if stored.caller and stored.judgement.reason == Reason.SENSITIVE:
        return Reason.WATCHED_ROUNDING
    if stored.reproducer.startswith(NOT_REPEATED):
        return Reason.WATCHED_CALL
    if list(stored.input) != list(trials.check.wanted(stored.input)):
        return Reason.OTHER_ARGUMENTS
    fits = trials.check.fits(trials.worker.offer(), case_of(stored))
    return None if fits else Reason.OUTSIDE_DOMAIN


def retried(trials: Trials, stored: Finding) -> Trial:
    case = case_of(stored)
    if obstacle := _obstacle(trials, stored):
        return Trial(Judgement(Verdict.UNSUPPORTED, obstacle), (), stored.numbers)
    trials.always_twice |= stored.numbers == "column-major"
    if stored.earlier:
        trials.known[case] = trials.after([tuple(x.values()) for x in stored.earlier], case)
    return trials.run(case)


def status(stored: Finding, now: Trial, strict: bool) -> Status:
    before, verdict = stored.judgement, now.judgement.verdict
    if not verdict.is_decided:
        return Status.UNDECIDED
    was_inaccurate = before.verdict is Verdict.INACCURATE
    if not verdict.fails(strict or was_inaccurate):
        return Status.FIXED
    is_worse = was_inaccurate and verdict is not Verdict.INACCURATE and not stored.is_lenient
    is_same = stored.symptom.lasting == now.symptom.lasting and not is_worse
    return Status.OPEN if is_same else Status.CHANGED


def rechecked(trials: Trials, stored: Finding, strict: bool) -> tuple[Status, Trial]:
    """On the very same input, a larger error is another way of failing."""
    now = status(stored, trial := retried(trials, stored), strict)
    is_worse = now is Status.OPEN and has_grown(stored.judgement, trial.judgement)
    return Status.CHANGED if is_worse else now, trial


def replay(
    settings: Settings, stored: Sequence[Finding], tell: Tell = silent
) -> Generator[Event, None, None]:
    settings = replace(settings, rules=RULES)
    done, checks = dict[str, CheckResult](), checks_with(settings.operations)
    with closing(Worker(settings.target, settings.timeout)) as worker:
        offer, wanted = worker.offer(), {x.check for x in stored}
        offered, skipped = plan(settings.target.name, offer, (), settings.operations)
        skipped |= {x: NOT_SELECTED for x in checks if x not in wanted}
        chosen = [name for name in offered if name in wanted]
        results = (_replay_check(Trials(checks[x], worker), stored, settings, tell) for x in chosen)
        skipped |= yield from follow(RunStarted(settings, offer, tuple(chosen)), results, done)
    gaps = [_gap(name, str(skipped[name])) for name in wanted & skipped.keys()]
    gaps += [_gap(name, "it is not among the operations") for name in wanted - checks.keys()]
    gaps += [_gap(x.id, counted(left)) for x in done.values() if (left := undecided([x]))]
    yield conclude(settings, offer, chosen, done, skipped, stored, gaps)


def _gap(name: str, why: str) -> Gap:
    return Gap(Lack.NOT_REPLAYED, name, f"a stored finding of {name} is not decided ({why})")


def _replay_check(
    trials: Trials, stored: Sequence[Finding], settings: Settings, tell: Tell
) -> CheckResult:
    result = empty_result(trials.check)
    with working_in(trials.precision), trials.check.pace.limited(settings.timeout, tell):
        for earlier in (x for x in stored if x.check == result.id):
            case = case_of(earlier)
            now, trial = rechecked(trials, earlier, settings.strict)
            tally(result, trials.check, case, trial.judgement)
            result.rechecks.append(Recheck(now, earlier))
            if now in (Status.OPEN, Status.CHANGED):
                shown = examples(trials, [case], result, Counter())
                (again,) = findings(trials, shown, settings, result)
                # One stored input says nothing of how common its fault is.
                is_known = now is Status.OPEN and earlier.reach.rate
                result.findings.append(replace(again, reach=earlier.reach) if is_known else again)
    return result
