"""Polynomial matrices over the rationals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from flint import fmpq_poly, fmpz, fmpz_poly

from lti_oracle.algebra import bareiss, elimination, reduction
from lti_oracle.algebra.display import polynomial_text
from lti_oracle.algebra.grid import Grid, Shape, rectangular
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, to_fmpq_poly
from lti_oracle.algebra.scalars import Scalar, is_number, to_fmpq
from lti_oracle.errors import SingularError

if TYPE_CHECKING:
    from lti_oracle.algebra.rational_matrix import RationalMatrix


class PolyMatrix(Grid[Poly]):
    """A matrix over Q[s]. An entry is a Poly, a number, or coefficients, highest power first.

    >>> print(PolyMatrix([[[1, 2], 3], [0, [1, 0, -1]]]).det())
    s^3 + 2*s^2 - s - 2
    """

    # Integer polynomials over one common denominator, so products and elimination stay in Z[s].
    __slots__ = ("_den", "_integers")
    _WIDTH = 1
    _integers: bareiss.IntegerRows
    _den: fmpz

    def __init__(self, rows: Any, shape: Shape | None = None) -> None:
        table, shape = rectangular(rows, shape)
        self._store([[to_fmpq_poly(entry) for entry in row] for row in table], shape[1])

    @staticmethod
    def from_coefficients(rows: Sequence[Sequence[Sequence[Scalar]]]) -> PolyMatrix:
        """From rows of coefficient lists, each with the highest power first."""
        return PolyMatrix(rows)

    def _store(self, rows: reduction.Rows, columns: int) -> None:
        den = fmpz(1)
        for row in rows:
            for entry in row:
                den = den.lcm(entry.denom())
        self._integers = [[(x if den == 1 else x * den).numer() for x in row] for row in rows]
        self._den, self._shape = den, (len(rows), columns)

    @staticmethod
    def _from_rows(rows: reduction.Rows, columns: int) -> PolyMatrix:
        matrix = object.__new__(PolyMatrix)
        matrix._store(rows, columns)
        return matrix

    @staticmethod
    def _from_integers(rows: bareiss.IntegerRows, den: fmpz, columns: int) -> PolyMatrix:
        """`den` is positive, but need not be the least common denominator."""
        common = den
        for entry in (entry for row in rows for entry in row) if den != 1 else ():
            if (common := common.gcd(entry.content())) == 1:
                break
        if common != 1:
            rows, den = [[entry // common for entry in row] for row in rows], den // common
        matrix = object.__new__(PolyMatrix)
        matrix._integers, matrix._den, matrix._shape = rows, den, (len(rows), columns)
        return matrix

    @classmethod
    def _from_table(cls, table: Sequence[Sequence[Any]], shape: Shape) -> PolyMatrix:
        return PolyMatrix._from_rows([[x._raw for x in row] for row in table], shape[1])

    def transpose(self) -> PolyMatrix:
        columns = [[row[j] for row in self._integers] for j in range(self._shape[1])]
        return PolyMatrix._from_integers(columns, self._den, self._shape[0])

    def _rows(self) -> reduction.Rows:
        return [[fmpq_poly(entry, self._den) for entry in row] for row in self._integers]

    def tolist(self) -> list[list[Poly]]:
        return [[Poly._wrap(entry) for entry in row] for row in self._rows()]

    def _entry(self, row: int, column: int) -> Poly:
        return Poly._wrap(fmpq_poly(self._integers[row][column], self._den))

    def degree(self) -> int:
        """The highest degree of an entry, which is −1 for a zero matrix."""
        return max(self.row_degrees(), default=-1)

    def row_degrees(self) -> tuple[int, ...]:
        return tuple(max((entry.degree() for entry in row), default=-1) for row in self._integers)

    def column_degrees(self) -> tuple[int, ...]:
        return self.transpose().row_degrees()

    def coefficient(self, power: int) -> Matrix:
        """The constant matrix that multiplies s^power."""
        return Matrix([[entry[power] for entry in row] for row in self._rows()], self._shape)

    def __call__(self, point: Scalar) -> Matrix:
        at = to_fmpq(point)
        return Matrix([[entry(at) for entry in row] for row in self._rows()], self._shape)

    def det(self) -> Poly:
        self._require_square("determinant")
        scale = self._den ** self._shape[0]
        return Poly._wrap(fmpq_poly(bareiss.determinant(self._integers), scale))

    def rank(self) -> int:
        """The normal rank: the rank over Q(s)."""
        return bareiss.rank(self._integers, self._shape[1])

    def inverse(self) -> RationalMatrix:
        from lti_oracle.algebra.rational_matrix import RationalMatrix

        self._require_square("inverse")
        if (found := bareiss.adjugate(self._integers)) is None:
            raise SingularError("the matrix is singular")
        adjugate = PolyMatrix._from_integers(found[0], fmpz(1), self._shape[1])
        return RationalMatrix._over(adjugate, Poly._wrap(fmpq_poly(found[1], self._den)))

    def invariant_factors(self) -> tuple[Poly, ...]:
        """The nonzero diagonal of the Smith form: monic, each dividing the next."""
        height, width = self._shape
        is_generic = height == width > 3 and self.degree() < 2 * height and self.is_row_reduced()
        # The square of the last factor but one divides the determinant.
        det = self.det()._raw if is_generic else None
        if det and det.gcd(det.derivative()).is_one():
            return (Poly(1),) * (height - 1) + (Poly._wrap(det).monic(),)
        if (found := elimination.invariant_factors(self._integers)) is None:
            found = reduction.smith(self._rows(), width, [[]] * height, [[]] * width)[0]
        return tuple(Poly._wrap(factor).monic() for factor in found)

    def is_unimodular(self) -> bool:
        """Whether the matrix has a polynomial inverse."""
        return self._shape[0] == self._shape[1] and self.det().degree() == 0

    def is_row_reduced(self) -> bool:
        """Whether the nonzero rows have linearly independent highest-degree coefficients."""
        leading = [
            [entry[degree] for entry in row]
            for row, degree in zip(self._integers, self.row_degrees(), strict=True)
            if degree >= 0
        ]
        return Matrix(leading).rank() == len(leading)

    def is_column_reduced(self) -> bool:
        return self.transpose().is_row_reduced()

    def _add(self, other: PolyMatrix) -> PolyMatrix:
        rows = [
            [a * other._den + b * self._den for a, b in zip(mine, theirs, strict=True)]
            for mine, theirs in zip(self._integers, other._integers, strict=True)
        ]
        return PolyMatrix._from_integers(rows, self._den * other._den, self._shape[1])

    def _matmul(self, other: PolyMatrix) -> PolyMatrix:
        columns = [[row[j] for row in other._integers] for j in range(other._shape[1])]
        rows = [
            [
                sum((a * b for a, b in zip(row, column, strict=True)), fmpz_poly())
                for column in columns
            ]
            for row in self._integers
        ]
        return PolyMatrix._from_integers(rows, self._den * other._den, len(columns))

    def __mul__(self, factor: Poly | Scalar) -> PolyMatrix:
        if not (isinstance(factor, Poly) or is_number(factor)):
            return NotImplemented
        raw = to_fmpq_poly(factor)
        numerator = raw.numer()
        rows = [[entry * numerator for entry in row] for row in self._integers]
        return PolyMatrix._from_integers(rows, self._den * raw.denom(), self._shape[1])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PolyMatrix):
            return NotImplemented
        return (self._shape, self._den, self._integers) == (
            other._shape,
            other._den,
            other._integers,
        )

    __hash__ = Grid.__hash__

    def _arguments(self) -> tuple[Any, ...]:
        return self._with_shape([[entry._literals() for entry in row] for row in self.tolist()])

    def _cells(self, variable: str, latex: bool) -> list[list[str]]:
        return [[polynomial_text(x, variable, latex=latex) for x in row] for row in self._rows()]
