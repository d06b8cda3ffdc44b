"""Greatest common divisors of polynomial matrices, with Bezout witnesses."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from flint import fmpq_poly, fmpz_poly

from lti_oracle.algebra import bareiss, cyclic, modular, reduction
from lti_oracle.algebra.forms import _polynomial, popov_form
from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.products import dot
from lti_oracle.errors import ShapeError

Pair = tuple[PolyMatrix, PolyMatrix]
# For wider matrices, FLINT finds two determinants much sooner than a kernel.
_WIDEST_COFACTORS = 20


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

    @staticmethod
    def _of(divisor: PolyMatrix, pair: Pair, side: Literal["left", "right"]) -> CommonDivisor:
        """The witnesses cost far more than the divisor, so each is computed when first read."""
        found = object.__new__(CommonDivisor)
        vars(found).update(divisor=divisor, side=side, _pair=pair)
        return found

    def _witness(self, name: str) -> Pair:
        if name not in ("quotients", "bezout"):
            raise AttributeError(f"'CommonDivisor' object has no attribute {name!r}")
        turn = PolyMatrix.transpose if self.side == "left" else lambda matrix: matrix
        G, A, B = map(turn, (self.divisor, *vars(self)["_pair"]))
        X, Y = _bezout(A, B) if name == "bezout" else (_quotient(A, G), _quotient(B, G))
        vars(self)[name] = witness = turn(X), turn(Y)
        return witness

    if not TYPE_CHECKING:
        __getattr__ = _witness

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
    width, other_width = first.shape[1], second.shape[1]
    if width != other_width:
        raise ShapeError(f"a g.c.r.d. needs equal column counts, got {width} and {other_width}")
    # A constant factor on a row changes nothing, so the denominators are left out.
    rows = [*first._integers, *second._integers]
    rows += [[fmpz_poly()] * width] * (width - len(rows))
    return CommonDivisor._of(_row_basis(rows, width), (first, second), "right")


def _row_basis(rows: bareiss.IntegerRows, width: int) -> PolyMatrix:
    """In Popov form, for a matrix with no fewer rows than columns."""
    if 0 < width <= _WIDEST_COFACTORS:
        vector = bareiss.cofactors(rows[: width - 1])
        multiple = _gcd(dot(row, vector) for row in rows[width - 1 :])
        if multiple.degree() > 0 and (found := cyclic.popov_basis(vector, multiple)):
            return PolyMatrix._from_integers(*found, width)
    else:
        multiple = bareiss.determinant(rows[:width])
    # The determinant of the divisor divides every minor.
    if multiple.degree() != 0:
        multiple = multiple.gcd(bareiss.determinant(rows[len(rows) - width :]))
    if multiple.degree() == 0:
        return PolyMatrix._scalar(Poly(1), width)
    multiple = multiple or bareiss.full_minor(rows, width)
    if not multiple or (basis := modular.popov_basis(rows, multiple)) is None:
        reduction.popov(basis := [list(map(fmpq_poly, row)) for row in rows], width)
    return PolyMatrix._from_rows(basis[:width], width)


def _gcd(polys: Iterable[fmpz_poly]) -> fmpz_poly:
    """Primitive, or zero."""
    common = fmpz_poly()
    for poly in filter(None, polys):
        # A division costs less than a gcd, and the first two mostly settle it.
        if not common or poly % common:
            common = common.gcd(poly)
            common //= common.content()
            if common.is_one():
                break
    return common


def _bezout(first: PolyMatrix, second: PolyMatrix) -> Pair:
    (top, width), bottom = first.shape, second.shape[0]
    padding = PolyMatrix.zeros(max(0, width - top - bottom), width)
    left = popov_form(PolyMatrix.block([[first], [second], [padding]])).left
    return left[:width, :top], left[:width, top : top + bottom]


def gcld(first: PolyMatrix | Matrix, second: PolyMatrix | Matrix) -> CommonDivisor:
    """The greatest common left divisor: square, in column Popov form, singular if [A B] is."""
    first, second = _polynomial(first), _polynomial(second)
    if first.shape[0] != second.shape[0]:
        raise ShapeError(
            f"a g.c.l.d. needs equal row counts, got {first.shape[0]} and {second.shape[0]}"
        )
    divisor = gcrd(first.transpose(), second.transpose()).divisor.transpose()
    return CommonDivisor._of(divisor, (first, second), "left")


def _quotient(multiple: PolyMatrix, divisor: PolyMatrix) -> PolyMatrix:
    """Divide on the right by a square matrix in Popov form, singular or not."""
    width = divisor.shape[1]
    basis = reduction.weak_popov(
        reduction.beside(divisor._rows(), reduction.identity(width)), width
    )
    blank = [fmpq_poly()] * width
    rows = [reduction.remainder(row + blank, basis)[width:] for row in multiple._rows()]
    return -PolyMatrix._from_rows(rows, width)
