"""Sensitivity by experiment: move the data as far as rounding may, and solve again.

A bound made of norms can be far too generous, as for a resonance in positions and velocities. So
before a visible error is put down to rounding, it gets this second opinion.
"""

from collections.abc import Callable

import numpy as np

from lti_certify.judge.floats import Array, array, norm
from lti_certify.judge.precision import precision
from lti_oracle import Matrix, OracleError, StateSpace

_TRIES = 3
# A few random directions fall short of the worst one.
_SAFETY = 10
# A larger problem would take too long to solve again.
MOST_STATES = 40


class Nudge:
    """Moves each matrix by what rounding explains, in directions that depend on the seed alone."""

    def __init__(self, seed: int) -> None:
        self._source = np.random.default_rng(seed)

    def matrix(self, matrix: Matrix, semidefinite: bool = False) -> Matrix:
        way = self._source.normal(size=matrix.shape)
        way = way @ way.T if semidefinite else way
        step = Matrix(
            way * precision().rounding * norm(array(matrix)) / (norm(way) or 1), matrix.shape
        )
        return matrix + ((step + step.transpose()) * 0.5 if semidefinite else step)

    def system(self, system: StateSpace) -> StateSpace:
        A, B, C, D = map(self.matrix, system._parts().values())
        return StateSpace(A, B, C, D, system.dt)


def measured_slack(
    states: int, size: Array | float, change: Callable[[Nudge], Array | float]
) -> Array:
    """`change` solves the nudged problem, and gives the size of the change in its answer.

    It is infinite where that change is not small beside `size`: there, anything may come out.
    """
    if states > MOST_STATES:
        return np.array(np.inf)
    try:
        largest = _SAFETY * np.array([change(Nudge(seed)) for seed in range(_TRIES)]).max(axis=0)
    except (OracleError, OverflowError):
        return np.array(np.inf)
    return np.asarray(np.where(largest < size, largest / precision().rounding, np.inf))
