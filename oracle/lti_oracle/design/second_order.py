"""Owens (1975), Result 7: proportional control of a plant with one more pole than channels."""

from collections.abc import Iterator
from dataclasses import dataclass

from lti_oracle.algebra.algebraic import AlgebraicNumber, Operand
from lti_oracle.algebra.algebraic_matrix import AlgebraicMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.design import modes
from lti_oracle.design.cascade import leading_gain, require_full_rank
from lti_oracle.errors import SingularError, UndefinedError
from lti_oracle.systems.models import System, plant_of

_PURPOSE = "the second-order controller"


@dataclass(frozen=True)
class SecondOrderDesign:
    """G = (sI − A)⁻¹ (I + x·y/(s + b)) · leading, as in (35). All of these are real."""

    A: AlgebraicMatrix
    x: AlgebraicMatrix
    y: AlgebraicMatrix
    b: AlgebraicNumber
    leading: Matrix

    def controller(self, gain: Operand) -> AlgebraicMatrix:
        """K = leading⁻¹ (gain·I + A), which is (37), for unity negative feedback."""
        shifted = AlgebraicMatrix.identity(self.A.shape[0]) * gain + self.A
        return AlgebraicMatrix(self.leading.inverse()) @ shifted

    def closed_loop_coefficients(self, gain: Operand) -> tuple[AlgebraicNumber, ...]:
        """Those of the closed loop's characteristic polynomial (38), highest power first."""
        p, coupling = self._terms()
        zero, found = AlgebraicNumber(0), [AlgebraicNumber(1), self.b + gain, p * gain + coupling]
        for _ in range(self.A.shape[0] - 1):
            found = [a + b * gain for a, b in zip([*found, zero], [zero, *found], strict=True)]
        return tuple(found)

    def gain_bound(self) -> AlgebraicNumber:
        """The loop is stable exactly for gains above this: (39), and 0 for several channels."""
        p, coupling = self._terms()
        bounds = [-self.b, -coupling / p, *[AlgebraicNumber(0)] * (self.A.shape[0] > 1)]
        return max(bounds)

    def _terms(self) -> tuple[AlgebraicNumber, AlgebraicNumber]:
        return self.b + (self.y @ self.x)[0, 0], (self.y @ self.A @ self.x)[0, 0]


def second_order_design(system: System) -> SecondOrderDesign:
    """For an m × m plant of degree m + 1 with a zero in the open left half-plane.

    The controller is rational if a rational pole can be the one that A leaves out.
    """
    plant = plant_of(system)
    require_full_rank(plant, _PURPOSE)
    size, zeros = plant.ninputs, plant.zero_polynomial()
    for holds, hypothesis in (
        (not plant.dt, "continuous time"),
        (plant.noutputs == size, "a square plant"),
        (plant.mcmillan_degree() == size + 1, f"McMillan degree m + 1 = {size + 1}"),
        (zeros.degree() == 1 and zeros(0) > 0, "a zero in the open left half-plane"),
    ):
        if not holds:
            raise UndefinedError(f"{_PURPOSE} needs {hypothesis}")
    clusters, leading = modes.clusters_of(plant), leading_gain(plant)
    for picks in _all_but_one_real(clusters):
        try:
            A, _, rest = modes.peel(clusters, picks)
        except SingularError:
            continue
        pole, (x, y) = rest[0].pole(rest[0].left[0]), rest[0].dyad(rest[0].left[0])
        return SecondOrderDesign(A, x, y.transpose() @ leading.inverse(), -pole, leading)
    raise UndefinedError(
        f"{_PURPOSE} needs a real pole whose removal leaves independent output directions: "
        "without one, the gain (37) is complex"
    )


def _all_but_one_real(clusters: list[modes.Cluster]) -> Iterator[list[modes.Pick]]:
    for spare, cluster in enumerate(clusters):
        for index in (index for index in cluster.left if cluster.pole(index).is_real()):
            picks = [
                (k, tuple(i for i in other.left if (k, i) != (spare, index)))
                for k, other in enumerate(clusters)
            ]
            yield [pick for pick in picks if pick[1]]
