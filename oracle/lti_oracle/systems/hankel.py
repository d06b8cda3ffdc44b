"""A right coprime fraction and a minimal realization, from one echelon form of a Hankel matrix.

Column k·m + j of the Hankel matrix belongs to power k of input j. The first dependent column of
each input gives a column of the denominator, and the pivot columns are a basis of the states.
"""

from dataclasses import dataclass

from flint import fmpq_poly
from flint.utils.flint_exceptions import DomainError

from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.matrix import Matrix


@dataclass(frozen=True)
class Factorization:
    """G = N D⁻¹, and (A, B, C) realizes the strictly proper part of G."""

    N: PolyMatrix
    D: PolyMatrix
    A: Matrix
    B: Matrix
    C: Matrix


def factorize(matrix: RationalMatrix, degree: int) -> Factorization:
    """`degree` is a guess at the number of poles. It decides only how long this takes."""
    order = matrix.denominator.degree()
    # Generic indices are even, so a small Hankel matrix is tried first. One of `order` blocks
    # always succeeds.
    depths = [min(order, max(1, -(-degree // max(size, 1)))) for size in matrix.shape]
    while (found := _attempt(matrix, *depths)) is None:
        depths = [min(order, 2 * depth) for depth in depths]
    return found


def _attempt(matrix: RationalMatrix, block_rows: int, powers: int) -> Factorization | None:
    outputs, inputs = matrix.shape
    markov = matrix._markov_parameters(block_rows + powers)
    hankel = Matrix._from_table(
        [
            [entry[shift + power] for power in range(powers + 1) for entry in row]
            for shift in range(block_rows)
            for row in markov
        ],
        (block_rows * outputs, (powers + 1) * inputs),
    )
    coordinates, pivots = hankel._echelon()
    independent = set(pivots)
    if any(p >= powers * inputs or (p >= inputs and p - inputs not in independent) for p in pivots):
        return None
    D = _denominator(coordinates, pivots, inputs)
    # If G D is a polynomial, det D is a multiple of the pole polynomial. Its degree is the rank
    # of part of the Hankel matrix, which is at most the McMillan degree: so D is least.
    if (N := _polynomial_product(matrix, D)) is None:
        return None
    A = coordinates[:, [pivot + inputs for pivot in pivots]]
    C = hankel[:outputs, pivots] if pivots else Matrix.zeros(outputs, 0)
    return Factorization(N, D, A, coordinates[:, :inputs], C)


def _polynomial_product(matrix: RationalMatrix, D: PolyMatrix) -> PolyMatrix | None:
    product, den = matrix.numerator @ D, matrix.denominator._raw
    divisor, scale = den.numer(), den.denom()
    try:
        # The divisor is primitive, so it divides over Z whatever it divides over Q.
        rows = [[entry / divisor * scale for entry in row] for row in product._integers]
    except DomainError:
        return None
    return PolyMatrix._from_integers(rows, product._den, D.shape[1])


def _denominator(coordinates: Matrix, pivots: list[int], inputs: int) -> PolyMatrix:
    rows = [[fmpq_poly() for _ in range(inputs)] for _ in range(inputs)]
    for j in range(inputs):
        index = sum(pivot % inputs == j for pivot in pivots)
        rows[j][j][index] = 1
        for row, pivot in enumerate(pivots):
            if weight := coordinates._raw[row, index * inputs + j]:
                rows[pivot % inputs][j][pivot // inputs] = -weight
    return PolyMatrix._from_rows(rows, inputs)
