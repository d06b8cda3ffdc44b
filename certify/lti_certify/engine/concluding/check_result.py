"""Builds the result of a check from its trials."""

import math
from collections import Counter
from collections.abc import Callable

from lti_certify.cases.arguments import COUNT, Case, systems_of
from lti_certify.cases.labels import Label
from lti_certify.cases.planted import exact
from lti_certify.cases.scaling import scale_labels
from lti_certify.checks.check import Check, Origin
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.floats import LARGE, Data, array, entries, order
from lti_certify.core.points import written_poles
from lti_certify.core.precision import precision
from lti_certify.core.signal import Signal
from lti_certify.engine.events import CheckResult, Ordinary
from lti_certify.laws import LAWS
from lti_oracle import Loop, Matrix, PolyMatrix, StateSpace
from lti_strategies.labels import kinds, loop_labels, outline

_SIZES = "order", "outputs", "inputs"


def empty_result(check: Check) -> CheckResult:
    citation = LAWS[check.law].citation if check.law else None
    return CheckResult(check.id, check.operation, check.law, check.statement, citation)


def labels(check: Check, case: Case) -> set[str]:
    systems = systems_of(case)
    found = {label for system in systems for label in scale_labels(system)}
    if any(order(system) > LARGE for system in check.subjects(case)):
        # Its exact structure would take longer to work out than the verdict.
        return found | {Label.LARGE, *(label for system in systems for label in outline(system))}
    found |= kinds(case) | {x.shape for x in case if isinstance(x, Signal) and x.shape}
    if check.cases.is_loop and Label.IMPROPER not in found:
        found.update(loop_labels(Loop(*map(exact, systems))))
    if len(systems) > 1:
        first, second = ({x for x in written_poles(system) if x != 1} for system in systems[:2])
        found.update([Label.SHARED_DYNAMICS] if first & second else [])
    return found


def _extent(check: Check, case: Case) -> int:
    """The order of its systems, or else the size of its matrices, lists and counts."""
    sizes = [max(x.shape) for x in case if isinstance(x, Matrix | PolyMatrix)]
    sizes += [len(x) for x in case if isinstance(x, tuple | Signal)]
    sizes += [
        x
        for kind, x in zip(check.parameters.values(), case, strict=False)
        if kind is COUNT and isinstance(x, int)
    ]
    return max(list(map(order, check.subjects(case))) or sizes, default=0)


def _is_coupled(system: Data) -> bool:
    if isinstance(system, StateSpace):
        return bool(array(system.B).any() and array(system.C).any())
    return any(num.any() and len(den) > 1 for row in entries(system) for num, den in row)


def tally(
    result: CheckResult,
    check: Check,
    case: Case,
    judgement: Judgement,
    origin: Origin | None = None,
    labels_of: Callable[[Case], set[str]] | None = None,
) -> set[str]:
    """Returns the labels that it counted."""
    result.counts[judgement.verdict] += 1
    if judgement.reason:
        result.reasons[judgement.verdict, judgement.reason] += 1
    result.size_tried = max(result.size_tried, extent := _extent(check, case))
    if judgement.verdict is not Verdict.ILL_POSED:
        sorts = {
            Ordinary.COUPLED: any(map(_is_coupled, check.subjects(case))),
            Ordinary.PHYSICAL: origin and origin.is_physical,
        }
        result.ordinary.update((x, judgement.verdict.is_decided) for x in sorts if sorts[x])
    if not judgement.verdict.is_decided:
        return set()
    result.size_decided = max(result.size_decided, extent)
    if judgement.verdict is Verdict.INACCURATE and judgement.error:
        lost = round(math.log10(min(judgement.error, 1) / precision().epsilon))
        result.digits_lost = max(lost, result.digits_lost or 0)
    for system in check.subjects(case):
        for name, size in zip(_SIZES, (order(system), *system.shape), strict=True):
            result.largest[name] = max(size, result.largest.get(name, 0))
    found = (labels_of(case) if labels_of else labels(check, case)) | (
        {Label.PHYSICAL} if origin and origin.is_physical else set()
    )
    result.kinds.update(sorted(found))
    return found


def retally(result: CheckResult, lead: Judgement, reached: Judgement) -> None:
    """A lead counts as the wrong answer that it led to."""
    result.counts += Counter([reached.verdict])
    result.counts -= Counter([lead.verdict])
    result.reasons += Counter([(reached.verdict, reached.reason)])
    result.reasons -= Counter([(lead.verdict, lead.reason)])
