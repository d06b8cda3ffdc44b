"""The response from a given state, with no input."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import runs, signals
from lti_certify.cases.arguments import HORIZON, PERIOD, SS, Case
from lti_certify.cases.arguments.states import STATE, State
from lti_certify.cases.runs import OUTGROWS
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.sampling import perturbed_hold
from lti_certify.compare.time_responses import TimeResponse, centres, column, entries_of
from lti_certify.core.perturbation import Perturbation
from lti_oracle import (
    Enclosure,
    Matrix,
    StateSpace,
    enclose_initial_response,
)


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    run = signals.on_decimal_clock(draw)
    return *run, signals.whole_state(draw, run[0])


@st.composite
def _physical(draw: st.DrawFn, is_long: bool = False) -> Case:
    run = runs.long_one(draw) if is_long else runs.on_physical(draw)
    return *run, signals.decimal_state(draw, run[0])


def _around(system: StateSpace) -> Iterator[Case]:
    return ((*run, signals.displaced(system)) for run in runs.around(system))


def _fits(system: StateSpace, period: Fraction, count: int, state: State) -> bool:
    return 0 < len(state) == system.nstates and runs.can_run(system, period, count)


@operation(
    Cases(
        _planted(),
        _physical(),
        edges=[_physical(is_long=True)],
        accepts=_fits,
        otherwise=OUTGROWS,
        around=_around,
    ),
    "Free response",
    system=SS,
    period=PERIOD,
    count=HORIZON,
    state=STATE,
)
def initial(system: StateSpace, period: Fraction, count: int, state: State) -> Reference:
    """The result is the outputs from that state with no input, sampled from time 0."""

    def solve(perturbation: Perturbation | None) -> Enclosure[Matrix]:
        if perturbation is None:
            return enclose_initial_response(system, period, count, state)
        start = entries_of(perturbation.matrix(column(state)))
        return enclose_initial_response(
            perturbed_hold(perturbation, system, period), period, count, start
        )

    return TimeResponse(centres(solve), (count, system.noutputs), period, "Free response")
