"""The step response, sampled from time 0."""

from fractions import Fraction

from lti_certify.cases import runs
from lti_certify.cases.arguments import HORIZON, PERIOD, SS
from lti_certify.cases.runs import OUTGROWS
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.sampling import perturbed_hold
from lti_certify.compare.time_responses import TimeResponse, centres
from lti_certify.core.perturbation import Perturbation
from lti_oracle import (
    Enclosure,
    Matrix,
    StateSpace,
    enclose_step_response,
)
from lti_strategies.draws import drawn


@operation(
    Cases(
        drawn(runs.on_planted),
        drawn(runs.on_physical),
        edges=[drawn(runs.long_one)],
        accepts=runs.can_run,
        otherwise=OUTGROWS,
        around=runs.around,
    ),
    "Step response",
    system=SS,
    period=PERIOD,
    count=HORIZON,
)
def step(system: StateSpace, period: Fraction, count: int) -> Reference:
    """The result is the response to a unit step on each input, sampled from time 0."""

    def solve(perturbation: Perturbation | None) -> Enclosure[Matrix]:
        moved = perturbed_hold(perturbation, system, period) if perturbation else system
        return enclose_step_response(moved, period, count)

    return TimeResponse(centres(solve), (count, *system.shape), period, "Step response")
