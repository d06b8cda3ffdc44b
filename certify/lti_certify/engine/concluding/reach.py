"""How many of a check's cases showed each fault, and what those cases have in common."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from lti_certify.cases.arguments import Case, numbers_in, systems_of
from lti_certify.cases.labels import Label
from lti_certify.checks.check import Check
from lti_certify.core.floats import LARGE, order
from lti_certify.engine.concluding.check_result import labels
from lti_certify.engine.events import CheckResult, Reach, Sighting
from lti_certify.engine.shrinking import most_triggers
from lti_certify.engine.trials import Trials

SCALES = Label.BADLY_SCALED, Label.STIFF, Label.SLOW_DYNAMICS, Label.FAST_DYNAMICS
DEGENERATE = Label.STATIC_GAIN, Label.RANK_DEFICIENT
METHOD = "method "
_UNUSUAL = {*DEGENERATE, Label.IMPROPER, Label.LARGE, Label.BADLY_SCALED}
# Shrinking removes these if it can, so one case is enough to show that they matter.
_TRIED_WITHOUT = {
    Label.DISCRETE,
    Label.OTHER_PERIOD,
    Label.MULTIVARIABLE,
    Label.FEEDTHROUGH,
    Label.IMPROPER,
}
# A trigger is in this share of the failures, and is rare enough for that not to be chance.
_NEARLY_ALL, _CHANCE = 0.9, 0.05
_MOST_TRIGGERS = 3
_MOST_NEIGHBOURS, _MOST_REMOVALS, _FEW = 40, 12, 5
_BADLY_SCALED = 2**12


def _all_labels(case: Case, labels: Iterable[str]) -> set[str]:
    found = {*labels, *(METHOD + x for x in case if isinstance(x, str))}
    if systems := systems_of(case):
        if (first := systems[0]).shape == (1, 1) and order(first) <= LARGE:
            gain, rest = first.transfer_matrix()[0, 0], first.dc_point
            found |= (
                {Label.NEGATIVE_GAIN}
                if gain.numerator(rest) * gain.denominator(rest) < 0
                else set()
            )
    elif sizes := [abs(x) for x in numbers_in(case) if x]:
        found |= {Label.BADLY_SCALED} if max(sizes) > _BADLY_SCALED * min(sizes) else set()
    return found


def sighting(trials: Trials, case: Case, labels: Iterable[str]) -> Sighting:
    miss = trials.run(case).judgement.forward_error or 0
    return Sighting(
        trials.fault(case),
        frozenset(_all_labels(case, labels)),
        float(f"{miss:.2g}") if miss < math.inf else 0,
    )


def without_accidents(
    trials: Trials, case: Case, seen: Sighting, result: CheckResult, sightings: Counter[Sighting]
) -> Sighting:
    """A shrunk case, less each label of its trigger that a neighbour fails alike without.

    A few failures prove little, so a label of theirs must also be seen to matter.
    """
    check, limit, needed = trials.check, trials.spent + _MOST_REMOVALS, set[str](SCALES)
    (reach,), symptom = reaches(result, sightings, [seen]), seen.fault.symptom
    for other in islice(check.cases.neighbours(check, case), _MOST_NEIGHBOURS):
        if not reach.trigger or trials.spent > limit or trials.exhausted():
            break
        if not trials.is_valid(other):
            continue
        if not (lacked := set(reach.trigger) - _all_labels(other, labels(check, other))):
            continue
        if (trial := trials.run_for(symptom, other)).symptom == symptom:
            seen = seen._replace(labels=seen.labels - lacked)
            (reach,) = reaches(result, sightings, [seen])
        elif trial.judgement.verdict.is_decided and len(lacked) == 1:
            needed |= lacked
    if sightings and reach.rate < _FEW:
        return seen._replace(labels=seen.labels - (_TRIED_WITHOUT - needed))
    return seen


def owner(seen: Sighting, smallest: Sequence[Sighting]) -> int | None:
    """Which of the shrunk cases stands for this failure."""
    alike = [k for k, x in enumerate(smallest) if x.fault.symptom == seen.fault.symptom]
    return next(
        (k for k in alike if smallest[k].fault.stands_for(seen.fault)), alike[0] if alike else None
    )


def is_found(seen: Sighting, found: Sequence[Sighting], check: Check) -> bool:
    """Whether a check with these findings has none to gain from this failure."""
    alike = [x.fault for x in found if x.fault.symptom == seen.fault.symptom]
    return len(alike) >= most_triggers(check) or any(x.stands_for(seen.fault) for x in alike)


def reaches(
    result: CheckResult, sightings: Counter[Sighting], smallest: Sequence[Sighting]
) -> list[Reach]:
    groups = [Counter[Sighting]() for _ in smallest]
    for seen, count in sightings.items():
        if (index := owner(seen, smallest)) is not None:
            groups[index][seen] += count
    return [
        _reach(result, own.labels, group or Counter([own]))
        for own, group in zip(smallest, groups, strict=True)
    ]


def _is_ordinary(labels: frozenset[str]) -> bool:
    return not labels & _UNUSUAL and (Label.PHYSICAL in labels or not labels & set(SCALES))


def _reach(result: CheckResult, own: frozenset[str], group: Counter[Sighting]) -> Reach:
    rate, decided = group.total(), max(result.decided, group.total())

    def is_typical(*labels: str) -> bool:
        return sum(n for x, n in group.items() if x.labels & set(labels)) >= _NEARLY_ALL * rate

    def share(label: str) -> float:
        """Of all cases. Some labels are worked out for failures alone."""
        return result.kinds.get(label, decided / 2) / decided

    def is_telling(label: str) -> bool:
        is_rare = share(label) ** rate < _CHANCE or label in _TRIED_WITHOUT
        return is_typical(label) and is_rare and share(label) < _NEARLY_ALL

    extreme = [x for x in SCALES if x in own and is_typical(*SCALES)]
    extreme.sort(key=lambda label: not is_typical(label))
    telling = sorted(
        filter(is_telling, own - set(SCALES)), key=lambda x: (x not in _TRIED_WITHOUT, share(x), x)
    )
    ordinary = Counter({x: count for x, count in group.items() if _is_ordinary(x.labels)})
    trigger = tuple([*extreme[:1], *telling][:_MOST_TRIGGERS])
    return Reach(rate, decided, ordinary.total(), trigger, max(x.miss for x in ordinary or group))
