"""The sentences that the terminal and the page have in common."""

import math
from collections import Counter

from lti_certify.arguments import Argument, kind_of
from lti_certify.engine.catalog import own_names
from lti_certify.engine.events import CheckResult, Finding, RunFinished, Status
from lti_certify.engine.step1_plan import IN_ANOTHER_SHARD, NOT_OFFERED, NOT_SELECTED
from lti_certify.judge.verdicts import Judgement, Verdict
from lti_certify.reporting.output import labelled, plural

_GIVEN_AS = {
    "integer": "integer arrays; with floats the answer is better",
    "column-major": "Fortran-ordered matrices and strided vectors; in C order the answer is better",
}


def argument_text(value: Argument) -> str:
    """In exact ratios if those are short, and otherwise in decimals."""
    return kind_of(value).text(value)


def circumstances(finding: Finding) -> dict[str, str]:
    """What else it takes for the input to fail."""
    given = {"Given as": _GIVEN_AS[finding.numbers]} if finding.numbers in _GIVEN_AS else {}
    calls = [
        "\n".join(labelled(name, argument_text(x), 8) for name, x in call.items())
        for call in finding.earlier
    ]
    return given | ({"Only after": "\nand then\n".join(calls)} if calls else {})


def error_text(judgement: Judgement) -> str | None:
    if judgement.error is None:
        return None
    backward = f"the data would have to move by {judgement.error:.1e} of its size to explain it"
    if not judgement.miss or not math.isfinite(judgement.miss):
        return backward
    size = (
        f"{100 * judgement.miss:.3g}%"
        if 1e-4 < judgement.miss < 9
        else f"{judgement.miss:.1e} of its size"
    )
    return f"off by {size}; {backward}"


def title(finding: Finding) -> str:
    return f"{finding.check} {finding.judgement.verdict} ({finding.judgement.reason})"


def finding_text(finding: Finding, check: CheckResult) -> str:
    """All but the reproducer."""
    judgement = finding.judgement
    rows = {"Law": f"{check.statement}\n{check.citation}"} if check.law else {}
    rows = rows or {"Reference": check.statement}
    inputs = {name: argument_text(value) for name, value in finding.input.items()}
    # A user's argument may have any name, and the same but for a capital.
    rows |= {f"{x} " if finding.is_own else x.capitalize(): text for x, text in inputs.items()}
    if check.law and judgement.site:
        rows["At fault"] = finding.operation
    rows |= circumstances(finding)
    rows |= {"Expected": judgement.expected, "Observed": judgement.observed}
    if error := error_text(judgement):
        rows["Error"] = error
    if finding.repeats:
        rows["Breaks"] = ", ".join(repeat.check for repeat in finding.repeats)
    return "\n".join(labelled(name.strip(), text, 11) for name, text in rows.items())


def failure_text(check: CheckResult) -> str:
    """The findings of one check in full, for a test runner."""
    parts = [
        f"{title(x)}\n{finding_text(x, check)}\n\n# Reproducer\n{x.reproducer}"
        for x in check.findings
    ]
    return "\n".join([*parts, *filter(None, [check.note])])


def counts_text(result: CheckResult) -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(result.counts.items()))
    return "; ".join(filter(None, (counts, result.note))) or "no cases"


def outcome(result: CheckResult) -> str:
    if result.findings:
        return plural(len(result.findings), "finding")
    if result.failures:
        return "known faults only"
    return "held" if result.decided else "nothing decided"


STATUS_WORDS = {
    Status.OPEN: "still fails",
    Status.CHANGED: "fails in another way",
    Status.FIXED: "fixed",
    Status.UNDECIDED: "not decided",
}


def rechecks(run: RunFinished) -> list[str]:
    """A line for each stored finding, the fixed ones last."""
    ordered = sorted(run.rechecks, key=lambda recheck: recheck.status is Status.FIXED)
    return [f"{title(finding)}: {STATUS_WORDS[status]}" for status, finding in ordered]


def verdict(run: RunFinished) -> str:
    decided, settings = sum(result.decided for result in run.results), run.settings
    opening = ("Incomplete. " if settings.mode == "vectors" else "Interrupted. ") * run.interrupted
    statuses = Counter(status for status, _ in run.rechecks)
    stored = ", ".join(f"{STATUS_WORDS[x]}: {statuses[x]}" for x in Status if statuses[x])
    stored = f" {plural(len(run.rechecks), 'stored finding')} ({stored})." * bool(stored)
    stored += f" No longer checked, unlike in the baseline: {', '.join(run.lost)}." * bool(run.lost)
    if decided and settings.mode == "replay":
        return f"{opening}Replayed{stored}"
    if decided:
        noun = "new finding" if run.rechecks else "finding"
        found = plural(len(run.findings), noun) if run.findings else f"No {noun}s"
        text = f"{found} in {plural(decided, 'decided case')}"
    else:
        text = "Nothing was checked: no case got a decision"
    shard = f", shard {settings.shard}" if settings.shard else ""
    return f"{opening}{text} (seed {settings.seed}{shard}).{stored}"


def kinds_tried(run: RunFinished) -> Counter[str]:
    return sum((result.kinds for result in run.results), Counter())


def inaccuracy(run: RunFinished) -> list[str]:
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


def coverage(run: RunFinished, with_kinds: bool = True) -> list[str]:
    lines = []
    if any(result.largest for result in run.results):
        order, outputs, inputs = (
            max(result.largest.get(size, 0) for result in run.results)
            for size in ("order", "outputs", "inputs")
        )
        kinds = f"; {', '.join(sorted(kinds_tried(run)))}" if with_kinds else ""
        lines.append(
            f"Tried: order up to {order}, up to {plural(outputs, 'output')} and "
            f"{plural(inputs, 'input')}{kinds}."
        )
    if run.offer.precision != "double":
        lines.append(f"Judged in {run.offer.precision} precision.")
    if run.offer.declared_domain:
        lines.append(f"Only within the target's DOMAIN: {run.offer.declared_domain}.")
    lines += inaccuracy(run)
    missed = {
        x: why for x, why in run.skipped.items() if why not in (NOT_SELECTED, IN_ANOTHER_SHARD)
    }
    causes = {why for why in missed.values() if not why.startswith((NOT_OFFERED, "interr"))}
    lines += [f"Stopped, since {why}." for why in sorted(causes)]
    own = own_names(run.settings.operations)
    lacking = [x for x in own if missed.get(x, "").startswith(NOT_OFFERED)]
    # A target with none of the bundled operations need not hear of them all.
    is_all_own = all(x.id in own for x in run.results) and bool(own)
    listed = {
        "Not checked": [
            x
            for x, why in missed.items()
            if x not in lacking and not (is_all_own and why.startswith(NOT_OFFERED))
        ],
        "Not checked, since the target has no such function": lacking,
        "Nothing decided": [result.id for result in run.results if not result.decided],
        "Ignored, as no known operation": run.ignored,
    }
    lines += [f"{label}: {', '.join(names)}." for label, names in listed.items() if names]
    return lines + [f"{result.id}: {result.note}." for result in run.results if result.note]
