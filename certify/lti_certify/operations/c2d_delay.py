"""The discrete equivalent of a continuous system with a delay on its inputs."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import holds
from lti_certify.cases.arguments import PERIOD, Case
from lti_certify.cases.periods import CANNOT_SAMPLE, can_sample
from lti_certify.checks.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.sampling import HOLD_BITS, held_entries
from lti_certify.compare.values import ByValues
from lti_certify.core.floats import Data
from lti_oracle import Enclosure, StateSpace, delayed_hold
from lti_strategies.draws import between, numbers
from lti_strategies.quantities import decimal

# In periods. Whole numbers are where a count of states goes wrong by one.
_LAGS = tuple(map(Fraction, ("1/2", "1/4", "5/4", "3/4", "1", "23/8", "2", "0", "129/128", "7/4")))
_LONGEST = 8
# Feedthrough jumps by a sample at each whole number, and rounding must not decide the side.
_CLEARANCE = Fraction(1, 1000)


def _can_sample(system: Data, period: Fraction, delay: Fraction) -> bool:
    if not (can_sample(system, period, "zoh") and 0 <= (lag := delay / period) <= _LONGEST):
        return False
    return not 0 < abs(lag - round(lag)) < _CLEARANCE


@st.composite
def _planted(draw: st.DrawFn, form: str) -> Case:
    system, period = draw(holds.planted_holds(form))
    return system, period, period * numbers(draw, 1, _LAGS)[0]


@st.composite
def _physical(draw: st.DrawFn, form: str) -> Case:
    system, period = draw(holds.physical_holds(form))
    return system, period, decimal(draw, period / 20, period * 4)


@st.composite
def _long_or_nearly_whole(draw: st.DrawFn, form: str) -> Case:
    system, period = draw(holds.physical_holds(form))
    part = numbers(draw, 1, (Fraction("0.002"), Fraction("0.998"), Fraction("0.5")))[0]
    return system, period, period * (between(draw, 0, _LONGEST - 1) + part)


def _around(system: Data) -> Iterator[Case]:
    for (_, period), lag in zip(holds.around(system), _LAGS[2:], strict=False):
        yield system, period, period * lag


def _cases(form: str) -> Cases:
    return Cases(
        _planted(form),
        _physical(form),
        edges=[_long_or_nearly_whole(form)],
        accepts=_can_sample,
        otherwise=CANNOT_SAMPLE,
        around=_around,
        max_order=None if form == "ss" else 20,
    )


@operation(
    in_both_forms(_cases), "Hold with a delay", system=EITHER_FORM, period=PERIOD, delay=PERIOD
)
def x_c2d_delay(
    system: Data, period: Fraction, delay: Fraction
) -> Enclosure[StateSpace] | Reference:
    """The result is the zero-order-hold equivalent, with every input late by that many seconds."""

    def hold(plant: StateSpace, period: Fraction, bits: int) -> Enclosure[StateSpace]:
        return delayed_hold(plant, period, delay, bits)

    if isinstance(system, StateSpace):
        return hold(system, period, HOLD_BITS)
    return ByValues(held_entries(system, period, hold), "tf")
