"""Lyapunov equations: solved exactly, or enclosed where the exact numbers would be too long."""

from fractions import Fraction

from flint import arb_mat, fmpz_poly

from lti_oracle.algebra import ball_lyapunov
from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import working_precision
from lti_oracle.algebra.enclosures import (
    Enclosure,
    ball_matrix,
    identity,
    precisions,
    symmetrized,
    tight,
)
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.regions import Disc, HalfPlane
from lti_oracle.errors import ShapeError, SingularError


@converting
def has_unique_lyapunov_solution(A: Matrix, discrete: bool = False) -> bool:
    """Whether no two eigenvalues add up to 0 or, in discrete time, multiply to 1."""
    poly = A.characteristic_polynomial()._raw.numer()
    mirror = fmpz_poly(poly.coeffs()[::-1]) if discrete else poly(fmpz_poly([0, -1]))
    return poly.gcd(mirror).degree() == 0


@converting
def solve_lyapunov(A: Matrix, Q: Matrix, discrete: bool = False) -> Matrix:
    """The X with AX + XAᵀ + Q = 0 or, in discrete time, AXAᵀ − X + Q = 0.

    It is found through the Cayley–Hamilton theorem in O(n) matrix products.
    """
    if not has_unique_lyapunov_solution(A, discrete):
        raise SingularError("the Lyapunov equation has no unique solution")
    one, blank = Matrix.identity(A.shape[0]), Matrix.zeros(*A.shape)
    lowest_first = A.characteristic_polynomial().coefficients()[::-1]
    right = A.transpose() if discrete else -A.transpose()
    above, below, term, power = blank, blank, blank, one
    for coefficient in lowest_first:
        if discrete:
            # At step k, Aᵏ X (Aᵀ)ᵏ = X − term.
            above = above @ right + term * coefficient
            below = below @ right + one * coefficient
            term = A @ term @ right + Q
        else:
            # At step k, Aᵏ X = X (−Aᵀ)ᵏ − term.
            above, below = above + term * coefficient, below + power * coefficient
            term, power = A @ term + Q @ power, power @ right
    return above @ below.inverse()


@converting
def enclose_lyapunov(
    A: Matrix, Q: Matrix, discrete: bool = False, bits: int = 64
) -> Enclosure[Matrix]:
    """The X of `solve_lyapunov`, to `bits` bits of its largest entry."""
    if not has_unique_lyapunov_solution(A, discrete):
        raise SingularError("the Lyapunov equation has no unique solution")
    if Q.shape != A.shape:
        raise ShapeError(f"A is {A._size()}, but Q is {Q._size()}")
    if Q.is_zero():
        return Enclosure(Q, Fraction(0))
    poly = A.characteristic_polynomial()
    is_stable = (Disc() if discrete else HalfPlane()).is_stable(poly)
    for precision in precisions(bits + 128 + (0 if is_stable else 4 * A.shape[0])):
        with working_precision(precision):
            a, q = ball_matrix(A), ball_matrix(Q)
            if is_stable:
                X = sums[0] if (sums := ball_lyapunov.by_doubling(a, [q], discrete)) else None
            else:
                X = (
                    _in_the_plane(a, q, poly)
                    if discrete
                    else ball_lyapunov.by_polynomial(a, q, poly)
                )
            if X is not None and (found := tight(X.entries(), A.shape, bits)):
                return symmetrized(found) if Q.transpose() == Q else found
    raise AssertionError


def _in_the_plane(A: arb_mat, Q: arb_mat, poly: Poly) -> arb_mat | None:
    """The discrete solution, from the continuous equation in (A − I)(A + I)⁻¹."""
    one = identity(A.nrows())
    try:
        inverse = (A + one).inv()
    except ZeroDivisionError:
        return None
    moved = Poly._wrap(Disc()._to_left_half_plane(poly._raw))
    return ball_lyapunov.by_polynomial(
        one - inverse * 2, inverse * Q * inverse.transpose() * 2, moved
    )
