"""What still holds once an output has met a limit, whatever the code does against windup."""

import math
from typing import NamedTuple

import numpy as np

from lti_certify.compare.running import Model, Run, first
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.core.floats import Array
from lti_certify.core.reasons import Reason

_LEAST_STUCK = 50
# As parts of the range: how near a limit counts as at it, and the least slip that counts. And the
# slip that counts, as a part of how far the model has moved.
_NEAR, _LEAST_SLIP, _SLIP = 0.02, 0.01, 0.15


class Breach(NamedTuple):
    """That output should lie between these at that sample."""

    reason: Reason
    at: int
    column: int
    lowest: float
    highest: float
    why: str = ""


def width(model: Model) -> float:
    """Of the range of the output. An open end is taken to be about as far as the other."""
    low, high = model.limits
    return high - low if high - low < math.inf else 2 * min(-low, high) or 1.0


def past_limits(model: Model, found: Array) -> Breach | None:
    # The code has its limits in its own precision.
    step, epsilon = model.precision.lsb, model.precision.epsilon
    lowest, highest = (x + math.copysign(step or 4 * epsilon * x, x) for x in model.limits)
    is_past = ~((lowest <= found) & (found <= highest))
    if (at := first(is_past)) == len(found):
        return None
    is_low = found[at, column := int(is_past[at].argmax())] < lowest
    ends = (lowest, math.inf) if is_low else (-math.inf, highest)
    return Breach(Reason.PAST_LIMITS, at, column, *ends)


def windup(run: Run, found: Array, linear: int) -> Breach | None:
    """It must let go of a limit before the integral could have crossed the range."""
    model, (levels, counts) = run.model, run.signal.runs()
    if not model.integrates or (turn := len(found) - int(counts[-1])) <= linear:
        return None
    step = levels[-1, 0] * model.step_response(counts[-1])
    away, span = np.sign(step[-1] - step[len(step) // 2]), width(model)
    crossed = first(away * (step - step[np.arange(len(step)) // 2]) >= span / 2)
    at = turn + max(crossed, model.settling, _LEAST_STUCK, (turn - linear) // 4)
    edge = model.limits[int(away < 0)] + away * VISIBLE * span
    if at >= len(found) or (away * (found[turn : at + 1, 0] - edge) > 0).any():
        return None
    lowest, highest = (edge, math.inf) if away > 0 else (-math.inf, edge)
    return Breach(
        Reason.WINDUP, at, 0, lowest, highest, f"since the input turned at sample {turn:,}"
    )


def slip(run: Run, found: Array, linear: int) -> Breach | None:
    """Away from the limits it is linear again, so it keeps one distance from the model.

    That is asked only where both have settled after a change of the input.
    """
    model = run.model
    if model.system.shape != (1, 1) or not (model.integrates or model.settles):
        return None
    (low, high), span, times = model.limits, width(model), np.arange(len(found))
    outputs, wanted, inputs = found[:, 0], run.wanted[:, 0], run.signal.samples[:, 0]
    near = max(low, model.range[0]) + _NEAR * span, min(high, model.range[1]) - _NEAR * span
    is_held = ~((near[0] < outputs) & (outputs < near[1])) | (times <= linear)
    held, changed = (
        np.maximum.accumulate(times * x) for x in (is_held, np.diff(inputs, prepend=0) != 0)
    )
    settled = np.flatnonzero(times - np.maximum(held, changed) > model.settling)
    gaps = outputs - wanted
    for part in (
        np.split(settled, np.flatnonzero(np.diff(held[settled])) + 1) if len(settled) else ()
    ):
        start, count = part[0], part - part[0] + model.settling
        moved = np.maximum.accumulate(abs(wanted[part] - wanted[start]))
        allowed = _LEAST_SLIP * span + _SLIP * moved + VISIBLE * np.ptp(gaps[held[start] : start])
        allowed += count * abs(1 - model.radius) * abs(gaps[start]) * model.integrates
        if model.precision.lsb:
            allowed += max(x.worst_bound(0, count[-1]) for x in model.forms)
        else:
            allowed += count * model.settling * model.precision.epsilon * span
        if (k := first(abs(gaps[part] - gaps[start]) > allowed)) < len(part):
            middle, why = wanted[part[k]] + gaps[start], f"as the model moves from sample {start:,}"
            return Breach(
                Reason.NO_RECOVERY, part[k], 0, middle - allowed[k], middle + allowed[k], why
            )
    return None


def unrest(run: Run, found: Array, tolerance: Array) -> Breach | None:
    """A stable model comes to rest in silence, whatever went before."""
    model, silence = run.model, first(run.signal.samples[::-1] != 0)
    if not model.settles or silence < 4 * model.settling:
        return None
    allowed = tolerance + VISIBLE * abs(found[np.isfinite(found)]).max(initial=0)
    is_off = ~(abs(found - run.wanted) <= allowed)
    is_off[: len(found) - silence + 3 * model.settling] = False
    if (at := first(is_off)) == len(found):
        return None
    most = allowed[at, column := int(is_off[at].argmax())]
    return Breach(
        Reason.OVERFLOW_OSCILLATION, at, column, -most, most, "since the overload is over"
    )
