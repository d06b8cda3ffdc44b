"""The discrete equivalent of a continuous system, by a first-order (triangle) hold."""

from fractions import Fraction

from lti_certify.cases import holds
from lti_certify.cases.arguments import PERIOD
from lti_certify.cases.periods import CANNOT_SAMPLE, can_sample
from lti_certify.checks.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.sampling import HOLD_BITS, held_entries
from lti_certify.compare.values import ByValues
from lti_certify.core.floats import Data
from lti_oracle import Enclosure, StateSpace, first_order_hold


def _cases(form: str) -> Cases:
    return Cases(
        holds.planted_holds(form),
        holds.physical_holds(form),
        edges=[holds.coarse_holds(form)],
        accepts=lambda system, period: can_sample(system, period, "foh"),
        otherwise=CANNOT_SAMPLE,
        around=holds.around,
        max_order=None if form == "ss" else 20,
    )


@operation(in_both_forms(_cases), "First-order hold", system=EITHER_FORM, period=PERIOD)
def x_c2d_foh(system: Data, period: Fraction) -> Enclosure[StateSpace] | Reference:
    """The result is the equivalent for an input that is linear between samples."""
    if isinstance(system, StateSpace):
        return first_order_hold(system, period, HOLD_BITS)
    # Sound methods go through state space, and lose more there than a move of the data shows.
    return ByValues(held_entries(system, period, first_order_hold), "tf")
