"""Hammer's indices (section 2), given the stable or unstable factor that each one removes."""

from lti_oracle.algebra import reduction
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.poly_matrix import PolyMatrix
from lti_oracle.algebra.rational_matrix import RationalMatrix


def stability_indices(N: PolyMatrix, D: PolyMatrix, stable_zeros: Poly) -> tuple[int, ...]:
    """The column degrees of D0 in the zero representation N D⁻¹ = N0 D0⁻¹."""
    denominator = RationalMatrix(D) @ _right_factor(N, stable_zeros).inverse()
    return tuple(sorted(_least_column_degrees(denominator), reverse=True))


def latency_indices(G: RationalMatrix, left_N: PolyMatrix, unstable_zeros: Poly) -> tuple[int, ...]:
    """The column orders at infinity of G, once its unstable zeros are divided out."""
    rest = G @ _right_factor(left_N, unstable_zeros).inverse()
    return tuple(sorted((-degree for degree in _least_column_degrees(rest)), reverse=True))


def pole_indices(left_D: PolyMatrix, unstable_poles: Poly) -> tuple[int, ...]:
    """The row degrees of the unstable factor of a left denominator."""
    return tuple(sorted(_right_factor(left_D, unstable_poles).row_degrees(), reverse=True))


def _right_factor(matrix: PolyMatrix, part: Poly) -> PolyMatrix:
    """The row-reduced right divisor of the matrix that carries its zeros at the roots of `part`."""
    width = matrix.shape[1]
    residues = PolyMatrix([[x % part for x in row] for row in matrix.tolist()], matrix.shape)
    return _row_basis(PolyMatrix.block([[PolyMatrix.identity(width) * part], [residues]]))


def _least_column_degrees(matrix: RationalMatrix) -> list[int]:
    degrees = _row_basis(matrix.numerator.transpose()).row_degrees()
    return [degree - matrix.denominator.degree() for degree in degrees]


def _row_basis(matrix: PolyMatrix) -> PolyMatrix:
    width = matrix.shape[1]
    return PolyMatrix._from_rows(list(reduction.weak_popov(matrix._rows(), width).values()), width)
