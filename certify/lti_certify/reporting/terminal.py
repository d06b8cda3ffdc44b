"""A certification on the terminal: progress, the findings in brief, the worst in full."""

import shlex
from pathlib import Path

from rich.console import Console
from rich.status import Status as Spinner
from rich.text import Text

from lti_certify.compare.verdicts import Verdict
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.events import (
    CheckFinished,
    CheckResult,
    Event,
    Finding,
    RunFinished,
    RunStarted,
    Status,
)
from lti_certify.reporting import coverage, unchecked, watch_lines, wording
from lti_certify.reporting.output import plural, say, table
from lti_certify.reporting.titles import title

_STYLES = {
    Verdict.PASS: "green",
    Verdict.INACCURATE: "yellow",
    Verdict.WRONG: "bold red",
    Verdict.CRASHED: "bold red",
}
# A log gets a line of progress after so many checks.
_CHECKS_A_LINE = 20
_MOST_LISTED = 10


class TerminalReport:
    """`report` is the file that `show` can read afterwards."""

    def __init__(self, console: Console, verbose: bool = False, report: Path | None = None) -> None:
        self.console, self.verbose, self.report = console, verbose, report
        self.total = self.turns = 0
        self.lists_all = False
        self._results: dict[str, CheckResult] = {}
        self._is_timed = False
        self._status: Spinner | None = None

    def handle(self, event: Event) -> None:
        match event:
            case RunStarted():
                self._header(event)
            case CheckFinished():
                self._progress(event.result)
            case RunFinished():
                self.close()
                self._ending(event)

    def close(self) -> None:
        if self._status is not None:
            self._status.stop()

    def _header(self, event: RunStarted) -> None:
        settings, self.total = event.settings, len(event.checks)
        if settings.mode != "certify":
            source = "on stored inputs"
        elif settings.minutes:
            source, self._is_timed = f"for {settings.minutes:g} min", True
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
        say(self.console, ", ".join(" ".join(pair) for pair in event.offer.versions.items()))
        if self.console.is_terminal and not self.verbose:
            self._status = self.console.status(Text(f"[0/{self.total}]"), refresh_per_second=4)
            self._status.start()

    def _progress(self, result: CheckResult) -> None:
        is_first = bool(result.findings) and not any(x.findings for x in self._results.values())
        self._results[result.id], self.turns = result, self.turns + 1
        results = self._results.values()
        counter = f"[{len(results):>{len(str(self.total))}}/{self.total}]"
        if self._is_timed:
            counter = f"[{plural(sum(x.decided for x in results), 'case')}]"
        so_far = (
            f"{counter} {plural(sum(bool(x.findings) for x in results), 'check')} failed so far"
        )
        if self.verbose:
            say(
                self.console,
                f"{counter} {result.id}: {wording.outcome(result)}",
                "red" if result.findings else "dim",
            )
        elif is_first and (self._is_timed or len(results) < self.total):
            say(self.console, f"{counter} first finding: {title(result.findings[0])}", "dim")
        elif self._status is not None:
            self._status.update(Text(f"{so_far}; last: {result.id}"))
        elif self.turns % max(_CHECKS_A_LINE, self.total * self._is_timed) == 0:
            say(self.console, so_far, "dim")

    def _ending(self, run: RunFinished) -> None:
        if self.verbose:
            self._checks(run)
        if run.watched:
            for number in range(1, len(run.findings) + 1) if self.verbose else ():
                self.finding(run, number)
            watch_lines.ending(self.console, run, run.watched, self.report)
            return
        self._listed(run)
        for number in range(1, len(run.findings) + 1)[: None if self.verbose else 1]:
            self.finding(run, number)
        say(self.console)
        conventions = (f"Convention of {x.operation}: {x.note}" for x in run.offer.conventions)
        if self.verbose:
            lines = [*coverage.in_full(run), *conventions]
        else:
            lines = (
                coverage.surprises(run) + coverage.facts(run)
                if run.findings
                else coverage.in_brief(run)
            )
        for line in lines:
            say(self.console, line)
        if run.rechecks:
            say(self.console, "Stored findings", "bold")
        for status, line in wording.rechecks(run):
            say(self.console, f"  {line}", "green" if status is Status.FIXED else None)
        for result in run.results if run.rechecks and not self.verbose else ():
            if result.findings and result.note:
                say(self.console, f"{result.id}: {result.note}.")
        self._next_steps(run)
        if run.gaps:
            say(self.console, "Not checked", "bold")
        for line in unchecked.explained(run.gaps, run.settings.mode):
            say(self.console, f"  {line}")
        inaccurate = sum(result.counts[Verdict.INACCURATE] for result in run.results)
        hint = f" {plural(inaccurate, 'inaccurate answer')}; --strict shows them."
        is_hinted = inaccurate and not (run.settings.strict or run.findings)
        verdict = wording.verdict(run) + hint * bool(is_hinted)
        say(self.console, verdict, "bold red" if run.exit_code else "bold green")

    def _checks(self, run: RunFinished) -> None:
        def cells(result: CheckResult) -> list[str | Text]:
            counts = [(result.counts[kind], _STYLES.get(kind, "")) for kind in Verdict]
            return [result.id, *(Text(str(n), style) if n else "·" for n, style in counts)]

        say(self.console)
        self.console.print(table(["check", *Verdict], map(cells, run.results), len(Verdict)))

    def _listed(self, run: RunFinished) -> None:
        if len(run.findings) < 2:
            return
        say(self.console, "\nFindings, the most harmful first", "bold")
        width = len(str(len(run.findings)))
        shown = len(run.findings) if self.verbose or self.lists_all else _MOST_LISTED
        for number, finding in enumerate(run.findings[:shown], 1):
            say(self.console, f"{number:>{width}}. {title(finding)}")
            say(self.console, f"{'':{width}}  {wording.facts(finding)}", "dim")
        if len(run.findings) > shown:
            say(self.console, f"And {len(run.findings) - shown} more, which `show` lists:", "bold")
        for harm, listed in wording.by_harm(run).items():
            if count := sum(number > shown for number, _ in listed):
                say(self.console, f"{count:>{width}}  {wording.HARMS[harm]}")

    def finding(self, run: RunFinished, number: int) -> None:
        """In full. The numbers go on through those that repeat the cause of another."""
        finding: Finding = run.listed[number - 1]
        place = f" of {len(run.findings)}" * (number <= len(run.findings))
        say(
            self.console,
            f"\nFinding {number}{place}: {title(finding)}",
            _STYLES[finding.judgement.verdict],
        )
        say(self.console, wording.finding_text(finding, run.result_of(finding)))
        say(self.console, wording.ordinary_text(finding))
        say(self.console, "# Reproducer", "bold")
        say(self.console, finding.reproducer.rstrip())

    def _next_steps(self, run: RunFinished) -> None:
        if not run.findings:
            return
        name, last = shlex.quote(str(self.report or "report.json")), len(run.findings)
        steps = {
            f"lti-oracle show {name} {min(last, 2)}": "any finding in full",
            f"lti-oracle show {name} 1 --markdown": "a bug report to paste",
            f"lti-oracle replay {name}": "which are fixed, after a change",
        }
        say(
            self.console,
            "Next:" if self.report else "Next, run again with --json report.json, and then:",
        )
        for command, purpose in steps.items():
            say(self.console, f"  {command:<{max(map(len, steps))}}  # {purpose}")
