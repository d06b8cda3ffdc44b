"""The commands that need no target: `analyze` and `laws`."""

import contextlib
import json
import signal
from pathlib import Path
from typing import Annotated

import typer

from lti_certify.cli import options
from lti_certify.core import defaults
from lti_certify.core.errors import CannotRun


def analyze(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A system file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Skip nothing, however long it takes.")
    ] = False,
    html_file: Annotated[
        Path | None, typer.Option("--html", metavar="FILE", help="Write a page with its plots.")
    ] = None,
    name: options.Name = None,
    dt: options.Period = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Say what q15, q31, single or double does to a filter."),
    ] = None,
) -> None:
    """Print the exact structure, the norms and the margins of one system."""
    if precision:
        if html_file:
            raise CannotRun("--precision draws no page, so it takes no --html")
        _analyze_rounding(file, options.precision_named(precision), as_json, name, dt)
        return
    from lti_certify.targets.apart import Apart

    # It loads while this process does.
    with contextlib.closing(Apart("lti_certify.reporting.analysis")) as apart:
        from lti_certify.lab.survey import survey
        from lti_certify.reporting.analysis import list_roots, show_structure, without_roots
        from lti_certify.reporting.output import make_console, require_writable, write_text

        system = options.load_system(file, name, dt)
        if html_file:
            require_writable(html_file)
        remark = None if as_json and not html_file else list_roots
        facts, failure = survey(apart, system, None if full else defaults.ANALYSIS, remark)
    if as_json:
        print(json.dumps(without_roots(facts)))
    else:
        show_structure(make_console(), str(file), facts)
    if html_file:
        from lti_certify.reporting.analysis_page import analysis_page

        write_text(html_file, analysis_page(str(file), system, facts))
    if failure:
        raise CannotRun(failure)


def _analyze_rounding(
    file: Path, precision: str, as_json: bool, name: str | None, dt: str | None
) -> None:
    from lti_certify.checks.model.declaring import require_tractable
    from lti_certify.compare.quantization import effect, structures
    from lti_certify.compare.running import model_of
    from lti_certify.core.precision import working_in
    from lti_certify.reporting.output import make_console
    from lti_certify.reporting.quantization import effects_data, show_effects
    from lti_oracle import load_controller

    require_tractable(str(file), controller := options.loaded(load_controller, file, name, dt))
    with working_in(precision):
        model = model_of(controller)
        effects = [effect(*x, model.precision) for x in structures(model)]
        if as_json:
            print(json.dumps(effects_data(model, effects)))
        else:
            show_effects(make_console(), str(file), model, effects)


def laws(
    check: Annotated[bool, typer.Option("--check", help="Run them on the oracle itself.")] = False,
    json_file: options.JsonFile = None,
    seed: options.Seed = 0,
    examples: options.Examples = defaults.LAW_EXAMPLES,
    jobs: options.Jobs = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID[,ID]", help="Only these laws.")
    ] = None,
) -> None:
    """List the laws, or check the oracle against them."""
    from lti_certify.engine.parallel.pool import available_cores
    from lti_certify.lab.self_check import check_laws
    from lti_certify.laws import LAWS
    from lti_certify.reporting.documents import law_list
    from lti_certify.reporting.laws import show_laws, show_result, show_summary
    from lti_certify.reporting.output import make_console, require_writable, write_json

    if unknown := [name for name in options.names(only) if name not in LAWS]:
        raise CannotRun(f"--only: {unknown[0]!r} is no law; there are {', '.join(LAWS)}")
    if json_file:
        require_writable(json_file)
    names = [name for name in LAWS if not only or name in options.names(only)]
    console, results = make_console(), {}
    if check:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with contextlib.suppress(KeyboardInterrupt):
            for result in check_laws(names, seed, examples, jobs or available_cores()):
                results[result.id] = result
                show_result(console, result)
        show_summary(console, list(results.values()), len(names), seed)
    else:
        show_laws(console, names)
    if json_file:
        write_json(json_file, law_list(names, results, seed if check else None))
    if any(result.has_failed for result in results.values()):
        raise typer.Exit(1)
    if check and sum(result.is_settled for result in results.values()) < len(names):
        raise typer.Exit(2)
