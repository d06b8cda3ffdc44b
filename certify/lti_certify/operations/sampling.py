"""`x_c2d` and `step`. The period suits the dynamics, so that no exponential overflows."""

import math
from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.judge.answers import read_array
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Data
from lti_certify.judge.sampling import judge_sampled, judge_step, step_samples, yardsticks
from lti_certify.judge.sensitivity import roots_of, written_poles
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.hypotheses import is_irredundant
from lti_certify.operations.scaling import rescaled
from lti_certify.operations.session import Session
from lti_oracle import StateSpace
from lti_oracle.systems.sampling import BILINEAR
from lti_strategies.draws import between, numbers

METHODS = ("zoh", "tustin", "euler", "backward", "matched")
# The period times the fastest rate.
_STEPS = tuple(map(Fraction, ("1", "1/2", "1/4", "2", "3/4", "1/16", "1/128", "1/1024")))
_LONGEST_STEP = 8


def _rate(system: Data, method: str) -> float:
    polys = written_poles(system)
    if method == "matched" and (num := system.transfer_matrix()[0, 0].numerator):
        polys = [*polys, num]
    return float(abs(roots_of(polys)).max(initial=0))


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
    if method == "matched":
        plant = system.transfer_matrix()
        if system.shape != (1, 1) or not plant[0, 0].numerator or not is_irredundant(system):
            return False
    return (
        not system.dt
        and period > 0
        and period * _rate(system, method) <= _LONGEST_STEP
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


def _sampling_around(system: Data) -> Iterator[Case]:
    return ((system, suited_period(system, method, Fraction(1, 2)), method) for method in METHODS)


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


def _can_step(system: StateSpace, period: Fraction, count: int) -> bool:
    return count > 1 and (period == system.dt if system.dt else can_sample(system, period, "zoh"))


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
        max_order=20,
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
        around=lambda system: [(system, suited_period(system, "zoh", Fraction(1, 2)), 10)],
        expect=lambda *case: Expectation(step_samples(*case)),
        max_order=20,
    ),
]
