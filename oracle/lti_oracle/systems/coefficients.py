"""A transfer matrix as someone wrote it down."""

from __future__ import annotations

from collections.abc import Callable

from lti_oracle.algebra.display import quotient_text, table_latex, table_text
from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import Scalar, to_literal
from lti_oracle.errors import ShapeError, SingularError
from lti_oracle.systems.base import Timed, to_period, variable_for
from lti_oracle.systems.models import TransferMatrix


class TransferCoefficients(Timed):
    """The entries num[i, j]/den[i, j], with nothing cancelled and nothing made monic.

    A TransferMatrix forgets how it was written; floating-point code does not.
    """

    __slots__ = ("_den", "_num", "_transfer")

    def __init__(self, num: object, den: object, dt: Scalar = 0) -> None:
        self._num, self._den = (
            x if isinstance(x, PolyMatrix) else PolyMatrix(x) for x in (num, den)
        )
        self._dt = to_period(dt)
        self._transfer: TransferMatrix | None = None
        if self._num.shape != self._den.shape:
            raise ShapeError(f"num is {self._num._size()} but den is {self._den._size()}")
        if not all(entry for row in self._den._integers for entry in row):
            raise SingularError("a denominator is zero")

    @staticmethod
    def of(plant: TransferMatrix) -> TransferCoefficients:
        """The entries in lowest terms, with monic denominators."""
        pairs = [[(x.numerator, x.denominator) for x in row] for row in plant.matrix.tolist()]
        return TransferCoefficients._from_pairs(pairs, plant.shape, plant.dt)

    @staticmethod
    def _from_pairs(
        pairs: list[list[tuple[Poly, Poly]]], shape: tuple[int, int], dt: Scalar
    ) -> TransferCoefficients:
        num, den = (PolyMatrix([[pair[k] for pair in row] for row in pairs], shape) for k in (0, 1))
        return TransferCoefficients(num, den, dt)

    @property
    def num(self) -> PolyMatrix:
        return self._num

    @property
    def den(self) -> PolyMatrix:
        return self._den

    @property
    def shape(self) -> tuple[int, int]:
        return self._num.shape

    def _pairs(self) -> list[list[tuple[Poly, Poly]]]:
        rows = zip(self._num.tolist(), self._den.tolist(), strict=True)
        return [list(zip(tops, bottoms, strict=True)) for tops, bottoms in rows]

    def _map(self, rewrite: Callable[[Poly, Poly], tuple[Poly, Poly]]) -> TransferCoefficients:
        pairs = [[rewrite(*pair) for pair in row] for row in self._pairs()]
        return TransferCoefficients._from_pairs(pairs, self.shape, self._dt)

    def transfer_matrix(self) -> TransferMatrix:
        if self._transfer is None:
            rows = [[RationalFunction(*pair) for pair in row] for row in self._pairs()]
            self._transfer = TransferMatrix(RationalMatrix(rows, self.shape), self._dt)
        return self._transfer

    def _arguments(self) -> tuple[object, ...]:
        parts = (part._arguments()[0] or part for part in (self._num, self._den))
        return *parts, to_literal(self._dt)

    def _cells(self, latex: bool) -> list[list[str]]:
        variable = variable_for(self._dt)
        return [
            [quotient_text(num._raw, den._raw, variable, latex=latex) for num, den in row]
            for row in self._pairs()
        ]

    def __str__(self) -> str:
        table = table_text(self._cells(latex=False), self.shape)
        return f"{table}\ndt = {self._dt}" if self._dt else table

    def latex(self) -> str:
        return table_latex(self._cells(latex=True))
