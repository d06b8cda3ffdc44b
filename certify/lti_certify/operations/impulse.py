"""The impulse response, sampled from time 0."""

from fractions import Fraction

from lti_certify.arguments import COUNT, NUMBER, SS
from lti_certify.cases import runs, signals
from lti_certify.checks.reference import Reference, refused_if
from lti_certify.judge.responses import to_impulse
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace
from lti_strategies.draws import drawn


@operation(
    Cases(
        drawn(signals.on_decimal_clock),
        drawn(runs.on_physical),
        accepts=runs.can_run,
        around=runs.around,
    ),
    system=SS,
    period=NUMBER,
    count=COUNT,
)
def impulse(system: StateSpace, period: Fraction, count: int) -> Reference:
    """The result is the response to a unit impulse on each input, sampled from time 0."""
    response = to_impulse(system, period, count)
    # No sample can hold the impulse that a continuous feedthrough passes on.
    has_impulse = not (system.dt or system.D.is_zero())
    return Reference(response.judge, response.expect, refused_if(lambda: has_impulse))
