"""Judges the H2 and the L∞ norm. Either may be infinite."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lti_certify.judge import stability
from lti_certify.judge.answers import Answer
from lti_certify.judge.evidence import Levels
from lti_certify.judge.expectations import LEEWAY, Expectation, Near, tolerates
from lti_certify.judge.floats import Array, array, norm, number_text, quadruple
from lti_certify.judge.poles import Eigenvalues, pole_problem
from lti_certify.judge.sensitivity import Response, roots_of
from lti_certify.judge.values import grade, halfway
from lti_certify.judge.verdicts import PASSED, ROUNDING, Judgement, Probe, Verdict
from lti_oracle import StateSpace
from lti_oracle.algebra import lyapunov
from lti_oracle.systems.base import default_region
from lti_oracle.systems.norms import Peak, h2_norm_squared, linf_norm_squared

_EXCUSED = Verdict.ILL_POSED, "near-boundary"
Judge = Callable[[Answer[float], StateSpace], Judgement]


def has_boundary_mode(system: StateSpace) -> bool:
    return default_region(system.dt).count_roots(system.pole_polynomial()).on > 0


def h2_may_be_refused(system: StateSpace) -> bool:
    return not system.is_stable() or not (system.dt or system.D.is_zero())


def _failure(answer: Answer[float], exact: float, verdict: Verdict, reason: str) -> Judgement:
    if math.isinf(exact):
        probe = Probe(f"np.ravel({answer.name})", [math.inf])
    else:
        probe = halfway(f"np.ravel({answer.name})", np.array([exact]), np.array([answer.value]))
    texts = number_text(exact), number_text(answer.value)
    return Judgement(verdict, reason, *texts, probe=probe, evidence=Levels(exact, answer.value))


def _judge_finite(
    answer: Answer[float], exact: float, system: StateSpace, power: int, slack: Callable[[], Array]
) -> Judgement:
    """`slack` is that of the norm to this power."""
    if answer.value == math.inf:
        distance = stability.distance_to_boundary(pole_problem(system), bool(system.dt))
        verdict = distance.verdict_on_degeneracy()
        if verdict is Verdict.ILL_POSED:
            return _failure(answer, exact, *_EXCUSED)
        poles = roots_of([system.pole_polynomial()])
        margin = abs(stability.margins(poles, bool(system.dt))).min(initial=math.inf)
        reason = "infinite" if system.is_stable() else "infinite-for-unstable"
        if margin <= (1.001e-5 if system.dt else 1e-8):
            reason = "infinite-near-boundary"
        return _failure(answer, exact, verdict, reason)
    if not math.isfinite(answer.value):
        return _failure(answer, exact, Verdict.WRONG, "not-finite")
    gap = abs(np.sign(answer.value) * np.abs(answer.value) ** power - exact**power)
    verdict, reason, error, _ = grade(np.array([gap]), np.array([exact**power]), slack())
    if verdict is Verdict.PASS:
        return PASSED
    return replace(_failure(answer, exact, verdict, reason), error=error)


def _judge_infinite(answer: Answer[float], system: StateSpace, beyond_doubt: bool) -> Judgement:
    if answer.value == math.inf:
        return PASSED
    # At a pole on the boundary, a huge gain is what evaluation in floating point gives.
    if beyond_doubt or (
        _shows_visible_boundary_pole(system) and answer.value < _gain_near_boundary(system)
    ):
        return _failure(answer, math.inf, Verdict.WRONG, "finite")
    return _failure(answer, math.inf, *_EXCUSED)


def _judge_with_hidden_mode(answer: Answer[float], exact: float, reason: str) -> Judgement:
    """Any disturbance reveals the mode, so both the finite and the infinite norm are right."""
    if answer.value == math.inf or abs(answer.value - exact) <= 1e-9 * (exact or 1):
        return PASSED
    return _failure(answer, exact, Verdict.ILL_POSED, reason)


def _shows_visible_boundary_pole(system: StateSpace) -> bool:
    return stability.displays_boundary_pole(system) and has_boundary_mode(
        system.minimal_realization()
    )


def _gain_near_boundary(system: StateSpace) -> float:
    """The smaller of the two norms, once the poles have moved inwards by a hundredth of A."""
    least = system.minimal_realization()
    A, B, C, _ = quadruple(least)
    step, poles = 0.01 * (norm(A) or 1), roots_of([least.pole_polynomial()])
    place = poles[abs(stability.margins(poles, bool(system.dt))).argmin()]
    gain = norm(Response.of(least, np.array([place + step * (0.8 + 0.6j)])).values[0])
    return min(gain * min(1, math.sqrt(step / 2)), norm(B) * norm(C) / step)


def judge_h2(answer: Answer[float], system: StateSpace) -> Judgement:
    square = h2_norm_squared(system)
    if square is None:
        least = system.minimal_realization()
        poles = Eigenvalues(system, least.pole_polynomial())
        unstable = stability.distance_to_stable(poles, bool(system.dt)).verdict() is Verdict.WRONG
        return _judge_infinite(answer, system, unstable or not (system.dt or system.D.is_zero()))
    exact = math.sqrt(square)
    if system.is_stable():
        return _judge_finite(answer, exact, system, 2, lambda: _h2_slack(system))
    return _judge_with_hidden_mode(answer, exact, "hidden-unstable-mode")


def _h2_slack(system: StateSpace) -> Array:
    reach, sight = (
        norm(array(lyapunov.solve(x.A, x.B @ x.B.transpose(), bool(x.dt))))
        for x in (system, system.transpose())
    )
    a, b, c, d = map(norm, quadruple(system))
    operator = 1 + a * a if system.dt else 2 * a
    balanced = operator * reach * sight + b * b * sight + c * c * reach + d * d
    raw = balanced + max(a, b, c, d, 1) * (reach * sight + b * sight + c * reach + d)
    return np.array([[balanced], [raw or 1e-11]])


def judge_linf(answer: Answer[float], system: StateSpace) -> Judgement:
    peak = linf_norm_squared(system)
    if peak is None:
        return _judge_infinite(answer, system, beyond_doubt=False)
    exact = math.sqrt(peak.lower)
    if has_boundary_mode(system):
        return _judge_with_hidden_mode(answer, exact, "near-boundary")
    return _judge_finite(answer, exact, system, 1, lambda: _linf_slack(system, peak))


def _linf_slack(system: StateSpace, peak: Peak) -> Array:
    top = 1j * (1e30 if peak.place is None else math.sqrt(peak.place))
    resonances = stability.on_boundary(roots_of([system.pole_polynomial()]), bool(system.dt))
    points = np.array([(1 + top) / (1 - top) if system.dt else top, *resonances])
    return np.asarray(Response.of(system, points).slack.max(axis=1, keepdims=True))


def _expect(
    exact: float, slack: Array | None, judge: Judge, system: StateSpace, square: Any = None
) -> Expectation:
    """Fragile if a finite norm may come out infinite, or the reverse."""
    is_fragile = tolerates(lambda x: judge(x, system), [math.inf if exact < math.inf else 1e15])
    slack = np.full((2, 1), exact if exact < math.inf else 0) if slack is None else slack
    return Expectation(Near(np.array(exact), slack, square), is_fragile)


def expect_h2(system: StateSpace) -> Expectation:
    square = h2_norm_squared(system)
    if square is None or not system.is_stable():
        return _expect(math.inf if square is None else math.sqrt(square), None, judge_h2, system)
    exact, slack = math.sqrt(square), _h2_slack(system)
    # The root of a square that is off by δ is off by δ/root, and never by more than √δ.
    slack = slack / np.fmax(exact, np.sqrt(slack * [[LEEWAY], [ROUNDING]]))
    return _expect(exact, np.nan_to_num(slack), judge_h2, system, square)


def expect_linf(system: StateSpace) -> Expectation:
    peak = linf_norm_squared(system)
    if peak is None or has_boundary_mode(system):
        exact = math.inf if peak is None else math.sqrt(peak.lower)
        return _expect(exact, None, judge_linf, system)._replace(is_fragile=True)
    distance = stability.distance_to_boundary(pole_problem(system), bool(system.dt))
    near = Near(np.array(math.sqrt(peak.lower)), _linf_slack(system, peak))
    return Expectation(near, distance.verdict() is not Verdict.WRONG)
