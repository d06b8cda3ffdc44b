"""A controller round some of the channels of a plant."""

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import ShapeError, SingularError
from lti_oracle.systems.models import StateSpace
from lti_oracle.systems.operands import require_state_space


def lower_lft(plant: StateSpace, controller: StateSpace) -> StateSpace:
    """P₁₁ + P₁₂K(I − P₂₂K)⁻¹P₂₁: u = Ky joins the plant's last outputs to its last inputs.

    The states are the plant's, and then the controller's.
    """
    require_state_space(plant, controller)
    controls, measurements = controller.shape
    outputs, inputs = plant.noutputs - measurements, plant.ninputs - controls
    if min(outputs, inputs) < 0:
        raise ShapeError(
            f"a plant of shape {plant.shape} has too few channels for a controller of shape "
            f"{controller.shape}"
        )
    reads = Matrix.identity(plant.noutputs)[outputs:, :]
    drives = Matrix.identity(plant.ninputs)[:, inputs:]
    K = controller
    back = StateSpace(K.A, K.B @ reads, -drives @ K.C, -drives @ K.D @ reads, K.dt)
    try:
        loop = plant.feedback(back)
    except SingularError:
        raise SingularError("the loop is ill-posed: I − D₂₂·controller.D is singular") from None
    B, C = loop.B[:, :inputs], loop.C[:outputs, :]
    return StateSpace(loop.A, B, C, loop.D[:outputs, :inputs], loop.dt)
