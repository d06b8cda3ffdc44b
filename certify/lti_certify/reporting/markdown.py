"""A certification as Markdown, for the summary of a CI step."""

import re

from lti_certify.engine.events import RunFinished
from lti_certify.judge.verdicts import Verdict
from lti_certify.reporting import wording
from lti_certify.reporting.output import printable

# GitHub drops a summary of over 1 MiB.
_MOST_FINDINGS, _LONGEST_BLOCK = 30, 6000


def _block(text: str) -> str:
    """Whatever comes from a target stands in a fence that it cannot close."""
    text = printable(text.rstrip())
    text = text if len(text) <= _LONGEST_BLOCK else f"{text[:_LONGEST_BLOCK]}\n… (cut)"
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}\n{text}\n{fence}"


def _folded(label: str, body: str) -> str:
    return f"<details><summary>{label}</summary>\n\n{body}\n\n</details>"


def _table(run: RunFinished) -> str:
    rows = [["check", *Verdict], ["---", *["--:"] * len(Verdict)]]
    rows += [[f"`{x.id}`", *(str(x.counts[kind] or "·") for kind in Verdict)] for x in run.results]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def summary(run: RunFinished) -> str:
    results = {result.id: result for result in run.results}
    versions = ", ".join(map(" ".join, run.versions.items()))
    parts = [f"## lti-oracle: {wording.verdict(run)}"]
    parts.append(_block(f"{run.settings.target.name}\n{versions}"))
    for number, finding in enumerate(run.findings[:_MOST_FINDINGS], 1):
        text = wording.finding_text(finding, results[finding.check])
        parts += [
            f"### {number}. `{finding.check}` {finding.judgement.verdict}",
            _block(f"Reason     {finding.judgement.reason}\n{text}"),
            _folded("Reproducer", _block(finding.reproducer)),
        ]
    if len(run.findings) > _MOST_FINDINGS:
        parts.append(f"The JSON report has the other {len(run.findings) - _MOST_FINDINGS}.")
    if run.rechecks:
        parts += ["### Stored findings", _block("\n".join(wording.rechecks(run)))]
    covered = _block("\n".join(wording.coverage(run)))
    return "\n\n".join([*parts, _folded("Checks", f"{_table(run)}\n\n{covered}")]) + "\n"
