"""The natural frequency and the damping ratio of each pole."""

from typing import NamedTuple

from flint import acb, arb

from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import bounds, working_precision
from lti_oracle.algebra.enclosures import precisions
from lti_oracle.algebra.interval import Interval, record_text
from lti_oracle.algebra.roots import Root, disc_ball, roots
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.systems.models import System


class Damping(NamedTuple):
    """The frequency, in rad/s, is None at z = 0. The ratio is None at s = 0 and at z = 1."""

    pole: Root
    frequency: Interval | None
    ratio: Interval | None

    def __str__(self) -> str:
        return record_text(self)


@converting
def damping(system: System, bits: int = 64) -> tuple[Damping, ...]:
    """For each distinct pole s, or s = log(z)/dt: |s| to `bits` bits, and −Re s/|s| to 2^−bits."""
    for precision in precisions(bits + 16):
        poles = roots(system.pole_polynomial(), bits=precision)
        with working_precision(precision + 16):
            found = [x for pole in poles if (x := _of_pole(pole, system, bits))]
        if len(found) == len(poles):
            return tuple(found)
    raise AssertionError


def _of_pole(pole: Root, system: System, bits: int) -> Damping | None:
    if pole.real == system.dc_point and not pole.imag:
        return Damping(pole, bounds(arb(0)), None)
    if not (pole.real or pole.imag):
        return Damping(pole, None, bounds(arb(1)))
    rate = disc_ball(pole.real, pole.imag, pole.radius)
    if system.dt:
        rate = acb(abs(rate).log(), rate.arg()) / to_fmpq(system.dt)
    if not rate.rad() * 2 ** (bits + 3) <= abs(rate):
        return None
    return Damping(pole, bounds(abs(rate)), bounds(-rate.real / abs(rate)))
