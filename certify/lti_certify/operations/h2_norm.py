"""The H2 norm. Where it is infinite, an error is a fair answer too."""

from hypothesis import strategies as st

from lti_certify.arguments import SS, Case
from lti_certify.cases import physical, planted
from lti_certify.checks.reference import Reference, refused_if
from lti_certify.judge import norms
from lti_certify.judge.answers import read_number
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace
from lti_strategies import periods
from lti_strategies.draws import one_in


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    if one_in(draw, 5):
        return draw(planted.around_the_boundary("ss"))
    dt = draw(periods())
    return draw(planted.singles("ss", stable=True, strictly_proper=not dt, dt=dt))


@operation(Cases(_planted(), physical.mostly_stable()), system=SS)
def h2_norm(system: StateSpace) -> Reference:
    """The result is the H2 norm: infinite if unstable, or with continuous feedthrough."""
    return Reference(
        lambda answer: norms.judge_h2(read_number(answer), system),
        lambda: norms.expect_h2(system),
        refused_if(lambda: norms.h2_may_be_refused(system)),
    )
