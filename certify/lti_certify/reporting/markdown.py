"""A certification as Markdown, for the summary of a CI step; and a finding as a bug report."""

import re

from lti_certify.cases.arguments.digits import in_decimals
from lti_certify.compare.verdicts import Verdict
from lti_certify.engine.events import Finding, RunFinished
from lti_certify.reporting import coverage, unchecked, wording
from lti_certify.reporting.output import printable
from lti_certify.reporting.titles import subject_of, title

# GitHub drops a summary of over 1 MiB.
_MOST_FINDINGS, _LONGEST_BLOCK = 30, 6000


def _block(text: str, language: str = "", longest: int | None = _LONGEST_BLOCK) -> str:
    """Whatever comes from a target stands in a fence that it cannot close."""
    text = printable(text.rstrip())
    text = text if text == text[:longest] else f"{text[:longest]}\n… (cut)"
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


def _plain(text: str) -> str:
    """For a line outside a fence."""
    return re.sub(
        r"([\\`*<>\[\]#&|~@]|(?<!\w)_|_(?!\w))", r"\\\1", printable(" ".join(text.split()))
    )


def _folded(label: str, body: str) -> str:
    return f"<details><summary>{label}</summary>\n\n{body}\n\n</details>"


def _table(run: RunFinished) -> str:
    rows = [["check", *Verdict], ["---", *["--:"] * len(Verdict)]]
    rows += [[f"`{x.id}`", *(str(x.counts[kind] or "·") for kind in Verdict)] for x in run.results]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def summary(run: RunFinished) -> str:
    results = {result.id: result for result in run.results}
    versions = ", ".join(map(" ".join, run.versions.items()))
    parts = [f"## lti-oracle: {_plain(wording.verdict(run))}"]
    parts.append(_block(f"{run.settings.target.name}\n{versions}"))
    if lines := unchecked.explained(run.gaps, run.settings.mode):
        parts += ["### Not checked", "\n".join(f"- {_plain(line)}" for line in lines)]
    for number, finding in enumerate(run.findings[:_MOST_FINDINGS], 1):
        text = wording.finding_text(finding, results[finding.check])
        parts += [
            f"### {number}. {_plain(title(finding))}",
            _block(text),
            _folded("Reproducer", _block(finding.reproducer)),
        ]
    if len(run.findings) > _MOST_FINDINGS:
        parts.append(f"The JSON report has the other {len(run.findings) - _MOST_FINDINGS}.")
    if run.rechecks:
        parts += [
            "### Stored findings",
            _block("\n".join(line for _, line in wording.rechecks(run))),
        ]
    covered = _block("\n".join(coverage.in_full(run)))
    return "\n\n".join([*parts, _folded("Checks", f"{_table(run)}\n\n{covered}")]) + "\n"


def bug_report(run: RunFinished, finding: Finding) -> str:
    language, judgement = run.settings.target.language or "python", finding.judgement
    check, rate = run.result_of(finding), wording.rate_text(finding)
    answers = f"Expected: {judgement.expected}\nObserved: {judgement.observed}"
    parts = [
        f"## {_plain(title(finding))}",
        "This script fails, and should pass:",
        _block(finding.reproducer, language, None),
        _block(in_decimals(answers), "text"),
        _plain(" ".join(filter(None, (check.statement, check.citation)))),
        *(_plain(f"{label}: {text}") for label, text in wording.remarks(finding).items()),
    ]
    if rate and not finding.caller:
        seen = ", ".join(filter(None, (rate, wording.worst_text(finding))))
        parts.append(f"It showed in {seen}. Many of those cases are awkward on purpose.")
    subjects = dict.fromkeys(subject_of(x.operation) for x in (finding, *finding.repeats))
    if others := list(subjects)[1:]:
        parts.append(_plain(f"The same cause seems to break: {', '.join(others)}."))
    if finding.ordinary:
        parts.append(
            _folded(
                "The same on a physical plant", _block(finding.ordinary.reproducer, language, None)
            )
        )
    versions = ", ".join(map(" ".join, run.versions.items()))
    found = "The expected value is from exact arithmetic, by lti-oracle."
    return "\n\n".join([*parts, _plain(f"Versions: {versions}."), _plain(found)])
