"""What a run tried, and what it says nothing about."""

from collections import Counter

from lti_certify.cases.labels import Label
from lti_certify.compare.verdicts import Verdict
from lti_certify.engine.catalog import CHECKS, own_names
from lti_certify.engine.events import Omission, RunFinished, Skip
from lti_certify.reporting import watch_lines
from lti_certify.reporting.output import plural

_MOST_NAMED = 4
_TIME_BASES = {Label.CONTINUOUS: "continuous", Label.DISCRETE: "discrete"}


def kinds_tried(run: RunFinished) -> Counter[str]:
    return sum((result.kinds for result in run.results), Counter())


def _inaccuracy(run: RunFinished) -> list[str]:
    """What the inaccurate answers lost, in the checks where none led to a wrong one."""
    lossy = [
        x
        for x in run.results
        if x.digits_lost and x.counts[Verdict.INACCURATE] and not x.counts[Verdict.WRONG]
    ]
    digits = 7 if run.offer.precision == "single" else 16
    listed = ", ".join(f"{x.id} {x.digits_lost}" for x in lossy)
    return [
        f"Digits lost beyond what the problem explains, of {digits}, at worst: {listed}."
    ] * bool(lossy)


def _sizes(run: RunFinished) -> str:
    if not any(result.largest for result in run.results):
        return ""
    order, outputs, inputs = (
        max(result.largest.get(size, 0) for result in run.results)
        for size in ("order", "outputs", "inputs")
    )
    return f"order up to {order}, up to {plural(outputs, 'output')} and {plural(inputs, 'input')}"


def facts(run: RunFinished) -> list[str]:
    return [x for result in run.results for x in result.facts]


def _terms(run: RunFinished) -> list[str]:
    precision, domain = run.offer.precision, run.offer.declared_domain
    own = "".join(f", {name} in {x}" for name, x in run.offer.precisions.items())
    return [
        *[f"Judged in {precision} precision{own}."] * bool(precision != "double" or own),
        *[f"Only within the target's DOMAIN: {domain}."] * bool(domain),
    ]


def _missed(run: RunFinished) -> dict[str, Skip]:
    return {x: why for x, why in run.skipped.items() if why.is_asked_for}


def _is_of_model(run: RunFinished) -> bool:
    """Whether `run` is all that was checked."""
    return [tuple(x.id for x in run.results)] == [
        x.operations for x in run.settings.operations if x.is_model
    ]


def surprises(run: RunFinished) -> list[str]:
    """What the user expects to have been checked, and was not."""
    missed = _missed(run)
    causes = {x.detail for x in missed.values() if x.omission is Omission.STOPPED}
    gaps = {gap.name for gap in run.gaps}
    listed = {
        "Nothing decided": [x.id for x in run.results if not x.decided and x.id not in gaps],
        "Ignored, as no known operation": [
            x for x in run.ignored if x not in gaps and not _is_of_model(run)
        ],
    }
    lines = [f"Stopped, since {why}." for why in sorted(causes)]
    return lines + [f"{label}: {', '.join(names)}." for label, names in listed.items() if names]


def in_full(run: RunFinished, with_kinds: bool = True) -> list[str]:
    kinds = f"; {', '.join(sorted(kinds_tried(run)))}" if with_kinds else ""
    lines = [f"Tried: {sizes}{kinds}."] if (sizes := _sizes(run)) else []
    lines += watch_lines.doubts_and_gaps(run)
    own = own_names(run.settings.operations)
    # A target with none of the bundled operations need not hear of them all.
    is_all_own = all(x.id in own for x in run.results) and bool(own)
    unchecked = [
        x for x, why in _missed(run).items() if not (why.is_absent and (is_all_own or x in own))
    ]
    lines += _terms(run) + facts(run) + _inaccuracy(run)
    lines += [f"Not checked: {', '.join(unchecked)}."] * bool(unchecked) + surprises(run)
    return lines + [f"{result.id}: {result.note}." for result in run.results if result.note]


def in_brief(run: RunFinished) -> list[str]:
    """A line for what was covered, and one for what was not."""
    decided = [x for x in run.results if x.decided]
    names, laws = [x.id for x in decided if not x.law], sum(bool(x.law) for x in decided)
    checks = [
        ", ".join(names) if len(names) <= _MOST_NAMED else plural(len(names), "operation"),
        plural(laws, "law") * bool(laws),
    ]
    kinds = kinds_tried(run)
    bases = " and ".join(x for label, x in _TIME_BASES.items() if kinds[label])
    parts = [" and ".join(filter(None, checks)), bases and f"{bases} time", _sizes(run)]
    parts.append(plural(kinds[Label.PHYSICAL], "physical plant") * bool(kinds[Label.PHYSICAL]))
    covered = " ".join([f"Covered: {'; '.join(filter(None, parts)) or 'nothing'}.", *_terms(run)])
    if names and _is_of_model(run):
        signals = f"Covered: {', '.join(x for x, _ in kinds.most_common())}."
        return [" ".join([signals, *_terms(run)]), *surprises(run), *facts(run)]
    others = sum(x in CHECKS and not CHECKS[x].law for x in run.skipped)
    gaps = [
        plural(others, "other operation") * bool(others),
        "other inputs"
        if run.settings.systems or run.settings.mode != "certify"
        else "larger systems",
        "descriptor systems and most uses of a delay",
    ]
    notes = [f"{x.id}: {x.note}." for x in run.results if x.note]
    if len(notes) > _MOST_NAMED:
        notes = [f"{plural(len(notes), 'check')} fell short; --verbose says how."]
    return [
        covered,
        " ".join([f"Not covered: {', '.join(filter(None, gaps))}.", *surprises(run), *notes]),
        *facts(run),
    ]
