"""Lyapunov equations in ball arithmetic, at the working precision. None means too few bits."""

from collections.abc import Sequence
from math import isqrt

from flint import arb, arb_mat, ctx

from lti_oracle.algebra.enclosures import identity, size_of, widened
from lti_oracle.algebra.poly import Poly


def by_doubling(A: arb_mat, sides: Sequence[arb_mat], discrete: bool) -> list[arb_mat] | None:
    """The solution for each Q in `sides`, as the sum of the Aᵏ Q (Aᵀ)ᵏ.

    Each squaring of A doubles the number of terms. An answer also proves that A is stable.
    """
    if not discrete:
        return _through_the_disc(A, sides)
    sums, small = list(sides), arb(2) ** -(ctx.prec // 2)
    for _ in range(ctx.prec):
        # The trace is cheap, and tells when the powers have grown, blurred or all but vanished.
        trace = abs(A.trace())
        if not trace < 2 * A.nrows():
            return None
        if trace < small * A.nrows() and (norm := size_of(A)) < small:
            # The whole sum X is this part plus A X Aᵀ.
            return [widened(X, size_of(X) * norm**2 / (1 - norm**2)) for X in sums]
        right = A.transpose()
        sums, A = [X + A * X * right for X in sums], A * A
    return None


def _through_the_disc(A: arb_mat, sides: Sequence[arb_mat]) -> list[arb_mat] | None:
    one = identity(A.nrows())
    try:
        # Any positive shift is right. One between the fastest and the slowest mode is quickest.
        ratio = size_of(A) / size_of(A.solve(one, algorithm="approx"))
        if not ratio > 0:
            return None
        shift = ratio.sqrt().mid()
        resolvent = (one * shift - A).inv()
    except ZeroDivisionError:
        return None
    twice = resolvent * (2 * shift)
    return by_doubling(twice - one, [twice * Q * resolvent.transpose() for Q in sides], True)


def by_polynomial(A: arb_mat, Q: arb_mat, poly: Poly) -> arb_mat | None:
    """The X with AX + XAᵀ + Q = 0, where poly(A) = 0 and poly(−Aᵀ) is nonsingular.

    The polynomial of [A, Q; 0, −Aᵀ] is [0, XY; 0, Y]. Horner's rule in a power of that matrix
    finds it in about 2√n products of such matrices.
    """
    size, coefficients = A.nrows(), list(map(arb, poly._raw.coeffs()))
    blank, stride = arb_mat(size, size), isqrt(len(coefficients))
    # The k-th power is [Aᵏ, corner; 0, (−Aᵀ)ᵏ].
    right, corners, powers = -A.transpose(), [blank], [identity(size)]
    for _ in range(stride):
        corners.append(A * corners[-1] + Q * powers[-1])
        powers.append(powers[-1] * right)
    leap, above, below = powers[-1].transpose() * (-1) ** stride, blank, blank
    for first in reversed(range(0, len(coefficients), stride)):
        above, below = leap * above + corners[-1] * below, powers[-1] * below
        for k, coefficient in enumerate(coefficients[first : first + stride]):
            above, below = above + corners[k] * coefficient, below + powers[k] * coefficient
    try:
        return below.transpose().solve(above.transpose()).transpose()
    except ZeroDivisionError:
        return None
