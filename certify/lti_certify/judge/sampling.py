"""Judges a sampled system."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import numpy as np

from lti_certify.judge.answers import Answer
from lti_certify.judge.exact_values import exact_values
from lti_certify.judge.floats import (
    Array,
    Data,
    array,
    balanced,
    norm,
    norms,
    quadruple,
)
from lti_certify.judge.measured import measured_slack
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.patterns import entry_part
from lti_certify.judge.points import landmarks, modes, points_around, rough_roots
from lti_certify.judge.sensitivity import Response, conversion_slack
from lti_certify.judge.values import Yardstick, judge_by
from lti_certify.judge.verdicts import Judgement, Verdict, mildest
from lti_oracle import (
    Enclosure,
    Poly,
    StateSpace,
    TransferCoefficients,
    TransferMatrix,
    discretize,
    matched_pole_zero,
    prewarped_period,
    zero_order_hold,
)

# The α in s = (z − 1) / (T (αz + 1 − α)).
BILINEAR = {"euler": Fraction(0), "tustin": Fraction(1, 2), "backward": Fraction(1)}
# Enough that the enclosure's radius is nothing beside binary64, however the states are scaled.
HOLD_BITS = 128
# A numerator of high relative degree is a small difference, and needs more.
_NUMERATOR_BITS = 256


def judge_sampled(answer: Answer[Data], system: Data, period: Fraction, method: str) -> Judgement:
    if method == "zoh" and isinstance(system, StateSpace):
        return _judge_hold(answer, system, period)
    return mildest(judge_by([answer], x) for x in yardsticks(system, period, method))


def _judge_hold(answer: Answer[Data], system: StateSpace, period: Fraction) -> Judgement:
    held = _held(system, period)
    judgement = judge_by([answer], held)
    if judgement.verdict is not Verdict.ILL_POSED:
        return judgement
    # The bound is too generous to excuse a visible error.
    wanted = exact_values(held.expected, held.points)

    def change(nudge: Nudge) -> Array:
        return norms(exact_values(nudged_hold(nudge, system, period), held.points) - wanted)

    slack = np.fmin(held.slack, measured_slack(norms(wanted), change))
    # A point at which rounding can put a pole stays out of it.
    return judge_by([answer], held._replace(slack=np.where(np.isfinite(held.slack), slack, np.inf)))


def _held(system: StateSpace, period: Fraction) -> Yardstick:
    points = points_around(np.exp(landmarks(system) * float(period)), discrete=True)
    held = zero_order_hold(system, period, HOLD_BITS).centre
    slack = Response.of(held, points).slack * _exponential_condition(system, period)
    return Yardstick(held, points, slack, is_enclosure=True)


def _exponential_condition(system: StateSpace, period: Fraction) -> float:
    """Roughly how much exp(AT) magnifies a relative change in A."""
    from scipy.linalg import expm

    step = array(system.A) * float(period)
    half = expm(step / 2) if system.nstates else step
    # Beside the unit circle, a mode that has died within the period is no cancellation.
    hump = max(1.0, norm(half) ** 2 / max(norm(half @ half), 1))
    return 1 + norm(step) * hump


def nudged_hold(nudge: Nudge, system: StateSpace, period: Fraction) -> StateSpace:
    """Both the plant and its sampled form are rounded."""
    if not system.dt:
        system = zero_order_hold(nudge.system(system), period, HOLD_BITS).centre
    return nudge.system(system)


def yardsticks(system: Data, period: Fraction, method: str) -> Iterable[Yardstick]:
    """One for each right answer."""
    if method == "zoh" and isinstance(system, StateSpace):
        return [_held(system, period)]
    if method == "zoh":
        return [held_entries(system, period, zero_order_hold)]
    poles = landmarks(system) * float(period)
    if method == "matched":
        return _matched(system, period, poles)
    return [_bilinear(system, period, method, poles)]


def _bilinear(system: Data, period: Fraction, method: str, poles: Array) -> Yardstick:
    weight, T = float(BILINEAR[method]), float(period)
    points = points_around((1 + (1 - weight) * poles) / (1 - weight * poles), discrete=True)
    slack = Response.of(system, (points - 1) / (T * (weight * points + 1 - weight))).slack
    if isinstance(system, StateSpace):
        realized = discretize(system, period, method)
        return Yardstick(realized, points, slack + Response.of(realized, points).slack)
    expected = discretize(system.transfer_matrix(), period, method)
    slack = slack + Response.of(TransferCoefficients.of(expected), points).slack
    if expected.is_proper() and system.transfer_matrix().is_proper():
        slack = slack + _through_state_space(system, period, points, weight)
    return Yardstick(expected, points, slack)


def prewarped(system: Data, period: Fraction, frequency: Fraction) -> Yardstick:
    """That of Tustin's rule at the warped period."""
    warped, angle = prewarped_period(period, frequency).lower, float(period * frequency)
    found, points, slack, _ = _bilinear(system, warped, "tustin", landmarks(system) * float(warped))
    expected: StateSpace | TransferMatrix
    if isinstance(found, StateSpace):
        expected = StateSpace(found.A, found.B, found.C, found.D, period)
    else:
        expected = TransferMatrix(found.transfer_matrix().matrix, period)
    # The tangent magnifies the rounding of its angle by this factor.
    return Yardstick(expected, points, slack * angle / math.sin(angle), is_enclosure=True)


