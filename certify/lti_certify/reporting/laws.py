"""The laws on the terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from rich.console import Console

from lti_certify.lab.self_check import LawResult
from lti_certify.laws import LAWS
from lti_certify.reporting.output import labelled, plural, say

_LABEL = 14


def _row(console: Console, label: str, text: str) -> None:
    lines = textwrap.fill(text, max(console.width - _LABEL, 30))
    say(console, labelled(f"  {label}", lines, _LABEL))


def _describe(console: Console, name: str) -> None:
    law = LAWS[name]
    _row(console, "False" if law.refuted else "Statement", law.statement)
    _row(console, "Hypotheses", law.hypotheses)
    say(console, labelled("  Source", law.citation, _LABEL))


def show_laws(console: Console, names: Sequence[str]) -> None:
    for name in names:
        say(console, name + " (refuted)" * LAWS[name].refuted, "bold")
        _describe(console, name)


def _parts(case: object, label: str = "Case") -> Iterator[tuple[str, str]]:
    if not isinstance(case, tuple):
        yield label, str(case)
    elif hasattr(case, "_fields") and label != "Case":
        yield (
            label,
            "\n".join(f"{name} {part}" for name, part in zip(case._fields, case, strict=True)),
        )
    else:
        for name, part in zip(getattr(case, "_fields", [label] * len(case)), case, strict=True):
            yield from _parts(part, name)


def show_result(console: Console, result: LawResult) -> None:
    law, examples = LAWS[result.id], plural(result.examples, "example")
    if result.is_settled:
        outcome = f"refuted, as it should be, by {result.failures} of" if law.refuted else "held on"
        say(console, f"{law.id}: {outcome} {examples}", "green")
        if result.features:
            _row(console, "Met", "; ".join(f"{x}: {n}" for x, n in sorted(result.features.items())))
    else:
        is_missed = law.refuted and not result.error
        outcome = "NOT REFUTED by" if is_missed else "FAILED after"
        say(console, f"{law.id}: {outcome} {examples}", "bold red")
        _describe(console, law.id)
    for label, text in () if result.counterexample is None else _parts(result.counterexample):
        say(console, labelled(f"  {label} ", text, max(_LABEL, len(label) + 3)))
    if result.error:
        _row(console, "Raised", result.error)


def show_summary(console: Console, results: Sequence[LawResult], asked: int, seed: int) -> None:
    unsettled = [result.id for result in results if not result.is_settled]
    refuted = sum(LAWS[result.id].refuted for result in results)
    if unsettled:
        text = f"{len(unsettled)} of {len(results)} not settled: {', '.join(unsettled)}"
    else:
        held = plural(len(results) - refuted, "law")
        text = f"{held} held, and {plural(refuted, 'false statement')} fell"
    cases, left = plural(sum(x.examples for x in results), "example"), asked - len(results)
    line = f"{text} (seed {seed}), on {cases}."
    line = f"Interrupted. {line} Not checked: {plural(left, 'law')}." if left else line
    say(console, f"\n{line}", "bold red" if unsettled or left else "bold green")
