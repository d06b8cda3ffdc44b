"""From continuous to discrete time: exact bilinear maps, and certified exponential ones."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeVar

from flint import acb_poly, arb, arb_mat, arb_poly, ctx, fmpq_mat

from lti_oracle.algebra import residues
from lti_oracle.algebra.balls import bounds, centre, working_precision
from lti_oracle.algebra.enclosures import NEGLIGIBLE, ball_matrix, precisions
from lti_oracle.algebra.enclosures import Enclosure as Enclosure
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.roots import root_balls
from lti_oracle.algebra.scalars import Scalar, to_fmpq, to_fraction
from lti_oracle.errors import ShapeError, SingularError, UndefinedError
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.krylov import is_unseen
from lti_oracle.systems.models import StateSpace, System, TransferMatrix

S = TypeVar("S", StateSpace, TransferMatrix)

# The α in s = (z − 1) / (T (αz + 1 − α)).
BILINEAR = {"euler": Fraction(0), "tustin": Fraction(1, 2), "backward": Fraction(1)}

_LARGE = 12


def circle_to_axis(plant: TransferMatrix) -> TransferMatrix:
    """A discrete plant under z = (1 + s)/(1 − s). A continuous one is left as it is."""
    return plant.substitute(RationalFunction([1, 1], [-1, 1]), 0) if plant.dt else plant


def _period_for(system: System, period: Scalar) -> Fraction:
    if not isinstance(system, System):
        raise TypeError(f"expected a StateSpace or a TransferMatrix, got {type(system).__name__}")
    if system.dt:
        raise UndefinedError(f"sampling needs a continuous system, but dt is {system.dt}")
    if (exact := to_fraction(period)) <= 0:
        raise UndefinedError(f"sampling needs a positive period, not {period}")
    return exact


def discretize(system: S, period: Scalar, method: str = "tustin") -> S:
    """The exact equivalent by "tustin", "euler" (forward) or "backward". States are kept."""
    period = _period_for(system, period)
    if method not in BILINEAR:
        hint = ": use zero_order_hold" if method == "zoh" else ""
        raise ValueError(f"method must be one of {', '.join(BILINEAR)}, not {method!r}{hint}")
    weight = BILINEAR[method]
    if isinstance(system, TransferMatrix):
        return system.substitute(RationalFunction([1, -1], [weight, 1 - weight]) / period, period)
    identity, step = Matrix.identity(system.nstates), system.A * period
    try:
        implicit = identity - step * weight
        is_large = weight and system.nstates >= _LARGE
        solve = residues.inverse(implicit) if is_large else implicit.inverse()
    except SingularError:
        raise SingularError(
            f"{method} takes the pole at {1 / (weight * period)} to infinity: change the period"
        ) from None
    # This is solve·(I + (1 − α) step), without the product.
    A = (solve - identity * (1 - weight)) * (1 / weight) if weight else identity + step
    B = solve @ system.B * period
    return StateSpace(A, B, system.C @ solve, system.D + system.C @ B * weight, period)


def _writable(ball: arb) -> arb:
    """A mode that dies out within one period can be too small for any fraction."""
    return arb(0, NEGLIGIBLE) if abs(ball) < NEGLIGIBLE and not ball.is_zero() else ball


def _is_tight(balls: Sequence[arb], bits: int) -> bool:
    if not all(ball.is_finite() for ball in balls):
        return False
    size = max((abs(ball.mid()) for ball in balls), default=arb(0))
    widest = max(map(arb.rad, balls), default=arb(0))
    return widest * 2**bits <= size or widest <= NEGLIGIBLE


def _refined(
    compute: Callable[[], Sequence[Sequence[arb]]], bits: int
) -> Enclosure[list[list[Fraction]]]:
    """Lists of numbers, each list to `bits` bits of its largest member."""
    precision = bits + 32
    while True:
        with working_precision(precision):
            groups = compute()
            # A loose ball can be too large to write as a fraction, so it is tested as a ball.
            if all(_is_tight(group, bits) for group in groups):
                groups = [list(map(_writable, group)) for group in groups]
                widest = max((ball.rad() for group in groups for ball in group), default=arb(0))
                centres = [[centre(ball) for ball in group] for group in groups]
                return Enclosure(centres, centre(widest))
        precision *= 2


def zero_order_hold(system: System, period: Scalar, bits: int = 80) -> Enclosure[StateSpace]:
    """The step-invariant equivalent. A and B are each right to `bits` bits of their largest entry.

    C and D are exact. A transfer matrix is given its `realization` first.
    """
    period = _period_for(system, period)
    system = system.realization()
    states, inputs = system.B.shape
    is_driven = not system.B.is_zero()
    # The lower right block of the exponential is I, so the upper rows are all that is needed.
    held = Matrix.block([[system.A, system.B], [Matrix.zeros(inputs, states + inputs)]]) * period

    def compute() -> list[list[arb]]:
        whole = arb_mat(held._raw).exp()
        columns = range(states), range(states, states + inputs * is_driven)
        return [[whole[i, j] for i in range(states) for j in part] for part in columns]

    found = _refined(compute, bits)
    A, B = (
        Matrix([numbers[i * width : (i + 1) * width] for i in range(states)], (states, width))
        if numbers
        else Matrix.zeros(states, width)
        for numbers, width in zip(found.centre, (states, inputs), strict=True)
    )
    return Enclosure(StateSpace(A, B, system.C, system.D, period), found.radius)


def ramp_integrals(system: StateSpace, period: Fraction) -> tuple[arb_mat, arb_mat, arb_mat]:
    """Φ, Γ and Λ, for an input that is linear between samples: w = x − Λu obeys w⁺ = Φw + Γu."""
    states, inputs = system.B.shape
    # Further states are the input, and its rise over the period.
    whole = Matrix.block(
        [
            [system.A * period, system.B * period, Matrix.zeros(states, inputs)],
            [Matrix.zeros(inputs, states), Matrix.zeros(inputs, inputs), Matrix.identity(inputs)],
            [Matrix.zeros(inputs, states), *[Matrix.zeros(inputs, inputs)] * 2],
        ]
    )
    rows = ball_matrix(whole).exp().tolist()[:states]
    step, level, rise = (
        arb_mat(states, width, [x for row in rows for x in row[first : first + width]])
        for first, width in ((0, states), (states, inputs), (states + inputs, inputs))
    )
    if system.B.is_zero():
        return step, arb_mat(states, inputs), arb_mat(states, inputs)
    return step, level + step * rise - rise, rise


def first_order_hold(system: System, period: Scalar, bits: int = 80) -> Enclosure[StateSpace]:
    """The ramp-invariant equivalent: exact at the samples of an input that is linear between them.

    A, B and D are each right to `bits` bits of their largest entry, and C is exact. A transfer
    matrix is given its `realization` first.
    """
    period = _period_for(system, period)
    plant = system.realization()
    # No precision would show that the states add exactly nothing to D.
    is_static = is_unseen(plant.A, plant.B, plant.C)

    def compute() -> list[list[arb]]:
        step, drive, lead = ramp_integrals(plant, period)
        if is_static:
            return [step.entries(), drive.entries(), []]
        through = ball_matrix(plant.D) + ball_matrix(plant.C) * lead
        return [step.entries(), drive.entries(), through.entries()]

    found = _refined(compute, bits)
    A, B, D = (
        Matrix._wrap(fmpq_mat(*like.shape, list(map(to_fmpq, numbers)))) if numbers else like
        for numbers, like in zip(found.centre, (plant.A, plant.B, plant.D), strict=True)
    )
    return Enclosure(StateSpace(A, B, plant.C, D, period), found.radius)


def prewarped_period(period: Scalar, frequency: Scalar, bits: int = 80) -> Interval:
    """Bounds on 2 tan(ωT/2)/ω, which agree to `bits` bits.

    Tustin's rule with this in place of the period T keeps the response at ω rad/s.
    """
    step, rate = to_fmpq(period), to_fmpq(frequency)
    if step <= 0 or rate <= 0:
        raise UndefinedError(
            f"prewarping needs a positive period and frequency, not {period} and {frequency}"
        )
    for precision in precisions(bits + 32):
        with working_precision(precision):
            angle = arb(step * rate)
            if angle > arb.pi():
                raise UndefinedError(f"{frequency} rad/s is beyond the Nyquist frequency")
            if angle < arb.pi() and _is_tight([warped := (angle / 2).tan() * 2 / rate], bits + 2):
                return bounds(warped)
    raise AssertionError


def _with_exponential_roots(poly: Poly, period: Fraction) -> arb_poly:
    """The monic polynomial with a root exp(λT) for each root λ."""
    moved = [
        (root * to_fmpq(period)).exp()
        for factor, multiplicity in poly._raw.factor_squarefree()[1]
        for root in root_balls(Poly._wrap(factor), ctx.prec) * multiplicity
    ]
    return arb_poly([x.real for x in acb_poly.from_roots(moved).coeffs()])


def matched_pole_zero(
    system: System, period: Scalar, nyquist_zeros: int = 0, bits: int = 80
) -> Enclosure[TransferCoefficients]:
    """Each pole and zero λ goes to exp(λT), and the low-frequency asymptote is kept.

    Libraries differ on how many zeros at infinity they move to z = −1, so the caller says.
    """
    step = _period_for(system, period)
    if system.shape != (1, 1):
        raise ShapeError(f"matching needs one input and one output, not the shape {system.shape}")
    if not (plant := system.transfer_matrix()[0, 0]):
        raise UndefinedError("the zero system has no gain to match")
    if nyquist_zeros < 0:
        raise UndefinedError(f"cannot place {nyquist_zeros} zeros at z = −1")

    def mapped(poly: Poly) -> tuple[arb_poly, arb]:
        """The discrete polynomial, and its limit over the continuous one as z = exp(sT) → 1."""
        numbers = poly.coefficients()
        degree = max(k for k, x in enumerate(numbers) if x)
        at_origin = poly.degree() - degree
        moved = _with_exponential_roots(Poly(numbers[: degree + 1]), step)
        ratio = moved(arb(1)) * arb(to_fmpq(step**at_origin / numbers[degree]))
        for _ in range(at_origin):
            moved *= arb_poly([-1, 1])
        return moved, ratio

    def compute() -> list[list[arb]]:
        (num, above), (den, below) = mapped(plant.numerator), mapped(plant.denominator)
        for _ in range(nyquist_zeros):
            num = num * arb_poly([1, 1]) * (arb(1) / 2)
        return [(num * (below / above)).coeffs()[::-1], den.coeffs()[::-1]]

    found = _refined(compute, bits)
    num, den = found.centre
    return Enclosure(TransferCoefficients([[num]], [[den]], step), found.radius)
