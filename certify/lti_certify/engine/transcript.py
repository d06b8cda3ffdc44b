"""Remembers how a check went, so that a later run need not draw, judge and shrink it again.

A check depends only on its settings and on the target's answers. So every call is made again, and
if all get the very answers of before, the outcome stands. Its counterexamples are judged anew.
"""

import contextlib
from collections import Counter
from dataclasses import astuple, replace
from typing import Any

from lti_certify.cases.arguments import Case
from lti_certify.checks.case_json import literals, read_case
from lti_certify.checks.check import Check
from lti_certify.checks.faults import Symptom
from lti_certify.compare.verdicts import Verdict
from lti_certify.core import cache
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.concluding.check_result import empty_result
from lti_certify.engine.concluding.findings import Example
from lti_certify.engine.events import (
    CaseRecord,
    CheckResult,
    Gap,
    Lack,
    Ordinary,
    Outcome,
    Reach,
    Recheck,
    Settings,
    Status,
)
from lti_certify.engine.trials import OF_HISTORY, Trials
from lti_certify.operations import OPERATIONS
from lti_certify.targets.offer import Offer
from lti_certify.targets.tape import Exchange, Tape


class Transcript:
    def __init__(self, settings: Settings, trials: Trials, tape: Tape) -> None:
        self._trials, self._tape = trials, tape
        self._stored = settings.baseline.faults if settings.baseline else []
        # The key covers our code alone, and a timed search depends on the clock.
        is_repeatable = trials.check.id in CHECKS and not settings.minutes
        is_kept = is_repeatable and cache.folder() is not None
        self._key = _key(settings, trials.check, tape.offer()) if is_kept else None

    def recall(self) -> tuple[CheckResult, list[Example]] | None:
        """None unless the target answers as before. The calls from then on are recorded."""
        if self._key is None:
            return None
        entry: Any = cache.read(self._key)
        with contextlib.suppress(LookupError, TypeError, ValueError):
            result = self._read_result(entry["result"])
            if self._tape.repeats((Exchange(*x) for x in entry["exchanges"]), {*OPERATIONS}):
                return result, [self._read_example(*x) for x in entry["examples"]]
        self._trials.known.clear()
        self._trials.losses.clear()
        self._tape.record()
        return None

    def keep(self, result: CheckResult, examples: list[Example]) -> None:
        exchanges = self._tape.stop()
        # One more call would not show these again, or would take the whole wait.
        reasons = {self._trials.run(x.case).judgement.reason for x in examples}
        if exchanges is None or reasons & {*OF_HISTORY, Reason.TIMEOUT}:
            return
        shown = [
            (self._case(x.case), x.reach, x.ordinary and self._case(x.ordinary)) for x in examples
        ]
        cache.write(
            self._key, {"exchanges": exchanges, "result": self._result(result), "examples": shown}
        )

    def _case(self, case: Case) -> list[object]:
        return [literals(self._trials.check.named(case)), astuple(self._trials.run(case).symptom)]

    def _read_case(self, stored: object, symptom: list[Any]) -> Case:
        case = read_case(self._trials.check, stored)
        self._trials.known[case] = trial = self._trials.again(
            case, (before := Symptom(*symptom)).numbers
        )
        if trial.symptom != before:
            raise ValueError("the counterexample no longer fails as it did")
        return case

    def _read_example(self, case: list[Any], reach: list[Any], ordinary: list[Any]) -> Example:
        return Example(
            self._read_case(*case),
            Reach(*reach)._replace(trigger=tuple(reach[-1])),
            self._read_case(*ordinary) if ordinary else None,
        )

    def _result(self, result: CheckResult) -> list[object]:
        places = {id(x): index for index, x in enumerate(self._stored)}
        return [
            result.counts,
            list(result.reasons.items()),
            result.kinds,
            result.largest,
            [(status, places[id(finding)]) for status, finding in result.rechecks],
            result.cases,
            result.digits_lost,
            result.note,
            result.gaps,
            result.plants,
            (result.size_tried, result.size_decided, list(result.ordinary.items())),
        ]

    def _read_result(self, stored: list[Any]) -> CheckResult:
        counts, reasons, kinds, largest, rechecks, cases, digits_lost, note, gaps, plants, sizes = (
            stored
        )
        digest, not_passed, seed, total, *_ = cases
        outcomes = {
            int(k): Outcome(Verdict(x[0]), Reason(x[1]), *x[2:])
            for k, x in dict(not_passed).items()
        }
        return replace(
            empty_result(self._trials.check),
            counts=Counter({Verdict(verdict): x for verdict, x in dict(counts).items()}),
            reasons=Counter({(Verdict(verdict), Reason(why)): x for (verdict, why), x in reasons}),
            kinds=Counter(dict(kinds)),
            largest=dict(largest),
            rechecks=[Recheck(Status(status), self._stored[x]) for status, x in rechecks],
            cases=CaseRecord(digest, outcomes, seed, total),
            digits_lost=digits_lost,
            note=note,
            gaps=[Gap(Lack(kind), name, text) for kind, name, text in gaps],
            plants=dict(plants),
            size_tried=sizes[0],
            size_decided=sizes[1],
            ordinary=Counter({(Ordinary(sort), decided): x for (sort, decided), x in sizes[2]}),
        )


def _key(settings: Settings, check: Check, offer: Offer) -> object:
    """All that a check depends on, beside the answers. A new release of the target may pass."""
    declared = replace(offer, functions=frozenset(), ternary=frozenset(), defined=(), versions={})
    declared = replace(declared, uses={}, files={})
    offered = [sorted(x & {*OPERATIONS}) for x in (offer.functions, offer.ternary)]
    target = settings.target.name, settings.target.without, settings.target.is_bundled
    return check.id, target, declared, offered, _search(settings), _baseline(settings, check)


def _search(settings: Settings) -> object:
    counts = settings.examples, settings.law_examples
    return (
        settings.seed,
        counts,
        settings.timeout,
        settings.strict,
        settings.rules,
        settings.systems,
    )


def _baseline(settings: Settings, check: Check) -> object:
    if (run := settings.baseline) is None:
        return None
    near = (x for x in run.results if x.id in (check.id, *check.operations))
    before = [(x.counts, x.reasons, x.kinds, x.cases) for x in near]
    faults = [
        (x.check, x.operation, x.judgement, x.input, x.numbers, x.earlier, x.ordinary, x.is_lenient)
        for x in run.faults
    ]
    terms = run.offer.precision, run.offer.precisions, run.offer.declared_domain, run.settings.mode
    statuses = [x.status for x in run.rechecks]
    return _search(run.settings), terms, statuses, before, faults, settings.operations
