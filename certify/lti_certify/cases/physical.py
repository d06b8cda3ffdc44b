"""Physical plants as the operations take them: alone, in pairs and in loops, in either form."""

from contextvars import ContextVar
from fractions import Fraction

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.cases import edge_plants, scope
from lti_certify.cases.arguments import Case
from lti_certify.cases.planted import MAX_STATES
from lti_certify.core.floats import Data, array, balanced, norm, rounded
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients, TransferMatrix
from lti_strategies.draws import between, drawn, numbers, one_in
from lti_strategies.physical.design import pid, state_response
from lti_strategies.physical.plants import continuous_plant, delayed, suited_to
from lti_strategies.physical.timing import period_for, rates, retimed, sampled
from lti_strategies.quantities import decimal, shortened

# Matrices of transfer functions are typed in by hand, so they stay small.
_MOST_TF_CHANNELS = 3

_kind = ContextVar[edge_plants.Kind | None]("kind", default=None)


def of_kind(kind: edge_plants.Kind, cases: st.SearchStrategy[Case]) -> st.SearchStrategy[Case]:
    """The same strategy, with a plant of that kind wherever it asks for one."""

    def build(draw: st.DrawFn) -> Case:
        token = _kind.set(kind)
        try:
            return draw(cases)
        finally:
            _kind.reset(token)

    return drawn(build)


def shape_for(draw: st.DrawFn, form: str, square: bool = False) -> tuple[int, int]:
    if _kind.get() and form == "tf":
        return scope.shape(draw, 1, square)
    if _kind.get() is edge_plants.wide:
        outputs, inputs = numbers(draw, 2, tuple(edge_plants.WIDE))
        return outputs, outputs if square or one_in(draw, 2) else inputs
    if one_in(draw, 3 if form == "ss" else 2) and not scope.domain():
        return 1, 1
    return scope.shape(draw, scope.MAX_CHANNELS if form == "ss" else _MOST_TF_CHANNELS, square)


def plant(
    draw: st.DrawFn,
    form: str = "ss",
    shape: tuple[int, int] | None = None,
    stable: bool = False,
    most: int = MAX_STATES,
) -> StateSpace:
    """Continuous, with exact decimal parameters."""
    within, shape = scope.domain(), shape or shape_for(draw, form)
    stable, states = stable or within.stable, within.span("states", 1, most)
    assume(states[-1] > 0)
    if form == "ss" or shape == (1, 1):
        return (_kind.get() or continuous_plant)(draw, states, shape, stable)
    orders = within.span("states", 1, 2 if shape[0] * shape[1] <= 4 else 1)
    return _table_of_lags(draw, shape, stable, orders)


def _table_of_lags(
    draw: st.DrawFn, shape: tuple[int, int], stable: bool, orders: range
) -> StateSpace:
    """A plant identified entry by entry, as a process is by step tests."""
    pace, total = decimal(draw, 1e-4, 1e4), StateSpace([], [], [], Matrix.zeros(*shape))
    for i, j in np.ndindex(*shape):
        entry = continuous_plant(draw, orders, (1, 1), stable, ["lags"])
        A, B, C = (x := retimed(entry, pace / rates(entry).slowest)).A, x.B, x.C
        gain = decimal(draw, 0.1, 20) * numbers(draw, 1, (1, 1, -1, int(i == j)))[0]
        into, out = Matrix.identity(shape[1])[[j], :], Matrix.identity(shape[0])[:, [i]]
        total += StateSpace(A, B @ into, out @ C * gain)
    return total


def written(draw: st.DrawFn, form: str, system: StateSpace | TransferMatrix) -> Data:
    """A continuous transfer function is often written with time constants, and not monic."""
    if isinstance(system, StateSpace) and form == "ss":
        return rounded(system)
    coefficients = TransferCoefficients.of(system.transfer_matrix())
    if system.dt or not one_in(draw, 2):
        return rounded(coefficients)

    def by_time_constants(num: Poly, den: Poly) -> tuple[Poly, Poly]:
        last = next(x for x in reversed(den.coefficients()) if x)
        return num * (1 / last), den * (1 / last)

    return rounded(coefficients.rewritten(by_time_constants))


def in_time_base(
    draw: st.DrawFn, *systems: StateSpace, discrete: bool | None = None
) -> list[StateSpace]:
    """As they are, or all sampled at a period that suits the first."""
    period = scope.period(draw)
    if period is None:
        is_sampled = one_in(draw, 2) if discrete is None else discrete
        period = period_for(draw, rates(systems[0])) if is_sampled else Fraction(0)
    elif period:
        speedup = rates(suited_to(draw, systems[0], period)).fastest / rates(systems[0]).fastest
        systems = tuple(retimed(system, speedup) for system in systems)
    assume(all(rates(system).growth * period <= 4 for system in systems[1:]))
    if not period:
        return list(systems)
    first, *others = (sampled(system, period) for system in systems)
    return [with_dead_time(draw, first, MAX_STATES), *others]


