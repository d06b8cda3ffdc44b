"""Sensitivity by experiment: move the data as far as rounding may, and solve again exactly.

A problem is described by `size`, that of its exact answer, and by `change`, which solves the nudged
problem and says how far the answer has moved. Both are one number, or one for each sample point.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from lti_certify.judge.floats import Array
from lti_certify.judge.grading import Grade
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.precision import precision
from lti_oracle import LimitError, OracleError

Change: TypeAlias = Callable[[Nudge], Array | float]

# One direction may happen to miss what the answer is sensitive to. Three seldom do.
_TRIES = 3
# A few random directions fall short of the worst one.
_SAFETY = 10


def measured_slack(size: Array | float, change: Change) -> Array:
    """The change in the answer per unit of relative change in the data.

    It is infinite only where a nudged problem has no answer.
    """
    *_, slack = _slack_after_each_try(size, change)
    return slack


def by_measurement(judge: Callable[[Array], Grade], size: Array | float, change: Change) -> Grade:
    """What `judge` makes of the measured slack. A try can only add to it, so an excuse is final."""
    for slack in _slack_after_each_try(size, change):
        graded = judge(slack)
        if not graded.verdict.fails(strict=True):
            break
    return graded


def _slack_after_each_try(size: Array | float, change: Change) -> Iterator[Array]:
    # The answer is rounded too, however little it depends on the data.
    slack = np.asarray(size)
    for seed in range(_TRIES):
        try:
            moved = _SAFETY * change(Nudge(seed))
        except LimitError:
            # That says nothing of the data.
            raise
        except (OracleError, OverflowError):
            moved = np.inf
        slack = np.fmax(slack, np.where(np.isnan(moved), np.inf, moved / precision().rounding))
        yield slack
        if np.isinf(slack).all():
            return
