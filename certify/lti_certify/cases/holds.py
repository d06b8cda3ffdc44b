"""A continuous system with a period at which to hold its inputs."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import physical, planted
from lti_certify.cases.periods import STEPS, suited_period
from lti_certify.core.floats import LARGE, Data, order
from lti_strategies.draws import numbers
from lti_strategies.physical.timing import period_for, rates
from lti_strategies.quantities import decimal, shortened


@st.composite
def planted_holds(draw: st.DrawFn, form: str) -> tuple[Data, Fraction]:
    (system,) = draw(planted.around_the_boundary(form, dt=0))
    return system, suited_period(system, "foh", numbers(draw, 1, STEPS)[0])


@st.composite
def physical_holds(draw: st.DrawFn, form: str) -> tuple[Data, Fraction]:
    plant = physical.plant(draw, form)
    return physical.written(draw, form, plant), period_for(draw, rates(plant))


@st.composite
def coarse_holds(draw: st.DrawFn, form: str) -> tuple[Data, Fraction]:
    """A period in which the fastest mode dies out, or turns, hundreds of times over."""
    plant = physical.plant(draw, form, stable=True, most=4)
    period = shortened(decimal(draw, 200, 9000) / rates(plant).fastest)
    return physical.written(draw, form, plant), period


def around(system: Data) -> Iterator[tuple[Data, Fraction]]:
    """At a period that suits its fastest mode, and at the ends of what an engineer might choose."""
    yield system, suited_period(system, "foh", Fraction(1, 2))
    speeds = rates(planted.exact(system))
    steps = [20 / speeds.fastest, Fraction(1, 10**6) / speeds.slowest]
    steps += [] if order(system) > LARGE else [Fraction(1, 1000) / speeds.slowest]
    yield from ((system, shortened(step, 1)) for step in steps)
