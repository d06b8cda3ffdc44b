"""`x_c2d` and `step`. The period suits the dynamics, so that no exponential overflows."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.judge.answers import read_array
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import LARGE, Array, Data, is_improper, order
from lti_certify.judge.points import landmarks, modes, rough_roots, written_poles
from lti_certify.judge.precision import precision
from lti_certify.judge.sampling import BILINEAR, judge_sampled, judge_step, step_samples, yardsticks
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases, improper, physical, scope
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.hypotheses import is_irredundant
from lti_certify.operations.scaling import rescaled
from lti_certify.operations.session import Session
from lti_oracle import StateSpace
from lti_strategies.draws import between, numbers, one_in
from lti_strategies.physical.plants import suited_to
from lti_strategies.physical.timing import Rates, period_for, rates, sampled
from lti_strategies.quantities import decimal, shortened

METHODS = ("zoh", "tustin", "euler", "backward", "matched")
# The period times the fastest rate.
_STEPS = tuple(map(Fraction, ("1", "1/2", "1/4", "2", "3/4", "1/16", "1/128", "1/1024")))
# In one period a mode may turn or decay by this much, and grow by this many e-folds.
_LONGEST_STEP, _MOST_GROWTH = 10_000, 8
_COUNTS = (20, 50, 50, 100, 100, 200, 200, 500, 1000, 2000)
_MOST_NUMBERS = 8000
# A response has settled after this many of its longest time constants.
_SETTLED = 5


def _places(system: Data, method: str) -> Array:
    if method == "matched" and (num := system.transfer_matrix()[0, 0].numerator):
        return np.append(modes(system), rough_roots([num]))
    return modes(system)


def _rate(system: Data, method: str) -> float:
    return float(abs(_places(system, method)).max(initial=0))


def suited_period(system: Data, method: str, step: Fraction) -> Fraction:
    if system.dt:
        return system.dt
    period = step / Fraction(2) ** math.ceil(math.log2(_rate(system, method) or 1))
    while _goes_to_infinity(system, period, method):
        period /= 2
    return period


def _goes_to_infinity(system: Data, period: Fraction, method: str) -> bool:
    weight = BILINEAR.get(method)
    return bool(weight and any(not poly(1 / (weight * period)) for poly in written_poles(system)))


def can_sample(system: Data, period: Fraction, method: str) -> bool:
    if is_improper(system) and method not in BILINEAR:
        return False
    if method == "matched":
        plant = system.transfer_matrix()
        if system.shape != (1, 1) or not plant[0, 0].numerator or not is_irredundant(system):
            return False
    return (
        not system.dt
        and period > 0
        and period * _rate(system, method) <= _LONGEST_STEP
        and period * _places(system, method).real.max(initial=0) <= _MOST_GROWTH
        and not _goes_to_infinity(system, period, method)
    )


@st.composite
def _sampling_cases(draw: st.DrawFn, form: str) -> Case:
    method = numbers(draw, 1, ("zoh", *METHODS))[0]
    if method == "matched":
        plant = draw(cases.systems(form, cases.MAX_STATES, (1, 1), dt=0, full_rank=True))
        system = cases.written(draw, form, rescaled(draw, plant)[0], lowest_terms=True)
    else:
        (system,) = draw(cases.around_the_boundary(form, dt=0))
    return system, suited_period(system, method, numbers(draw, 1, _STEPS)[0]), method


@st.composite
def _physical_sampling(draw: st.DrawFn, form: str) -> Case:
    method = numbers(draw, 1, ("zoh", "zoh", "zoh", "tustin", *METHODS))[0]
    plant = physical.plant(draw, form, (1, 1) if method == "matched" else None)
    return physical.written(draw, form, plant), period_for(draw, rates(plant)), method


@st.composite
def _improper_sampling(draw: st.DrawFn) -> Case:
    system = improper.system(draw, dt=0)
    fastest = shortened(abs(landmarks(system)).max(initial=0) or 1)
    method = numbers(draw, 1, ("tustin", "backward", "tustin", "euler"))[0]
    return system, decimal(draw, Fraction(1, 1000) / fastest, 1 / fastest), method


def _rates(system: Data) -> Rates:
    return rates(cases.exact(system))


def _sampling_around(system: Data) -> Iterator[Case]:
    """At a period that suits its fastest mode, and at the ends of what an engineer might choose."""
    speeds, is_large = _rates(system), order(system) > LARGE
    yield from (
        (system, suited_period(system, method, Fraction(1, 2)), method) for method in METHODS
    )
    steps = [20 / speeds.fastest, Fraction(1, 10**6) / speeds.slowest]
    steps += [] if is_large else [100 / speeds.fastest, Fraction(1, 1000) / speeds.slowest]
    for method in METHODS[:1] if is_large else ("zoh", "tustin", "matched"):
        yield from ((system, shortened(step, 1), method) for step in steps)


def _c2d(session: Session, system: Data, period: Fraction, method: str) -> Judgement:
    return judge_sampled(session.c2d(system, period, method), system, period, method)


def _expect_sampled(system: Data, period: Fraction, method: str) -> Expectation | None:
    return (
        None if method == "matched" else Expectation(next(iter(yardsticks(system, period, method))))
    )


@st.composite
def _step_cases(draw: st.DrawFn) -> Case:
    (system,) = draw(cases.singles("ss"))
    return system, suited_period(system, "zoh", numbers(draw, 1, _STEPS)[0]), between(draw, 2, 10)


def _horizon(speeds: Rates) -> Fraction:
    if speeds.growth:
        return _SETTLED / speeds.growth
    return _SETTLED / (speeds.decay or speeds.slowest / 4)


@st.composite
def _physical_steps(draw: st.DrawFn) -> Case:
    plant = physical.plant(draw)
    count = min(numbers(draw, 1, _COUNTS)[0], _MOST_NUMBERS // (plant.noutputs * plant.ninputs))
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


def _steps_around(system: StateSpace) -> Iterator[Case]:
    yield system, suited_period(system, "zoh", Fraction(1, 2)), 10
    speeds = _rates(system)
    horizon, most = _horizon(speeds), 200 if system.nstates > LARGE else 2000
    if system.dt:
        yield system, system.dt, min(max(int(horizon / system.dt), 100), most)
        return
    # Powers of ten are the periods that people type, and none is exact in binary.
    for count in sorted({200, most}):
        period = Fraction(10) ** math.ceil(math.log10(min(horizon / count, 10 / speeds.fastest)))
        yield system, period, count


def _can_step(system: StateSpace, period: Fraction, count: int) -> bool:
    if count < 2 or not (period == system.dt if system.dt else can_sample(system, period, "zoh")):
        return False
    places = modes(system)
    growth = (
        math.log(abs(places).max(initial=1)) if system.dt else places.real.max(initial=0) * period
    )
    return bool(growth * count <= math.log(precision().largest) / 3)


def _step(session: Session, system: StateSpace, period: Fraction, count: int) -> Judgement:
    answer = session.call("step", system, period, count)
    return judge_step(read_array(answer, (count, *system.shape)), system, period)


def _c2d_check(form: str) -> Check:
    return Check(
        f"{form}_c2d",
        (f"{form}_c2d",),
        {"system": form, "period": "number", "method": "method"},
        lambda offer: _sampling_cases(form),
        _c2d,
        "The result is the discrete equivalent by that method, with the period as its dt.",
        can_sample,
        around=_sampling_around,
        expect=_expect_sampled,
        physical=lambda offer: _physical_sampling(form),
        improper=_improper_sampling() if form == "tf" else None,
    )


CHECKS = [
    *map(_c2d_check, FORMS),
    Check(
        "step",
        ("step",),
        {"system": "ss", "period": "number", "count": "count"},
        lambda offer: _step_cases(),
        _step,
        "The result is the response to a unit step on each input, sampled from time 0.",
        _can_step,
        around=_steps_around,
        expect=lambda *case: Expectation(step_samples(*case)),
        physical=lambda offer: _physical_steps(),
    ),
]
