"""The design of a digital Butterworth filter."""

from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import filters, scope
from lti_certify.cases.arguments import COUNT, NUMBER, Case
from lti_certify.cases.arguments.scalars import BAND, BANDS
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.same_filter import SameFilter
from lti_strategies.draws import between, numbers, one_in
from lti_strategies.quantities import decimal

_HIGHEST = 40


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    order, rate = filters.some_order(draw, 6), Fraction(numbers(draw, 1, (8, 2, 1, 64, 1024))[0])
    share = Fraction(1, 4) + Fraction(between(draw, 0, 14) * numbers(draw, 1, (1, -1))[0], 64)
    return order, rate * share, rate, numbers(draw, 1, BANDS)[0]


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    """One in four is too narrow for one polynomial, and sections can hold it."""
    order, rate = filters.some_order(draw, 10), numbers(draw, 1, filters.RATES)[0]
    lowest = filters.narrowest(2 if one_in(draw, 4) else order)
    return order, decimal(draw, lowest * rate, rate * 49 / 100), rate, numbers(draw, 1, BANDS)[0]


@st.composite
def _steep(draw: st.DrawFn) -> Case:
    order, rate = (
        numbers(draw, 1, tuple(scope.domain().span("states", 11, 24)))[0],
        numbers(draw, 1, filters.RATES)[0],
    )
    return order, decimal(draw, rate / 10, rate * 4 / 10), rate, numbers(draw, 1, BANDS)[0]


@st.composite
def _near_nyquist(draw: st.DrawFn) -> Case:
    order, rate = filters.some_order(draw, 4), numbers(draw, 1, filters.RATES)[0]
    gap = decimal(draw, min(filters.narrowest(order), Fraction(1, 100)), 0.01)
    return order, rate * (Fraction(1, 2) - gap), rate, numbers(draw, 1, BANDS)[0]


def _is_possible(order: int, cutoff: Fraction, rate: Fraction, band: str) -> bool:
    return 0 < order <= _HIGHEST and 0 < cutoff < rate / 2 and band in BANDS


@operation(
    Cases(
        _planted(),
        _physical(),
        edges=[_steep(), _near_nyquist()],
        accepts=_is_possible,
        most_states=16,
    ),
    "Butterworth filter",
    order=COUNT,
    cutoff=NUMBER,
    rate=NUMBER,
    band=BAND,
)
def butterworth(order: int, cutoff: Fraction, rate: Fraction, band: str) -> Reference:
    """The result is the "lowpass" or "highpass" filter with half its power at the cutoff, in Hz.

    It is sections, or any system with the period 1/rate.
    """
    stages = filters.butterworth_stages(order, [filters.warped(cutoff, rate)], band)
    return SameFilter(filters.sections_of(stages, 1 / rate), is_enclosure=True)
