"""Runs in time: a system, with a period and a count of samples that suit it."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from hypothesis import strategies as st

from lti_certify.cases import physical, planted, scope
from lti_certify.cases.periods import STEPS, can_sample, suited_period
from lti_certify.core.floats import LARGE
from lti_certify.core.points import modes
from lti_certify.core.precision import precision
from lti_oracle import StateSpace
from lti_strategies.draws import between, numbers, one_in
from lti_strategies.physical.plants import suited_to
from lti_strategies.physical.timing import Rates, period_for, rates, retimed, sampled
from lti_strategies.quantities import shortened

OUTGROWS = "the response outgrows a float"

Run: TypeAlias = tuple[StateSpace, Fraction, int]

_COUNTS = (20, 50, 50, 100, 100, 200, 200, 500, 1000, 2000)
# Past the sizes of block that code uses, such as 4096.
LONG = 4100, 6000
_MOST_NUMBERS = 8000
# A response has settled after this many of its longest time constants.
_SETTLED = 5


def on_planted(draw: st.DrawFn) -> Run:
    (system,) = draw(planted.singles("ss"))
    assert isinstance(system, StateSpace)
    return system, suited_period(system, "zoh", numbers(draw, 1, STEPS)[0]), between(draw, 2, 10)


def _horizon(speeds: Rates) -> Fraction:
    if speeds.growth:
        return _SETTLED / speeds.growth
    return _SETTLED / (speeds.decay or speeds.slowest / 4)


def on_physical(draw: st.DrawFn, counts: tuple[int, ...] = _COUNTS) -> Run:
    plant = physical.plant(draw)
    count = min(numbers(draw, 1, counts)[0], _MOST_NUMBERS // (plant.noutputs * plant.ninputs))
    if period := scope.period(draw):
        return sampled(suited_to(draw, plant, period), period), period, count
    speeds = rates(plant)
    step = min(shortened(_horizon(speeds) / count, 1), shortened(1000 / speeds.fastest, 1))
    if one_in(draw, 4) and not speeds.growth:
        step = period_for(draw, speeds)
    if period is None and one_in(draw, 2):
        # A response is cheap to judge, so it can have the long dead time of a pipe or a belt.
        return physical.with_dead_time(draw, sampled(plant, step), 2 * LARGE), step, count
    return plant, step, count


def long_one(draw: st.DrawFn) -> Run:
    """Thousands of samples of a small plant, which is still moving at the end."""
    plant, count = physical.plant(draw, shape=scope.shape(draw, 1), most=3), between(draw, *LONG)
    speeds = rates(plant)
    step = min(shortened(_horizon(speeds) / count / 2, 1), shortened(1000 / speeds.fastest, 1))
    if period := scope.period(draw):
        return sampled(retimed(plant, step / period), period), period, count
    return sampled(plant, step) if period is None and one_in(draw, 2) else plant, step, count


def around(system: StateSpace) -> Iterator[Run]:
    yield system, suited_period(system, "zoh", Fraction(1, 2)), 10
    speeds = rates(system)
    horizon, most = _horizon(speeds), 200 if system.nstates > LARGE else 2000
    if system.dt:
        yield system, system.dt, min(max(int(horizon / system.dt), 100), most)
        return
    # Powers of ten are the periods that people type, and none is exact in binary.
    for count in sorted({200, most}):
        period = Fraction(10) ** math.ceil(math.log10(min(horizon / count, 10 / speeds.fastest)))
        yield system, period, count


def can_run(system: StateSpace, period: Fraction, count: int) -> bool:
    if count < 2 or not (period == system.dt if system.dt else can_sample(system, period, "zoh")):
        return False
    places = modes(system)
    growth = (
        math.log(abs(places).max(initial=1)) if system.dt else places.real.max(initial=0) * period
    )
    return bool(growth * count <= math.log(precision().largest) / 3)
