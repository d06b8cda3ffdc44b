"""Greatest common divisors of polynomial matrices, with Bezout witnesses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from flint import fmpq_poly

from lti_oracle.algebra import reduction
from lti_oracle.algebra.forms import _polynomial, popov_form
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly_matrix import PolyMatrix
from lti_oracle.errors import ShapeError

Pair = tuple[PolyMatrix, PolyMatrix]


@dataclass(frozen=True)
class CommonDivisor:
    """A greatest common divisor G of A and B, with quotients (P, Q) and a Bezout pair (X, Y).

    On the right: A = P G, B = Q G and X A + Y B = G.
    On the left: A = G P, B = G Q and A X + B Y = G.
    """

    divisor: PolyMatrix
    quotients: Pair
    bezout: Pair
    side: Literal["left", "right"]

    def is_trivial(self) -> bool:
        """Whether the divisor is unimodular, so that the two matrices are coprime."""
        return self.divisor.is_unimodular()

    def verify(self, first: PolyMatrix | Matrix, second: PolyMatrix | Matrix) -> bool:
        """Whether the identities hold. They prove that the divisor is common, and greatest."""
        first, second = _polynomial(first), _polynomial(second)
        if self.side == "left":
            return self._transpose().verify(first.transpose(), second.transpose())
        (P, Q), (X, Y), G = self.quotients, self.bezout, self.divisor
        try:
            return first == P @ G and second == Q @ G and X @ first + Y @ second == G
        except ShapeError:
            return False

    def _transpose(self) -> CommonDivisor:
        (P, Q), (X, Y) = self.quotients, self.bezout
        return CommonDivisor(
            self.divisor.transpose(),
            (P.transpose(), Q.transpose()),
            (X.transpose(), Y.transpose()),
            "left" if self.side == "right" else "right",
        )

    def _repr_latex_(self) -> str:
        return self.divisor._repr_latex_()


def gcrd(first: PolyMatrix | Matrix, second: PolyMatrix | Matrix) -> CommonDivisor:
    """The greatest common right divisor: square, in row Popov form, singular if [A; B] is."""
    first, second = _polynomial(first), _polynomial(second)
    (top, width), (bottom, other_width) = first.shape, second.shape
    if width != other_width:
        raise ShapeError(f"a g.c.r.d. needs equal column counts, got {width} and {other_width}")
    padding = PolyMatrix.zeros(max(0, width - top - bottom), width)
    reduced = popov_form(PolyMatrix.block([[first], [second], [padding]]))
    divisor = reduced.form[:width, :]
    return CommonDivisor(
        divisor,
        (_quotient(first, divisor), _quotient(second, divisor)),
        (reduced.left[:width, :top], reduced.left[:width, top : top + bottom]),
        "right",
    )


def gcld(first: PolyMatrix | Matrix, second: PolyMatrix | Matrix) -> CommonDivisor:
    """The greatest common left divisor: square, in column Popov form, singular if [A B] is."""
    first, second = _polynomial(first), _polynomial(second)
    if first.shape[0] != second.shape[0]:
        raise ShapeError(
            f"a g.c.l.d. needs equal row counts, got {first.shape[0]} and {second.shape[0]}"
        )
    return gcrd(first.transpose(), second.transpose())._transpose()


def _quotient(multiple: PolyMatrix, divisor: PolyMatrix) -> PolyMatrix:
    """Divide on the right by a square matrix in Popov form, singular or not."""
    width = divisor.shape[1]
    basis = reduction.weak_popov(
        reduction.beside(divisor._rows(), reduction.identity(width)), width
    )
    blank = [fmpq_poly()] * width
    rows = [reduction.remainder(row + blank, basis)[width:] for row in multiple._rows()]
    return -PolyMatrix._from_rows(rows, width)
