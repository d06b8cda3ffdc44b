"""A certification on the terminal: progress, the table of checks, each finding, the verdict."""

from typing import Any

from rich.console import Console
from rich.text import Text

from lti_certify.engine.events import (
    CheckFinished,
    CheckResult,
    Event,
    Finding,
    RunFinished,
    RunStarted,
)
from lti_certify.judge.verdicts import Verdict
from lti_certify.reporting.output import labelled, plural, printable, say, table
from lti_certify.reporting.wording import argument_text, coverage, verdict

_STYLES = {
    Verdict.PASS: "green",
    Verdict.INACCURATE: "yellow",
    Verdict.WRONG: "bold red",
    Verdict.CRASHED: "bold red",
}


class TerminalReport:
    def __init__(self, console: Console) -> None:
        self.console = console
        self.total = self.done = 0

    def handle(self, event: Event) -> None:
        match event:
            case RunStarted():
                self._header(event)
            case CheckFinished():
                self._progress(event.result)
            case RunFinished():
                self._checks(event)
                results = {result.id: result for result in event.results}
                for number, finding in enumerate(event.findings, 1):
                    self._finding(
                        f"{number} of {len(event.findings)}", finding, results[finding.check]
                    )
                self._summary(event)
                self._verdict(event)

    def _header(self, event: RunStarted) -> None:
        settings, self.total = event.settings, len(event.checks)
        source = (
            plural(len(settings.systems), "given system")
            if settings.systems
            else f"{plural(settings.examples, 'case')} each"
        )
        heading = f"Certifying {settings.target.name}: {plural(self.total, 'check')}, {source}"
        say(self.console, heading, "bold")
        say(self.console, ", ".join(" ".join(pair) for pair in event.offer.versions.items()) + "\n")

    def _progress(self, result: CheckResult) -> None:
        self.done += 1
        if result.findings:
            outcome = plural(len(result.findings), "finding")
        else:
            outcome = "held" if result.decided else "nothing decided"
        counter = f"[{self.done:>{len(str(self.total))}}/{self.total}]"
        say(self.console, f"{counter} {result.id}: {outcome}", "red" if result.findings else "dim")

    def _checks(self, run: RunFinished) -> None:
        def cells(result: CheckResult) -> list[Any]:
            counts = [(result.counts[kind], _STYLES.get(kind, "")) for kind in Verdict]
            return [result.id, *(Text(str(n), style) if n else "·" for n, style in counts)]

        say(self.console)
        self.console.print(table(["check", *Verdict], map(cells, run.results), len(Verdict)))

    def _finding(self, position: str, finding: Finding, check: CheckResult) -> None:
        judgement, console = finding.judgement, self.console
        say(console)
        title = f"Finding {position}: {finding.check} {judgement.verdict} ({judgement.reason})"
        console.rule(Text(title, _STYLES[judgement.verdict]), align="left")
        if check.law:
            say(console, labelled("Law", f"{check.statement}\n{check.citation}", 11))
        else:
            say(console, labelled("Reference", check.statement, 11))
        rows = {name: argument_text(value) for name, value in finding.input.items()}
        if check.law and finding.judgement.site:
            rows["At fault"] = finding.operation
        if finding.numbers == "integer":
            rows["Given as"] = "integer arrays; with floats the answer is better"
        rows |= {"Expected": judgement.expected, "Observed": judgement.observed}
        if judgement.error is not None:
            rows["Error"] = f"{judgement.error:.1e} (backward, relative to the data)"
        if finding.repeats:
            rows["Breaks"] = ", ".join(repeat.check for repeat in finding.repeats)
        for name, text in rows.items():
            say(console, labelled(name.capitalize(), text, 11))
        say(console, "\n# Reproducer", "bold")
        say(console, finding.reproducer.rstrip())

    def _summary(self, run: RunFinished) -> None:
        say(self.console)
        self.console.rule("Summary", align="left")
        for line in [
            *coverage(run),
            *(f"Convention of {x.operation}: {x.note}" for x in run.offer.conventions),
        ]:
            self.console.print(printable(line))

    def _verdict(self, run: RunFinished) -> None:
        inaccurate = sum(result.counts[Verdict.INACCURATE] for result in run.results)
        if inaccurate and not run.settings.strict:
            say(self.console, f"{plural(inaccurate, 'inaccurate answer')}; --strict shows them.")
        say(self.console, f"\n{verdict(run)}", "bold red" if run.exit_code else "bold green")
