"""Sensitivity by experiment: move the data as far as rounding may, and solve again.

A bound made of norms can be far too generous, as for a resonance in positions and velocities. So
before a visible error is put down to rounding, it gets this second opinion.
"""

from collections.abc import Callable

import numpy as np

from lti_certify.judge.floats import Array
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.precision import precision
from lti_oracle import OracleError

_TRIES = 3
# A few random directions fall short of the worst one.
_SAFETY = 10
# A larger problem would take too long to solve again.
MOST_STATES = 40


def measured_slack(
    states: int, size: Array | float, change: Callable[[Nudge], Array | float]
) -> Array:
    """`change` solves the nudged problem, and gives the size of the change in its answer.

    It is infinite where that change is not small beside `size`: there, anything may come out.
    """
    if states > MOST_STATES:
        return np.array(np.inf)
    try:
        largest = _SAFETY * np.array([change(Nudge(seed)) for seed in range(_TRIES)]).max(axis=0)
    except (OracleError, OverflowError):
        return np.array(np.inf)
    return np.asarray(np.where(largest < size, largest / precision().rounding, np.inf))
