"""The options that several commands share."""

import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from lti_certify.core.errors import CannotRun

if TYPE_CHECKING:
    from lti_certify.checks.own.files import OperationsFile
    from lti_oracle import Delayed, StateSpace, TransferMatrix

T = TypeVar("T")

Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same results.")]
Examples = Annotated[int, typer.Option(min=1, metavar="N", help="Distinct cases for each check.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use.  [default: all cores]")
]
Strict = Annotated[bool, typer.Option("--strict", help="Inaccurate answers fail too.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Print the table of checks, and every finding in full.")
]
Command = Annotated[
    list[str] | None,
    typer.Option(metavar="CMD", help="In place of a target: a program that speaks the protocol."),
]
Python = Annotated[
    str | None, typer.Option(metavar="PATH", help="Run the target under this interpreter.")
]
Without = Annotated[
    list[str] | None,
    typer.Option(metavar="PACKAGE", help="Hide an installed package, such as slycot."),
]
Operations = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="A Python file with your own operations. Repeatable."),
]
Model = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="The discrete model that the function `run` implements."),
]
SpecificationTimeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="Limit for one call of your own specification.")
]
Name = Annotated[
    str | None,
    typer.Option("--name", metavar="NAME", help="Which system, or an expression such as C*P."),
]
Period = Annotated[
    str | None,
    typer.Option(
        "--dt", metavar="SECONDS", help="The file's sampling period, or 0 for continuous time."
    ),
]
JsonFile = Annotated[Path | None, typer.Option("--json", metavar="FILE", help="Write a report.")]
HtmlFile = Annotated[
    Path | None, typer.Option("--html", metavar="FILE", help="Write the report as one page.")
]
JunitFile = Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Write JUnit XML.")]
SummaryFile = Annotated[
    Path | None,
    typer.Option("--summary", metavar="FILE", help="Write Markdown, for a CI step's summary."),
]


def names(lists: list[str] | None) -> tuple[str, ...]:
    """Those of a repeatable option, each of which may hold several with commas between."""
    return tuple(name.strip() for text in lists or () for name in text.split(","))


def precision_named(text: str) -> str:
    from lti_certify.core.precision import PRECISIONS

    if text.lower() not in PRECISIONS:
        raise CannotRun(f"--precision is one of {', '.join(PRECISIONS)}, not {text!r:.40}")
    return text.lower()


def once(given: list[T] | None, option: str) -> T | None:
    """A second value would silently replace the first."""
    if given and given[1:]:
        raise CannotRun(f"{option} is given {len(given)} times, and a run takes one")
    return given[0] if given else None


def load_system(
    path: Path, name: str | None, dt: str | None
) -> "StateSpace | TransferMatrix | Delayed":
    from lti_oracle import load

    return loaded(load, path, name, dt)


def load_operations(
    paths: list[Path] | None,
    models: list[Path] | None,
    name: str | None = None,
    dt: str | None = None,
) -> "tuple[OperationsFile, ...]":
    """Those of --operations and of --model."""
    from lti_certify.checks.own.files import read_model
    from lti_certify.engine import catalog
    from lti_oracle import load_controller

    path = once(models, "--model")
    model = read_model(path, loaded(load_controller, path, name, dt)) if path else None
    return catalog.load_operations(paths or (), model)


def loaded(read: Callable[..., T], path: Path, name: str | None, dt: str | None) -> T:
    """What the reader had to guess goes to standard error."""
    from lti_certify.reporting.output import printable
    from lti_oracle import FormatError, OracleError

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            system = read(path, name=name, dt=dt)
    except OracleError as error:
        is_of_file = isinstance(error, FormatError) and str(error).startswith(str(path))
        raise CannotRun(str(error) if is_of_file else f"--dt: {error}") from None
    for warning in caught or ():
        print(f"lti-oracle: warning: {printable(str(warning.message))}", file=sys.stderr)
    return system
