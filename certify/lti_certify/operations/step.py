"""The step response, sampled from time 0."""

from fractions import Fraction

from lti_certify.arguments import COUNT, NUMBER, SS
from lti_certify.cases import runs
from lti_certify.checks.reference import Reference
from lti_certify.judge.responses import to_step
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace
from lti_strategies.draws import drawn


@operation(
    Cases(
        drawn(runs.on_planted), drawn(runs.on_physical), accepts=runs.can_run, around=runs.around
    ),
    system=SS,
    period=NUMBER,
    count=COUNT,
)
def step(system: StateSpace, period: Fraction, count: int) -> Reference:
    """The result is the response to a unit step on each input, sampled from time 0."""
    response = to_step(system, period, count)
    return Reference(response.judge, response.expect)
