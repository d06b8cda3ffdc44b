"""From discrete back to continuous time."""

from fractions import Fraction

from flint import acb, acb_mat

from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import working_precision
from lti_oracle.algebra.enclosures import Enclosure, ball_matrix, precisions, tight
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.roots import disc_ball, roots
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import SingularError, UndefinedError
from lti_oracle.systems.models import StateSpace, System, TransferMatrix, plant_of
from lti_oracle.systems.sampling import S


def _period_of(system: System) -> Fraction:
    if not (period := (system if isinstance(system, StateSpace) else plant_of(system)).dt):
        raise UndefinedError("only a discrete system can be taken back to continuous time")
    return period


def undo_tustin(system: S) -> S:
    """The continuous system that `discretize` takes to this one."""
    half = _period_of(system) / 2
    if isinstance(system, TransferMatrix):
        return system.substitute(RationalFunction([half, 1], [-half, 1]), 0)
    identity = Matrix.identity(system.nstates)
    try:
        solve = (identity + system.A).inverse()
    except SingularError:
        raise SingularError("Tustin's rule takes the pole at z = −1 to infinity") from None
    B, C = solve @ system.B, system.C @ solve
    A = (identity - solve * 2) * (1 / half)
    return StateSpace(A, B * (1 / half), C * 2, system.D - system.C @ B)


@converting
def undo_zero_order_hold(system: System, bits: int = 80) -> Enclosure[StateSpace]:
    """The system with this hold equivalent whose modes are below the Nyquist frequency.

    A and B are each right to `bits` bits of their largest entry. C and D are exact.
    """
    period = _period_of(system)
    plant = system.realization()
    if any(not x.imag and x.real <= 0 for x in plant.poles()):
        raise UndefinedError("no real mode is sampled to a pole at zero or on the negative axis")
    # With f(z) = log(z)/(z − 1), the matrices are f(A)(A − I)/T and f(A)B/T.
    parts = plant.A - Matrix.identity(plant.nstates), plant.B
    for precision in precisions(bits + 64):
        with working_precision(precision):
            factor = _log_ratio(plant, precision).real / to_fmpq(period)
            A, B = (tight((factor * ball_matrix(x)).entries(), x.shape, bits) for x in parts)
        if A and B:
            radius = max(A.radius, B.radius)
            return Enclosure(StateSpace(A.centre, B.centre, plant.C, plant.D), radius)
    raise AssertionError


def _log_ratio(plant: StateSpace, precision: int) -> acb_mat:
    """log(A)/(A − I), by Newton's interpolation of the logarithm at 1 and at the eigenvalues."""
    found = roots(plant.pole_polynomial() * Poly([1, -1]), bits=precision)
    ordered = sorted(found, key=lambda x: x.real != 1 or x.imag != 0)
    nodes = [x for x in ordered for _ in range(x.multiplicity)]
    places = [disc_ball(x.real, x.imag, x.radius) for x in nodes]
    differences: list[acb] = [x.log() for x in places]
    for k in range(1, len(nodes)):
        for j in reversed(range(k, len(nodes))):
            if nodes[j] == nodes[j - k]:
                differences[j] = -((-1 / places[j]) ** k) / k
            else:
                differences[j] = (differences[j] - differences[j - 1]) / (places[j] - places[j - k])
    A, size = acb_mat(ball_matrix(plant.A)), plant.nstates
    total = acb_mat(size, size)
    for place, difference in zip(places[:0:-1], differences[:0:-1], strict=True):
        total = total * (A - acb_mat(size, size, place)) + acb_mat(size, size, difference)
    return total
