"""Controllers and weights, chosen for a plant as an engineer would choose them."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument
from numpy.typing import NDArray

from lti_oracle import Matrix, Poly, RationalFunction, StateSpace, TransferMatrix
from lti_strategies.draws import between, drawn, one_in
from lti_strategies.physical.timing import floats, rates
from lti_strategies.quantities import decimal, shortened

# The least that a state's limit may be, over the largest state's.
_LEAST_LIMIT = 1e-3


def pid_controllers(*, ideal: bool = False) -> st.SearchStrategy[TransferMatrix]:
    """Continuous P, PI, PD and PID controllers. Shrinks to the gain 1.

    An `ideal` one always has a derivative, with no filter, and so is improper.
    """

    def build(draw: st.DrawFn) -> TransferMatrix:
        gain, crossover = decimal(draw, 1e-3, 1e3), decimal(draw, 1e-3, 1e4)
        return TransferMatrix([[pid(draw, gain, crossover, ideal)]])

    return drawn(build)


def pid(draw: st.DrawFn, gain: Fraction, crossover: Fraction, ideal: bool) -> RationalFunction:
    """With its integral and derivative times on either side of the crossover."""
    terms, law = between(draw, 2 * ideal, 3), RationalFunction(gain)
    if terms % 2:
        law += RationalFunction(shortened(gain * crossover / decimal(draw, 1, 20)), Poly([1, 0]))
    if terms >= 2:
        seconds = shortened(decimal(draw, 0.1, 1) / crossover)
        law += RationalFunction(Poly([gain * seconds, 0]), Poly([0 if ideal else seconds / 10, 1]))
    return law


def state_response(plant: StateSpace, frequency: Fraction) -> NDArray[np.complex128]:
    """The states under a slowly growing oscillation, which no pole on the boundary can match."""
    rate = float(frequency) * (0.3 + 1j)
    point = np.exp(rate * float(plant.dt)) if plant.dt else rate
    return np.linalg.solve(point * np.eye(plant.nstates) - floats(plant.A), floats(plant.B))


def bryson_weights(plant: StateSpace) -> st.SearchStrategy[tuple[Matrix, Matrix]]:
    """Diagonal (Q, R) for `lqr`: each weight is one over the square of its signal's limit."""
    if not isinstance(plant, StateSpace) or not plant.nstates:
        raise InvalidArgument(f"plant must be a StateSpace with states, got {plant!r:.60}")
    return drawn(lambda draw: weights_for(draw, plant))


def weights_for(draw: st.DrawFn, plant: StateSpace) -> tuple[Matrix, Matrix]:
    """A state's limit is a part of the swing that inputs at their limits would give it."""
    slowest = rates(plant).slowest
    swings = abs(state_response(plant, min(slowest, 1 / plant.dt) if plant.dt else slowest))
    reach = swings.max(axis=0)
    balance = np.where(reach > 0, reach.max() / np.fmax(reach, 1e-300), 1)
    effort, share = decimal(draw, 0.1, 100), decimal(draw, 0.01, 10)
    inputs = [shortened(effort * x, 1) for x in balance]
    sizes = swings @ np.array(inputs, float) if reach.any() else np.ones(plant.nstates)
    sizes = np.fmax(sizes, _LEAST_LIMIT * sizes.max())
    states = [shortened(x * share * (10 if one_in(draw, 4) else 1), 1) for x in sizes]
    Q, R = (Matrix.diagonal([1 / x**2 for x in limits]) for limits in (states, inputs))
    return Q, R
