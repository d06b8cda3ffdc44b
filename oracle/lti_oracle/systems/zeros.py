"""Invariant zeros, by the reduction of Emami-Naeini and Van Dooren (1982) in exact arithmetic."""

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly

Quadruple = tuple[Matrix, Matrix, Matrix, Matrix]


def zero_structure(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> tuple[Poly, int]:
    """The product of the invariant factors of [sI − A, −B; C, D], and the system's normal rank."""
    A, B, C, D = _compress(A, B, C, D)
    A, B, C, D = _compress(A.transpose(), C.transpose(), B.transpose(), D.transpose())
    return (A - B @ D.inverse() @ C).characteristic_polynomial(), D.shape[0]


def _compress(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Quadruple:
    """A system with the same zeros whose D has full row rank."""
    inputs = D.shape[1]
    while True:
        outputs, pivots = Matrix.block([[D, C]])._echelon()
        rank = sum(pivot < inputs for pivot in pivots)
        C, D = outputs[:rank, inputs:], outputs[:rank, :inputs]
        if rank == len(pivots):
            return A, B, C, D
        # An output with no feedthrough stays zero only if its states and their derivative do:
        # those states go, and the derivative becomes an output.
        constraint = outputs[rank:, inputs:]
        bound = [pivot - inputs for pivot in pivots[rank:]]
        free = [state for state in range(A.shape[0]) if state not in bound]
        observed = Matrix.block([[A[free, :]], [constraint @ A], [C]])
        restricted = observed[:, free] - observed[:, bound] @ constraint[:, free]
        A, C = restricted[: len(free), :], restricted[len(free) :, :]
        B, D = B[free, :], Matrix.block([[constraint @ B], [D]])
