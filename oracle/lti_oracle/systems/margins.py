"""Margins, encirclements and bandwidth. Each crossover is an isolated root, and no grid point.

A loop L is scalar and proper, and is closed by negative unit feedback. Hidden modes do not count.
The boundary is the imaginary axis or the unit circle, with its ends.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, fmpq

from lti_oracle.algebra.balls import bounds, working_precision
from lti_oracle.algebra.interval import Interval, record_text
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import LimitError, UndefinedError
from lti_oracle.systems.models import System
from lti_oracle.systems.nyquist_curve import (
    NyquistCurve,
    Place,
    positive_roots,
    scalar_function,
    stationary,
    without_roots_of,
)

_MOST_BITS = 2**14


class Margin(NamedTuple):
    """Bounds on a margin, and on the frequency in rad/s that has it. None is infinite frequency."""

    value: Interval
    frequency: Interval | None

    def __str__(self) -> str:
        return record_text(self)


def gain_margins(loop: System, bits: int = 64) -> tuple[Margin, ...]:
    """Each factor k > 0 at which kL closes with a pole on the boundary, nearest to 1 first.

    Nearness is by ratio. Two that agree to `bits` bits may come in either order. If the curve stays
    on the real axis, these are the ends of the ranges of k, and 1 if that is in one.

    >>> half = TransferMatrix([[RationalFunction(1, Poly([2, -2]))]], dt=1)
    >>> gain_margins(half)[0].value
    Interval(lower=Fraction(4, 1), upper=Fraction(4, 1))
    """
    curve = NyquistCurve(loop)
    # A curve that stays on the real axis is nearest to −1 there, or where it turns round.
    crossing = curve.imag or (curve.real + curve.below) * stationary(curve.real, curve.below)
    condition = without_roots_of(curve.above, crossing)

    def candidates() -> Iterator[tuple[arb, Place]]:
        for place in (*(x for value, x in curve.ends() if value), *curve.places(condition)):
            if not place.value.real > 0:
                yield -1 / place.value.real, place

    return _by_size(candidates, lambda k: abs(k.log()), bits, relative=True)


def phase_margins(loop: System, bits: int = 64) -> tuple[Margin, ...]:
    """The phase of −L in degrees at each frequency where |L| = 1, least in size first.

    It is above −180 and at most 180. Two that agree to `bits` bits may come in either order.
    """
    curve = NyquistCurve(loop)
    if not (condition := curve.above - curve.below):
        raise UndefinedError("the gain is 1 at every frequency, so there is no one crossover")
    # At L = 1, a ball would straddle the jump from 180° to −180°.
    at_one = condition.gcd(curve.real - curve.below)

    def candidates() -> Iterator[tuple[arb, Place]]:
        yield from ((arb(180 * (value > 0)), x) for value, x in curve.ends() if abs(value) == 1)
        yield from ((arb(180), x) for x in curve.places(at_one))
        for place in curve.places(without_roots_of(at_one, condition)):
            yield (-place.value).arg() * 180 / arb.pi(), place

    return _by_size(candidates, abs, bits)


def stability_margin(loop: System, bits: int = 64) -> Margin:
    """The infimum of |1 + L| on the boundary: the inverse of the peak sensitivity."""
    curve = NyquistCurve(loop)
    condition = stationary(curve.above + 2 * curve.real, curve.below)

    def candidates() -> Iterator[tuple[arb, Place]]:
        for place in (*(x for _, x in curve.ends()), *curve.places(condition)):
            yield abs(1 + place.value), place

    # A curve with a pole at both ends turns round between them, so there is a candidate.
    margin = _by_size(candidates, abs, bits)[0]
    return margin._replace(value=Interval(max(margin.value.lower, Fraction(0)), margin.value.upper))


def closed_loop_polynomial(loop: System) -> Poly | None:
    """Its roots are the modes of the closed loop, hidden ones too. None if L is −1 at infinity."""
    function = scalar_function(loop)
    closed = function.denominator + function.numerator
    if closed.degree() < function.denominator.degree():
        return None
    return closed.monic() * (loop.pole_polynomial() // function.denominator)


def delay_margin(loop: System, bits: int = 64) -> Margin | None:
    """The least delay, in seconds, that takes stability from the closed loop. None if none does.

    In discrete time, each whole number of samples below it keeps the loop stable.
    """
    modes = closed_loop_polynomial(loop)
    if modes is None or not loop.stability_region.is_stable(modes):
        raise UndefinedError("the closed loop is not stable, even with no delay")
    curve = NyquistCurve(loop)
    highest = curve.end_values()[1]
    is_high = highest is None or abs(highest) >= 1
    if is_high and not loop.dt:
        return Margin(Interval(0, 0), None)

    def candidates() -> Iterator[tuple[arb, Place]]:
        if is_high:
            # One sample turns the end of the curve over, to the other side of −1 or onto it.
            step = to_fmpq(loop.dt)
            yield arb(step), Place(arb.pi() / step, acb(1))
        # The phase jumps only at −1, which the curve of a stable loop does not meet.
        for place in curve.places(curve.above - curve.below):
            assert place.frequency is not None
            yield (place.value.arg() + arb.pi()) / place.frequency, place

    return next(iter(_by_size(candidates, abs, bits, relative=True)), None)


def nyquist_count(loop: System) -> int:
    """Clockwise encirclements of −1. The contour passes a pole on the boundary as a stable one.

    It is the number of unstable poles of the closed loop, less that of L.
    """
    function, region = scalar_function(loop), loop.stability_region
    opened, closed = function.denominator, function.denominator + function.numerator
    if closed.degree() < opened.degree():
        raise UndefinedError("the loop is not well posed: L is −1 at infinity")
    if (count := region.count_roots(closed))[1]:
        raise UndefinedError("the curve passes through −1")
    return count[2] - region.count_roots(opened)[2]


def bandwidth(system: System, bits: int = 64) -> Interval | None:
    """The first frequency, in rad/s, at which the gain is 3 dB under its DC value; or None."""
    curve = NyquistCurve(system)
    if not (gain := curve.end_values()[0]):
        raise UndefinedError("the DC gain is zero or infinite, so there is no bandwidth")
    for precision in _precisions(bits):
        with working_precision(precision):
            # The level is irrational. The curve falls to a bound above it first, and then below.
            lower, upper = bounds(arb(10) ** fmpq(-3, 10))
            early, late = (
                positive_roots(curve.above - curve.below * to_fmpq(level * gain**2))[:1]
                for level in (upper, lower)
            )
            if not early:
                return None
            if late and _is_tight(
                found := curve.frequency(early[0].union(late[0]).sqrt()), bits, True
            ):
                return bounds(found)
    raise LimitError("the gain touches the level of the bandwidth too closely to tell")


def _precisions(bits: int) -> Iterator[int]:
    precision = max(bits, 0) + 64
    while precision <= max(_MOST_BITS, 8 * bits):
        yield precision
        precision *= 2


def _is_tight(ball: arb, bits: int, relative: bool) -> bool:
    return ball.is_finite() and ball.rad() * 2**bits <= (abs(ball) if relative else abs(ball) + 1)


def _by_size(
    candidates: Callable[[], Iterator[tuple[arb, Place]]],
    size: Callable[[arb], arb],
    bits: int,
    relative: bool = False,
) -> tuple[Margin, ...]:
    for precision in _precisions(bits):
        with working_precision(precision):
            found = list(candidates())
            if all(_is_tight(value, bits, relative) for value, _ in found):
                found.sort(key=lambda pair: size(pair[0]).mid())
                return tuple(
                    Margin(bounds(value), None if frequency is None else bounds(frequency))
                    for value, (frequency, _) in found
                )
    raise LimitError(f"the margin is not certain at {_MOST_BITS} bits")
