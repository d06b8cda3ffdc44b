"""Judges a folder of recorded calls."""

import marshal
import platform
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from lti_certify.cases.arguments import Case
from lti_certify.compare.verdicts import Verdict
from lti_certify.core.precision import working_in
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.concluding.causes import harm
from lti_certify.engine.concluding.check_result import empty_result, tally
from lti_certify.engine.concluding.run_result import own_versions
from lti_certify.engine.events import Caller, CheckResult, RunFinished, Settings, Watched
from lti_certify.engine.replay import case_of
from lti_certify.targets.recorded import PLAIN_OFFER
from lti_certify.watching import records
from lti_certify.watching.judging.adapters import Adapters, conventions_of
from lti_certify.watching.judging.baseline import sort_out
from lti_certify.watching.judging.findings import finding_of, groups_of
from lti_certify.watching.judging.hypotheses import THE_SYSTEM
from lti_certify.watching.judging.lineage import further_questions
from lti_certify.watching.judging.one_call import REFUSED, STOPPED
from lti_certify.watching.judging.outcomes import Judged, Outcome
from lti_certify.watching.judging.process import TOO_SLOW, JudgeProcess
from lti_certify.watching.judging.sites import RIGHT, UNTRUSTED, WRONG, Site
from lti_certify.watching.judging.translating import too_old
from lti_certify.watching.libraries import adapter_of, is_arithmetic
from lti_certify.watching.recording.recorder import MOST_BYTES

OVER_BUDGET = "the time of --budget ran out"
NOT_COPIED = f"the copies of the calls before it came to {MOST_BYTES >> 20} MiB"
_INTERRUPTED = "the judging was interrupted"
# For one site. Its other calls are then left out.
_MOST_TIMEOUTS = 2

# Told which of how many distinct calls is being judged.
Progress = Callable[[int, int, Caller], None]


def _is_refusal(part: Judged, raised: records.Raised, adapter: str, adapters: Adapters) -> bool:
    """The adapter knows the library's limits. An error about the form of a call is fair too."""
    again = adapters.tried(adapter, CHECKS[part.check], part.case)
    if again is None or again.judgement.reason == Reason.DECLINED:
        return again is not None or raised.is_complaint
    return raised.is_complaint and again.judgement.verdict is not Verdict.CRASHED


def after_error(record: records.Recorded, outcome: Outcome, adapters: Adapters) -> Outcome:
    """One error is one failure, and only if every part of the call had an answer."""
    if not record.raised or not outcome.parts:
        return outcome
    raised, adapter = records.Raised(*record.raised), adapter_of(record.function)
    crashes = [x for x in outcome.parts if x.trial.judgement.verdict is Verdict.CRASHED]
    if outcome.gap or (crashes and all(_is_refusal(x, raised, adapter, adapters) for x in crashes)):
        return Outcome((), outcome.gap or REFUSED)
    return Outcome(tuple(crashes or outcome.parts)[:1], None)


