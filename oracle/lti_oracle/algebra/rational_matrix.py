"""Matrices of rational functions."""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly, fmpz

from lti_oracle.algebra import elimination
from lti_oracle.algebra.grid import Grid, Shape, rectangular
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, complex_quotients, lcm
from lti_oracle.algebra.poly_matrix import PolyMatrix
from lti_oracle.algebra.rational import Operand, RationalFunction, _lift
from lti_oracle.algebra.scalars import Scalar, to_fmpq
from lti_oracle.errors import SingularError


class RationalMatrix(Grid[RationalFunction]):
    """A matrix over Q(s). An entry is a RationalFunction, or anything that makes a Poly.

    >>> print(RationalMatrix([[RationalFunction(1, [1, 1]), 2]]))
    [1/(s + 1), 2]
    """

    __slots__ = ("_den", "_num")
    _WIDTH = 2
    _num: PolyMatrix
    _den: Poly

    def __init__(self, rows: Any, shape: Shape | None = None) -> None:
        if isinstance(rows, Matrix | PolyMatrix) and shape is None:
            self._num = (
                rows if isinstance(rows, PolyMatrix) else PolyMatrix(rows._table(), rows.shape)
            )
            self._den, self._shape = Poly(1), rows.shape
            return
        table, self._shape = rectangular(rows, shape)
        entries = [
            [x if isinstance(x, RationalFunction) else RationalFunction(x) for x in row]
            for row in table
        ]
        self._den = lcm(entry.denominator for row in entries for entry in row)
        self._num = PolyMatrix._from_rows(
            [[x._num._raw * (self._den._raw // x._den._raw) for x in row] for row in entries],
            self._shape[1],
        )

    @staticmethod
    def _over(numerator: PolyMatrix, denominator: Poly) -> RationalMatrix:
        den = denominator._raw.numer()
        rows, common = elimination.without_content(numerator._integers, den)
        den, scale = den // common, denominator._raw.denom()
        lead = den.leading_coefficient()
        if (scale := scale if lead > 0 else -scale) != 1:
            rows = [[entry * scale for entry in row] for row in rows]
        matrix = object.__new__(RationalMatrix)
        matrix._shape, matrix._den = numerator.shape, Poly._wrap(fmpq_poly(den, lead))
        matrix._num = PolyMatrix._from_integers(
            rows, numerator._den * abs(lead), numerator.shape[1]
        )
        return matrix

    @property
    def denominator(self) -> Poly:
        """The monic least common denominator of the entries."""
        return self._den

    @property
    def numerator(self) -> PolyMatrix:
        """The matrix times its denominator."""
        return self._num

    def tolist(self) -> list[list[RationalFunction]]:
        return [[RationalFunction(entry, self._den) for entry in row] for row in self._num.tolist()]

    def _entry(self, row: int, column: int) -> RationalFunction:
        return RationalFunction(self._num[row, column], self._den)

    def transpose(self) -> RationalMatrix:
        return RationalMatrix._over(self._num.transpose(), self._den)

    def polynomial_part(self) -> PolyMatrix:
        """What is left when the strictly proper part is taken away."""
        rows = [[entry // self._den._raw for entry in row] for row in self._num._rows()]
        return PolyMatrix._from_rows(rows, self._shape[1])

    def _markov_parameters(self, count: int) -> list[list[fmpq_poly]]:
        """Per entry, a polynomial whose k-th coefficient multiplies s^−(k+1) at infinity."""
        den = self._den._raw

        def expansion(entry: fmpq_poly) -> fmpq_poly:
            series = (entry % den).left_shift(count) // den
            return fmpq_poly([series[count - 1 - k] for k in range(count)])

        return [[expansion(entry) for entry in row] for row in self._num._rows()]

    def __call__(self, point: Scalar) -> Matrix:
        return self.evaluate(point)[0]

    def evaluate(self, real: Scalar, imag: Scalar = 0) -> tuple[Matrix, Matrix]:
        """The real and the imaginary part of the value at real + i·imag."""
        entries = (entry for row in self._num._rows() for entry in row)
        values = complex_quotients(entries, self._den._raw, to_fmpq(real), to_fmpq(imag))
        re, im = (Matrix._from_table([[x[k] for x in values]], self._shape) for k in (0, 1))
        return re, im

    def det(self) -> RationalFunction:
        return RationalFunction(self._num.det(), self._den ** self._shape[0])

    def rank(self) -> int:
        """The normal rank: the rank over Q(s)."""
        return self._num.rank()

    def inverse(self) -> RationalMatrix:
        self._require_square("inverse")
        return RationalMatrix.identity(self._shape[0])._divided_by(self)

    def _divided_by(self, divisor: RationalMatrix) -> RationalMatrix:
        """self · divisor⁻¹, as the Schur complement in [divisor, −I; self, 0]."""
        (height, size), den = self._shape, lcm([self._den, divisor._den])
        above, below = (x._num * (den // x._den) for x in (divisor, self))
        whole = PolyMatrix.block(
            [[above, PolyMatrix.identity(size) * -den], [below, PolyMatrix.zeros(height, size)]]
        )
        scaled = den._raw * whole._den
        rows = [[entry * scaled.denom() for entry in row] for row in whole._integers]
        if (found := elimination.schur_complement(rows, scaled.numer(), size)) is None:
            raise SingularError("the matrix is singular")
        numerator = PolyMatrix._from_integers(found[0], fmpz(1), size)
        return RationalMatrix._over(numerator, Poly._wrap(fmpq_poly(found[1])))

    def _add(self, other: RationalMatrix) -> RationalMatrix:
        den = lcm([self._den, other._den])
        total = self._num * (den // self._den) + other._num * (den // other._den)
        return RationalMatrix._over(total, den)

    def _matmul(self, other: RationalMatrix) -> RationalMatrix:
        return RationalMatrix._over(self._num @ other._num, self._den * other._den)

    def __mul__(self, factor: Operand) -> RationalMatrix:
        if (scale := _lift(factor)) is None:
            return NotImplemented
        return RationalMatrix._over(self._num * scale.numerator, self._den * scale.denominator)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalMatrix):
            return NotImplemented
        return self._den == other._den and self._num == other._num

    __hash__ = Grid.__hash__

    def _arguments(self) -> tuple[Any, ...]:
        return self._with_shape(self.tolist())

    def _cells(self, variable: str, latex: bool) -> list[list[str]]:
        render = RationalFunction.latex if latex else RationalFunction.text
        return [[render(entry, variable) for entry in row] for row in self.tolist()]
