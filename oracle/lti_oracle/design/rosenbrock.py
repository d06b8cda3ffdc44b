"""Rosenbrock's construction: a matrix with given invariant factors and high column degrees."""

from collections.abc import Sequence

from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly


def with_column_degrees(factors: Sequence[Poly], least: Sequence[int]) -> PolyMatrix:
    """A column-reduced matrix with these invariant factors, and degrees of at least `least`.

    Both lists descend, and each partial sum of the factors' degrees is at least that of `least`.
    """
    matrix, size = PolyMatrix.diagonal(factors), len(factors)
    while True:
        degrees = matrix.column_degrees()
        short = next((i for i in range(size) if degrees[i] < least[i]), None)
        if short is None:
            return matrix
        spare = max(j for j in range(short) if degrees[j] > least[j])
        matrix = _move_degree(matrix, spare, short)


def _move_degree(matrix: PolyMatrix, source: int, target: int) -> PolyMatrix:
    """The highest coefficients of the columns form the identity, before and after."""
    degrees, size = matrix.column_degrees(), matrix.shape[0]
    raised = _elementary(size, source, target, Poly([1, 0])) @ matrix
    lead = raised.coefficient(degrees[source])[source, source]
    shift = Poly([-lead] + [0] * (degrees[source] - degrees[target] - 1))
    moved = raised @ _elementary(size, target, source, shift)
    highest = [moved.coefficient(power)[:, [j]] for j, power in enumerate(moved.column_degrees())]
    return PolyMatrix(Matrix.block([highest]).inverse()) @ moved


def _elementary(size: int, row: int, column: int, entry: Poly) -> PolyMatrix:
    rows = PolyMatrix.identity(size).tolist()
    rows[row][column] = entry
    return PolyMatrix(rows)
