"""Puts findings in order of harm, with one for each cause. `docs/findings.md` gives the rules."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import IntEnum

from lti_certify.cases.labels import Label
from lti_certify.checks.bundled import without_form
from lti_certify.compare.verdicts import VISIBLE, Verdict
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.concluding.reach import DEGENERATE, SCALES
from lti_certify.engine.events import Finding
from lti_certify.targets.explaining import OWN

# Nobody builds on such an answer without noticing.
_PLAIN_TO_SEE = {
    Reason.NOT_FINITE,
    Reason.MALFORMED,
    Reason.SHAPE,
    Reason.NOT_REAL,
    Reason.IMPOSSIBLE,
}
_TIME_BASES = {Label.CONTINUOUS, Label.DISCRETE}


class Harm(IntEnum):
    SILENT = 0
    SILENT_ON_EXTREME_DATA = 1
    NOTICEABLE = 2
    CRASH = 3
    CRASH_ON_EXTREME_DATA = 4
    INACCURATE = 5
    CRASH_ON_DEGENERATE_DATA = 6


def harm(finding: Finding) -> Harm:
    judgement, reach = finding.judgement, finding.reach
    is_ordinary = reach.ordinary_rate and not _needs_scale(finding)
    if judgement.verdict is Verdict.INACCURATE:
        return Harm.INACCURATE
    if judgement.verdict is Verdict.CRASHED:
        if set(DEGENERATE) & set(reach.trigger):
            return Harm.CRASH_ON_DEGENERATE_DATA
        return Harm.CRASH if is_ordinary else Harm.CRASH_ON_EXTREME_DATA
    # An infinite margin or bandwidth looks like an answer.
    is_plain_to_see = judgement.reason in _PLAIN_TO_SEE and judgement.observed != "inf"
    if finding.explanation.warning or finding.recipe or is_plain_to_see:
        return Harm.NOTICEABLE
    is_visible = judgement.forward_error is None or judgement.forward_error > VISIBLE
    return Harm.SILENT if is_ordinary and is_visible else Harm.SILENT_ON_EXTREME_DATA


def _rank(finding: Finding) -> tuple[Harm, float, float]:
    rate, decided, ordinary, *_ = finding.reach
    return harm(finding), -ordinary / (decided or 1), -rate / (decided or 1)


def distinct(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """`findings` are in the order of the checks, which has the laws last."""
    # A law that crashes where an operation did adds nothing.
    by_operation = [
        replace(x, repeats=() if x.judgement.verdict is Verdict.CRASHED else x.repeats)
        for x in _folded(findings, _is_blamed_on)
    ]
    return tuple(_folded(sorted(by_operation, key=_rank), _joins))


def _folded(
    findings: Iterable[Finding], is_like: Callable[[Finding, Finding], bool]
) -> list[Finding]:
    kept: list[Finding] = []
    for finding in findings:
        first = next((k for k, other in enumerate(kept) if is_like(finding, other)), None)
        if first is None:
            kept.append(finding)
        else:
            more = replace(finding, repeats=()), *finding.repeats
            kept[first] = replace(kept[first], repeats=(*kept[first].repeats, *more))
    return kept


def _is_blamed_on(finding: Finding, earlier: Finding) -> bool:
    new, old = finding.symptom, earlier.symptom
    if finding.check == earlier.check or finding.operation != earlier.operation:
        return False
    if new.crash:
        return new.crash == old.crash
    # Only a chain that names the step at fault can be matched with another finding.
    is_named = old.site or earlier.check == earlier.operation
    return bool(new.site and is_named) and new.kind == old.kind


def _needs_scale(finding: Finding) -> bool:
    return bool(set(SCALES) & set(finding.reach.trigger))


def _raised_at(finding: Finding) -> tuple[str, str] | None:
    judgement, route = finding.judgement, finding.explanation.route
    line = route[-1] if route else judgement.site
    is_placed = judgement.reason == Reason.EXCEPTION and line.rpartition(":")[2].isdigit()
    return (line, finding.symptom.raised) if is_placed else None


def _has_coefficients(finding: Finding) -> bool:
    return finding.check in CHECKS and CHECKS[finding.check].has_coefficients


def _joins(finding: Finding, first: Finding) -> bool:
    return any(_has_the_cause_of(finding, other) for other in (first, *first.repeats))


def _has_the_cause_of(finding: Finding, other: Finding) -> bool:
    new, old = finding.symptom, other.symptom
    if new.crash or old.crash:
        return _raised_at(finding) is not None and _raised_at(finding) == _raised_at(other)
    is_alike = new.kind == old.kind
    if new.numbers == old.numbers == "integer" and all(map(_has_coefficients, (finding, other))):
        return is_alike
    if finding.numbers != other.numbers or _needs_scale(finding) != _needs_scale(other):
        return False
    if finding.check == other.check:
        return (
            _needs_scale(finding) and finding.explanation.route[-1:] == other.explanation.route[-1:]
        )
    bases = _TIME_BASES & {*finding.reach.trigger, *other.reach.trigger}
    return is_alike and len(bases) < 2 and _share_code(finding, other)


def _share_code(finding: Finding, other: Finding) -> bool:
    ours, theirs = finding.explanation.route, other.explanation.route
    if not (ours and theirs):
        return False
    if ours[-1] == theirs[-1] and without_form(finding.check) == without_form(other.check):
        return True
    # One function of a library may do several jobs, as one for all margins does.
    common = set(finding.reach.trigger) & set(other.reach.trigger) - _TIME_BASES
    is_peculiar = bool(common) or _needs_scale(finding)
    if ours[-1] == theirs[-1]:
        return is_peculiar and ours == theirs
    if ours[-1] in theirs or theirs[-1] in ours:
        return is_peculiar or ours[-1].startswith(OWN)
    has_one_trigger = finding.reach.trigger == other.reach.trigger
    is_marked = bool(finding.reach.trigger) or finding.judgement.reason != Reason.VALUE
    return has_one_trigger and is_marked and any(x.startswith(OWN) for x in {*ours} & {*theirs})
