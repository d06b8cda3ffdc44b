"""The least H2 norm that a stabilizing controller can give a generalized plant."""

from fractions import Fraction

from flint import arb, arb_mat

from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import bounds, working_precision
from lti_oracle.algebra.enclosures import Enclosure, ball_matrix, widened
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import LimitError, ShapeError, UndefinedError
from lti_oracle.systems.models import StateSpace
from lti_oracle.systems.riccati_equations import enclose_riccati

Optimum = tuple[arb_mat, arb_mat]


@converting
def optimal_h2_norm_squared_bounds(
    plant: StateSpace, measurements: int, controls: int, *, bits: int = 56
) -> Interval:
    """The infimum over all K that stabilize `lower_lft(plant, K)` internally.

    D₁₂ must have independent columns and D₂₁ independent rows, and neither P₁₂ nor P₂₁ may have an
    invariant zero on the boundary. In continuous time D₁₁ must be 0. The bounds agree to `bits`
    bits, unless the optimum is too small to tell from 0 with eight times as many.
    """
    outputs, inputs = plant.noutputs - measurements, plant.ninputs - controls
    if min(measurements, controls, outputs, inputs) < 1:
        raise ShapeError(
            f"a plant of shape {plant.shape} cannot have {measurements} measurements and "
            f"{controls} controls, and other channels too"
        )
    if not (plant.dt or plant.D[:outputs, :inputs].is_zero()):
        raise UndefinedError("in continuous time, D₁₁ must be zero")
    for more in (bits + 16, 2 * bits + 64, 8 * bits + 64):
        regulator = _regulator(plant, outputs, inputs, more, "from the controls")
        observer = _regulator(plant.transpose(), inputs, outputs, more, "to the measurements")
        with working_precision(2 * more + 64):
            square = _cost(plant, outputs, inputs, _balls(regulator), _balls(observer))
            if square.rad() * 2 ** (bits + 1) <= square:
                return bounds(square)
    if not square.is_finite():
        raise LimitError(f"the optimum needs more than {more} bits")
    lower, upper = bounds(square)
    return Interval(max(lower, Fraction(0)), upper)


def _regulator(
    plant: StateSpace, outputs: int, inputs: int, bits: int, path: str
) -> Enclosure[tuple[Matrix, Matrix]]:
    B, C, D = plant.B[:, inputs:], plant.C[:outputs, :], plant.D[:outputs, inputs:]
    if D.rank() < B.shape[1]:
        raise UndefinedError(f"the problem is singular: the feedthrough {path} lacks full rank")
    weights = C.transpose() @ C, D.transpose() @ D, C.transpose() @ D
    try:
        return enclose_riccati(plant.A, B, *weights, discrete=bool(plant.dt), bits=bits)
    except UndefinedError:
        raise UndefinedError(
            f"no controller is optimal: the path {path} misses a mode that is not stable, "
            "or has a zero on the boundary"
        ) from None


def _balls(found: Enclosure[tuple[Matrix, Matrix]]) -> Optimum:
    cost, gain = (widened(ball_matrix(x), arb(to_fmpq(found.radius))) for x in found.centre)
    return cost, gain


def _cost(
    plant: StateSpace, outputs: int, inputs: int, regulator: Optimum, observer: Optimum
) -> arb:
    """The cost with full information, and that of the error in estimating its control."""
    (X, F), Y = regulator, observer[0]
    B1, B2, C2 = map(ball_matrix, (plant.B[:, :inputs], plant.B[:, inputs:], plant.C[outputs:, :]))
    upper, lower = plant.D[:outputs, :], plant.D[outputs:, :]
    D11, D12, D21 = map(ball_matrix, (upper[:, :inputs], upper[:, inputs:], lower[:, :inputs]))
    informed = (B1.transpose() * X * B1 + D11.transpose() * D11).trace()
    weight, error = D12.transpose() * D12, F * Y * F.transpose()
    if plant.dt:
        # The present measurement tells something of the present state and disturbance.
        weight += B2.transpose() * X * B2
        ahead = weight.solve(B2.transpose() * X * B1 + D12.transpose() * D11, nonstop=True)
        told = F * Y * C2.transpose() + ahead * D21.transpose()
        innovation = D21 * D21.transpose() + C2 * Y * C2.transpose()
        error -= told * innovation.solve(told.transpose(), nonstop=True)
    return informed + (weight * error).trace()
