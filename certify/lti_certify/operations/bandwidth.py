"""The bandwidth of a scalar system."""

import numpy as np

from lti_certify.cases import open_loops, planted
from lti_certify.judge.floats import Data
from lti_certify.judge.precision import precision
from lti_certify.judge.sensitivity import Response
from lti_certify.results.margins import Bandwidth
from lti_certify.specifications.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.specifications.operation import operation
from lti_oracle import bandwidth


def _has_dc_gain(system: Data) -> bool:
    """One that rounding can make neither zero nor infinite."""
    if not open_loops.is_plain(system):
        return False
    with np.errstate(all="ignore"):
        at_rest = Response.of(system, np.array([complex(system.dc_point)]))
    return bool(at_rest.slack.item() * precision().rounding < abs(at_rest.values.item()))


def _cases(form: str) -> Cases:
    return Cases(
        open_loops.planted_loops(form),
        open_loops.physical_loops(form, controlled=False),
        accepts=_has_dc_gain,
        most_states=open_loops.MOST_DRAWN,
        max_order=open_loops.MOST_GIVEN,
    )


@operation(in_both_forms(_cases), system=EITHER_FORM)
def x_bandwidth(system: Data) -> Bandwidth:
    """The result is the first frequency at which the gain is 3 dB under its DC value."""
    return Bandwidth.of(bandwidth(planted.exact(system)))
