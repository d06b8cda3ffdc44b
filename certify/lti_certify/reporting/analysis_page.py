"""The analysis of one system as an HTML page that needs no other file, and runs no script."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.core.floats import Array
from lti_certify.core.points import modes
from lti_certify.reporting import analysis, charts, drawing, responses
from lti_certify.reporting.figures import Figure, Series
from lti_certify.reporting.output import printable
from lti_certify.reporting.templating import templates
from lti_oracle import Delayed, StateSpace, TransferCoefficients, TransferMatrix

Facts = dict[str, Any]
System = StateSpace | TransferMatrix

# Of the inputs and of the outputs, in the plots of steps.
_MOST_CHANNELS = 4


def analysis_page(name: str, whole: System | Delayed, facts: Facts) -> str:
    system = whole.system if isinstance(whole, Delayed) else whole
    headline, is_good = analysis.headline(facts)
    pole_map, plots, notes = None, [], list(_left_out(system, facts))
    try:
        with np.errstate(all="ignore"):
            poles, zeros = (_places(facts, f"{x}_polynomial") for x in ("pole", "zero"))
            hidden = _places(facts, "hidden_mode_polynomial")
            pole_map = None if poles is None else _pole_map(poles, zeros, hidden, bool(system.dt))
            plots = list(_charts(system, facts, poles, zeros)) if all(system.shape) else []
    except (OverflowError, np.linalg.LinAlgError):
        notes.append("The responses are not drawn: their numbers are beyond floating point.")
    with np.errstate(all="ignore"):
        return (
            templates()
            .get_template("analysis.html")
            .render(
                name=printable(name),
                summary=analysis.summary(facts),
                verdict=headline,
                is_stable=is_good,
                closed_loop=analysis.closed_loop_verdict(facts)
                if "closed_loop_stable" in facts and system is whole
                else "",
                sections=analysis.sections(facts),
                pole_map=pole_map,
                charts=plots,
                notes=notes,
                frame=drawing,
            )
        )


def _left_out(system: System, facts: Facts) -> Iterator[str]:
    if "roots of pole_polynomial" not in facts:
        yield "The poles were skipped; --full draws them."
    if system.shape != (1, 1):
        yield "Phase, margins and a Nyquist plot need one input and one output."
    if not facts["proper"]:
        yield "An improper system has no step response to draw."
    elif max(system.shape) > _MOST_CHANNELS:
        yield f"Steps are drawn for the first {_MOST_CHANNELS} inputs and outputs."


def _places(facts: Facts, key: str) -> Array | None:
    if (found := facts.get(f"roots of {key}")) is None:
        return None
    return np.array([complex(x) for x in found for _ in range(x.multiplicity)], complex)


def _pole_map(
    poles: Array, zeros: Array | None, hidden: Array | None, discrete: bool
) -> drawing.Drawing:
    shown = np.zeros(0, complex) if zeros is None else zeros
    label = "zeros skipped" if zeros is None else f"zeros ({len(zeros)})"
    count = 0 if hidden is None else len(hidden)
    legend = f"poles ({len(poles)})" + f" and hidden modes ({count})" * bool(count)
    poles = poles if hidden is None else np.append(poles, hidden)
    series = (
        Series(label, "expected", shown.real, shown.imag),
        Series(legend, "observed", poles.real, poles.imag),
    )
    axes = "real part", "imaginary part"
    return drawing.draw(Figure("Pole-zero map", axes, series, "plane", discrete))


def _charts(
    system: System, facts: Facts, poles: Array | None, zeros: Array | None
) -> Iterator[charts.Chart]:
    # If the degree came in time, so does the minimal realization.
    if isinstance(system, StateSpace) and facts["mcmillan_degree"] not in (None, system.nstates):
        system = system.minimal_realization()
    system = system if isinstance(system, StateSpace) else system.transfer_matrix()
    if poles is None:
        poles = modes(system if isinstance(system, StateSpace) else TransferCoefficients.of(system))
    places = poles if zeros is None else np.append(poles, zeros)
    after, before = (
        np.array([float(Fraction(x)) for x in facts.get(f"{side}_delay", [0] * count)])
        for side, count in zip(("output", "input"), system.shape, strict=True)
    )
    # The delays of the channels do not change the singular values.
    delay = after[0] + before[0] if system.shape == (1, 1) else 0
    sweep = responses.sweep(system, places, charts.marked_frequencies(facts), delay)
    if len(sweep.frequencies) < 2:
        raise OverflowError
    yield from charts.bode(sweep, facts)
    if system.shape == (1, 1):
        yield charts.nyquist(sweep, facts)
    for j in range(min(system.ninputs, _MOST_CHANNELS) if facts["proper"] else 0):
        response = responses.step(_column(system, j), poles, bool(facts["stable"]))
        response = responses.delayed(response, after[:_MOST_CHANNELS] + before[j])
        caption = "Step response" if system.ninputs == 1 else f"Step on input {j + 1}"
        yield charts.step_chart(caption, response, bool(system.dt))


def _column(system: System, j: int) -> StateSpace:
    rows = slice(_MOST_CHANNELS)
    if isinstance(system, TransferMatrix):
        return TransferMatrix(system.matrix[rows, [j]], system.dt).minimal_realization()
    return StateSpace(system.A, system.B[:, [j]], system.C[rows, :], system.D[rows, [j]], system.dt)
