"""Strategies for well-posed feedback loops, and for the controllers that stabilize a plant."""

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_oracle import (
    Loop,
    Matrix,
    RationalFunction,
    RationalMatrix,
    StateSpace,
    TransferMatrix,
    doubly_coprime_factorization,
)
from lti_strategies.draws import Period, Shapes, between, check_count, drawn, one_in, time_bases
from lti_strategies.factors import Factors
from lti_strategies.families import Demands
from lti_strategies.systems import plants, state_space_families


def loops(
    *,
    max_states: int = 4,
    min_outputs: int = 1,
    max_outputs: int = 3,
    min_inputs: int = 1,
    max_inputs: int = 3,
    dt: Period = None,
) -> st.SearchStrategy[Loop]:
    """Well-posed loops of two proper paths, often with a pole of one at a zero of the other.

    The shape is that of the forward path, and `max_states` bounds each path's McMillan degree.
    """
    shapes = Shapes.within(min_outputs, max_outputs, min_inputs, max_inputs)
    realized = realized_loops(shapes, max_states, dt)
    return realized.map(lambda paths: Loop(*(x.transfer_matrix() for x in paths)))


def stabilizing_controllers(
    plant: StateSpace | TransferMatrix, *, max_states: int = 3
) -> st.SearchStrategy[TransferMatrix]:
    """Proper controllers C for which `Loop(plant, C)` is internally stable.

    Each comes from a stable parameter of McMillan degree at most `max_states`. Shrinks to the
    controller of the parameter 0.
    """
    is_system = isinstance(plant, StateSpace | TransferMatrix)
    if not is_system or 0 in plant.shape or not plant.transfer_matrix().is_proper():
        raise InvalidArgument(
            "plant must be a StateSpace or a proper TransferMatrix, with an input and an output"
        )
    factors, (outputs, inputs) = doubly_coprime_factorization(plant), plant.shape
    through = factors.N.feedthrough()

    def controller(parameter: TransferMatrix) -> TransferMatrix:
        # Only finitely many gains make the controller improper.
        while not (Matrix.identity(outputs) - through @ parameter.feedthrough()).det():
            parameter = parameter * 2
        return factors.controller(parameter)

    return plants(
        max_states=max_states,
        min_outputs=inputs,
        max_outputs=inputs,
        min_inputs=outputs,
        max_inputs=outputs,
        stable=True,
        dt=plant.dt,
    ).map(controller)


def realized_loops(
    shapes: Shapes, max_states: int, dt: Period = None
) -> st.SearchStrategy[tuple[StateSpace, StateSpace]]:
    """The forward and the back path of `loops`, in state space and perhaps not minimal."""
    check_count("max_states", max_states)
    bases = time_bases(dt)

    def build(draw: st.DrawFn) -> tuple[StateSpace, StateSpace]:
        period, shape = draw(bases), shapes.draw(draw)
        cancels = max_states > 0 and one_in(draw, 2)
        demands = Demands(0, max_states - cancels)
        options = state_space_families(demands)
        forward, back = (
            options[between(draw, 0, len(options) - 1)](draw, size, period, demands)
            for size in (shape, shape[::-1])
        )
        if cancels and one_in(draw, 2):
            forward, back = _cancel_between(draw, forward, back)
        elif cancels:
            back, forward = _cancel_between(draw, back, forward)
        # Only finitely many gains make the loop ill-posed.
        while not (Matrix.identity(shape[1]) + back.D @ forward.D).det():
            back = back * 2
        return forward, back

    return drawn(build)


def _cancel_between(
    draw: st.DrawFn, first: StateSpace, second: StateSpace
) -> tuple[StateSpace, StateSpace]:
    """Put a lead or lag on one output of `first`, and its inverse on that input of `second`."""
    source = Factors(bool(first.dt))
    pole = source.one(draw, 1)
    gains: list[RationalFunction] = [RationalFunction(1)] * first.noutputs
    gains[between(draw, 0, len(gains) - 1)] = RationalFunction(
        source.one(draw, 1, avoid=[pole]), pole
    )
    lag = TransferMatrix(RationalMatrix.diagonal(gains), first.dt).minimal_realization()
    return lag @ first, second @ lag.inverse()
