"""One unit of work: all of one check, from its first draw to its findings."""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

from lti_certify.cases.arguments import Case
from lti_certify.cases.labels import Label
from lti_certify.checks import seeded
from lti_certify.checks.check import Check, Drawn, Origin
from lti_certify.checks.pace import Tell, silent
from lti_certify.compare.verdicts import VISIBLE, Verdict
from lti_certify.core.errors import SlowSpecification
from lti_certify.core.floats import LARGE, order
from lti_certify.core.precision import working_in
from lti_certify.core.reasons import Reason
from lti_certify.engine import confirming, leads
from lti_certify.engine.baseline.excuses import Excuses
from lti_certify.engine.baseline.losses import lost_coverage
from lti_certify.engine.baseline.remainders import whole_outcome
from lti_certify.engine.concluding import gaps
from lti_certify.engine.concluding.check_result import empty_result, retally, tally
from lti_certify.engine.concluding.findings import Example, examples, findings
from lti_certify.engine.concluding.reach import is_found, sighting
from lti_certify.engine.events import CaseRecord, CheckResult, Gap, Lack, Outcome, Settings
from lti_certify.engine.other_blas import portable
from lti_certify.engine.questions import Questions
from lti_certify.engine.shrinking import counterexamples, simplest
from lti_certify.engine.trials import OUT_OF_TIME, Trials
from lti_certify.targets.offer import Offer
from lti_certify.targets.process import Worker

# Of failures with one symptom and the same traits, and of leads. The rest are only counted, so
# that memory does not grow with the length of a run.
_MOST_KEPT = 10
# How many cases before a failure are remembered, in case one of them caused it.
_MOST_RECENT = 8
# Past the end of a timed search, for shrinking what was just found.
_GRACE_SECONDS = 5
# A target that decides none of this many cases, nor of as many as were asked for, gets no more.
_LEAST_DRAWS = 100
# However few cases are asked for, so many may be drawn to get past trivial and declined ones.
_LEAST_DRAWS_TO_TELL = 300
# From so many cases on, a run goes on until it has decided a large plant, or has tried so many.
_LEAST_FOR_LARGE, _MOST_LARGE = 20, 4
# A check with so many failures of one kind stops at so many cases, if the later half showed no new
# kind. It stops sooner after so many failures, if they leave few cases to show anything else.
_ESTABLISHED, _LEAST_FAILING, _MASKING = 3, 120, 25


@dataclass
class _Explored:
    failures: dict[Case, Drawn] = field(default_factory=dict)
    before: dict[Case, tuple[Case, ...]] = field(default_factory=dict)
    leads: list[Drawn] = field(default_factory=list)


def run_check(check: Check, settings: Settings, worker: Worker, tell: Tell = silent) -> CheckResult:
    """An interrupt or a slow specification ends the check early, with what it has found so far."""
    result, trials = empty_result(check), Trials(check, worker)
    excuses, trials.always_twice = Excuses(settings, trials), bool(settings.systems)

    def progress() -> str:
        wanted = f" of {settings.examples}" * (not settings.systems)
        return f"{result.decided}{wanted} cases are decided"

    with working_in(trials.precision):
        try:
            with check.pace.limited(settings.timeout, tell, progress):
                shown = _search(settings, result, trials, excuses)
                result.findings = findings(trials, shown, settings, result)
                if settings.is_first_round and not result.counts[Verdict.CRASHED]:
                    why = {x for verdict, x in result.reasons if verdict is Verdict.WRONG}
                    result.facts = trials.reviewed(
                        lambda x, session: list(x.facts(session, why)), []
                    )
        except (KeyboardInterrupt, SlowSpecification) as cause:
            result.interrupted = True
            result.note = "interrupted, so its findings are not fully shrunk"
            found = simplest(trials, filter(excuses.is_new_failure, list(trials.known)))
            shown = examples(trials, found, result, Counter())
            result.findings = findings(trials, shown, settings, result)
            if isinstance(cause, SlowSpecification):
                result.interrupted, result.note = False, "its specification was too slow"
                result.gaps.append(Gap(Lack.SLOW_SPECIFICATION, check.id, str(cause)))
    return result


