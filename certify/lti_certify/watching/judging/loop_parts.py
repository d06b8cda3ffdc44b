"""Judges the figures of a loop that no operation defines: lists of margins, disks and loci."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case, systems_of
from lti_certify.cases.planted import exact
from lti_certify.checks.check import Check
from lti_certify.compare.curves import stays_real
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, vector
from lti_certify.core.points import written_poles
from lti_certify.core.precision import precision
from lti_certify.targets.questions import NotJudged, Part, not_modelled
from lti_certify.watching.judging.accounts import Flaw, apart, flaw, off_number
from lti_certify.watching.judging.sweeps import on_the_boundary
from lti_oracle import Matrix, StateSpace, feedback, gain_margins, phase_margins, stability_margin

NOUNS = "gain margin", "phase margin", "stability margin"
UNITS = "", "°", ""


def _values(loop: Data, rates: Any) -> Array:
    return exact_values(loop, on_the_boundary(loop, np.array(rates, float).ravel()))


def _margins_at(values: Array) -> tuple[Array, Array, Array]:
    return 1 / abs(values), np.angle(-values, deg=True), abs(1 + values)


def _sides(values: Any, k: int) -> Array:
    """What changes its sign at a crossing for the gain margin (0) or the phase margin (1)."""
    return np.asarray(np.log(abs(values)) if k else np.angle(-values))


def _differ(found: Any, wanted: Any, k: int) -> Any:
    gap = abs((found - wanted + 180) % 360 - 180) if k == 1 else abs(found - wanted)
    return ~(gap <= VISIBLE * np.fmax(abs(wanted), k == 1))


def _is_far_out(gain: float) -> bool:
    """Rounding makes and removes such crossings, which are as good as none."""
    return not precision().nearby < gain < 1 / precision().nearby


@np.errstate(all="ignore")
def all_margins(check: Check, case: Case, answer: Any) -> Flaw | None:
    """Each one listed is true at its frequency, and no clear crossing is left out."""
    (loop,), lists = systems_of(case), [np.array(x, float).ravel() for x in answer]
    if stays_real(loop):
        raise NotJudged("the Nyquist curve stays on the real axis, so it has no list of margins")
    plant = exact(loop)
    true = gain_margins(plant), phase_margins(plant), [stability_margin(plant)]
    for k, (noun, unit, found, rates) in enumerate(
        zip(NOUNS, UNITS, lists, lists[3:], strict=False)
    ):
        if len(found) != len(rates):
            return flaw(Part.MARGINS, len(rates), len(found), f"gave no frequency for a {noun}.")
        values = _values(loop, rates).ravel() if len(rates) else np.zeros(0)
        for given, rate, value, wanted in zip(
            found, rates, values, _margins_at(values)[k], strict=True
        ):
            if not k and _is_far_out(given) and _is_far_out(wanted):
                continue
            if k < 2 and not abs(_sides(value, k)) <= VISIBLE:
                text = f"gave a {noun} at {rate:.4g} rad/s, where the loop has no crossover."
                return flaw(Part.MARGINS, math.nan, given, text)
            if _differ(given, wanted, k):
                return off_number(
                    Part.MARGINS, f"at {rate:.4g} rad/s a {noun}", wanted, given, unit
                )
        for margin in true[k]:
            value, rate = (
                float(margin.value.lower),
                margin.frequency and float(margin.frequency.lower),
            )
            if not rate or (not k and _is_far_out(value)):
                continue
            near = _values(loop, [rate * (1 - VISIBLE), rate * (1 + VISIBLE)]).ravel()
            # A curve that only touches a level crosses it or not, as rounding has it.
            is_clear = k == 2 or _sides(near, k).prod() < -precision().rounding
            if is_clear and _differ(found, value, k).all():
                text = f"left out the {noun} of {value:.4g}{unit}, at {rate:.4g} rad/s."
                return flaw(Part.MARGINS, value, found, text)
    return None


def _radii(sensitivities: Array, skew: float) -> Array:
    """1/μ of S + (skew − 1)/2. For two loops, μ is the norm once the couplings are made equal."""
    unit = np.eye(len(sensitivities[0]))
    M = sensitivities + unit * (skew - 1) / 2
    if len(unit) == 2:
        M[:, 0, 1] = M[:, 1, 0] = np.sqrt(M[:, 0, 1] * M[:, 1, 0])
    return np.asarray(1 / np.linalg.norm(M, 2, axis=(1, 2)))


def _of_disk(radius: Array, skew: float) -> tuple[Array, ...]:
    """The radius, the gain margin in dB and the phase margin. Infinity where a disk has no end."""
    a, b = radius * (1 - skew) / 2, radius * (1 + skew) / 2
    gain = 20 * np.log10(np.minimum((1 + b) / (1 - a), (1 + a) / (1 - b)))
    phase = np.degrees(np.arccos((1 - (a * a + b * b) / 2) / (1 + a * b)))
    return radius, *np.where(np.isnan([gain, phase]), np.inf, [gain, phase])


@np.errstate(all="ignore")
def disk_margins(check: Check, case: Case, answer: Any) -> Flaw | None:
    """At the frequencies given, each or the least."""
    (loop,), (rates, skew, result) = systems_of(case), answer
    if loop.shape[0] > 2:
        raise not_modelled("the disk margin of more than two loops")
    S = feedback(StateSpace([], [], [], Matrix.identity(loop.shape[0]), loop.dt), exact(loop))
    if not np.isfinite(values := exact_values(S, on_the_boundary(loop, rates))).all():
        raise NotJudged("one of its frequencies is at a pole of the closed loop")
    radius, is_each = _radii(values, skew), np.ndim(result[0]) > 0
    # The margins jump where a disk reaches zero or infinity, so the radius may move a little.
    near = np.array([_of_disk(radius * (1 + x * VISIBLE / 10), skew) for x in (0, -1, 1)])
    near = near if is_each else near.min(axis=2, keepdims=True)
    nouns = "a disk margin", "a disk-based gain margin", "a disk-based phase margin"
    for k, (noun, unit) in enumerate(zip(nouns, ("", " dB", "°"), strict=True)):
        found, low, high = np.ravel(result[k]), near[:, k].min(axis=0), near[:, k].max(axis=0)
        if found.shape != low.shape:
            return flaw(Part.DISK, len(low), len(found), "gave no margin for some frequency.")
        is_right = (low - VISIBLE * abs(low) <= found) & (found <= high + VISIBLE * abs(high))
        # A disk this large is rounding's, where S + (skew − 1)/2 is all but zero.
        is_right |= (found == high) | (np.fmin(near[0, 0], result[0]) * precision().nearby > 1)
        if (off := np.flatnonzero(~is_right)).size:
            where = f"at {rates[off[0]]:.4g} rad/s " * is_each
            return off_number(Part.DISK, where + noun, near[0, k, off[0]], found[off[0]], unit)
    return None


@np.errstate(all="ignore")
def locus(check: Check, case: Case, answer: Any) -> Flaw | None:
    """The closed loop's poles for each gain. A state-space system may lose its hidden modes."""
    from scipy.optimize import linear_sum_assignment

    (loop,), (gains, loci) = systems_of(case), answer
    function, den = loop.transfer_matrix()[0, 0], written_poles(loop)[0]
    num = function.numerator * den // function.denominator
    if len(gains) != len(loci):
        return flaw(Part.LOCUS, len(gains), len(loci), "gave no poles for some gain.")
    for gain, row in zip(gains.tolist(), loci, strict=True):
        closed = den + num * Fraction(gain)
        wanted, found = np.roots(vector(closed)), row[~np.isinf(row)]
        # Where the leading terms all but cancel, a pole is at infinity or very far.
        sizes = np.polyadd(abs(vector(den)), abs(gain * vector(num)))
        if (
            closed.degree() < len(sizes) - 1
            or abs(vector(closed)[0]) < precision().nearby * sizes[0]
        ):
            continue
        fewest = function.denominator.degree() if isinstance(loop, StateSpace) else len(wanted)
        if isinstance(loop, StateSpace) and len(found) < fewest:
            raise NotJudged("the library has cancelled a pole against a zero near it")
        if not fewest <= len(found) <= len(wanted) or np.isnan(found).any():
            text = f"gave {len(found)} poles for the gain {gain:.4g}. There are {len(wanted)}."
            return flaw(Part.LOCUS, wanted, found, text)
        gaps = abs(found[:, None] - wanted)
        for i, j in zip(*linear_sum_assignment(gaps), strict=True):
            scale = max(abs(wanted[j]), precision().nearby * abs(wanted).max())
            if not 0 < VISIBLE * scale < gaps[i, j]:
                continue
            # Where branches meet, the polynomial is zero but for rounding all the way between.
            way = np.linspace(found[i], wanted[j], 2 * len(sizes))
            left = abs(np.polyval(vector(closed), way)) / np.polyval(sizes, abs(way))
            if left.max() > precision().rounding:
                theirs, ours = apart(found[i], wanted[j])
                text = f"gave the pole {theirs} for the gain {gain:.4g}. It is {ours}."
                return flaw(Part.LOCUS, wanted, found, text, float(gaps[i, j] / scale))
    return None
