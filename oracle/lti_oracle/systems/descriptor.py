"""The system E x' = Ax + Bu, y = Cx + Du, in a form that has no E."""

from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.errors import ShapeError, SingularError
from lti_oracle.systems.models import StateSpace, System, TransferMatrix


def without_descriptor(E: Matrix, system: StateSpace) -> System:
    """With a state for each finite mode. An improper one is a transfer matrix."""
    (A, B, C, D), size = system.matrices().values(), system.nstates
    if E.shape != A.shape:
        raise ShapeError(f"E is {E._size()}, but A is {A._size()}")
    if E.rank() == size:
        inverse = E.inverse()
        return StateSpace(inverse @ A, inverse @ B, C, D, system.dt)
    # A determinant that is not zero everywhere has fewer roots than this.
    point = next((k for k in range(size + 1) if (E * k - A).rank() == size), None)
    if point is None:
        raise SingularError(
            "the pencil sE − A is singular for every s, so the equations do not fix the states"
        )
    # sE − A = (cE − A)(I + (s − c)M), and M is nilpotent on the modes at infinity.
    inverse = (E * point - A).inverse()
    M, B = inverse @ E, inverse @ B
    power = M
    while (following := power @ M).rank() < power.rank():
        power = following
    # The finite part is the range of that power, and `onto` gives coordinates in it.
    rows, basis = power._echelon()[0], power.transpose()._echelon()[0].transpose()
    onto = (rows @ basis).inverse() @ rows
    slow = (onto @ M @ basis).inverse()
    finite = Matrix.identity(basis.shape[1]) * point - slow, slow @ onto @ B, C @ basis
    rest, factor = B - basis @ (onto @ B), Poly(1)
    through = PolyMatrix(D.tolist(), D.shape)
    while not rest.is_zero():
        through += PolyMatrix((C @ rest).tolist(), D.shape) * factor
        rest, factor = M @ rest, factor * Poly([-1, point])
    if through.degree() < 1:
        return StateSpace(*finite, through.coefficient(0), system.dt)
    proper = StateSpace(*finite, D * 0, system.dt)._as_transfer()
    return proper + TransferMatrix(through.tolist(), system.dt)
