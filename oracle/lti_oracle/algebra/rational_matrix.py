"""Matrices of rational functions."""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly

from lti_oracle.algebra.grid import Grid, Shape, rectangular
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, complex_value, lcm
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
        table, self._shape = rectangular(rows, shape)
        entries = [
            [x if isinstance(x, RationalFunction) else RationalFunction(x) for x in row]
            for row in table
        ]
        self._den = lcm(entry.denominator for row in entries for entry in row)
        self._num = PolyMatrix(
            [[x.numerator * (self._den // x.denominator) for x in row] for row in entries],
            self._shape,
        )

    @staticmethod
    def _over(numerator: PolyMatrix, denominator: Poly) -> RationalMatrix:
        rows, common = numerator._rows(), denominator.monic()._raw
        for entry in (entry for row in rows for entry in row):
            if common.is_one():
                break
            common = common.gcd(entry)
        common = common * denominator._raw.leading_coefficient()
        matrix = object.__new__(RationalMatrix)
        matrix._shape = numerator.shape
        matrix._den = Poly._wrap(denominator._raw // common)
        matrix._num = PolyMatrix._from_rows(
            [[entry // common for entry in row] for row in rows], numerator.shape[1]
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
        point = to_fmpq(real), to_fmpq(imag)
        c, d = complex_value(self._den._raw, *point)
        if not (size := c * c + d * d):
            raise SingularError(f"{point[0]} + {point[1]}i is a pole")
        c, d = c / size, d / size
        values = [[complex_value(entry, *point) for entry in row] for row in self._num._rows()]
        return (
            Matrix._from_table([[a * c + b * d for a, b in row] for row in values], self._shape),
            Matrix._from_table([[b * c - a * d for a, b in row] for row in values], self._shape),
        )

    def det(self) -> RationalFunction:
        return RationalFunction(self._num.det(), self._den ** self._shape[0])

    def rank(self) -> int:
        """The normal rank: the rank over Q(s)."""
        return self._num.rank()

    def inverse(self) -> RationalMatrix:
        return self._num.inverse() * self._den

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

    def _arguments(self) -> tuple[Any, ...]:
        return self._with_shape(self.tolist())

    def _cells(self, variable: str, latex: bool) -> list[list[str]]:
        render = RationalFunction.latex if latex else RationalFunction.text
        return [[render(entry, variable) for entry in row] for row in self.tolist()]
