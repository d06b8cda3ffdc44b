"""The commands and their options. Each imports what it needs when it runs, so help is quick."""

import json
import signal
from collections.abc import Callable, Generator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lti_certify.errors import CannotRun

if TYPE_CHECKING:
    from lti_certify.engine.events import Event, RunFinished
    from lti_certify.targets.locate import Target

app = typer.Typer(
    help="A property-based test oracle for linear control software, in exact arithmetic.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same results.")]
Examples = Annotated[int, typer.Option(min=1, metavar="N", help="Distinct cases for each check.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use.  [default: all cores]")
]
JsonFile = Annotated[Path | None, typer.Option("--json", metavar="FILE", help="Write a report.")]

DEFAULT_EXAMPLES = 200
_LONGEST_TIMEOUT = 86_400


def _load(path: Path) -> Any:
    from lti_oracle import FormatError, load

    try:
        return load(path)
    except FormatError as error:
        raise CannotRun(str(error)) from None


def _names(lists: list[str] | None) -> tuple[str, ...]:
    return tuple(name.strip() for text in lists or () for name in text.split(","))


def _target(
    name: str | None, command: str | None, python: str | None, without: tuple[str, ...]
) -> "Target":
    from lti_certify.targets.locate import locate, locate_command

    if name is not None and command is None:
        return locate(name, without, python)
    if name is not None or command is None:
        raise CannotRun("give either a TARGET, such as python-control, or --command")
    if python or without:
        raise CannotRun("--python and --without are for Python targets, not for --command")
    return locate_command(command)


def _follow(events: "Generator[Event]", show: "Callable[[Event], None]") -> "RunFinished":
    """Show all events but the last, and return that one. Ctrl-C only brings it sooner."""
    from lti_certify.engine.events import RunFinished

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        event = next(events)
    except KeyboardInterrupt:
        raise CannotRun("interrupted before the first check") from None
    while not isinstance(event, RunFinished):
        try:
            show(event)
        except KeyboardInterrupt as interrupt:
            event = events.throw(interrupt)
        else:
            event = next(events)
    # Nothing is left to stop, and the reports must be written whole.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return event


@app.command()
def certify(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="TARGET",
            help="python-control, scipy, sympy, harold, octave, a Python file or a module.",
        ),
    ] = None,
    command: Annotated[
        str | None,
        typer.Option(metavar="CMD", help="In place of TARGET: a program that speaks the protocol."),
    ] = None,
    python: Annotated[
        str | None, typer.Option(metavar="PATH", help="Run the target under this interpreter.")
    ] = None,
    seed: Seed = 0,
    examples: Examples = DEFAULT_EXAMPLES,
    only: Annotated[
        list[str] | None, typer.Option(metavar="OP[,OP]", help="Only these operations or laws.")
    ] = None,
    system: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Judge on this system, not on generated ones. Repeatable."
        ),
    ] = None,
    json_file: JsonFile = None,
    html_file: Annotated[
        Path | None, typer.Option("--html", metavar="FILE", help="Write the report as one page.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Inaccurate answers fail too.")] = False,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Limit for one call.")] = 10,
    jobs: Jobs = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="PACKAGE", help="Hide an installed package, such as slycot."),
    ] = None,
) -> None:
    """Judge a library's answers against exact ones, and shrink what fails."""
    from lti_certify.engine.certify import certify
    from lti_certify.engine.events import Settings
    from lti_certify.engine.pool import available_cores
    from lti_certify.reporting.documents import certificate
    from lti_certify.reporting.output import make_console, require_writable, write_json, write_text
    from lti_certify.reporting.terminal import TerminalReport

    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise CannotRun(
            f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT}, not {timeout:g}"
        )
    for path in filter(None, (json_file, html_file)):
        require_writable(path)
    systems = {str(path): _load(path) for path in system or ()}
    located = _target(target, command, python, _names(without))
    settings = Settings(located, seed, examples, timeout, strict, _names(only), systems)
    terminal = TerminalReport(make_console())
    run = _follow(certify(settings, jobs or available_cores()), terminal.handle)
    try:
        if json_file:
            write_json(json_file, certificate(run))
        if html_file:
            from lti_certify.reporting.page import page

            write_text(html_file, page(run))
    finally:
        terminal.handle(run)
    raise typer.Exit(run.exit_code)


@app.command()
def analyze(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A system file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Print the exact structure of one system."""
    from lti_oracle.systems.structure import structure

    facts = structure(_load(file))
    if as_json:
        print(json.dumps(facts))
        return
    from lti_certify.reporting.analysis import show_structure
    from lti_certify.reporting.output import make_console

    show_structure(make_console(), str(file), facts)


@app.command()
def laws(
    check: Annotated[bool, typer.Option("--check", help="Run them on the oracle itself.")] = False,
    json_file: JsonFile = None,
    seed: Seed = 0,
    examples: Examples = DEFAULT_EXAMPLES,
    jobs: Jobs = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID[,ID]", help="Only these laws.")
    ] = None,
) -> None:
    """List the laws, or check the oracle against them."""
    from lti_certify.engine.pool import available_cores
    from lti_certify.engine.self_check import check_laws
    from lti_certify.laws import LAWS
    from lti_certify.reporting.documents import law_list
    from lti_certify.reporting.laws import show_laws, show_result, show_summary
    from lti_certify.reporting.output import make_console, require_writable, write_json

    if unknown := [name for name in _names(only) if name not in LAWS]:
        raise CannotRun(f"--only: {unknown[0]!r} is no law; there are {', '.join(LAWS)}")
    if json_file:
        require_writable(json_file)
    names = [name for name in LAWS if not only or name in _names(only)]
    console, results = make_console(), {}
    if check:
        for result in check_laws(names, seed, examples, jobs or available_cores()):
            show_result(console, result)
            results[result.id] = result
        show_summary(console, list(results.values()), seed)
    else:
        show_laws(console, names)
    if json_file:
        write_json(json_file, law_list(names, results, seed if check else None))
    raise typer.Exit(int(not all(result.is_settled for result in results.values())))