class _Judging:
    def __init__(self, settings: Settings, calls: dict[records.Place, records.Calls]) -> None:
        self.settings, self.interrupted = settings, False
        self.sites = {place: Site(place, x.text) for place, x in calls.items()}
        self.results: dict[str, CheckResult] = {}
        self.stored = settings.baseline.faults if settings.baseline else []
        self._stored_cases = {(x.check, case_of(x)) for x in self.stored}
        # Those of the stored cases that were answered right.
        self.passed: set[tuple[str, Case]] = set()
        self._timeouts = Counter[records.Place]()
        # The systems that `feedback` returned.
        self._loops: set[bytes] = set()
        # For each distinct call, the places that made it and how often.
        self._made = defaultdict[bytes, list[tuple[Site, int]]](list)
        turns: dict[bytes, int] = {}
        for place, x in calls.items():
            site = self.sites[place]
            site.add(Outcome((), STOPPED), max(x.unfinished, 0), False)
            site.add(Outcome((), NOT_COPIED), x.not_copied, False)
            if why := too_old(place.function, x.versions):
                site.add(Outcome((), why), x.distinct.total(), False)
                continue
            for turn, (packed, times) in enumerate(x.distinct.items()):
                self._made[packed].append((site, times))
                turns.setdefault(packed, turn)
                if place.function.endswith(".feedback"):
                    self._loops.add(marshal.dumps(records.Recorded.unpacked(packed).result, 2))
        # The places take turns, so that one long loop cannot use up the budget of all.
        self._waiting = sorted(turns, key=turns.__getitem__)
        self._further = further_questions({x: self._made[x][0][0].place.function for x in turns})

    def run(
        self, judge: JudgeProcess, adapters: Adapters, budget: float, progress: Progress
    ) -> None:
        deadline = time.monotonic() + budget
        for number, packed in enumerate(self._waiting, 1):
            first = self._made[packed][0][0]
            try:
                if self.interrupted or (left := deadline - time.monotonic()) <= 0:
                    outcome = Outcome((), _INTERRUPTED if self.interrupted else OVER_BUDGET)
                elif self._timeouts[first.place] >= _MOST_TIMEOUTS:
                    outcome = Outcome((), TOO_SLOW)
                else:
                    progress(number, len(self._waiting), first.caller())
                    further = self._further.get(packed, ())
                    outcome = judge.judge(packed, further, min(self.settings.timeout, left))
                    self._timeouts[first.place] += outcome.gap == TOO_SLOW
                    if outcome.gap == TOO_SLOW and left < self.settings.timeout:
                        outcome = outcome._replace(gap=OVER_BUDGET)
                    outcome = self._concluded(records.Recorded.unpacked(packed), outcome, adapters)
            except KeyboardInterrupt:
                self.interrupted, outcome = True, Outcome((), _INTERRUPTED)
            for site, times in self._made[packed]:
                site.add(outcome, times, self.settings.strict)

    def _concluded(self, record: records.Recorded, outcome: Outcome, adapters: Adapters) -> Outcome:
        parts, gap = after_error(record, outcome, adapters)
        for name, case, trial, *_ in parts:
            result = self.results.setdefault(name, empty_result(CHECKS[name]))
            tally(result, CHECKS[name], case, trial.judgement)
            verdict = trial.judgement.verdict
            if self.stored and verdict.is_decided and not verdict.fails(self.settings.strict):
                self.passed |= {(name, case)} & self._stored_cases
        if gap and any(marshal.dumps(x, 2) in self._loops for x in record.arguments[:1]):
            gap = gap.replace(THE_SYSTEM, "the closed loop", 1)
        return Outcome(parts, gap)


def _watched(sites: list[Site], new: set[int], status: int) -> Watched:
    """`new` has the ids of the failing parts that no baseline knows."""
    calls = sum((x.calls for x in sites), Counter[str]())
    gaps, reasons = [x for site in sites for x in site.listed_gaps()], Counter[str]()
    for gap in gaps:
        reasons[gap.reason] += gap.calls * (not gap.is_partly)
    return Watched(
        calls[RIGHT],
        calls[WRONG],
        calls[UNTRUSTED],
        dict((+reasons).most_common()),
        sum(n for x in sites for parts, n in x.failures if new.isdisjoint(map(id, parts))),
        tuple(x for site in sites for x in site.doubts.values()),
        status,
        sum(x.calls for x in gaps if x.is_partly),
        sum(x.calls for x in gaps if x.reason in (OVER_BUDGET, NOT_COPIED)),
        tuple(gaps),
        sum(x.calls[RIGHT] for x in sites if is_arithmetic(x.place.function)),
    )


@working_in(PLAIN_OFFER.precision)
def judge_records(
    folder: str,
    settings: Settings,
    status: int,
    judge: JudgeProcess,
    budget: float,
    progress: Progress = lambda *_: None,
) -> RunFinished:
    """`status` is the script's exit code. Ctrl-C leaves the remaining calls not judged."""
    calls = records.read(folder)
    judging = _Judging(settings, calls)
    sites = list(judging.sites.values())
    with closing(Adapters()) as adapters:
        judging.run(judge, adapters, budget, progress)
        every = [x for site in sites for x in groups_of(site)]
        new, rechecks = sort_out(every, judging.stored, judging.passed, settings.strict)
        try:
            findings = [finding_of(x, None if judging.interrupted else adapters) for x in new]
        except KeyboardInterrupt:
            findings = [finding_of(x, None) for x in new]
    findings.sort(key=harm)
    results = tuple(judging.results[name] for name in CHECKS if name in judging.results)
    for result in results:
        result.findings = [x for x in findings if x.check == result.id]
        result.rechecks = [x for x in rechecks if x.finding.check == result.id]
    versions = {"python": platform.python_version()}
    versions |= {name: x for one in calls.values() for name, x in one.versions.items()}
    libraries = sorted({adapter_of(x.function) for x in calls})
    conventions = (x for name in libraries for x in conventions_of(name).conventions)
    offer = replace(
        PLAIN_OFFER,
        versions=versions,
        conventions=tuple(x for x in conventions if x.operation in judging.results),
    )
    return RunFinished(
        settings,
        offer,
        results,
        tuple(findings),
        {},
        (),
        judging.interrupted or -status in (signal.SIGINT, signal.SIGTERM),
        versions | own_versions(),
        tuple(rechecks),
        watched=_watched(sites, {id(y) for x in new for y in x.failures}, status),
    )
