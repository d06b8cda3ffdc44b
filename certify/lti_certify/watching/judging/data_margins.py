"""Judges margins that were read off frequency data, as closely as its samples fix the curve."""

import math
from typing import Any, NamedTuple

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.check import Check
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.core.floats import Array
from lti_certify.targets.questions import NotJudged, Part
from lti_certify.watching.judging.accounts import Flaw, flaw
from lti_certify.watching.judging.loop_parts import NOUNS, UNITS


class _Reading(NamedTuple):
    """A gain margin is a logarithm here, and a phase margin is in radians."""

    value: float
    slack: float
    rate: float
    rate_slack: float


def _crossings(rates: Array, values: Array, is_phase: bool) -> list[_Reading]:
    """Between two samples, log(−L) is a line, but for the bend that their neighbours show."""
    starts, steps = np.log(-values[:-1]), np.log(values[1:] / values[:-1])
    bends = np.pad(abs(np.diff(steps)), 1, "edge") if len(steps) > 1 else abs(steps).repeat(2)
    sides = np.log(-values).real if is_phase else np.angle(-values)
    found = []
    for i in np.flatnonzero(
        (np.diff(np.sign(sides)) != 0) & (is_phase | (abs(np.diff(sides)) < np.pi))
    ):
        # Another curve through the samples may be straight in L itself.
        bend, change = bends[i : i + 2].max() + abs(steps[i]) ** 2, sides[i + 1] - sides[i]
        part, doubt = -sides[i] / change, min(bend / abs(change), 1)
        point, width = starts[i] + part * steps[i], rates[i + 1] - rates[i]
        value, slack = point.imag if is_phase else -point.real, bend + doubt * abs(steps[i])
        rate = rates[i] + part * width
        found.append(_Reading(value, slack, rate, width * min(doubt + width / rate, 1)))
    return found


def _dips(rates: Array, values: Array) -> list[_Reading]:
    gaps, steps = abs(1 + values), abs(np.diff(values))
    found = []
    for i in 1 + np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:])):
        slack = min(steps[i - 1 : i + 1].max(), gaps[i - 1 : i + 2].max() - gaps[i])
        found.append(_Reading(gaps[i], slack, rates[i], np.diff(rates[i - 1 : i + 2]).max()))
    return found


@np.errstate(all="ignore")
def judge(check: Check, case: Case, answer: Any) -> Flaw | None:
    """Each margin is one that the data has, and no other is clearly smaller."""
    rates, values, result = answer
    if not (abs(np.angle(values[1:] / values[:-1])) <= np.pi / 2).all() or not values.all():
        raise NotJudged("its phase turns by over 90° between samples, so it does not fix the curve")
    for k in range(count := len(result) // 2):
        found, rate = float(result[k]), float(result[k + count])
        readings = _dips(rates, values) if k == 2 else _crossings(rates, values, bool(k))
        if not readings and math.isfinite(found):
            return flaw(
                Part.DATA_MARGINS, math.inf, found, f"gave a {NOUNS[k]} that its data lacks."
            )
        if not readings:
            continue
        given, best = (
            (np.log, np.radians, np.positive)[k](found),
            min(readings, key=lambda x: abs(x.value)),
        )
        for x in readings:
            gap = np.angle(np.exp(1j * (given - x.value))) if k == 1 else given - x.value
            if (
                abs(x.value) - x.slack <= abs(best.value) + best.slack
                and abs(gap) <= x.slack + VISIBLE * (abs(x.value) if k else 1)
                and abs(rate - x.rate) <= x.rate_slack + VISIBLE * x.rate
            ):
                break
        else:
            wanted = (np.exp, np.degrees, np.positive)[k](best.value)
            text = (
                f"gave a {NOUNS[k]} of {found:.4g}{UNITS[k]} at {rate:.4g} rad/s. "
                f"Its data has {wanted:.4g}{UNITS[k]}, at {best.rate:.4g} rad/s."
            )
            return flaw(Part.DATA_MARGINS, wanted, found, text)
    return None
