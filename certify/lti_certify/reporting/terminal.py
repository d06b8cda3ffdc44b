"""A certification on the terminal: progress, the table of checks, each finding, the verdict."""

from rich.console import Console
from rich.text import Text

from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.events import (
    CheckFinished,
    CheckResult,
    Event,
    Finding,
    RunFinished,
    RunStarted,
)
from lti_certify.judge.verdicts import Verdict
from lti_certify.reporting import wording
from lti_certify.reporting.output import plural, printable, say, table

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
        if settings.mode != "certify":
            source = "on stored inputs"
        elif settings.systems:
            source = plural(len(settings.systems), "given system")
        else:
            source = f"{plural(settings.examples, 'case')} each"
            has_laws = any(CHECKS[name].law for name in event.checks if name in CHECKS)
            if has_laws and settings.law_examples not in (None, settings.examples):
                source += f", or {settings.law_examples} for a law"
        shard = f", shard {settings.shard}" if settings.shard else ""
        heading = (
            f"Certifying {settings.target.name}{shard}: {plural(self.total, 'check')}, {source}"
        )
        say(self.console, heading, "bold")
        say(self.console, ", ".join(" ".join(pair) for pair in event.offer.versions.items()) + "\n")

    def _progress(self, result: CheckResult) -> None:
        self.done += 1
        style = "red" if result.findings else "dim"
        counter = f"[{self.done:>{len(str(self.total))}}/{self.total}]"
        say(self.console, f"{counter} {result.id}: {wording.outcome(result)}", style)

    def _checks(self, run: RunFinished) -> None:
        def cells(result: CheckResult) -> list[str | Text]:
            counts = [(result.counts[kind], _STYLES.get(kind, "")) for kind in Verdict]
            return [result.id, *(Text(str(n), style) if n else "·" for n, style in counts)]

        say(self.console)
        self.console.print(table(["check", *Verdict], map(cells, run.results), len(Verdict)))

    def _finding(self, position: str, finding: Finding, check: CheckResult) -> None:
        heading = printable(f"Finding {position}: {wording.title(finding)}")
        say(self.console)
        self.console.rule(Text(heading, _STYLES[finding.judgement.verdict]), align="left")
        say(self.console, wording.finding_text(finding, check))
        say(self.console, "\n# Reproducer", "bold")
        say(self.console, finding.reproducer.rstrip())

    def _summary(self, run: RunFinished) -> None:
        say(self.console)
        self.console.rule("Summary", align="left")
        for line in [
            *wording.coverage(run),
            *(f"Convention of {x.operation}: {x.note}" for x in run.offer.conventions),
        ]:
            self.console.print(printable(line))
        if run.rechecks:
            say(self.console, "\nStored findings", "bold")
        for line in wording.rechecks(run):
            say(self.console, f"  {line}", "green" if line.endswith(": fixed") else None)

    def _verdict(self, run: RunFinished) -> None:
        inaccurate = sum(result.counts[Verdict.INACCURATE] for result in run.results)
        if inaccurate and not run.settings.strict:
            say(self.console, f"{plural(inaccurate, 'inaccurate answer')}; --strict shows them.")
        say(
            self.console, f"\n{wording.verdict(run)}", "bold red" if run.exit_code else "bold green"
        )
