"""The covariance that continuous white noise builds up in one sampling period."""

from fractions import Fraction
from math import ceil

from flint import arb_mat

from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import working_precision
from lti_oracle.algebra.enclosures import Enclosure, ball_matrix, precisions, symmetrized, tight
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.scalars import Scalar, to_fraction
from lti_oracle.errors import ShapeError, UndefinedError


@converting
def enclose_process_noise(
    A: Matrix, Q: Matrix, period: Scalar, *, bits: int = 64
) -> Enclosure[Matrix]:
    """The integral of exp(At) Q exp(Aᵀt) over one period, to `bits` bits of its largest entry."""
    size = A.shape[0]
    if not A.shape == Q.shape == (size, size):
        raise ShapeError(f"A is {A._size()} and Q is {Q._size()}: both must be square, and alike")
    if (exact := to_fraction(period)) <= 0:
        raise UndefinedError(f"sampling needs a positive period, not {period}")
    if Q.transpose() != Q:
        raise UndefinedError("Q must be symmetric")
    if Q.is_zero():
        return Enclosure(Q, Fraction(0))
    # Van Loan's matrix holds exp(−At) too, so it is used only for a step in which nothing decays.
    doublings = ceil(_largest(A) * size * exact).bit_length()
    step, unit = exact / 2**doublings, _largest(Q)
    blank = Matrix.zeros(size, size)
    whole = Matrix.block([[A * step, Q * (1 / unit)], [blank, A.transpose() * -step]])
    for precision in precisions(bits + 32 + 2 * doublings):
        with working_precision(precision):
            rows = ball_matrix(whole).exp().tolist()[:size]
            F = arb_mat([row[:size] for row in rows])
            total = arb_mat([row[size:] for row in rows]) * F.transpose()
            for _ in range(doublings):
                total, F = total + F * total * F.transpose(), F * F
            if found := tight(total.entries(), A.shape, bits):
                found = symmetrized(found) if Q.transpose() == Q else found
                return Enclosure(found.centre * (unit * step), found.radius * unit * step)
    raise AssertionError


def _largest(matrix: Matrix) -> Fraction:
    return to_fraction(max(map(abs, matrix._raw.entries())))
