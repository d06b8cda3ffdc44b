"""Newton's method for the Riccati equation in ball arithmetic, and a proof of its result."""

from flint import arb, arb_mat, ctx

from lti_oracle.algebra.ball_lyapunov import by_doubling
from lti_oracle.algebra.balls import is_surely_definite
from lti_oracle.algebra.enclosures import (
    Enclosure,
    ball_matrix,
    identity,
    may_vanish,
    size_of,
    symmetrized,
    tight,
    widened,
)
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.systems.models import StateSpace

Optimum = Enclosure[tuple[Matrix, Matrix]]


class Riccati:
    """The regulator problem at the working precision. Q is symmetric and R positive definite."""

    def __init__(self, system: StateSpace, Q: Matrix, R: Matrix) -> None:
        self._A, self._B, self._Q, self._R = map(ball_matrix, (system.A, system.B, Q, R))
        self._discrete = bool(system.dt)

    def solve(self, K: arb_mat, bits: int) -> tuple[Optimum | None, arb_mat | None]:
        """The optimal cost and gain or, if this precision is too low, a gain to go on from."""
        reached, first = None, size_of(K)
        for _ in range(ctx.prec):
            K = K.mid()
            closed = (self._A - self._B * K).transpose()
            costs = by_doubling(closed, [self._Q + K.transpose() * self._R * K], self._discrete)
            if not costs or (best := self._best_against(costs[0])) is None:
                break
            reached, change = best[0], best[0] - K
            # The errors of the cost and of the next gain are of second order in this change.
            is_near = size_of(change) * 2 ** (bits // 2) < size_of(K)
            if is_near and (found := self._proved(K, closed, costs[0], bits)):
                return found, reached
            # Towards a gain of zero, the steps would never be small beside the gain.
            is_idle = may_vanish(reached) or size_of(reached) * 2**ctx.prec < first
            if is_idle and self._discrete and (found := self._without_gain(bits)):
                return found, reached
            if may_vanish(widened(change, _blur(change))):
                break
            if is_idle:
                return None, widened(reached, size_of(reached))
            K = reached
        return None, reached

    def _without_gain(self, bits: int) -> Optimum | None:
        """The optimum if its gain is exactly zero, as balls can show when A is nilpotent."""
        costs = by_doubling(self._A.transpose(), [self._Q], True)
        if not costs or not all(
            map(arb.is_zero, (self._B.transpose() * costs[0] * self._A).entries())
        ):
            return None
        states, inputs = self._B.nrows(), self._B.ncols()
        cost = tight(costs[0].entries(), (states, states), bits)
        return Enclosure((cost.centre, Matrix.zeros(inputs, states)), cost.radius) if cost else None

    def _best_against(self, cost: arb_mat) -> tuple[arb_mat, arb_mat] | None:
        """The best gain against a cost matrix, and the weight that prices a departure from it."""
        pull, weight = self._B.transpose() * cost, self._R
        if self._discrete:
            pull, weight = pull * self._A, weight + pull * self._B
        try:
            return weight.solve(pull), weight
        except ZeroDivisionError:
            return None

    def _departure(self, K: arb_mat, cost: arb_mat) -> arb:
        """The trace of (K − L)ᵀW(K − L), for the best gain L and a W that is proved definite."""
        if (best := self._best_against(cost)) is None or not is_surely_definite(best[1]):
            return arb.nan()
        change = K - best[0]
        return (best[1] * change * change.transpose()).trace()

    def _proved(self, K: arb_mat, closed: arb_mat, cost: arb_mat, bits: int) -> Optimum | None:
        """The optimal cost lies between `cost`, which is that of K, and X = cost − εY.

        Y is the cost of K for the weight I. The Riccati residual of X is εI − (K − L)ᵀW(K − L), and
        if that is semidefinite, no stabilizing gain costs less than X.
        """
        if not (spread := by_doubling(closed, [identity(closed.nrows())], self._discrete)):
            return None
        # A gain that is exactly optimal departs by nothing, so leave room for rounding too.
        rounding = size_of(self._R) * size_of(K) ** 2 / arb(2) ** ctx.prec
        margin = (4 * self._departure(K, cost) + rounding).abs_upper()
        if not self._departure(K, cost - spread[0] * margin) <= margin:
            return None
        optimal = widened(cost, margin * spread[0].trace())
        if (best := self._best_against(optimal)) is None:
            return None
        # One radius has to serve both, so the larger matrix needs more bits.
        both = optimal, best[0]
        P, gain = (tight(x.entries(), (x.nrows(), x.ncols()), bits) for x in both)
        if not (P and gain):
            return None
        radius = max(P.radius, gain.radius)
        sizes = (max(map(abs, x.centre._raw.entries())) for x in (P, gain))
        if to_fmpq(radius) * 2**bits > min(sizes):
            return None
        return Enclosure((symmetrized(P).centre, gain.centre), radius)


def _blur(matrix: arb_mat) -> arb:
    return 4 * max(map(arb.rad, matrix.entries()))
