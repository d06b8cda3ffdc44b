"""The response to given inputs, from a given state."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import runs, signals
from lti_certify.cases.arguments import PERIOD, SS, Case, Matrices
from lti_certify.cases.arguments.states import STATE, State
from lti_certify.cases.runs import OUTGROWS
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.sampling import HOLD_BITS
from lti_certify.compare.time_responses import TimeResponse, centres, column, entries_of
from lti_certify.core.perturbation import Perturbation
from lti_oracle import (
    Enclosure,
    Matrix,
    StateSpace,
    enclose_forced_response,
    first_order_hold,
)
from lti_strategies.draws import one_in, table

# Each sample is data of the case, so these are shorter than a step response. People count steps
# as often as samples, which makes one more.
_COUNTS = (8, 11, 15, 20, 21, 30, 31, 44, 50, 51, 60, 100, 101, 201, 500)
_MOST_GIVEN = 200


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    system, period, count = signals.on_decimal_clock(draw)
    state = signals.at_rest(system) if one_in(draw, 3) else signals.whole_state(draw, system)
    return system, period, Matrix(table(draw, count, system.ninputs)), state


@st.composite
def _physical(draw: st.DrawFn, is_long: bool = False) -> Case:
    system, period, count = runs.long_one(draw) if is_long else runs.on_physical(draw, _COUNTS)
    state = signals.decimal_state(draw, system) if one_in(draw, 2) else signals.at_rest(system)
    return system, period, Matrix(signals.waveforms(draw, count, system.ninputs)), state


def _around(system: StateSpace) -> Iterator[Case]:
    for turn, (_, period, count) in enumerate(runs.around(system)):
        state = signals.at_rest(system) if turn else signals.displaced(system)
        yield system, period, signals.sawteeth(min(count, _MOST_GIVEN), system.ninputs), state


def _fits(system: StateSpace, period: Fraction, inputs: Matrix, state: State) -> bool:
    count, channels = inputs.shape
    is_sized = (channels, len(state)) == (system.ninputs, system.nstates)
    return is_sized and runs.can_run(system, period, count)


@operation(
    Cases(
        _planted(),
        _physical(),
        edges=[_physical(is_long=True)],
        accepts=_fits,
        otherwise=OUTGROWS,
        around=_around,
    ),
    "Simulated response",
    system=SS,
    period=PERIOD,
    inputs=Matrices("t", "m"),
    state=STATE,
)
def simulate(system: StateSpace, period: Fraction, inputs: Matrix, state: State) -> Reference:
    """The result is the outputs from that state, with the input linear between samples."""

    def solve(perturbation: Perturbation | None) -> Enclosure[Matrix]:
        if perturbation is None:
            return enclose_forced_response(system, period, inputs, state)
        moved, start = discretized(
            system, period, column(state), inputs[:1, :].transpose(), perturbation
        )
        return enclose_forced_response(
            moved, period, perturbation.matrix(inputs), entries_of(start)
        )

    return TimeResponse(
        centres(solve), (inputs.shape[0], system.noutputs), period, "Forced response"
    )


def discretized(
    system: StateSpace,
    period: Fraction,
    start: Matrix,
    first_input: Matrix,
    perturbation: Perturbation | None,
) -> tuple[StateSpace, Matrix]:
    """A discrete system with the same samples, and its first state. Both may have been rounded."""

    def moved(system: StateSpace, start: Matrix) -> tuple[StateSpace, Matrix]:
        return (
            (perturbation.system(system), perturbation.matrix(start))
            if perturbation
            else (system, start)
        )

    system, start = moved(system, start)
    return (
        (system, start)
        if system.dt
        else moved(*_ramp_invariant(system, period, start, first_input))
    )


def _ramp_invariant(
    system: StateSpace, period: Fraction, start: Matrix, first_input: Matrix
) -> tuple[StateSpace, Matrix]:
    """The sampled system, and its first state. That lags the plant's by a part of the input."""
    all_seen = StateSpace(system.A, system.B, Matrix.identity(system.nstates))
    held = first_order_hold(all_seen, period, HOLD_BITS).centre
    sampled = StateSpace(held.A, held.B, system.C, system.D + system.C @ held.D, period)
    return sampled, start - held.D @ first_input
