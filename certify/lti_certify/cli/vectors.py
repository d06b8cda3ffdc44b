"""The commands `vectors export` and `vectors check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from lti_certify.cli import options
from lti_certify.core import defaults


def export(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The file to write. Its schema goes beside it.")
    ] = Path("vectors.json"),
    seed: options.Seed = 0,
    examples: Annotated[
        int, typer.Option(min=1, metavar="N", help="Distinct cases for each operation.")
    ] = defaults.VECTORS,
    only: Annotated[
        list[str] | None, typer.Option(metavar="OP[,OP]", help="Only these operations.")
    ] = None,
    jobs: options.Jobs = None,
    operations: options.Operations = None,
    model: options.Model = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Of the code, with --model: double, single, q15 or q31."),
    ] = None,
    timeout: options.SpecificationTimeout = defaults.TIMEOUT,
) -> None:
    """Write cases with exact answers, tolerances and flags."""
    from lti_certify.core.errors import CannotRun
    from lti_certify.engine.parallel.pool import available_cores
    from lti_certify.reporting.output import plural, printable, require_writable, tell, write_text
    from lti_certify.vectors.export import chosen_operations, export, schema

    files = options.load_operations(operations, model)
    names = chosen_operations(options.names(only), files)
    if bool(model) != bool(precision) or (model and names != ["run"]):
        raise CannotRun(
            "--model needs the code's --precision, and then writes vectors of run alone"
        )
    within = options.precision_named(precision or "double")
    require_writable(file)
    require_writable(beside := file.with_suffix(".schema.json"))
    try:
        lines = list(
            export(names, seed, examples, jobs or available_cores(), files, timeout, tell, within)
        )
    except KeyboardInterrupt:
        raise CannotRun("interrupted, and nothing was written") from None
    write_text(file, "\n".join(lines) + "\n")
    write_text(beside, schema())
    written = {json.loads(line.rstrip(","))["operation"] for line in lines[1:-1]}
    counts = f"{plural(len(lines) - 2, 'vector')} of {plural(len(written), 'operation')}"
    print(printable(f"Wrote {counts} to {file}, and their schema to {beside}."))
    if left := [name for name in names if name not in written]:
        print(printable(f"Left out, since no case has one right answer: {', '.join(left)}."))


def check(
    vectors: Annotated[Path, typer.Argument(metavar="VECTORS", help="From `vectors export`.")],
    answers: Annotated[
        Path, typer.Argument(metavar="ANSWERS", help='Lines of {"id": …, "result": …}.')
    ],
    only: Annotated[
        list[str] | None, typer.Option(metavar="OP[,OP]", help="Only these operations.")
    ] = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    json_file: options.JsonFile = None,
    html_file: options.HtmlFile = None,
    junit_file: options.JunitFile = None,
    summary_file: options.SummaryFile = None,
    operations: options.Operations = None,
    model: options.Model = None,
    timeout: options.SpecificationTimeout = defaults.TIMEOUT,
    verbose: options.Verbose = False,
) -> None:
    """Judge a file of answers to the vectors."""
    from lti_certify.engine.parallel.pool import available_cores
    from lti_certify.reporting.delivery import Delivery
    from lti_certify.reporting.output import tell
    from lti_certify.vectors.check import check

    delivery = Delivery(json_file, html_file, junit_file, summary_file, verbose)
    files, jobs = options.load_operations(operations, model), jobs or available_cores()
    events = check(vectors, answers, strict, jobs, files, options.names(only), timeout, tell)
    raise typer.Exit(delivery.follow(events))