def _through_state_space(system: Data, period: Fraction, points: Array, weight: float) -> Array:
    """Sampling a realization and converting it back is a fair method. This is its slack."""
    slack = np.zeros((len(points), *system.shape))
    for i, j in np.ndindex(*system.shape):
        A, B, C, D = quadruple(_realized(entry_part(system, i, j), period))
        solve, T = np.linalg.inv(np.eye(len(A)) - weight * float(period) * A), float(period)
        parts = solve + (1 - weight) * T * solve @ A, T * solve @ B, C @ solve
        slack[:, i, j] = conversion_slack(*parts, D + weight * C @ parts[1], points)
    return norms(slack)


def _realized(entry: Data, period: Fraction) -> StateSpace:
    """In its own unit of time first, since no balancing scales the state of an integrator."""
    speed = abs(modes(entry)).max(initial=0) or 1 / period
    unit = Fraction(2) ** round(math.log2(speed))
    slow = balanced(entry.transfer_matrix().substitute(Poly([unit, 0]), 0).minimal_realization())
    return StateSpace(slow.A * unit, slow.B * unit, slow.C, slow.D)


def held_entries(
    system: Data,
    period: Fraction,
    hold: Callable[[StateSpace, Fraction, int], Enclosure[StateSpace]],
) -> Yardstick:
    poles = landmarks(system) * float(period)
    points = points_around(np.exp(poles), discrete=True)
    # Entry by entry, since rounded denominators share no poles.
    pairs: list[list[tuple[Poly, Poly]]] = [[] for _ in range(system.shape[0])]
    converted = np.zeros((len(points), *system.shape))
    for i, j in np.ndindex(*system.shape):
        realization = _realized(entry_part(system, i, j), period)
        held = hold(realization, period, _NUMERATOR_BITS).centre
        entry = held.transfer_matrix()[0, 0]
        pairs[i].append((entry.numerator, entry.denominator))
        converted[:, i, j] = conversion_slack(*quadruple(held), points)
    expected = TransferCoefficients._from_pairs(pairs, system.shape, period)
    slack = (Response.of(expected, points).slack + norms(converted)) * (1 + abs(poles).sum())
    return Yardstick(expected, points, slack, is_enclosure=True)


def _matched(system: Data, period: Fraction, poles: Array) -> Iterator[Yardstick]:
    """For each custom: no zero at z = −1, or enough for a relative degree of 1 or of 0."""
    plant = system.transfer_matrix()[0, 0]
    excess = plant.denominator.degree() - plant.numerator.degree()
    places = np.append(poles, rough_roots([plant.numerator]) * float(period))
    points, moved = points_around(np.exp(poles), discrete=True), np.exp(places[places != 0])
    # Matching the gain of the rounded polynomials at z = 1 is fair, and this sensitive.
    matching = np.prod((1 + abs(moved)) / abs(1 - moved))
    # The gain is that at rest, so it has the slack of the data at its slowest point.
    given = Response.of(system, points_around(places / float(period))[:1])
    matching += (given.slack / norms(given.values)).item()
    for count in sorted({0, max(excess - 1, 0), excess}):
        expected = matched_pole_zero(system.transfer_matrix(), period, count, HOLD_BITS).centre
        response = Response.of(expected, points)
        slack = response.slack * (1 + abs(places).sum()) + matching * norms(response.values)
        yield Yardstick(expected, points, slack, is_enclosure=True)
