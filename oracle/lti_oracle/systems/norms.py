"""The H2 norm exactly, and the L∞ norm between two rational bounds."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from lti_oracle.algebra import axis, lyapunov
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.roots import Root, roots
from lti_oracle.systems.base import System, default_region
from lti_oracle.systems.sampling import circle_to_axis
from lti_oracle.systems.transfer import TransferMatrix


def h2_norm_squared(system: System) -> Fraction | None:
    """None if the norm is infinite. Hidden modes do not count."""
    least = system.minimal_realization()
    if not least.is_stable() or not (least.dt or least.D.is_zero()):
        return None
    gramian = lyapunov.solve(least.A, least.B @ least.B.transpose(), bool(least.dt))
    return (least.C @ gramian @ least.C.transpose() + least.D @ least.D.transpose()).trace()


@dataclass(frozen=True)
class Peak:
    """Bounds on the square of the L∞ norm, and a place where the lower one is reached.

    The place is ω² for s = jω or z = (1 + jω)/(1 − jω). None stands for ω = ∞.
    """

    lower: Fraction
    upper: Fraction
    place: Fraction | None


def linf_norm_squared(system: System, bits: int = 48) -> Peak | None:
    """None if a pole lies on the axis or circle. The system must be proper.

    The level-set iteration of Boyd and Balakrishnan (1990), in exact arithmetic: it ends at a
    level which no singular value reaches at any frequency.
    """
    plant = system.transfer_matrix()
    if default_region(plant.dt).count_roots(plant.matrix.denominator).on:
        return None
    if plant.matrix.numerator.degree() < 0:
        return Peak(Fraction(0), Fraction(0), Fraction(0))
    curve = _singular_value_curve(circle_to_axis(plant))

    def height(place: Fraction | None) -> tuple[Fraction, Fraction | None]:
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
