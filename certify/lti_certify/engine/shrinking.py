"""From many failing cases to a few findings: one small counterexample for each distinct fault."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from lti_certify.cases.arguments import Case, complexity, numbers_in
from lti_certify.checks.check import Check, Drawn
from lti_certify.checks.edits import simplify
from lti_certify.checks.faults import Symptom, trigger
from lti_certify.checks.taming import strangeness
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.core import sampler
from lti_certify.core.texts import is_short
from lti_certify.engine.trials import Trials

_Test: TypeAlias = Callable[[Case], bool]

MAX_SYMPTOMS = 8
# In decades from 1. A counterexample stays within the first of these that any failure meets.
_SCALES = 4, 7, 10, 15, math.inf
_MOST_TAMING = 12
# Few will read a case at extreme scales, so each try of one counts so many times.
_EXTREME_COST = 2
# It keeps this part of the largest error at that scale, or of an error of 30%.
_KEPT, _GROSS = 1 / 3, 0.3


def most_triggers(check: Check) -> int:
    """A law mostly shows a fault that is known already."""
    return 1 if check.law else check.cases.most_triggers


def counterexamples(
    trials: Trials,
    failures: Mapping[Case, Drawn],
    is_excused: _Test,
) -> list[Case]:
    """Failures differ if their symptoms do, or if one lacks the trigger of the other."""
    found = []
    for symptom, group in _groups(trials, failures).items():
        trials.losses.clear()
        shrunk, triggers = list[Case](), set[frozenset[str]]()
        for _ in range(most_triggers(trials.check)):
            fails = _another_fault(trials, symptom, list(triggers), is_excused)
            if not any(map(fails, group)):
                break
            # What else fails alike only at extreme scales would be folded into the first.
            if shrunk and all(strangeness(x) > _SCALES[1] for x in filter(fails, group)):
                break
            tells, scale = _tellingly(trials, fails, group)
            dearness = _EXTREME_COST if scale > _SCALES[1] else 1
            smallest = trials.check.cases.shrunk(_Shrinker(trials, tells, failures, dearness))
            # A trigger that contains the new one was only a poorer shrink of the same fault.
            shrunk = [case for case in shrunk if not trigger(smallest) <= trigger(case)] + [
                smallest
            ]
            # It may keep a trait that only makes the error larger, which is no part of the trigger.
            seen = map(trigger, filter(fails, list(trials.known)))
            triggers |= {trigger(smallest), *(x for x in seen if x < trigger(smallest))}
        found += shrunk
    return found


def _tellingly(trials: Trials, fails: _Test, group: Sequence[Case]) -> tuple[_Test, float]:
    """Shrinking must not make the error marginal, nor the numbers more extreme than that scale."""

    def error(case: Case) -> float:
        return trials.run(case).judgement.forward_error or 0

    cases = list(filter(fails, group))
    least = VISIBLE if any(error(x) > VISIBLE for x in cases) else -1
    cases = [x for x in cases if error(x) > least]
    tamest = _tamed(trials, min(cases, key=strangeness), lambda x: fails(x) and error(x) > least)
    scale = next(x for x in _SCALES if strangeness(tamest) <= x)
    largest = max(error(x) for x in (tamest, *cases) if strangeness(x) <= scale)
    floor = max(least, _KEPT * min(largest, _GROSS)) if least > 0 else least
    return lambda case: strangeness(case) <= scale and fails(case) and error(case) > floor, scale


def _tamed(trials: Trials, case: Case, fails: _Test) -> Case:
    limit = trials.spent + _MOST_TAMING
    while strangeness(case) > _SCALES[0]:
        others = trials.check.cases.tamer(trials.check, case)
        tamer = next((x for x in others if trials.spent < limit and fails(x)), None)
        if tamer is None or strangeness(tamer) > strangeness(case):
            break
        case = tamer
    return case


@dataclass(frozen=True)
class _Shrinker:
    trials: Trials
    fails: _Test
    failures: Mapping[Case, Drawn]
    dearness: float

    def smallest(self) -> Case:
        return min(filter(self.fails, list(self.trials.known)), key=complexity)

    def by_choices(self, budget: int) -> None:
        check, offer = self.trials.check, self.trials.worker.offer()
        drawn = [x for x in self.failures.values() if x.choices and x.origin and self.fails(x.case)]
        if drawn:
            _, origin, choices, _ = min(drawn, key=lambda x: complexity(x.case))
            assert origin is not None and choices is not None
            strategy = check.cases.strategy(check, offer, origin)
            assert strategy is not None
            sampler.shrink(strategy, choices, self.fails, budget)

    def by_edits(self, budget: float) -> Case:
        start, kinds = self.smallest(), list(self.trials.check.parameters.values())
        # To an exact target, the float nearest to 0.1 is a long ratio.
        stays_short = self.trials.run(start).numbers == "exact" and is_short(numbers_in(start))

        def will_do(case: Case) -> bool:
            return (not stays_short or is_short(numbers_in(case))) and self.fails(case)

        return simplify(start, kinds, will_do, budget, self.cost)

    def cost(self, case: Case) -> float:
        return self.dearness * self.trials.cost(case)


def simplest(trials: Trials, failures: Iterable[Case]) -> list[Case]:
    """One of these cases for each symptom, without calling the target again."""
    return [min(group, key=complexity) for group in _groups(trials, failures).values()]


def _groups(trials: Trials, failures: Iterable[Case]) -> dict[Symptom, list[Case]]:
    groups: dict[Symptom, list[Case]] = {}
    for case in failures:
        groups.setdefault(trials.run(case).symptom, []).append(case)
    return dict(list(groups.items())[:MAX_SYMPTOMS])


def _another_fault(
    trials: Trials, symptom: Symptom, triggers: list[frozenset[str]], is_excused: _Test
) -> _Test:
    def fails(case: Case) -> bool:
        if any(known <= trigger(case) for known in triggers):
            return False
        if case not in trials.known and (trials.exhausted() or not trials.is_valid(case)):
            return False
        return trials.run_for(symptom, case).symptom == symptom and not is_excused(case)

    return fails
