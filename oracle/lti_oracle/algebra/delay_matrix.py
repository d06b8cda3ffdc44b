"""Matrices over Q(s, d), where d stands for the delay e^(−sτ)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from lti_oracle.algebra import leverrier
from lti_oracle.algebra.display import table_text
from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.grid import Shape, SomeGrid
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import PolyLike
from lti_oracle.algebra.value import Value
from lti_oracle.errors import ShapeError, SingularError

_RING = fmpq_mpoly_ctx.get(("s", "d"), "lex")
_Rows = list[list[fmpq_mpoly]]


class DelayMatrix(Value):
    """(M0 + M1·d + M2·d² + …) / (p0 + p1·d + …), for matrices M and polynomials p in s.

    >>> print(DelayMatrix([Matrix([[1]]), Matrix([[2]])]).inverse())
    [(1/2)/(d + 1/2)]
    """

    __slots__ = ("_den", "_num", "_shape")

    def __init__(self, terms: Sequence[SomeGrid], below: Sequence[PolyLike] = (1,)) -> None:
        if len({term.shape for term in terms}) != 1:
            raise ShapeError("a DelayMatrix needs one or more terms, all of one shape")
        (height, width), joined = terms[0].shape, RationalMatrix.block([terms])
        rows = joined.numerator.tolist()
        above = [[_bivariate(row[j::width]) for j in range(width)] for row in rows]
        den = _bivariate([Poly(poly) * joined.denominator for poly in below])
        self._store(above, den, (height, width))

    def _store(self, rows: _Rows, den: fmpq_mpoly, shape: Shape) -> None:
        if not den:
            raise SingularError("the denominator is zero")
        common = reduce(fmpq_mpoly.gcd, (entry for row in rows for entry in row), den)
        common = common * (den / common).leading_coefficient()
        self._num = [[entry / common for entry in row] for row in rows]
        self._den, self._shape = den / common, shape

    @staticmethod
    def _over(rows: _Rows, den: fmpq_mpoly, shape: Shape) -> DelayMatrix:
        matrix = object.__new__(DelayMatrix)
        matrix._store(rows, den, shape)
        return matrix

    @staticmethod
    def identity(size: int) -> DelayMatrix:
        return DelayMatrix([PolyMatrix.identity(size)])

    @property
    def shape(self) -> Shape:
        return self._shape

    def __add__(self, other: DelayMatrix) -> DelayMatrix:
        if not isinstance(other, DelayMatrix):
            return NotImplemented
        if other._shape != self._shape:
            raise ShapeError(f"cannot add matrices of shapes {self._shape} and {other._shape}")
        rows = [
            [a * other._den + b * self._den for a, b in zip(mine, theirs, strict=True)]
            for mine, theirs in zip(self._num, other._num, strict=True)
        ]
        return self._over(rows, self._den * other._den, self._shape)

    def __neg__(self) -> DelayMatrix:
        return self._over(self._num, -self._den, self._shape)

    def __sub__(self, other: DelayMatrix) -> DelayMatrix:
        return self + -other

    def __matmul__(self, other: DelayMatrix) -> DelayMatrix:
        if not isinstance(other, DelayMatrix):
            return NotImplemented
        if self._shape[1] != other._shape[0]:
            raise ShapeError(f"cannot multiply matrices of shapes {self._shape} and {other._shape}")
        rows = leverrier.multiply(self._num, other._num, other._shape[1], _dot)
        return self._over(rows, self._den * other._den, (self._shape[0], other._shape[1]))

    def inverse(self) -> DelayMatrix:
        if self._shape[0] != self._shape[1]:
            raise ShapeError(f"a matrix of shape {self._shape} has no inverse: it is not square")
        coefficients, cofactors = leverrier.characteristic(self._num, _RING.constant, _dot)
        if not coefficients[-1]:
            raise SingularError("the matrix is singular")
        rows = [[entry * self._den for entry in row] for row in cofactors]
        return self._over(rows, -coefficients[-1], self._shape)

    def _arguments(self) -> tuple[list[PolyMatrix], list[Poly]]:
        entries = [entry for row in self._num for entry in row]
        count = 1 + max([0, *(int(entry.degrees()[1]) for entry in entries)])
        terms = [
            PolyMatrix([[_term(x, k) for x in row] for row in self._num], self._shape)
            for k in range(count)
        ]
        return terms, [_term(self._den, k) for k in range(int(self._den.degrees()[1]) + 1)]

    def __str__(self) -> str:
        def text(x: fmpq_mpoly) -> str:
            return f"({x})/({self._den})" if x and not self._den.is_one() else str(x)

        return table_text([[text(x) for x in row] for row in self._num], self._shape)

    def latex(self) -> str:
        terms, below = self._arguments()
        above = " + ".join(f"{term.latex()} d^{{{k}}}" for k, term in enumerate(terms))
        under = " + ".join(f"({poly.latex()}) d^{{{k}}}" for k, poly in enumerate(below))
        return rf"\frac{{{above}}}{{{under}}}"


def _dot(left: Sequence[fmpq_mpoly], right: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return sum((a * b for a, b in zip(left, right, strict=True)), _RING.constant(0))


def _bivariate(terms: Sequence[Poly]) -> fmpq_mpoly:
    return _RING.from_dict(
        {(i, k): x for k, poly in enumerate(terms) for i, x in enumerate(poly._raw.coeffs()) if x}
    )


def _term(poly: fmpq_mpoly, power: int) -> Poly:
    return Poly([poly[i, power] for i in range(int(poly.degrees()[0]), -1, -1)])
