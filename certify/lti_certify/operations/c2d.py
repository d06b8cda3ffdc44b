"""The discrete equivalent of a continuous system, by each of five methods."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import holds, improper, physical, planted
from lti_certify.cases.arguments import METHOD, PERIOD, Case
from lti_certify.cases.arguments.scalars import METHODS
from lti_certify.cases.periods import CANNOT_SAMPLE, STEPS, can_sample, suited_period
from lti_certify.cases.scaling import rescaled
from lti_certify.checks.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, form_of, read_system
from lti_certify.compare.conditioning import measured_condition
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import Response
from lti_certify.compare.sampling import HOLD_BITS, bilinear, held_entries, perturbed_hold
from lti_certify.compare.values import Yardstick, judge_by
from lti_certify.compare.verdicts import Judgement, Verdict, mildest
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import (
    LARGE,
    Array,
    Data,
    array,
    norm,
    norms,
    order,
)
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import landmarks, points_around, rough_roots
from lti_oracle import (
    StateSpace,
    matched_pole_zero,
    zero_order_hold,
)
from lti_strategies.draws import numbers
from lti_strategies.physical.timing import period_for, rates
from lti_strategies.quantities import decimal, shortened


@st.composite
def _planted(draw: st.DrawFn, form: str) -> Case:
    method = numbers(draw, 1, ("zoh", *METHODS))[0]
    if method == "matched":
        plant = draw(planted.systems(form, planted.MAX_STATES, (1, 1), dt=0, full_rank=True))
        system = planted.written(draw, form, rescaled(draw, plant)[0], lowest_terms=True)
    else:
        (system,) = draw(planted.around_the_boundary(form, dt=0))
    return system, suited_period(system, method, numbers(draw, 1, STEPS)[0]), method


@st.composite
def _physical(draw: st.DrawFn, form: str) -> Case:
    method = numbers(draw, 1, ("zoh", "zoh", "zoh", "tustin", *METHODS))[0]
    plant = physical.plant(draw, form, (1, 1) if method == "matched" else None)
    return physical.written(draw, form, plant), period_for(draw, rates(plant)), method


@st.composite
def _improper(draw: st.DrawFn) -> Case:
    system = improper.system(draw, dt=0)
    fastest = shortened(abs(landmarks(system)).max(initial=0) or 1)
    method = numbers(draw, 1, ("tustin", "backward", "tustin", "euler"))[0]
    return system, decimal(draw, Fraction(1, 1000) / fastest, 1 / fastest), method


def _around(system: Data) -> Iterator[Case]:
    """At a period that suits its fastest mode, and at the ends of what an engineer might choose."""
    speeds, is_large = rates(planted.exact(system)), order(system) > LARGE
    yield from (
        (system, suited_period(system, method, Fraction(1, 2)), method) for method in METHODS
    )
    steps = [20 / speeds.fastest, Fraction(1, 10**6) / speeds.slowest]
    steps += [] if is_large else [100 / speeds.fastest, Fraction(1, 1000) / speeds.slowest]
    for method in METHODS[:1] if is_large else ("zoh", "tustin", "matched"):
        yield from ((system, shortened(step, 1), method) for step in steps)


def _cases(form: str) -> Cases:
    return Cases(
        _planted(form),
        _physical(form),
        _improper(),
        edges=[holds.coarse_holds(form).map(lambda hold: (*hold, "zoh"))],
        accepts=can_sample,
        otherwise=CANNOT_SAMPLE,
        around=_around,
    )


@operation(
    in_both_forms(_cases), "Sampled system", system=EITHER_FORM, period=PERIOD, method=METHOD
)
def x_c2d(system: Data, period: Fraction, method: str) -> Reference:
    """The result is the discrete equivalent by that method, with the period as its dt."""
    return Sampled(system, period, method)


@dataclass(frozen=True)
class Sampled(Reference):
    system: Data
    period: Fraction
    method: str

    def judge(self, raw: Answer[object]) -> Judgement:
        return self.judge_system(
            read_system(raw, form_of(self.system), self.system.shape, self.period)
        )

    def judge_system(self, answer: Answer[Data]) -> Judgement:
        system, period, method = self.system, self.period, self.method
        if method == "zoh" and isinstance(system, StateSpace):
            return _judge_hold(answer, system, period)
        return mildest(judge_by([answer], x) for x in yardsticks(system, period, method))

    def expect(self) -> Expectation | None:
        # Matching has several right answers.
        if self.method == "matched":
            return None
        return Expectation(next(iter(yardsticks(self.system, self.period, self.method))))


def _judge_hold(answer: Answer[Data], system: StateSpace, period: Fraction) -> Judgement:
    held = _held(system, period)
    judgement = judge_by([answer], held)
    if judgement.verdict is not Verdict.ILL_POSED:
        return judgement
    # The bound is too generous to excuse a visible error.
    wanted = exact_values(held.expected, held.points)

    def change(perturbation: Perturbation) -> Array:
        return norms(
            exact_values(perturbed_hold(perturbation, system, period), held.points) - wanted
        )

    condition = np.fmin(held.condition, measured_condition(norms(wanted), change))
    # A point at which rounding can put a pole stays out of it.
    return judge_by(
        [answer], held._replace(condition=np.where(np.isfinite(held.condition), condition, np.inf))
    )


def _held(system: StateSpace, period: Fraction) -> Yardstick:
    points = points_around(np.exp(landmarks(system) * float(period)), discrete=True)
    held = zero_order_hold(system, period, HOLD_BITS).centre
    condition = Response.of(held, points).condition * _exponential_condition(system, period)
    return Yardstick(held, points, condition, is_enclosure=True)


def _exponential_condition(system: StateSpace, period: Fraction) -> float:
    """Roughly how much exp(AT) magnifies a relative change in A."""
    from scipy.linalg import expm

    step = array(system.A) * float(period)
    half = expm(step / 2) if system.nstates else step
    # Beside the unit circle, a mode that has died within the period is no cancellation.
    hump = max(1.0, norm(half) ** 2 / max(norm(half @ half), 1))
    return 1 + norm(step) * hump


def yardsticks(system: Data, period: Fraction, method: str) -> Iterable[Yardstick]:
    """One for each right answer."""
    if method == "zoh" and isinstance(system, StateSpace):
        return [_held(system, period)]
    if method == "zoh":
        return [held_entries(system, period, zero_order_hold)]
    poles = landmarks(system) * float(period)
    if method == "matched":
        return _matched(system, period, poles)
    return [bilinear(system, period, method, poles)]


def _matched(system: Data, period: Fraction, poles: Array) -> Iterator[Yardstick]:
    """For each custom: no zero at z = −1, or enough for a relative degree of 1 or of 0."""
    plant = system.transfer_matrix()[0, 0]
    excess = plant.denominator.degree() - plant.numerator.degree()
    places = np.append(poles, rough_roots([plant.numerator]) * float(period))
    points, moved = points_around(np.exp(poles), discrete=True), np.exp(places[places != 0])
    # Matching the gain of the rounded polynomials at z = 1 is fair, and this sensitive.
    matching = np.prod((1 + abs(moved)) / abs(1 - moved))
    # The gain is that at rest, so it has the condition number of the data at its slowest point.
    given = Response.of(system, points_around(places / float(period))[:1])
    matching += (given.condition / norms(given.values)).item()
    for count in sorted({0, max(excess - 1, 0), excess}):
        expected = matched_pole_zero(system.transfer_matrix(), period, count, HOLD_BITS).centre
        response = Response.of(expected, points)
        condition = response.condition * (1 + abs(places).sum()) + matching * norms(response.values)
        yield Yardstick(expected, points, condition, is_enclosure=True)