def _search(
    settings: Settings, result: CheckResult, trials: Trials, excuses: Excuses
) -> list[Example]:
    result.rechecks = excuses.rechecks
    excuses.recheck()
    regressions, note = excuses.look_for_regressions()
    trials.losses.clear()
    trials.deadline = settings.deadline
    questions = Questions(trials.check, trials.worker.offer(), settings)
    trials.precedent = questions.precedent
    explored = _explore(settings, result, trials, excuses, questions)
    questions.keep()
    trials.deadline += _GRACE_SECONDS
    _follow_leads(explored, result, trials, excuses)
    result.gaps += lost_coverage(settings, trials, result, excuses.rerun, excuses.stored)
    found = _counterexamples(explored, regressions, trials, excuses)
    result.note = "; ".join(filter(None, (result.note, note, excuses.why_new(found)))) or None
    physical = [x.case for x in explored.failures.values() if x.origin and x.origin.is_physical]
    return examples(trials, found, result, result.sightings, physical)


def _explore(
    settings: Settings, result: CheckResult, trials: Trials, excuses: Excuses, questions: Questions
) -> _Explored:
    check, explored, kept = trials.check, _Explored(), Counter[object]()
    fingerprints, not_passed = list[bytes](), dict[int, Outcome]()
    recent = deque[Case](maxlen=_MOST_RECENT)
    for index, drawn in enumerate(_cases(settings, result, trials, questions)):
        case = drawn.case
        was_known, trial = case in trials.known, trials.run(case)
        labels = tally(result, check, case, trial.judgement, drawn.origin, questions.labels)
        questions.note(case, trial)
        # A baseline draws the usual cases again, and knows only how many there were.
        if drawn.origin is not Origin.CLOSING:
            fingerprints.append(seeded.fingerprint(case))
            if trial.judgement.verdict is not Verdict.PASS:
                not_passed[index] = whole_outcome(trials, case)
        for name in drawn.plants if gaps.is_owed(trial.judgement, settings) else ():
            result.plants[name] = result.plants.get(name) or trial.judgement.verdict.is_decided
        if excuses.is_new_failure(case):
            is_visible = (trial.judgement.forward_error or 0) > VISIBLE
            result.sightings[seen := sighting(trials, case, labels)] += 1
            kept[kind := (seen.fault, is_visible, Label.PHYSICAL in labels)] += 1
            if kept[kind] <= _MOST_KEPT and not is_found(seen, settings.found, check):
                explored.failures[case], explored.before[case] = drawn, tuple(recent)
        recent.append(case)
        unwanted = [] if was_known else [case]
        if trial.judgement.verdict is Verdict.INACCURATE and not check.law:
            explored.leads.append(drawn)
            explored.leads.sort(key=lambda x: -leads.promise(trials.run(x.case).judgement))
            unwanted = [x.case for x in explored.leads[_MOST_KEPT:]]
            del explored.leads[_MOST_KEPT:]
        for other in set(unwanted) - explored.failures.keys():
            del trials.known[other]
        if why := trials.exhausted():
            _stop(settings, result, why, trials.losses[why])
            break
    if trials.was_too_slow:
        slow = "a large plant timed out, so it and the later ones are undecided"
        result.note = "; ".join(filter(None, (result.note, slow)))
    digest = seeded.digest(fingerprints)
    result.cases = CaseRecord(digest, not_passed, settings.seed, len(fingerprints))
    return explored


def _stop(settings: Settings, result: CheckResult, why: str, losses: int) -> None:
    if why != OUT_OF_TIME:
        why = f"{losses} workers lost by {why}"
        result.note = f"stopped early: {why}"
    if not result.law and (settings.systems or 2 * result.decided < settings.examples):
        text = f"{result.id} stopped early, at case {result.counts.total()}: {why}"
        result.gaps.append(Gap(Lack.STOPPED, result.id, text))


def _cases(
    settings: Settings, result: CheckResult, trials: Trials, questions: Questions
) -> Iterable[Drawn]:
    """The given ones; or drawn ones, until `result` has enough that are decided."""
    check, offer = trials.check, trials.worker.offer()
    if settings.systems:
        cases, result.note, too_large = check.cases.given(check, offer, settings.given)
        result.plants = dict.fromkeys(() if check.law else too_large, False)
        yield from (Drawn(case, plants=() if check.law else sorted(x)) for case, x in cases.items())
        return
    large = 0
    for drawn in _drawn(settings, result, trials, questions):
        large += any(order(x) > LARGE for x in check.subjects(drawn.case))
        yield drawn
    if result.decided and settings.examples >= _LEAST_FOR_LARGE and not check.law:
        for drawn in islice(questions.closing(), max(_MOST_LARGE - large, 0)):
            if trials.was_too_slow or result.largest.get("order", 0) > LARGE:
                return
            yield drawn


