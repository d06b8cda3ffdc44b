"""The sentences that the terminal and the page have in common."""

import math
from collections import Counter

from lti_certify.cases.arguments import Argument, kind_of
from lti_certify.cases.arguments.digits import in_decimals
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.engine.concluding.causes import Harm, harm
from lti_certify.engine.events import CheckResult, Finding, RunFinished, Status
from lti_certify.reporting import unchecked, watch_lines
from lti_certify.reporting.output import labelled, plural
from lti_certify.reporting.titles import miss, size_text, title

_MOST_LINES = 40
_GIVEN_AS = {
    "integer": "integer arrays; with floats the answer is better",
    "column-major": "Fortran-ordered matrices and strided vectors; in C order the answer is better",
}


def argument_text(value: Argument) -> str:
    """The reproducer has all of a long one."""
    lines = kind_of(value).text(value).split("\n")
    if len(lines) > 2 * _MOST_LINES:
        lines[_MOST_LINES:] = [f"… and {len(lines) - _MOST_LINES:,} more lines"]
    return "\n".join(lines)


def rate_text(finding: Finding) -> str:
    rate, decided, *_ = finding.reach
    return f"{rate:,} of {plural(decided, 'case')}" if decided else ""


HARMS = {
    Harm.SILENT: "Silent wrong answers on ordinary systems",
    Harm.SILENT_ON_EXTREME_DATA: "Silent wrong answers that need extreme scales, or are slight",
    Harm.NOTICEABLE: "Wrong answers that are hard to miss",
    Harm.CRASH: "Crashes on ordinary systems",
    Harm.CRASH_ON_EXTREME_DATA: "Crashes that need extreme scales",
    Harm.INACCURATE: "Inaccurate answers",
    Harm.CRASH_ON_DEGENERATE_DATA: "Crashes on static gains and systems of deficient rank",
}


def by_harm(run: RunFinished) -> dict[Harm, list[tuple[int, Finding]]]:
    """Each finding with its number."""
    classes: dict[Harm, list[tuple[int, Finding]]] = {}
    for number, finding in enumerate(run.findings, 1):
        classes.setdefault(harm(finding), []).append((number, finding))
    return classes


def also_in(finding: Finding) -> list[str]:
    """The other checks that its cause breaks."""
    return [x for x in dict.fromkeys(x.check for x in finding.repeats) if x != finding.check]


def remarks(finding: Finding) -> dict[str, str]:
    """What a fair reader should know before blaming the library."""
    rows = {
        "Call": finding.caller and f"{finding.caller.site}  {finding.caller.text}",
        "Result": finding.account.text and f"It {finding.account.text}",
        "Remedy": finding.account.remedy,
        "BLAS": finding.blas
        and f"It fails with {finding.blas}. Other kernels may round otherwise.",
        "Warning": finding.explanation.warning,
        "Recipe": finding.recipe
        and f"The library has no one function for this. Ours: {finding.recipe}",
    }
    return {label: text for label, text in rows.items() if text}


def facts(finding: Finding) -> str:
    """One short line to go under its title."""
    others = also_in(finding)
    listed = ", ".join(others[:3]) + f" and {len(others) - 3} more" * (len(others) > 3)
    parts = [
        finding.caller and finding.caller.site,
        ", ".join(filter(None, (finding.check, rate_text(finding)))),
        worst_text(finding),
        "the library warned" * bool(finding.explanation.warning),
        "inaccurate only" * (finding.judgement.verdict is Verdict.INACCURATE),
        f"same cause in {listed}" * bool(others),
    ]
    return "; ".join(filter(None, parts))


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
    return f"off by {size_text(error)}; {backward}" if (error := miss(judgement)) else backward


def worst_text(finding: Finding) -> str:
    """Where shrinking has made the error much smaller than the largest that was seen."""
    worst = finding.reach.worst
    is_larger = worst > 1.5 * (miss(finding.judgement) or math.inf)
    size = size_text(worst) if worst < 100 else "orders of magnitude"
    return f"at worst off by {size}" * is_larger


def code(finding: Finding) -> str:
    return f"{finding.check} {finding.judgement.verdict} ({finding.judgement.reason})"


def _case_rows(finding: Finding) -> dict[str, str]:
    inputs = {name: argument_text(value) for name, value in finding.input.items()}
    # A user's argument may have any name, and the same but for a capital.
    rows = {f"{x} " if finding.is_own else x.capitalize(): text for x, text in inputs.items()}
    judgement = finding.judgement
    rows |= circumstances(finding)
    rows |= {
        "Expected": in_decimals(judgement.expected),
        "Observed": in_decimals(judgement.observed),
    }
    return rows | ({"Error": error} if (error := error_text(judgement)) else {})


def _as_text(rows: dict[str, str]) -> str:
    return "\n".join(labelled(name.strip(), text, 11) for name, text in rows.items() if text)


def case_text(finding: Finding) -> str:
    return _as_text(_case_rows(finding))


def finding_text(finding: Finding, check: CheckResult) -> str:
    """All but the title, the physical case and the reproducer."""
    rows = {
        "Check": "; ".join(filter(None, (code(finding), rate_text(finding), worst_text(finding))))
    }
    rows |= (
        {"Law": f"{check.statement}\n{check.citation}"}
        if check.law
        else {"Reference": check.statement}
    )
    rows |= {"At fault": finding.operation} if check.law and finding.judgement.site else {}
    rows |= _case_rows(finding) | remarks(finding)
    return _as_text(rows | {"Breaks": ", ".join(also_in(finding))})


def ordinary_text(finding: Finding) -> str:
    return (
        f"\n# The same on a physical plant\n{case_text(finding.ordinary)}\n"
        if finding.ordinary
        else ""
    )


def failure_text(check: CheckResult) -> str:
    """The findings of one check in full, for a test runner."""
    parts = [
        f"{title(x)}\n{finding_text(x, check)}\n{ordinary_text(x)}\n# Reproducer\n{x.reproducer}"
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


def rechecks(run: RunFinished) -> list[tuple[Status, str]]:
    """A line for each stored finding, the fixed ones last."""
    ordered = sorted(run.rechecks, key=lambda recheck: recheck.status is Status.FIXED)
    return [(status, f"{code(finding)}: {STATUS_WORDS[status]}") for status, finding in ordered]


def verdict(run: RunFinished) -> str:
    """The last line: how much was checked, and what was not."""
    if run.watched:
        return watch_lines.summary(run, run.watched)
    decided, settings = sum(result.decided for result in run.results), run.settings
    is_stopped = run.interrupted and settings.mode != "vectors"
    is_partial = run.interrupted or (decided and run.exit_code == 2)
    opening = "Interrupted. " if is_stopped else "Incomplete. " * bool(is_partial)
    statuses = Counter(status for status, _ in run.rechecks)
    stored = ", ".join(f"{STATUS_WORDS[x]}: {statuses[x]}" for x in Status if statuses[x])
    stored = f" {plural(len(run.rechecks), 'stored finding')} ({stored})." * bool(stored)
    rest = "".join(f" {sentence}" for sentence in unchecked.sentences(run))
    if decided and settings.mode == "replay":
        return f"{opening}Replayed{stored}{rest}"
    if decided:
        noun = "new finding" if run.rechecks else "finding"
        found = plural(len(run.findings), noun) if run.findings else f"No {noun}s"
        text = f"{found} in {plural(decided, 'decided case')}"
    else:
        text = "Nothing was checked: no case got a decision"
    shard = f", shard {settings.shard}" if settings.shard else ""
    return f"{opening}{text} (seed {settings.seed}{shard}).{stored}{rest}"
