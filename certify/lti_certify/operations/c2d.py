"""The discrete equivalent of a continuous system, by each of five methods."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.arguments import METHOD, NUMBER, Case
from lti_certify.arguments.scalars import METHODS
from lti_certify.cases import improper, physical, planted
from lti_certify.cases.periods import STEPS, can_sample, suited_period
from lti_certify.cases.scaling import rescaled
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import Answer, form_of, read_system
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import LARGE, Data, order
from lti_certify.judge.points import landmarks
from lti_certify.judge.sampling import judge_sampled, yardsticks
from lti_certify.judge.verdicts import Judgement
from lti_certify.specifications.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.specifications.operation import operation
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
    return Cases(_planted(form), _physical(form), _improper(), accepts=can_sample, around=_around)


@operation(in_both_forms(_cases), system=EITHER_FORM, period=NUMBER, method=METHOD)
def x_c2d(system: Data, period: Fraction, method: str) -> Reference:
    """The result is the discrete equivalent by that method, with the period as its dt."""

    def judge(answer: Answer[object]) -> Judgement:
        found = read_system(answer, form_of(system), system.shape, period)
        return judge_sampled(found, system, period, method)

    def expect() -> Expectation | None:
        # Matching has several right answers.
        if method == "matched":
            return None
        return Expectation(next(iter(yardsticks(system, period, method))))

    return Reference(judge, expect)
