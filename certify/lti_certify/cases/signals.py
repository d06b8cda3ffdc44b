"""What a simulation starts from, and what drives it."""

import math
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import runs, scope
from lti_certify.cases.arguments.states import State
from lti_certify.cases.runs import Run
from lti_certify.core.floats import Array
from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import SMALL, between, numbers, one_in
from lti_strategies.quantities import decimal

_LONGEST_PATTERN = 31


def on_decimal_clock(draw: st.DrawFn) -> Run:
    """A planted run. Many a discrete one gets a period that people type, and no float can hold."""
    system, period, count = runs.on_planted(draw)
    if system.dt and not scope.domain().dt and one_in(draw, 2):
        period, count = decimal(draw, 1e-3, 1), between(draw, 2, 30)
        system = StateSpace(system.A, system.B, system.C, system.D, period)
    return system, period, count


def whole_state(draw: st.DrawFn, system: StateSpace) -> State:
    return State(map(Fraction, numbers(draw, system.nstates, (1, *SMALL))))


def decimal_state(draw: st.DrawFn, system: StateSpace) -> State:
    """One state is displaced, or all are."""
    size, states = decimal(draw, 1e-6, 1e3), range(system.nstates)
    if states and one_in(draw, 2):
        chosen = between(draw, 0, states[-1])
        return State(size * (k == chosen) for k in states)
    return State(size * x for x in whole_state(draw, system))


def at_rest(system: StateSpace) -> State:
    return State([Fraction(0)] * system.nstates)


def displaced(system: StateSpace) -> State:
    """No two states alike, so that a change in their order shows."""
    return State(Fraction((-1) ** k * (k + 1)) for k in range(system.nstates))


def _waveform(draw: st.DrawFn, count: int) -> list[float]:
    """A step, a pulse, a ramp that levels off, a sine, a rough pattern, or nothing."""
    kind, event, times = between(draw, 0, 7), between(draw, 0, count - 1), range(count)
    if kind in (0, 1):
        return [float(k >= event * kind) for k in times]
    if kind == 2:
        return [float(k == event) for k in times]
    if kind == 3:
        return [round(min(k / (event + 1), 1), 4) for k in times]
    if kind == 4:
        return [round(math.sin(6 * k / (event + 3)), 4) for k in times]
    pattern = numbers(draw, between(draw, 2, _LONGEST_PATTERN), SMALL) if kind < 7 else [0]
    return [pattern[k % len(pattern)] for k in times]


def waveforms(draw: st.DrawFn, count: int, channels: int) -> Array:
    """A row for each sample."""
    size = float(decimal(draw, 1e-6, 1e3)) if one_in(draw, 2) else 1
    return np.transpose(np.multiply([_waveform(draw, count) for _ in range(channels)], size))


def sawteeth(count: int, channels: int) -> Matrix:
    """Of another length on each channel, so that no input can stand in for another."""
    return Matrix([[1 + k % (count // (j + 2) + 2) for j in range(channels)] for k in range(count)])