def with_dead_time(draw: st.DrawFn, system: StateSpace, most_states: int) -> StateSpace:
    return delayed(draw, system, scope.domain().span("states", 1, most_states)[-1] - system.nstates)


def case_of(draw: st.DrawFn, form: str, *systems: StateSpace) -> tuple[Data, ...]:
    return tuple(written(draw, form, system) for system in in_time_base(draw, *systems))


def singles(form: str, stable: bool = False) -> st.SearchStrategy[tuple[Data]]:
    return drawn(lambda draw: (case_of(draw, form, plant(draw, form, stable=stable))[0],))


def singles_of(kind: edge_plants.Kind, form: str, stable: bool = False) -> st.SearchStrategy[Case]:
    return of_kind(kind, singles(form, stable))


@st.composite
def mostly_stable(draw: st.DrawFn) -> tuple[Data]:
    return draw(singles("ss", stable=not one_in(draw, 8)))


def frequency(draw: st.DrawFn, system: StateSpace, reach: int = 1) -> Fraction:
    """Among the plant's own, or up to `reach` times beyond them."""
    speeds = rates(system)
    return decimal(draw, speeds.slowest / reach, speeds.fastest * reach)


def _beside(draw: st.DrawFn, form: str, first: StateSpace, shape: tuple[int, int]) -> StateSpace:
    """An actuator, a sensor or a second path: another plant of about the same speed."""
    other = plant(draw, form, shape, most=4)
    return retimed(other, frequency(draw, first, 10) / rates(other).fastest)


def gain_at(system: StateSpace, crossover: Fraction) -> Fraction:
    size = norm(array(system.C) @ state_response(system, crossover) + array(system.D))
    assume(size)
    return shortened(size)


def controller(draw: st.DrawFn, system: StateSpace, ideal: bool = False) -> TransferMatrix:
    """One PID for each pair of an output and an input, tuned to cross over near the plant."""
    crossover = frequency(draw, system, 3)
    law = pid(draw, shortened(1 / gain_at(system, crossover)), crossover, ideal)
    rows, columns = range(system.ninputs), range(system.noutputs)
    return TransferMatrix([[law if i == j else 0 for j in columns] for i in rows])


def realized(law: TransferMatrix) -> StateSpace:
    return balanced(law.minimal_realization())


@st.composite
def chains(draw: st.DrawFn, form: str, longest: int) -> Case:
    chain = [plant(draw, form, most=6)]
    for _ in range(between(draw, 1, longest - 1)):
        inputs = chain[-1].noutputs
        if len(chain) == 1 and one_in(draw, 3):
            chain.append(realized(controller(draw, chain[0])))
        else:
            outputs = shape_for(draw, form)[0] if inputs > 1 else 1
            chain.append(_beside(draw, form, chain[0], (outputs, inputs)))
    return case_of(draw, form, *chain)


@st.composite
def sums(draw: st.DrawFn, form: str) -> Case:
    first = plant(draw, form, most=6)
    if one_in(draw, 4):
        # The error of a model: the plant, less its twin with parts that are a little off.
        off = 1 + decimal(draw, 1e-4, 0.3)
        return case_of(draw, form, first, StateSpace(first.A * off, first.B, -first.C, -first.D))
    return case_of(draw, form, first, _beside(draw, form, first, first.shape))


@st.composite
def loops(draw: st.DrawFn, form: str) -> Case:
    """The controller in the back path, or in front of the plant under unity feedback."""
    system = plant(draw, form, most=6)
    if scope.domain() and one_in(draw, 2):
        # A PID has an integrator and feedthrough, which a domain often rules out.
        back = _beside(draw, form, system, system.shape[::-1])
        crossover = frequency(draw, system)
        return case_of(draw, form, system, back * shortened(1 / gain_at(back @ system, crossover)))
    law = realized(controller(draw, system))
    if one_in(draw, 3) and (form == "ss" or system.shape == (1, 1)):
        unity = StateSpace([], [], [], Matrix.identity(system.noutputs))
        return case_of(draw, form, system @ law, unity)
    return case_of(draw, form, system, law)


@st.composite
def invertibles(draw: st.DrawFn, form: str) -> Case:
    """A return difference I + kG, whose inverse is the sensitivity; or a scalar plant itself."""
    system = plant(draw, form, shape_for(draw, form, square=True), most=6)
    if form == "ss" or system.shape != (1, 1) or one_in(draw, 2):
        gain = shortened(1 / gain_at(system, frequency(draw, system, 3)))
        system = system * gain + StateSpace([], [], [], Matrix.identity(system.ninputs))
        units = Matrix.diagonal(
            numbers(draw, system.noutputs, (1, 1, 1, 1, "1e-3", "1e-6", "1e-9", 1000))
        )
        if form == "ss" and system.noutputs > 1 and one_in(draw, 2):
            # Each sensor also picks up the next channel, so D is not symmetric.
            units += units @ Matrix(np.eye(system.noutputs, k=1)) * decimal(draw, 0.05, 2)
        system = StateSpace([], [], [], units) @ system
    return case_of(draw, form, system)
