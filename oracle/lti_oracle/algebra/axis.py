"""Polynomial matrices on the imaginary axis, where M(−s)ᵀ is the conjugate transpose."""

from collections.abc import Sequence

from lti_oracle.algebra import leverrier
from lti_oracle.algebra.algebraic import AlgebraicNumber
from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.algebra.poly import Poly, product


def mirrored(poly: Poly) -> Poly:
    return Poly._wrap(poly._raw(Poly([-1, 0])._raw))


def adjoint(matrix: PolyMatrix) -> PolyMatrix:
    rows = [[mirrored(entry) for entry in row] for row in matrix.tolist()]
    return PolyMatrix(rows, matrix.shape).transpose()


def on_axis(even: Poly) -> Poly:
    """An even polynomial at s = jω, as a polynomial in ω²."""
    return mirrored(Poly(even.coefficients()[::2]))


def characteristic(matrix: PolyMatrix) -> list[Poly]:
    """The coefficients of det(λI − M(s)), with the highest power of λ first."""

    def dot(left: Sequence[Poly], right: Sequence[Poly]) -> Poly:
        return sum((a * b for a, b in zip(left, right, strict=True)), Poly())

    return leverrier.characteristic(matrix.tolist(), Poly, dot)[0]


def definiteness_conditions(hermitian: PolyMatrix) -> list[Poly]:
    """Polynomials in ω² of which none is negative exactly where no eigenvalue is."""
    return [on_axis(coefficient) for coefficient in characteristic(-hermitian)[1:]]


def first_negative(polys: Sequence[Poly]) -> AlgebraicNumber | None:
    """The infimum of the x ≥ 0 at which one of the polynomials is negative, if there are any."""
    crossings = []
    for poly in filter(None, polys):
        if next(x for x in reversed(poly.coefficients()) if x) < 0:
            return AlgebraicNumber(0)
        odd = product(factor for factor, multiplicity in poly.factors() if multiplicity % 2)
        crossings += [x for x in AlgebraicNumber.roots(odd) if x.is_real() and x > 0][:1]
    return min(crossings, default=None)
