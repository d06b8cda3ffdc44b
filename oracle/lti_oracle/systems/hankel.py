"""A right coprime fraction and a minimal realization, from one echelon form of a Hankel matrix.

Column k·m + j of the Hankel matrix belongs to power k of input j. The first dependent column of
each input gives a column of the denominator, and the pivot columns are a basis of the states.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.products import divided_product


@dataclass(frozen=True)
class Factorization:
    """G = N D⁻¹. The reduced echelon form of the Hankel matrix is `echelon` over `scale`."""

    N: PolyMatrix
    D: PolyMatrix
    echelon: fmpz_mat
    scale: fmpz
    pivots: list[int]

    def realization(self, matrix: RationalMatrix) -> tuple[Matrix, Matrix, Matrix]:
        """(A, B, C) for the strictly proper part of G, which is `matrix`."""
        (outputs, inputs), states = matrix.shape, len(self.pivots)

        def coordinates(columns: Sequence[int]) -> Matrix:
            entries = [self.echelon[i, j] for i in range(states) for j in columns]
            return Matrix._wrap(fmpq_mat(fmpz_mat(states, len(columns), entries)) / self.scale)

        markov = matrix._markov_parameters(self.D.degree()) if states else []
        C = [[row[p % inputs][p // inputs] for p in self.pivots] for row in markov]
        return (
            coordinates([pivot + inputs for pivot in self.pivots]),
            coordinates(range(inputs)),
            Matrix._from_table(C, (outputs, states)),
        )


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
    inputs = matrix.shape[1]
    echelon, scale, rank = _hankel(matrix, block_rows, powers + 1).rref()
    pivots, column = [], 0
    for row in range(rank):
        while not echelon[row, column]:
            column += 1
        pivots.append(column)
    independent = set(pivots)
    if any(p >= powers * inputs or (p >= inputs and p - inputs not in independent) for p in pivots):
        return None
    D = _denominator(echelon, scale, pivots, inputs)
    # If G D is a polynomial, det D is a multiple of the pole polynomial. Its degree is the rank
    # of part of the Hankel matrix, which is at most the McMillan degree: so D is least.
    if (N := _polynomial_product(matrix, D)) is None:
        return None
    return Factorization(N, D, echelon, scale, pivots)


def _hankel(matrix: RationalMatrix, block_rows: int, block_columns: int) -> fmpz_mat:
    """Each row is scaled to integers, which leaves the echelon form as it is."""
    (outputs, inputs), count = matrix.shape, block_rows + block_columns - 1
    den, lines, width = matrix.denominator._raw, [], block_columns * inputs
    is_integral, divisor = den.denom() == 1, den.numer()
    for row in matrix.numerator._integers:
        if is_integral:
            series = [entry.left_shift(count) // divisor for entry in row]
        else:
            quotients = [fmpq_poly(entry.left_shift(count)) // den for entry in row]
            scale = reduce(fmpz.lcm, (x.denom() for x in quotients), fmpz(1))
            series = [(x * scale).numer() for x in quotients]
        lines.append([entry[k] for k in reversed(range(count)) for entry in series])
    rows = [line[k * inputs : k * inputs + width] for k in range(block_rows) for line in lines]
    if not is_integral:
        contents = [fmpz_poly(row).content() or 1 for row in rows]
        rows = [[x // content for x in row] for row, content in zip(rows, contents, strict=True)]
    return fmpz_mat(block_rows * outputs, width, list(chain(*rows)))


def _polynomial_product(matrix: RationalMatrix, D: PolyMatrix) -> PolyMatrix | None:
    above, below = matrix.numerator, matrix.denominator._raw
    # The divisor is primitive, so it divides over Z whatever it divides over Q.
    if (rows := divided_product(above._integers, D._integers, below.numer())) is None:
        return None
    if (scale := below.denom()) != 1:
        rows = [[entry * scale for entry in row] for row in rows]
    return PolyMatrix._from_integers(rows, above._den * D._den, D.shape[1])


def _denominator(echelon: fmpz_mat, scale: fmpz, pivots: list[int], inputs: int) -> PolyMatrix:
    columns = []
    for dependent in range(inputs):
        while dependent in pivots:
            dependent += inputs
        terms = [fmpz()] * dependent + [-scale]
        for row, pivot in enumerate(pivots):
            if pivot < dependent:
                terms[pivot] = echelon[row, dependent]
        columns.append(terms)
    # The scale is a determinant, which is often twice as long as the least common denominator.
    common = fmpz_poly([scale, *chain(*columns)]).content()
    factor = -common if scale > 0 else common
    columns = [[x // factor for x in terms] for terms in columns]
    rows = [[fmpz_poly(terms[i::inputs]) for terms in columns] for i in range(inputs)]
    return PolyMatrix._from_integers(rows, abs(scale) // common, inputs)
