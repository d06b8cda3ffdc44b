"""Owens (1975), Results 4 to 6: the zeros, from the part of the cascade that is left over."""

from dataclasses import dataclass

from lti_oracle.algebra.algebraic import AlgebraicNumber
from lti_oracle.algebra.algebraic_matrix import AlgebraicMatrix
from lti_oracle.algebra.forms import smith_form
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.design.cascade import cascade_form, leading_gain, require_full_rank
from lti_oracle.errors import UndefinedError
from lti_oracle.systems.models import System, plant_of


def zero_count_bound(system: System) -> int:
    """n − (k + 1)·min(m, l) + rank G∞: no more zeros than this exist ((29), (31), Result 6)."""
    plant = plant_of(system)
    order = require_full_rank(plant, "the bound on the zeros")
    return plant.mcmillan_degree() - (order + 1) * min(plant.shape) + leading_gain(plant).rank()


@dataclass(frozen=True)
class CascadeZeros:
    """det(sI − A)·det G(s) = scale · det [[sI − Z, T1], [T2, 0]], which is (34) with its sign.

    If G∞ is invertible, T1 and T2 are empty, and the zeros are the eigenvalues of Z (32).
    """

    Z: AlgebraicMatrix
    T1: AlgebraicMatrix
    T2: AlgebraicMatrix
    scale: AlgebraicNumber

    def reaches_bound(self) -> bool:
        """Whether there are `zero_count_bound` zeros, which is whether T2·T1 is invertible."""
        return bool((self.T2 @ self.T1).det())

    def coefficients(self) -> tuple[AlgebraicNumber, ...]:
        """Those of the polynomial, highest power first, from the power `zero_count_bound`."""
        size, lost = self.T1.shape
        if not lost:
            return tuple(x * self.scale for x in self.Z.characteristic_coefficients())
        points = range(size - lost + 1)
        values = [[self.scale * self._pencil(point).det()] for point in points]
        powers = Matrix([[point**k for k in reversed(points)] for point in points])
        solved = AlgebraicMatrix(powers.inverse()) @ AlgebraicMatrix(values)
        return tuple(row[0] for row in solved.tolist())

    def _pencil(self, point: int) -> AlgebraicMatrix:
        size, lost = self.T1.shape
        shifted = Matrix.identity(size) * point - self.Z
        return AlgebraicMatrix.block([[shifted, self.T1], [self.T2, Matrix.zeros(lost, lost)]])


def cascade_zeros(system: System) -> CascadeZeros:
    """The small pencil of Results 5 and 6, for a square nonsingular plant."""
    plant = plant_of(system)
    if plant.noutputs != plant.ninputs:
        raise UndefinedError("the zero polynomial of the cascade form needs a square plant")
    middle, gain = cascade_form(plant).middle, leading_gain(plant)
    normal, rank = smith_form(gain), gain.rank()
    P, Q = normal.left(0), normal.right(0)
    B, C = middle.B @ Q, AlgebraicMatrix(P) @ middle.C
    scale = AlgebraicNumber((-1) ** (plant.ninputs - rank) / (P @ Q).det())
    return CascadeZeros(middle.A - B @ C, B[:, rank:], C[rank:, :], scale)
