"""The commands that judge a target: `certify`, `replay` and `merge`."""

import os.path
import shlex
from pathlib import Path
from typing import Annotated

import typer

from lti_certify.cli import options
from lti_certify.core import defaults
from lti_certify.core.errors import CannotRun


def certify(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="TARGET",
            help="python-control, scipy, sympy, harold, drake, pymor, qpmr, cmsisdsp, "
            "cmsisdsp-q15, cmsisdsp-q31, octave, scilab, a Python or Scilab file, or a module.",
        ),
    ] = None,
    command: options.Command = None,
    python: options.Python = None,
    seed: options.Seed = 0,
    examples: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Decided cases for each check.  "
            f"[default: {defaults.EXAMPLES}, and {defaults.CHAIN_EXAMPLES} for a law]",
        ),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(metavar="N", help="In place of --examples: search until the time is up."),
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="OP[,OP]", help="Only these operations or laws.")
    ] = None,
    system: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Judge on this system, not on generated ones. Repeatable."
        ),
    ] = None,
    name: options.Name = None,
    dt: options.Period = None,
    json_file: options.JsonFile = None,
    html_file: options.HtmlFile = None,
    junit_file: options.JunitFile = None,
    summary_file: options.SummaryFile = None,
    baseline: Annotated[
        list[Path] | None, typer.Option(metavar="REPORT", help="Excuse the faults of this report.")
    ] = None,
    strict: options.Strict = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Limit for one call.")
    ] = defaults.TIMEOUT,
    jobs: options.Jobs = None,
    shard: Annotated[
        str | None, typer.Option(metavar="I/N", help="Run only part I of N, counting from 1.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the checks on this Dask cluster.")
    ] = None,
    without: options.Without = None,
    operations: options.Operations = None,
    model: options.Model = None,
    verbose: options.Verbose = False,
) -> None:
    """Judge a library's answers against exact ones, and shrink what fails."""
    from lti_certify.checks.given import without_delay
    from lti_certify.engine.events import Settings
    from lti_certify.engine.parallel.pool import available_cores
    from lti_certify.engine.planning import read_shard
    from lti_certify.engine.run import certify
    from lti_certify.reporting.delivery import Delivery
    from lti_certify.reporting.output import tell
    from lti_certify.reporting.stored import read_report
    from lti_certify.targets.locate import choose

    if minutes is not None and examples is not None:
        raise CannotRun("give either --minutes or --examples")
    delivery = Delivery(json_file, html_file, junit_file, summary_file, verbose)
    settings = Settings(
        choose(target, options.once(command, "--command"), python, options.names(without)),
        seed,
        examples or defaults.EXAMPLES,
        timeout,
        strict,
        options.names(only),
        {str(x): without_delay(x, options.load_system(x, name, dt)) for x in system or ()},
        None if shard is None else read_shard(shard),
        read_report(known) if (known := options.once(baseline, "--baseline")) else None,
        law_examples=examples or defaults.CHAIN_EXAMPLES,
        operations=options.load_operations(operations, model, name, dt),
        minutes=minutes,
        stops_early=examples is None and minutes is None,
    )
    raise typer.Exit(delivery.follow(certify(settings, jobs or available_cores(), scheduler, tell)))


def replay(
    report: Annotated[Path, typer.Argument(metavar="REPORT", help="A report from --json.")],
    targets: Annotated[
        list[str] | None,
        typer.Option("--target", metavar="TARGET", help="Another target than the report's."),
    ] = None,
    command: options.Command = None,
    python: options.Python = None,
    json_file: options.JsonFile = None,
    html_file: options.HtmlFile = None,
    junit_file: options.JunitFile = None,
    summary_file: options.SummaryFile = None,
    strict: options.Strict = False,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Limit for one call.  [default: the report's]"),
    ] = None,
    without: options.Without = None,
    operations: options.Operations = None,
    model: options.Model = None,
    verbose: options.Verbose = False,
) -> None:
    """Run a report's findings again, and say which are fixed."""
    from dataclasses import replace

    from lti_certify.engine.replay import replay
    from lti_certify.reporting.delivery import Delivery
    from lti_certify.reporting.output import make_console, say, tell
    from lti_certify.reporting.stored import read_report
    from lti_certify.targets.locate import choose

    delivery = Delivery(json_file, html_file, junit_file, summary_file, verbose)
    stored, hidden = read_report(report), options.names(without)
    if not stored.faults:
        raise CannotRun(f"{report} has no findings, so there is nothing to replay")
    target, program = options.once(targets, "--target"), options.once(command, "--command")
    if target is None and program is None:
        earlier = stored.settings.target
        if stored.settings.mode == "vectors":
            raise CannotRun(f"{report} judges a file of answers: give --target or --command")
        if stored.watched:
            libraries = {x.caller.library for x in stored.faults if x.caller}
            if len(libraries) != 1:
                raise CannotRun(f"{report} has findings of several libraries: give --target")
            earlier = replace(earlier, name=libraries.pop())
        if earlier.language is None:
            raise CannotRun(
                f"a command is never run from a report; if you trust it, add "
                f"--command {shlex.quote(earlier.name)}"
            )
        target, hidden = _beside(report, earlier.name), hidden or earlier.without
    located = choose(target, program, python, hidden)
    wanted = {finding.check for finding in stored.faults}
    named = [x for x in stored.settings.operations if wanted.intersection(x.operations)]
    paths = operations or [Path(_beside(report, x.name)) for x in named if not x.is_model]
    models = model or [Path(_beside(report, x.name, "")) for x in named if x.is_model]
    own = f", with the operations of {', '.join(map(str, paths))}" * bool(paths)
    own += "".join(f", with the model {x}" for x in models)
    say(make_console(), f"Replaying {report} against {located.name}{own}")
    settings = replace(
        stored.settings,
        target=located,
        timeout=stored.settings.timeout if timeout is None else timeout,
        strict=strict or stored.settings.strict,
        only=(),
        systems={},
        shard=None,
        minutes=None,
        mode="replay",
        operations=options.load_operations(paths, models),
    )
    raise typer.Exit(delivery.follow(replay(settings, stored.faults, tell)))


def _beside(report: Path, name: str, ends: str | tuple[str, ...] = (".py", ".sci")) -> str:
    """A file that is not in the working directory may be next to the report."""
    there = str(report.parent / name)
    is_moved = name.endswith(ends) and not os.path.exists(name) and os.path.exists(there)
    return there if is_moved else name


def merge(
    reports: Annotated[
        list[Path], typer.Argument(metavar="REPORT...", help="The report of each shard.")
    ],
    json_file: options.JsonFile = None,
    html_file: options.HtmlFile = None,
    junit_file: options.JunitFile = None,
    summary_file: options.SummaryFile = None,
    verbose: options.Verbose = False,
) -> None:
    """Join the reports of all shards into that of the whole run."""
    from lti_certify.engine.concluding.merge import merge
    from lti_certify.reporting.delivery import Delivery
    from lti_certify.reporting.stored import read_report

    delivery = Delivery(json_file, html_file, junit_file, summary_file, verbose)
    raise typer.Exit(delivery.deliver(merge({str(path): read_report(path) for path in reports})))