def _drawn(
    settings: Settings, result: CheckResult, trials: Trials, questions: Questions
) -> Iterable[Drawn]:
    check, offer = trials.check, trials.worker.offer()
    wanted, tried = settings.examples_for(check), 0
    size = min(check.cases.least_size, _most_states(check, offer))
    most = max(gaps.MOST_DRAWS * wanted, 0 if check.law else _LEAST_DRAWS_TO_TELL)
    is_established = _stopping_rule(settings, result)
    for drawn in questions.stream():
        yield drawn
        if is_established(tried := tried + 1) and result.decided < wanted:
            result.note = (
                f"its fault is established, so it stopped at {result.decided} of {wanted} cases"
            )
            return
        if result.decided >= wanted and (
            check.law or wanted > _LEAST_DRAWS or _is_telling(result, size)
        ):
            return
        if tried >= (most if result.decided else max(wanted, _LEAST_DRAWS)):
            break
    else:
        if check.cases.may_run_out and result.decided:
            result.note = f"its strategies gave only {tried} distinct cases"
            if 2 * tried < wanted and seeded.is_starved(check, offer, settings.seed):
                text = f"{check.id} got only {tried} cases, since nearly every draw is dropped"
                result.gaps.append(Gap(Lack.FEW_DECIDED, check.id, text))
            return
    if 0 < result.decided < wanted:
        result.note = f"only {result.decided} of {wanted} cases were decided, in {tried} draws"
    elif not tried:
        result.note = check.cases.why_none(check)


def _stopping_rule(settings: Settings, result: CheckResult) -> Callable[[int], bool]:
    """Only a check that fails stops early.

    With known faults it goes just as far as its baseline did. Further on it might meet an old fault
    that the baseline does not know, and short of that it would lose coverage.
    """
    baseline, news, end = settings.baseline, [0], None
    for x in baseline.results if baseline else ():
        if baseline and x.id == result.id and x.failures and x.cases:
            is_cut = x.decided < baseline.settings.examples and not baseline.settings.minutes
            end = x.cases.total if is_cut else math.inf

    def is_established(tried: int) -> bool:
        kinds = [n for (verdict, _), n in result.reasons.items() if verdict.fails(strict=False)]
        news.extend([result.decided] * (len(kinds) + 1 - len(news)))
        if not settings.stops_early or max(kinds, default=0) < _ESTABLISHED:
            return False
        if end is not None:
            return tried >= end
        is_masking = sum(kinds) >= max(_MASKING, 0.75 * result.decided)
        return result.decided >= 2 * news[-1] and (is_masking or result.decided >= _LEAST_FAILING)

    return is_established


def _most_states(check: Check, offer: Offer) -> float:
    return offer.domain(check.operation).allowed("states")[1]


def _is_telling(result: CheckResult, size: float) -> bool:
    return result.size_decided >= size and not gaps.shortfall(result)


def _follow_leads(
    explored: _Explored, result: CheckResult, trials: Trials, excuses: Excuses
) -> None:
    # Where values are wrong already, the inaccurate ones are the mild cases of that fault.
    earlier = (x.fault.symptom.kind for x in excuses.settings.found)
    if result.reasons[Verdict.WRONG, Reason.VALUE] or (Verdict.WRONG, Reason.VALUE) in earlier:
        return
    for lead, reached in leads.follow(trials, explored.leads, bool(excuses.settings.systems)):
        retally(result, trials.run(lead).judgement, trials.run(reached.case).judgement)
        if excuses.is_new_failure(reached.case):
            explored.failures[reached.case] = reached


def _counterexamples(
    explored: _Explored, regressions: list[Case], trials: Trials, excuses: Excuses
) -> list[Case]:
    failures = explored.failures
    failures |= {x: failures.get(x, Drawn(x)) for x in regressions if excuses.is_new_failure(x)}

    found = counterexamples(trials, failures, excuses.explain)
    # Shrinking would turn a regression that looks like a known fault into that fault.
    shown = {trials.run(case).symptom for case in found}
    found += simplest(trials, (x for x in regressions if trials.run(x).symptom not in shown))
    before = {case: explored.before.get(case, ()) for case in [*failures, *regressions]}
    # A library's imports take seconds, and `make reports` runs each of its scripts on its own.
    restarts = not excuses.settings.target.is_bundled
    found = confirming.confirmed(trials, found, before, excuses.knows_of_history(), restarts)
    return list(dict.fromkeys(portable(trials, x) for x in found))
