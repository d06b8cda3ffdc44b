"""The command `show`: a stored report's findings, on the terminal or as a bug report."""

from pathlib import Path
from typing import Annotated

import typer

from lti_certify.cli import options
from lti_certify.core.errors import CannotRun


def show(
    report: Annotated[Path, typer.Argument(metavar="REPORT", help="A report from --json.")],
    number: Annotated[
        int | None, typer.Argument(metavar="[N]", help="The number of one finding, from 1.")
    ] = None,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Write it as a bug report that is ready to paste.")
    ] = False,
    verbose: options.Verbose = False,
) -> None:
    """Print a report's findings, or one of them in full."""
    from lti_certify.core.precision import working_in
    from lti_certify.reporting.markdown import bug_report
    from lti_certify.reporting.output import make_console, plural, say
    from lti_certify.reporting.stored import read_report
    from lti_certify.reporting.terminal import TerminalReport

    run, console = read_report(report), make_console()
    if number is not None and not 1 <= number <= len(run.listed):
        raise CannotRun(
            f"{report} has {plural(len(run.findings), 'finding')}, and no number {number}"
        )
    terminal = TerminalReport(console, verbose, report)
    with working_in(run.offer.precision):
        if markdown and run.findings:
            chosen = run.findings if number is None else [run.listed[number - 1]]
            say(console, "\n\n---\n\n".join(bug_report(run, x) for x in chosen))
        elif number is None:
            terminal.lists_all = True
            terminal.handle(run)
        else:
            terminal.finding(run, number)
