"""The response to given inputs, from a given state."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.arguments import NUMBER, SS, Case, Matrices
from lti_certify.arguments.states import STATE, State
from lti_certify.cases import runs, signals
from lti_certify.checks.reference import Reference
from lti_certify.judge.responses import to_inputs
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import Matrix, StateSpace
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
def _physical(draw: st.DrawFn) -> Case:
    system, period, count = runs.on_physical(draw, _COUNTS)
    state = signals.decimal_state(draw, system) if one_in(draw, 2) else signals.at_rest(system)
    return system, period, signals.waveforms(draw, count, system.ninputs), state


def _around(system: StateSpace) -> Iterator[Case]:
    for turn, (_, period, count) in enumerate(runs.around(system)):
        state = signals.at_rest(system) if turn else signals.displaced(system)
        yield system, period, signals.sawteeth(min(count, _MOST_GIVEN), system.ninputs), state


def _fits(system: StateSpace, period: Fraction, inputs: Matrix, state: State) -> bool:
    count, channels = inputs.shape
    is_sized = (channels, len(state)) == (system.ninputs, system.nstates)
    return is_sized and runs.can_run(system, period, count)


@operation(
    Cases(_planted(), _physical(), accepts=_fits, around=_around),
    system=SS,
    period=NUMBER,
    inputs=Matrices("t", "m"),
    state=STATE,
)
def simulate(system: StateSpace, period: Fraction, inputs: Matrix, state: State) -> Reference:
    """The result is the outputs from that state, with the input linear between samples."""
    response = to_inputs(system, period, inputs, state)
    return Reference(response.judge, response.expect)
