"""`h2_norm` and `linf_norm`. Where a norm is infinite, an error is a fair answer too."""

from collections.abc import Callable

from hypothesis import strategies as st

from lti_certify.judge import norms
from lti_certify.judge.answers import read_number
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases, physical
from lti_certify.operations.check import Case, Check
from lti_certify.operations.session import Session
from lti_oracle import StateSpace
from lti_strategies import periods
from lti_strategies.draws import one_in


@st.composite
def _h2_cases(draw: st.DrawFn) -> Case:
    if one_in(draw, 5):
        return draw(cases.around_the_boundary("ss"))
    dt = draw(periods())
    return draw(cases.singles("ss", stable=True, strictly_proper=not dt, dt=dt))


@st.composite
def _linf_cases(draw: st.DrawFn) -> Case:
    return draw(cases.singles("ss", stable=not one_in(draw, 3)))


@st.composite
def _physical_cases(draw: st.DrawFn) -> Case:
    return draw(physical.singles("ss", stable=not one_in(draw, 8)))


def _check(
    name: str,
    strategy: st.SearchStrategy[Case],
    may_refuse: Callable[[StateSpace], bool],
    judge_norm: norms.Judge,
    expect: Callable[[StateSpace], Expectation],
    statement: str,
) -> Check:
    def judge(session: Session, system: StateSpace) -> Judgement:
        answer = session.call(name, system, may_refuse=lambda: may_refuse(system))
        return judge_norm(read_number(answer), system)

    return Check(
        name,
        (name,),
        {"system": "ss"},
        lambda offer: strategy,
        judge,
        statement,
        expect=expect,
        physical=lambda offer: _physical_cases(),
    )


CHECKS = [
    _check(
        "h2_norm",
        _h2_cases(),
        norms.h2_may_be_refused,
        norms.judge_h2,
        norms.expect_h2,
        "The result is the H2 norm: infinite if unstable, or with continuous feedthrough.",
    ),
    _check(
        "linf_norm",
        _linf_cases(),
        norms.linf_may_be_refused,
        norms.judge_linf,
        norms.expect_linf,
        "The result is the peak of the largest singular value on the axis or the circle.",
    ),
]
