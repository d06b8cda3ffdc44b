"""The L∞ norm. Where it is infinite, an error is a fair answer too."""

from hypothesis import strategies as st

from lti_certify.arguments import SS, Case
from lti_certify.cases import physical, planted
from lti_certify.checks.reference import Reference, refused_if
from lti_certify.judge import norms
from lti_certify.judge.answers import read_number
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace
from lti_strategies.draws import one_in


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    return draw(planted.singles("ss", stable=not one_in(draw, 3)))


@operation(Cases(_planted(), physical.mostly_stable()), system=SS)
def linf_norm(system: StateSpace) -> Reference:
    """The result is the peak of the largest singular value on the axis or the circle."""
    return Reference(
        lambda answer: norms.judge_linf(read_number(answer), system),
        lambda: norms.expect_linf(system),
        refused_if(lambda: norms.linf_may_be_refused(system)),
    )
