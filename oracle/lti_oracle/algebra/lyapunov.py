"""Lyapunov equations, solved through the Cayley–Hamilton theorem in O(n) matrix products."""

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.errors import SingularError


def has_unique_solution(A: Matrix, discrete: bool) -> bool:
    """Whether no two eigenvalues add up to 0 or, in discrete time, multiply to 1."""
    poly = A.characteristic_polynomial()
    mirror = Poly(poly.coefficients()[::-1]) if discrete else (-A).characteristic_polynomial()
    return poly.gcd(mirror).degree() == 0


def residual(A: Matrix, Q: Matrix, X: Matrix, discrete: bool) -> Matrix:
    return A @ X @ A.transpose() - X + Q if discrete else A @ X + X @ A.transpose() + Q


def solve(A: Matrix, Q: Matrix, discrete: bool) -> Matrix:
    """The X with AX + XAᵀ + Q = 0 or, in discrete time, AXAᵀ − X + Q = 0."""
    if not has_unique_solution(A, discrete):
        raise SingularError("the Lyapunov equation has no unique solution")
    identity, blank = Matrix.identity(A.shape[0]), Matrix.zeros(*A.shape)
    lowest_first = A.characteristic_polynomial().coefficients()[::-1]
    right = A.transpose() if discrete else -A.transpose()
    above, below, term, power = blank, blank, blank, identity
    for coefficient in lowest_first:
        if discrete:
            # At step k, Aᵏ X (Aᵀ)ᵏ = X − term.
            above = above @ right + term * coefficient
            below = below @ right + identity * coefficient
            term = A @ term @ right + Q
        else:
            # At step k, Aᵏ X = X (−Aᵀ)ᵏ − term.
            above, below = above + term * coefficient, below + power * coefficient
            term, power = A @ term + Q @ power, power @ right
    return above @ below.inverse()
