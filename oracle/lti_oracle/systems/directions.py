"""The directions of poles and zeros (ETH lecture 3, section 2.2.3), from coprime fractions."""

from dataclasses import dataclass

from lti_oracle.algebra.algebraic import AlgebraicNumber
from lti_oracle.algebra.algebraic_matrix import AlgebraicMatrix
from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.systems.models import System, plant_of


@dataclass(frozen=True)
class Directions:
    """A pole or zero. The columns of `input` and `output` are bases, and are not normalized."""

    point: AlgebraicNumber
    input: AlgebraicMatrix
    output: AlgebraicMatrix


def pole_directions(system: System) -> tuple[Directions, ...]:
    """For each distinct pole: G(s)·input grows without bound there, along `output` (2.28).

    The input directions are those orthogonal to every input that the pole leaves bounded.
    """
    plant = plant_of(system)
    left, right = plant.left_fraction()[1], plant.right_fraction()[1]
    return tuple(
        Directions(
            point, _left_kernel(right, point), AlgebraicMatrix.value_at(left, point).kernel()
        )
        for point in AlgebraicNumber.roots(plant.pole_polynomial())
    )


def zero_directions(system: System) -> tuple[Directions, ...]:
    """For each distinct zero z: G(z)·input = 0 and outputᴴ·G(z) = 0 (2.29).

    Where z is also a pole, these hold as limits, for signals that tend to those directions. The
    directions that a plant without full rank blocks everywhere are included.
    """
    plant = plant_of(system)
    left, right = plant.left_fraction()[0], plant.right_fraction()[0]
    return tuple(
        Directions(
            point, AlgebraicMatrix.value_at(left, point).kernel(), _left_kernel(right, point)
        )
        for point in AlgebraicNumber.roots(plant.zero_polynomial())
    )


def _left_kernel(matrix: PolyMatrix, point: AlgebraicNumber) -> AlgebraicMatrix:
    return AlgebraicMatrix.value_at(matrix.transpose(), point.conjugate()).kernel()
