"""The figures that an engineer reads off a step response."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from flint import acb, arb

from lti_oracle.algebra.balls import centre, working_precision
from lti_oracle.algebra.interval import Interval, record_text
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.roots import disc_ball
from lti_oracle.algebra.scalars import Scalar, to_fmpq, to_fraction
from lti_oracle.algebra.transients import Term, Transient
from lti_oracle.errors import ShapeError, UndefinedError
from lti_oracle.systems.expansion import PartialFraction, partial_fractions
from lti_oracle.systems.models import System, TransferMatrix, plant_of
from lti_oracle.systems.responses import final_value, step_response


class StepInfo(NamedTuple):
    """Times are in seconds, and the overshoot is in percent of the final value."""

    rise_time: Interval
    settling_time: Interval
    overshoot: Interval
    final_value: Fraction

    def __str__(self) -> str:
        return record_text(self)


def step_info(
    system: System,
    rise: tuple[Scalar, Scalar] = ("1/10", "9/10"),
    band: Scalar = "1/50",
    bits: int = 40,
) -> StepInfo:
    """Of a stable 1×1 system. `rise` and `band` are parts of the final value.

    In discrete time only the samples count. The bounds on a time agree to about `bits` bits,
    unless the response just touches a level.
    """
    plant, (low, high, width) = plant_of(system), map(to_fmpq, (*rise, band))
    if not (0 <= low < high < 1 and width > 0):
        raise UndefinedError("step_info needs 0 ≤ rise[0] < rise[1] < 1, and a positive band")
    unit = plant.dt or Fraction(1)
    with _transients(plant, bits) as (transient, _):
        start, end = (_scaled(transient.first_at_least(arb(x - 1)), unit) for x in (low, high))
        return StepInfo(
            Interval(max(end.lower - start.upper, Fraction(0)), end.upper - start.lower),
            _scaled(transient.settles(arb(width)), unit),
            _scaled(transient.peak()[:2], Fraction(100)),
            final_value(plant)[0, 0],
        )


class Extreme(NamedTuple):
    """Bounds on a step response's infimum or supremum, in parts of its final value.

    At `time` the response is within those bounds. None stands for the limit.
    """

    value: Interval
    time: Fraction | None


def step_extremes(
    system: System, level: Scalar | None = None, wait: Scalar = 0, bits: int = 40
) -> tuple[Extreme, Extreme]:
    """The least and the greatest value of the step response of a stable 1×1 system.

    With a `level` below 1, only the time counts from `wait` after the response first reaches it.
    """
    plant = plant_of(system)
    if level is not None and not to_fmpq(level) < 1:
        raise UndefinedError("step_extremes needs a level below 1")
    unit = plant.dt or Fraction(1)
    with _transients(plant, bits) as transients:
        since = arb(to_fmpq(wait) / to_fmpq(unit))
        since = since.ceil() if plant.dt else since
        if level is not None:
            since += transients[0].first_at_least(arb(to_fmpq(level) - 1))[1]

        def extreme(transient: Transient, sign: int) -> Extreme:
            *ends, time = transient.peak(since.mid())
            lower, upper = sorted(1 + sign * centre(x) for x in ends)
            return Extreme(Interval(lower, upper), None if time is None else centre(time) * unit)

        return extreme(transients[1], -1), extreme(transients[0], 1)


@contextmanager
def _transients(plant: TransferMatrix, bits: int) -> Iterator[tuple[Transient, Transient]]:
    """What the response has beyond its final value, in parts of that; and the negative of it."""
    if plant.shape != (1, 1):
        raise ShapeError(f"step_info needs one input and one output, not the shape {plant.shape}")
    if not (final := final_value(plant)[0, 0]):
        raise UndefinedError("the final value is zero, and the figures are relative to it")
    rest = (plant[0, 0] / final - 1) / RationalFunction(Poly([1, -plant.dc_point]))
    fractions, precision = _expanded(TransferMatrix([[rest]], plant.dt), bits)
    with working_precision(precision):
        head = None
        if plant.dt:
            samples = step_response(plant, rest.denominator.degree() + 1)
            head = [arb(to_fmpq(x[0, 0] / final - 1)) for x in samples]
        terms = [x for one in fractions for x in _in_time(one, bool(plant.dt))]
        negated = [x._replace(size=-x.size) for x in terms]
        yield Transient(terms, head, bits), Transient(negated, head and [-x for x in head], bits)


def _scaled(bounds: tuple[arb, arb], unit: Fraction) -> Interval:
    return Interval(*(centre(x) * unit for x in bounds))


def _expanded(rest: TransferMatrix, bits: int) -> tuple[tuple[PartialFraction, ...], int]:
    """With so many more bits as the residues of close poles cancel."""
    precision = 2 * bits + 64
    while True:
        fractions = partial_fractions(rest, precision)[0]
        sizes = (_size(x, rest) for x in fractions)
        if max(sizes, default=0) <= 2 ** (precision - bits - 48):
            return fractions, precision + 32
        precision *= 2


def _size(fraction: PartialFraction, rest: TransferMatrix) -> Fraction:
    pole = fraction.pole
    decay = abs(pole.real) if not rest.dt else (1 - pole.real**2 - pole.imag**2) / 2
    return to_fraction(sum(map(abs, fraction.residue.centre))) / decay ** (fraction.power - 1)


def _in_time(fraction: PartialFraction, is_discrete: bool) -> list[Term]:
    """One of a conjugate pair stands for both. A pole at z = 0 shows in the first samples alone."""
    pole, power = fraction.pole, fraction.power - 1
    if pole.imag < 0 or (is_discrete and not (pole.real or pole.imag)):
        return []
    place = disc_ball(pole.real, pole.imag, pole.radius)
    size = disc_ball(*fraction.residue.centre, fraction.residue.radius) / factorial(power)
    size *= 2 if pole.imag else 1
    if not is_discrete:
        return [Term(size, power, place)]
    # The sample k has the binomial coefficient (k over power), times pole^(k − power).
    falling = Poly.from_roots(range(power)).coefficients()[::-1]
    rate = acb((-place.real).log(), arb.pi()) if pole.real < 0 == pole.imag else place.log()
    return [Term(size / place**power * to_fmpq(x), k, rate) for k, x in enumerate(falling) if x]
