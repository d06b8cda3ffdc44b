"""Small moves of the data, as rounding might make them."""

import numpy as np

from lti_certify.judge.floats import array, norm
from lti_certify.judge.precision import precision
from lti_oracle import Matrix, StateSpace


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
