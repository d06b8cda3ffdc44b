"""Judges the H2 and the L∞ norm. Either may be infinite."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from lti_certify.judge import stability
from lti_certify.judge.answers import Answer
from lti_certify.judge.equations import rough_lyapunov
from lti_certify.judge.evidence import Levels
from lti_certify.judge.expectations import LEEWAY, Expectation, Near, tolerates
from lti_certify.judge.floats import norm, number_text, quadruple, singular_values
from lti_certify.judge.grading import grade
from lti_certify.judge.measured import measured_slack
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.points import margins, modes, on_boundary, roots_of
from lti_certify.judge.poles import Eigenvalues, pole_problem
from lti_certify.judge.precision import precision
from lti_certify.judge.sensitivity import Response, rounded_values
from lti_certify.judge.values import halfway
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict, verdict_at
from lti_oracle import Peak, StateSpace, h2_norm_squared, h2_norm_squared_bounds, linf_norm_squared

_EXCUSED = Verdict.ILL_POSED, "near-boundary"
_GRAMIAN_ROUNDINGS = 100
Judge = Callable[[Answer[float], StateSpace], Judgement]


def has_boundary_mode(system: StateSpace) -> bool:
    return system.stability_region.count_roots(system.pole_polynomial()).on > 0


def _is_near_boundary(system: StateSpace) -> bool:
    """Whether rounding alone can put a pole there."""
    distance = stability.distance_to_boundary(pole_problem(system), bool(system.dt))
    return verdict_at(distance) is Verdict.PASS


def h2_may_be_refused(system: StateSpace) -> bool:
    has_feedthrough = not (system.dt or system.D.is_zero())
    return has_feedthrough or not system.is_stable() or _is_near_boundary(system)


def linf_may_be_refused(system: StateSpace) -> bool:
    return has_boundary_mode(system) or _is_near_boundary(system)


def _failure(answer: Answer[float], exact: float, verdict: Verdict, reason: str) -> Judgement:
    if math.isinf(exact):
        probe = Probe(f"np.ravel({answer.name})", [math.inf])
    else:
        probe = halfway(f"np.ravel({answer.name})", np.array([exact]), np.array([answer.value]))
    texts = number_text(exact), number_text(answer.value)
    return Judgement(verdict, reason, *texts, probe=probe, evidence=Levels(exact, answer.value))


def _judge_finite(
    answer: Answer[float], exact: float, system: StateSpace, power: int, slack: Callable[[], float]
) -> Judgement:
    """`slack` is that of the norm to this power."""
    if abs(answer.value - exact) <= precision().rounding * exact:
        return PASSED
    if not math.isfinite(answer.value) and _is_near_boundary(system):
        return _failure(answer, exact, *_EXCUSED)
    if answer.value == math.inf:
        reason = "infinite" if system.is_stable() else "infinite-for-unstable"
        margin = abs(margins(modes(system), bool(system.dt))).min(initial=math.inf)
        return replace(_failure(answer, exact, Verdict.WRONG, reason), margin=float(margin))
    if not math.isfinite(answer.value):
        return _failure(answer, exact, Verdict.WRONG, "not-finite")
    gap = abs(np.sign(answer.value) * np.abs(answer.value) ** power - exact**power)
    miss = abs(answer.value / exact - 1) if exact else 0
    graded = grade(np.array([gap]), np.array([miss]), np.array([slack()]))
    if graded.verdict is Verdict.PASS:
        return PASSED
    if _is_near_boundary(system):
        return _failure(answer, exact, *_EXCUSED)
    failure = _failure(answer, exact, graded.verdict, graded.reason)
    return replace(failure, error=graded.error, miss=graded.miss)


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
    place = poles[abs(margins(poles, bool(system.dt))).argmin()]
    gain = norm(Response.of(least, np.array([place + step * (0.8 + 0.6j)])).values[0])
    return min(gain * min(1, math.sqrt(step / 2)), norm(B) * norm(C) / step)


def judge_h2(answer: Answer[float], system: StateSpace) -> Judgement:
    square = h2_norm_squared_bounds(system)
    if square is None:
        least = system.minimal_realization()
        poles = Eigenvalues(system, least.pole_polynomial())
        unstable = (
            verdict_at(stability.distance_to_stable(poles, bool(system.dt))) is not Verdict.PASS
        )
        return _judge_infinite(answer, system, unstable or not (system.dt or system.D.is_zero()))
    exact = math.sqrt(max(square.lower, Fraction(0)))
    if system.is_stable():
        judgement = _judge_finite(answer, exact, system, 2, lambda: _h2_slack(system))
        if judgement.reason != "sensitive":
            return judgement
        return _judge_finite(
            answer, exact, system, 2, lambda: _measured_h2_slack(system, square.lower)
        )
    return _judge_with_hidden_mode(answer, exact, "hidden-unstable-mode")


def _measured_h2_slack(system: StateSpace, square: Fraction) -> float:
    def change(nudge: Nudge) -> float:
        moved = h2_norm_squared_bounds(nudge.system(system))
        return math.inf if moved is None else float(abs(moved.lower - square))

    # The usual method rounds a Gramian too, and in a bad basis that does reach the bound.
    gramian = _h2_slack(system) * _GRAMIAN_ROUNDINGS * precision().epsilon / precision().rounding
    return max(float(measured_slack(system.nstates, float(square), change)), gramian)


def _h2_slack(system: StateSpace) -> float:
    A, B, C, D = quadruple(system)
    if not system.nstates:
        return norm(D) ** 2
    reach = norm(rough_lyapunov(A, B @ B.T, bool(system.dt)))
    sight = norm(rough_lyapunov(A.T, C.T @ C, bool(system.dt)))
    a, b, c, d = map(norm, (A, B, C, D))
    operator = 1 + a * a if system.dt else 2 * a
    return operator * reach * sight + b * b * sight + c * c * reach + d * d


@lru_cache(maxsize=4)
def _peak(system: StateSpace) -> Peak | None:
    return linf_norm_squared(system, hints=_likely_peaks(system))


def _likely_peaks(system: StateSpace) -> list[Fraction | None]:
    """The resonances with the highest gain. They only spare the oracle some searching."""
    points = on_boundary(modes(system), bool(system.dt))
    points = np.unique(points[points.imag > 0])
    gains = singular_values(rounded_values(system, points))[:, 0]
    best = points[np.argsort(-gains)[:3]]
    return [Fraction(x**2) for x in (np.tan(np.angle(best) / 2) if system.dt else best.imag)]


def judge_linf(answer: Answer[float], system: StateSpace) -> Judgement:
    peak = _peak(system)
    if peak is None:
        return _judge_infinite(answer, system, beyond_doubt=False)
    exact = math.sqrt(peak.lower)
    if has_boundary_mode(system):
        return _judge_with_hidden_mode(answer, exact, "near-boundary")
    return _judge_finite(answer, exact, system, 1, lambda: _linf_slack(system, peak))


def _linf_slack(system: StateSpace, peak: Peak) -> float:
    top = 1j * (1e30 if peak.place is None else math.sqrt(peak.place))
    resonances = on_boundary(modes(system), bool(system.dt))
    points = np.array([(1 + top) / (1 - top) if system.dt else top, *np.unique(resonances)])
    return float(Response.of(system, points).slack.max())


def _expect(
    exact: float, slack: float | None, judge: Judge, system: StateSpace, square: Any = None
) -> Expectation:
    """Fragile if a finite norm may come out infinite, or the reverse."""
    is_fragile = tolerates(lambda x: judge(x, system), [math.inf if exact < math.inf else 1e15])
    slack = (exact if exact < math.inf else 0) if slack is None else slack
    return Expectation(Near(np.array(exact), np.array([slack]), square), is_fragile)


def expect_h2(system: StateSpace) -> Expectation:
    square = h2_norm_squared(system)
    if square is None or not system.is_stable():
        return _expect(math.inf if square is None else math.sqrt(square), None, judge_h2, system)
    exact, slack = math.sqrt(square), _h2_slack(system)
    # The root of a square that is off by δ is off by δ/root, and never by more than √δ.
    slack = slack and slack / max(exact, math.sqrt(slack * LEEWAY))
    return _expect(exact, slack, judge_h2, system, square)


def expect_linf(system: StateSpace) -> Expectation:
    peak = _peak(system)
    if peak is None or has_boundary_mode(system):
        exact = math.inf if peak is None else math.sqrt(peak.lower)
        return _expect(exact, None, judge_linf, system)._replace(is_fragile=True)
    distance = stability.distance_to_boundary(pole_problem(system), bool(system.dt))
    near = Near(np.array(math.sqrt(peak.lower)), np.array([_linf_slack(system, peak)]))
    return Expectation(near, verdict_at(distance) is not Verdict.WRONG)
