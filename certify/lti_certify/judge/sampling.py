"""Judges a sampled system, and the samples of a step response."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from lti_certify.judge.answers import Answer, require_finite
from lti_certify.judge.evidence import Samples
from lti_certify.judge.expectations import Near
from lti_certify.judge.floats import Array, Data, array, array_text, norm, norms, quadruple
from lti_certify.judge.sensitivity import (
    MAX_SCALING_CREDIT,
    Response,
    points_around,
    roots_of,
    sample_points,
    state_space_response,
    written_poles,
)
from lti_certify.judge.values import Yardstick, grade, halfway, judge_by
from lti_certify.judge.verdicts import PASSED, Judgement, Verdict, mildest
from lti_oracle import StateSpace, TransferCoefficients, step_response
from lti_oracle.systems import sampling

# Enough that the enclosure's radius is nothing beside binary64, however the states are scaled.
_BITS = 256


def judge_sampled(answer: Answer[Data], system: Data, period: Fraction, method: str) -> Judgement:
    return mildest(judge_by([answer], x) for x in yardsticks(system, period, method))


def yardsticks(system: Data, period: Fraction, method: str) -> Iterable[Yardstick]:
    """One for each right answer."""
    poles = roots_of(written_poles(system)) * float(period)
    if method == "matched":
        return _matched(system, period, poles)
    if method == "zoh":
        return [_held(system, period, poles)]
    return [_bilinear(system, period, method, poles)]


def _bilinear(system: Data, period: Fraction, method: str, poles: Array) -> Yardstick:
    weight, T = float(sampling.BILINEAR[method]), float(period)
    expected = sampling.discretize(system.transfer_matrix(), period, method)
    moved = (1 + (1 - weight) * poles) / (1 - weight * poles)
    # Rounding leaves a pole that goes exactly to the origin just beside it.
    points = points_around(np.append(moved[abs(moved) > 1e-9], 1))
    slack = Response.of(system, (points - 1) / (T * (weight * points + 1 - weight))).slack
    if isinstance(system, StateSpace):
        A, B, C, D = quadruple(system)
        solve = np.linalg.inv(np.eye(len(A)) - weight * T * A)
        parts = solve + (1 - weight) * T * solve @ A, T * solve @ B, C @ solve
        slack = slack + state_space_response(*parts, D + weight * C @ parts[1], points).slack
    else:
        slack = slack + _coefficient_slack(TransferCoefficients.of(expected), system, points)
    return Yardstick(expected, points, slack)


def _coefficient_slack(sampled: Data, system: Data, points: Array) -> Array:
    """That of the discrete coefficients, with the credit that the given ones earn by scale."""
    given = Response.of(system, sample_points(written_poles(system))).slack
    credit = np.fmin(np.nan_to_num(given[1] / given[0], nan=1).max(), MAX_SCALING_CREDIT)
    return np.asarray(Response.of(sampled, points).slack * [[1], [credit]])


def _exponential_condition(system: StateSpace, period: Fraction, held: StateSpace) -> float:
    """Roughly how much exp(AT) magnifies a relative change in A."""
    halfway_there = norm(array(sampling.zero_order_hold(system, period / 2, bits=8).centre.A))
    hump = max(1.0, halfway_there**2 / (norm(array(held.A)) or 1))
    return 1 + norm(array(system.A)) * float(period) * hump


def _held(system: Data, period: Fraction, poles: Array) -> Yardstick:
    points = points_around(np.append(np.exp(poles), 1))
    if isinstance(system, StateSpace):
        held = sampling.zero_order_hold(system, period, _BITS).centre
        slack = Response.of(held, points).slack * _exponential_condition(system, period, held)
        return Yardstick(held, points, slack)
    realization = system.transfer_matrix().minimal_realization()
    held = sampling.zero_order_hold(realization, period, _BITS).centre
    expected = TransferCoefficients.of(held.transfer_matrix())
    slack = _coefficient_slack(expected, system, points) * (1 + abs(poles).sum())
    return Yardstick(expected, points, slack)


def _matched(system: Data, period: Fraction, poles: Array) -> Iterator[Yardstick]:
    """For each custom: no zero at z = −1, or enough for a relative degree of 1 or of 0."""
    plant = system.transfer_matrix()[0, 0]
    excess = plant.denominator.degree() - plant.numerator.degree()
    places = np.append(poles, roots_of([plant.numerator]) * float(period))
    points, moved = points_around(np.append(np.exp(poles), 1)), np.exp(places[places != 0])
    # Matching the gain of the rounded polynomials at z = 1 is fair, and this sensitive.
    matching = np.prod((1 + abs(moved)) / abs(1 - moved))
    for count in sorted({0, max(excess - 1, 0), excess}):
        expected = sampling.matched(plant, period, count).centre
        slack = _coefficient_slack(expected, system, points) * (1 + abs(places).sum())
        slack[1] += matching * norms(Response.of(expected, points).values)
        yield Yardstick(expected, points, slack)


def step_samples(system: StateSpace, period: Fraction, count: int) -> Near:
    held, condition = system, 1.0
    if not system.dt:
        held = sampling.zero_order_hold(system, period, _BITS).centre
        condition = _exponential_condition(system, period, held)
    wanted = np.array([array(x) for x in step_response(held, count)])
    return Near(wanted, _step_slack(held, count) * condition)


def judge_step(answer: Answer[Array], system: StateSpace, period: Fraction) -> Judgement:
    wanted, slack, _ = step_samples(system, period, len(answer.value))
    require_finite(answer.name, answer.value, array_text(wanted))
    verdict, reason, error, _ = grade(norms(answer.value - wanted), norms(wanted), slack)
    if verdict is Verdict.PASS:
        return PASSED
    return Judgement(
        verdict,
        reason,
        array_text(wanted),
        array_text(answer.value),
        error,
        halfway(f"np.ravel({answer.name})", wanted.ravel(), answer.value.ravel()),
        evidence=Samples(wanted, answer.value.real, float(period)),
    )


def _step_slack(held: StateSpace, count: int) -> Array:
    """An error made in one step reaches each later sample through C Aᵏ."""
    A, B, C, D = quadruple(held)
    a, b, c, d = map(norm, (A, B, C, D))
    powers = np.array([np.linalg.matrix_power(A, k) for k in range(count)])
    states = np.append(0, norms(np.cumsum(powers @ B, axis=0))[:-1])
    carried = np.append(0, np.convolve(norms(C @ powers), a * states + b)[: count - 1])
    # A method need not reach the samples one by one, so each may have the error of the worst.
    balanced = np.full(count, (carried + c * states + d).max())
    return np.array([balanced, balanced + max(a, b, c, d, 1) * (1 + states.max())])
