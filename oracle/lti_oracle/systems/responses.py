"""Step responses, and where they end."""

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import UndefinedError
from lti_oracle.systems.base import System, plant_of, rest_point
from lti_oracle.systems.state_space import StateSpace


def step_response(system: System, count: int) -> tuple[Matrix, ...]:
    """The response of a discrete system to a unit step on each input, from time 0."""
    realized = system if isinstance(system, StateSpace) else plant_of(system).minimal_realization()
    if not realized.dt:
        raise UndefinedError("exact samples need discrete time: take a zero_order_hold first")
    samples, state = [], Matrix.zeros(*realized.B.shape)
    for _ in range(count):
        samples.append(realized.C @ state + realized.D)
        state = realized.A @ state + realized.B
    return tuple(samples)


def final_value(system: System) -> Matrix:
    """The limit of the step response: the value at s = 0, or at z = 1 (lecture 3, (1.43))."""
    plant = plant_of(system)
    plant._require_proper("final value")
    if not plant.is_stable():
        raise UndefinedError("the final value theorem needs a stable transfer matrix")
    return plant.matrix(rest_point(plant.dt))
