"""State feedback: which modes no gain can move, and how far a gain is from the optimal one."""

from fractions import Fraction

from lti_oracle.algebra import lyapunov
from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import working_precision
from lti_oracle.algebra.enclosures import (
    Enclosure,
    ball_matrix,
    may_vanish,
    precisions,
)
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.errors import ShapeError, UndefinedError
from lti_oracle.systems.krylov import is_unseen, reachable_part
from lti_oracle.systems.models import StateSpace
from lti_oracle.systems.riccati import Riccati


@converting
def uncontrollable_polynomial(A: Matrix, B: Matrix) -> Poly:
    """The factor of det(sI − A + BK) that is the same for every K."""
    movable = reachable_part(A, B, Matrix.zeros(0, A.shape[0]))[0]
    if movable is A:
        return Poly(1)
    return A.characteristic_polynomial() // movable.characteristic_polynomial()


def improve(system: StateSpace, Q: Matrix, R: Matrix, K: Matrix) -> tuple[Matrix, Matrix]:
    """The cost matrix of a stabilizing gain, and the gain that is best against that cost.

    The two gains are equal exactly when K is optimal. Repeating the step is Newton's method,
    so near the optimum their difference is the error of K.
    """
    A, B = system.A, system.B
    cost = lyapunov.solve_lyapunov(
        (A - B @ K).transpose(), Q + K.transpose() @ R @ K, bool(system.dt)
    )
    weighted = B.transpose() @ cost
    if system.dt:
        return cost, (R + weighted @ B).inverse() @ weighted @ A
    return cost, R.inverse() @ weighted


@converting
def enclose_lqr(
    system: StateSpace, Q: Matrix, R: Matrix, start: Matrix, bits: int = 56
) -> Enclosure[tuple[Matrix, Matrix]]:
    """The optimal cost matrix and gain, each to `bits` bits of its largest entry unless it is 0.

    `start` is any stabilizing gain. Q must be semidefinite and see every mode on the boundary.
    """
    A, B, region = system.A, system.B, system.stability_region
    if (Q.shape, R.shape, start.shape) != (A.shape, (system.ninputs,) * 2, B.shape[::-1]):
        raise ShapeError(f"Q, R and the gain do not fit a B that is {B._size()}")
    if not R.is_positive_definite() or Q.transpose() != Q:
        raise UndefinedError("Q must be symmetric, and R positive definite")
    no_gain = Matrix.zeros(*start.shape)
    if is_unseen(A, B, Q) and system.is_stable():
        idle = lyapunov.enclose_lyapunov(A.transpose(), Q, bool(system.dt), bits)
        return Enclosure((idle.centre, no_gain), idle.radius)
    K = None
    for attempt, precision in enumerate(precisions(bits + max(bits, 104))):
        if attempt == 1:
            # Before more bits are spent, make sure that there is an answer.
            if not region.is_stable((A - B @ start).characteristic_polynomial()):
                raise UndefinedError("the starting gain does not stabilize")
            if not Q.is_positive_semidefinite():
                raise UndefinedError("Q must be positive semidefinite")
            if region.count_roots(uncontrollable_polynomial(A.transpose(), Q)).on:
                raise UndefinedError("no gain is optimal: Q does not see a mode on the boundary")
        # A singular A can also make the gain vanish, which no ball could show.
        is_doubtful = attempt >= 2 and system.dt and K is not None and may_vanish(K)
        if is_doubtful and not system.pole_polynomial()(0) and system.is_stable():
            cost, better = improve(system, Q, R, no_gain)
            if better.is_zero():
                return Enclosure((cost, better), Fraction(0))
        with working_precision(precision):
            newton = Riccati(system, Q, R)
            found, K = newton.solve(ball_matrix(start) if K is None else K, bits)
            if found:
                return found
    raise AssertionError
