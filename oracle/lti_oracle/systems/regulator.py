"""State feedback: which modes no gain can move, and how far a gain is from the optimal one."""

from lti_oracle.algebra import lyapunov
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.systems.krylov import reachable_part
from lti_oracle.systems.state_space import StateSpace


def fixed_modes(A: Matrix, B: Matrix) -> Poly:
    """The factor of det(sI − A + BK) that is the same for every K."""
    movable = reachable_part(A, B, Matrix.zeros(0, A.shape[0]))[0]
    return A.characteristic_polynomial() // movable.characteristic_polynomial()


def is_positive_definite(matrix: Matrix) -> bool:
    leading = (matrix[:k, :k].det() for k in range(1, matrix.shape[0] + 1))
    return matrix == matrix.transpose() and all(minor > 0 for minor in leading)


def is_positive_semidefinite(matrix: Matrix) -> bool:
    signs = (-matrix).characteristic_polynomial().coefficients()
    return matrix == matrix.transpose() and min(signs) >= 0


def improve(system: StateSpace, Q: Matrix, R: Matrix, K: Matrix) -> tuple[Matrix, Matrix]:
    """The cost matrix of a stabilizing gain, and the gain that is best against that cost.

    The two gains are equal exactly when K is optimal. Repeating the step is Newton's method
    (Kleinman 1968, Hewer 1971), so near the optimum their difference is the error of K.
    """
    A, B = system.A, system.B
    cost = lyapunov.solve((A - B @ K).transpose(), Q + K.transpose() @ R @ K, bool(system.dt))
    weighted = B.transpose() @ cost
    if system.dt:
        return cost, (R + weighted @ B).inverse() @ weighted @ A
    return cost, R.inverse() @ weighted
