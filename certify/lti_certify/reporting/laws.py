"""The laws on the terminal."""

from rich.console import Console

from lti_certify.engine.self_check import LawResult
from lti_certify.laws import LAWS
from lti_certify.reporting.output import labelled, plural, say


def show_laws(console: Console) -> None:
    for law in LAWS.values():
        say(console, law.id, "bold")
        console.print(f"  {law.statement}\n  {law.citation}")


def show_result(console: Console, result: LawResult) -> None:
    law, examples = LAWS[result.id], plural(result.examples, "example")
    if result.counterexample is None:
        features = "".join(
            f"; {name} in {count}" for name, count in sorted(result.features.items())
        )
        say(console, f"{law.id}: held on {examples}{features}", "green")
        return
    say(console, f"{law.id}: FAILED after {examples}", "bold red")
    say(console, labelled("  Law", f"{law.statement}\n{law.citation}"))
    parts = result.counterexample
    for part in parts if isinstance(parts, tuple) else (parts,):
        say(console, labelled("  Case", str(part)))
    if result.error:
        say(console, labelled("  Raised", result.error))
