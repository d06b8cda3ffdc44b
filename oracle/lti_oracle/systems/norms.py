"""The H2 norm, exactly or between two rational bounds, and the L∞ norm between two such."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq

from lti_oracle.algebra import axis, ball_lyapunov, lyapunov
from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import bounds, centre, working_precision
from lti_oracle.algebra.enclosures import ball_matrix, precisions
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.positive_roots import positive_roots
from lti_oracle.algebra.roots import Root, roots
from lti_oracle.algebra.scalars import to_fmpq, to_fraction
from lti_oracle.systems.gain_curve import GainCurve
from lti_oracle.systems.krylov import is_unseen
from lti_oracle.systems.modal import Modal
from lti_oracle.systems.models import StateSpace, System, TransferMatrix
from lti_oracle.systems.sampling import circle_to_axis

# Exact arithmetic serves up to this many poles, if no number in the system is longer than this.
_EXACT_DEGREE, _EXACT_BITS = 8, 24
# From this many, a sum over the poles is tried first.
MODAL_FROM = 101

Height = tuple[Fraction, Fraction | None]


@converting
def h2_norm_squared(system: System) -> Fraction | None:
    """None if the norm is infinite. Hidden modes do not count."""
    least = system.minimal_realization()
    if not least.is_stable() or not (least.dt or least.D.is_zero()):
        return None
    gramian = lyapunov.solve_lyapunov(least.A, least.B @ least.B.transpose(), bool(least.dt))
    return (least.C @ gramian @ least.C.transpose() + least.D @ least.D.transpose()).trace()


@converting
def h2_norm_squared_bounds(system: StateSpace, bits: int = 56) -> Interval | None:
    """Bounds on `h2_norm_squared` that differ by at most 2^−bits of it."""
    if not (system.dt or system.D.is_zero()):
        return None
    if not system.is_stable() and not (system := system.minimal_realization()).is_stable():
        return None
    direct = (system.D @ system.D.transpose()).trace()
    if is_unseen(system.A, system.B, system.C):
        return Interval(direct, direct)
    modal = Modal.of(system) if system.nstates >= MODAL_FROM else None
    if modal and (summed := modal.h2_norm_squared(bool(system.dt), bits)):
        return summed
    for precision in precisions(bits + 128):
        with working_precision(precision):
            A, B, C = map(ball_matrix, (system.A, system.B, system.C))
            if found := ball_lyapunov.by_doubling(A, [B * B.transpose()], bool(system.dt)):
                square = (C * found[0] * C.transpose()).trace() + to_fmpq(direct)
                if square.rad() * 2 ** (bits + 1) < square:
                    return bounds(square)
    raise AssertionError


@dataclass(frozen=True)
class Peak:
    """Bounds on the square of the L∞ norm, and a place where the lower one is reached.

    The place is ω² for s = jω or z = (1 + jω)/(1 − jω). None stands for ω = ∞.
    """

    lower: Fraction
    upper: Fraction
    place: Fraction | None

    @property
    def value(self) -> Interval:
        return Interval(self.lower, self.upper)


@converting
def linf_norm_squared(
    system: System, bits: int = 48, hints: Iterable[Fraction | None] = ()
) -> Peak | None:
    """None if a pole lies on the axis or circle. The system must be proper.

    A level-set iteration: it ends at a level which no singular
    value reaches at any frequency. `hints` are places to try first, which can only save time.
    """
    if isinstance(system, TransferMatrix):
        system._require_proper("L∞ norm")
    if _is_small(system):
        return _exact_peak(system, bits)
    region = system.stability_region
    if not isinstance(system, StateSpace) or region.count_roots(system.pole_polynomial()).on:
        if isinstance(system, TransferMatrix) and region.count_roots(system.matrix.denominator).on:
            return None
        system = system.minimal_realization()
        if region.count_roots(system.pole_polynomial()).on:
            return None
    if system._is_zero():
        return Peak(Fraction(0), Fraction(0), Fraction(0))
    if system.nstates >= MODAL_FROM and (peak := modal_peak(system, bits)):
        return peak
    places = [Fraction(0), None, *(to_fraction(x) for x in hints if x is not None and x > 0)]
    for attempt, precision in enumerate(precisions(4 * bits + 64 + 16 * system.nstates)):
        with working_precision(precision):
            if peak := _enclosed_peak(GainCurve(system), places, bits, (bits + 32) << attempt):
                return peak
    raise AssertionError


def modal_peak(system: System, bits: int = 48) -> Peak | None:
    """For a system with no pole on the boundary. None if this quick route does not serve."""
    found = (modal := Modal.of(system)) and modal.peak(bool(system.dt), bits)
    return Peak(*found) if found else None


def _is_small(system: System) -> bool:
    if isinstance(system, StateSpace):
        degree, parts = system.nstates, list(system.matrices().values())
    else:
        matrix = system.transfer_matrix().matrix
        degree = matrix.denominator.degree()
        parts = [Matrix([matrix.denominator.coefficients()])]
        parts += [matrix.numerator.coefficient(k) for k in range(degree + 1)]
    return max(degree, *system.shape) <= _EXACT_DEGREE and all(
        x.height_bits() <= _EXACT_BITS for part in parts for x in part._raw.entries()
    )


def _enclosed_peak(
    curve: GainCurve, places: list[Fraction | None], bits: int, depth: int
) -> Peak | None:
    """None if the curve is too blurred. The best place so far is then among the `places`."""

    def highest(candidates: Iterable[Fraction | None]) -> Height:
        found = ((curve.height(x if x is None else to_fmpq(x), bits + 8), x) for x in candidates)
        heights = [(centre(height), x) for height, x in found if height is not None]
        return max(heights, key=lambda pair: pair[0], default=(Fraction(0), None))

    lower, place = highest([*places, to_fraction(curve.typical_place)])
    while lower:
        lower = _shortened(lower, bits + 8)
        level = _shortened(lower * (1 + Fraction(1, 2**bits)), bits + 8)
        # A singular value that starts below the level can only get above it by crossing it.
        if not curve.is_below(to_fmpq(level), fmpq(0)):
            break
        if (floor := curve.floor_at(to_fmpq(level))) is None:
            break
        crossings = [to_fraction((a + b) / 2) for a, b in positive_roots(floor, depth)]
        if not crossings:
            return Peak(lower, level, place)
        between = [_midway(a, b, depth + 16) for a, b in pairwise(crossings)]
        higher, there = highest(between)
        if 2 * higher <= lower + level:
            # Crossings that were too close to be told apart.
            higher, there = highest(crossings)
        if 2 * higher <= lower + level:
            break
        lower, place = higher, there
    places.append(place)
    return None


def _exact_peak(system: System, bits: int) -> Peak | None:
    plant = system.transfer_matrix()
    if plant.stability_region.count_roots(plant.matrix.denominator).on:
        return None
    if plant.matrix.numerator.degree() < 0:
        return Peak(Fraction(0), Fraction(0), Fraction(0))
    curve = _singular_value_curve(circle_to_axis(plant))

    def height(place: Fraction | None) -> Height:
        degree = curve[0].degree()
        values = [
            part(place) if place is not None else part.coefficients()[0] * (part.degree() == degree)
            for part in curve
        ]
        top = roots(Poly(values), bits=bits + 8)[-1]
        return _shortened(top.real - top.radius, bits + 8), place

    # A plant that is not zero cannot vanish at more places than its degree.
    starts = (Fraction(4) ** k for k in range(curve[0].degree() + 1))
    first = next(found for found in map(height, starts) if found[0] > 0)
    lower, place = max([height(Fraction(0)), height(None), first], key=lambda found: found[0])
    while True:
        level = _shortened(lower * (1 + Fraction(1, 2**bits)), bits + 8)
        at_level = sum((part * level**k for k, part in enumerate(reversed(curve))), Poly(0))
        crossings = [root for root in roots(at_level, bits=bits) if _is_positive(root)]
        if not crossings:
            return Peak(lower, level, place)
        between = [height(_midway(a.real, b.real, bits)) for a, b in pairwise(crossings)]
        lower, place = max([(level, crossings[0].real), *between], key=lambda found: found[0])


def _is_positive(root: Root) -> bool:
    return not root.imag and root.real > 0


def _exponent(value: Fraction) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def _shortened(value: Fraction, bits: int) -> Fraction:
    """Rounded down, so that the numbers do not grow from one step to the next."""
    unit = Fraction(2) ** (_exponent(value) - bits)
    return value // unit * unit


def _midway(low: Fraction, high: Fraction, bits: int) -> Fraction:
    if high > 16 * low:
        return Fraction(2) ** ((_exponent(low) + _exponent(high)) // 2)
    return _shortened((low + high) / 2, bits)


def _singular_value_curve(plant: TransferMatrix) -> list[Poly]:
    """The coefficients of det(λI − G(jω)* G(jω)) as polynomials in ω², over one denominator."""
    N = plant.matrix.numerator
    N = N.transpose() if N.shape[1] > N.shape[0] else N
    below, poles = (
        x * axis.mirrored(x) for x in (plant.matrix.denominator, plant.pole_polynomial())
    )
    # The pole polynomial clears every minor of G.
    curve = enumerate(axis.characteristic(axis.adjoint(N) @ N))
    return [axis.on_axis(coefficient * poles // below**k) for k, coefficient in curve]
