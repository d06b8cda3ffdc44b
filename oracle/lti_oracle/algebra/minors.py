"""Minors, and the poles and zeros that they give (ETH lecture 3, section 2.2)."""

from itertools import combinations

from lti_oracle.algebra.function_matrices import RationalMatrix
from lti_oracle.algebra.grid import Grid, SomeGrid
from lti_oracle.algebra.poly import Poly, lcm
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.errors import UndefinedError


def minors(matrix: SomeGrid, order: int) -> tuple[RationalFunction, ...]:
    """The determinants of all order × order submatrices, by rows and then by columns."""
    if not isinstance(matrix, Grid):
        raise TypeError(f"expected a matrix, got {type(matrix).__name__}: a system has `.matrix`")
    if order < 0:
        raise UndefinedError(f"a minor cannot have the order {order}")
    rational = RationalMatrix(matrix)
    rows, columns = (list(combinations(range(size), order)) for size in matrix.shape)
    return tuple(rational[i, j].det() for i in rows for j in columns)


def poles_and_zeros_by_minors(matrix: SomeGrid) -> tuple[Poly, Poly]:
    """The monic pole and zero polynomials. The zeros come from the largest nonzero minors."""
    orders = [minors(matrix, 0)]
    while any(found := minors(matrix, len(orders))):
        orders.append(found)
    poles, zeros = lcm(minor.denominator for found in orders for minor in found), Poly()
    for minor in orders[-1]:
        zeros = zeros.gcd((minor * poles).numerator)
    return poles, zeros
