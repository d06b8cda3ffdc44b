"""The impulse response, sampled from time 0."""

from fractions import Fraction

from lti_certify.cases import runs, signals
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
    enclose_impulse_response,
)
from lti_strategies.draws import drawn


@operation(
    Cases(
        drawn(signals.on_decimal_clock),
        drawn(runs.on_physical),
        edges=[drawn(runs.long_one)],
        accepts=runs.can_run,
        otherwise=OUTGROWS,
        around=runs.around,
    ),
    "Impulse response",
    system=SS,
    period=PERIOD,
    count=HORIZON,
)
def impulse(system: StateSpace, period: Fraction, count: int) -> Reference:
    """The result is the response to a unit impulse on each input, sampled from time 0."""

    def solve(perturbation: Perturbation | None) -> Enclosure[Matrix]:
        if perturbation is None or system.dt:
            return enclose_impulse_response(
                perturbation.system(system) if perturbation else system, period, count
            )
        # The impulse leaves the state at B. This discrete system gives Cx from there, undelayed.
        held, B = perturbed_hold(perturbation, system, period), perturbation.matrix(system.B)
        moved = StateSpace(held.A, held.A @ B, held.C, held.C @ B, period)
        return enclose_impulse_response(moved, period, count)

    # No sample can hold the impulse that a continuous feedthrough passes on.
    has_impulse = not (system.dt or system.D.is_zero())
    return TimeResponse(
        centres(solve), (count, *system.shape), period, "Impulse response", has_impulse
    )
