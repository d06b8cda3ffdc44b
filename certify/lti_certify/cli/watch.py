"""The command `watch`, and its second half alone, which pytest and a `with` block start."""

import os
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from lti_certify.cli import options
from lti_certify.core import defaults
from lti_certify.core.errors import CannotRun

# From before `main` limits the threads, which must not reach the script.
_ENVIRONMENT = dict(os.environ)

Baseline = Annotated[
    Path | None, typer.Option(metavar="REPORT", help="Excuse the faults of this report.")
]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="Limit for judging one call.")]
Budget = Annotated[float, typer.Option(metavar="SECONDS", help="Limit for judging all calls.")]


class ScriptCommand(TyperCommand):
    """The words after the script are its own, unless they are all new options of this command."""

    def _options_in(self, words: list[str]) -> tuple[set[str], int]:
        """Those that the words start with, and how many words they take."""
        known: dict[str, Any] = {x: p for p in self.params for x in p.opts if x.startswith("--")}
        names, count = set(), 0
        while count < len(words) and (name := words[count].partition("=")[0]) in known:
            names.add(name)
            count += 1 if known[name].is_flag or "=" in words[count] else 2
        return names, count

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        before, at = self._options_in(args)
        if args[at : at + 1] == ["-m"]:
            more, count = self._options_in(args[at + 1 :])
            before, at = before | more, at + 1 + count
        if at < len(args) and not args[at].startswith("-"):
            script, rest = args[at], args[at + 1 :]
            after, count = self._options_in(rest)
            if count == len(rest) and not before & after:
                args = [*args[:at], *rest, script]
            else:
                args = [*args[:at], "--", script, *rest[rest[0] == "--" :]]
        return super().parse_args(ctx, args)


def _judge(
    name: str,
    folder: str,
    record: Callable[[], int],
    files: tuple[Path | None, Path | None, Path | None, Path | None],
    baseline: Path | None,
    strict: bool,
    timeout: float,
    budget: float,
    verbose: bool,
) -> None:
    """A bad option is met before `record` runs the script."""
    import signal

    from lti_certify.engine.events import Settings
    from lti_certify.reporting.delivery import Delivery
    from lti_certify.reporting.progress import progress
    from lti_certify.reporting.stored import read_report
    from lti_certify.reporting.watch_lines import judging_line
    from lti_certify.targets.locate import Target
    from lti_certify.watching.judging.process import JudgeProcess
    from lti_certify.watching.judging.run import judge_records

    delivery, earlier = Delivery(*files, verbose), read_report(baseline) if baseline else None
    settings = Settings(
        Target(name, (), "python"), 0, 1, timeout, strict, baseline=earlier, mode="watch"
    )
    if not budget > 0:
        raise CannotRun(f"--budget must be above 0, not {budget:g}")
    with closing(JudgeProcess()) as judge:
        status = record()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with progress("Reading the calls") as tell:
            told = lambda *call: tell(judging_line(*call))  # noqa: E731
            run = judge_records(folder, settings, status, judge, budget, told)
    raise typer.Exit(delivery.deliver(run))


def watch(
    script: Annotated[str, typer.Argument(metavar="SCRIPT", help="A Python file or a notebook.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="ARGUMENTS", help="The script's own.")
    ] = None,
    is_module: Annotated[
        bool, typer.Option("-m", help="SCRIPT is a module, as for python -m.")
    ] = False,
    json_file: options.JsonFile = None,
    html_file: options.HtmlFile = None,
    junit_file: options.JunitFile = None,
    summary_file: options.SummaryFile = None,
    baseline: Baseline = None,
    strict: options.Strict = False,
    timeout: Timeout = defaults.TIMEOUT,
    budget: Budget = defaults.BUDGET,
    verbose: options.Verbose = False,
) -> None:
    """Run a script, and judge the answers that it gets from python-control and SciPy."""
    from lti_certify.watching.script import run_script

    files = json_file, html_file, junit_file, summary_file
    with tempfile.TemporaryDirectory(prefix="lti-watch-", ignore_cleanup_errors=True) as folder:

        def record() -> int:
            return run_script(script, arguments or (), folder, _ENVIRONMENT, is_module)

        _judge(script, folder, record, files, baseline, strict, timeout, budget, verbose)


def judge_records(
    name: str,
    folder: str,
    json_file: options.JsonFile = None,
    html_file: options.HtmlFile = None,
    junit_file: options.JunitFile = None,
    baseline: Baseline = None,
    strict: options.Strict = False,
    timeout: Timeout = defaults.TIMEOUT,
    budget: Budget = defaults.BUDGET,
) -> None:
    """Judge the calls that another process has recorded."""
    files = json_file, html_file, junit_file, None
    _judge(name, folder, lambda: 0, files, baseline, strict, timeout, budget, False)
