"""Judges the H2 and the L∞ norm.

Each judge sorts the system into one of three cases: the norm is infinite; it is finite only because
a mode is hidden; or it is finite. The two norms differ in how the error of a finite one is graded.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from lti_certify.judge import stability
from lti_certify.judge.answers import Answer
from lti_certify.judge.evidence import Levels
from lti_certify.judge.expectations import LEEWAY, Expectation, Near, tolerates
from lti_certify.judge.floats import Array, norm, number_text, quadruple, singular_values
from lti_certify.judge.grading import Grade, grade, grade_whole
from lti_certify.judge.measured import by_measurement, measured_slack
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.points import margins, modes, on_boundary, roots_of
from lti_certify.judge.poles import Eigenvalues, pole_problem
from lti_certify.judge.precision import precision
from lti_certify.judge.screens import rough_lyapunov
from lti_certify.judge.sensitivity import Response, rounded_values
from lti_certify.judge.values import halfway
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict, verdict_at
from lti_oracle import Peak, StateSpace, h2_norm_squared, h2_norm_squared_bounds, linf_norm_squared

Judge = Callable[[Answer[float], StateSpace], Judgement]

# A Gramian in a poor basis is off by up to this many units of roundoff.
_GRAMIAN_ROUNDINGS = 100
# The peak is nearly always at one of this many highest resonances.
_HINTS = 3
# A system is judged several times in a row, and its peak is dear.
_CACHED_PEAKS = 4
# A hidden mode leaves no sensitivity to measure, so this is what rounding explains of a norm whose
# condition is 100. It convicts nobody: a larger error is only undecided.
_SAME_NORM = 1e-9
# A step away from a pole, as a part of A: far more than rounding moves it. Its direction has
# length 1, and is off the axes where other poles lie.
_STEP, _DIRECTION = 0.01, 0.8 + 0.6j
# About what floating point makes of 1/0, when rounding has moved the 0.
_ROUNDED_INFINITY = 1e15


# The H2 norm


def judge_h2(answer: Answer[float], system: StateSpace) -> Judgement:
    square = h2_norm_squared_bounds(system)
    if square is None:
        is_clear = _has_continuous_feedthrough(system) or _is_clearly_unstable(system)
        return _judge_infinite(answer, system, is_clear)
    exact = math.sqrt(max(square.lower, Fraction(0)))
    if not system.is_stable():
        return _judge_with_hidden_mode(answer, exact, "hidden-unstable-mode")
    return _judge_finite(answer, exact, system, partial(_grade_h2, system, square.lower))


def h2_may_be_refused(system: StateSpace) -> bool:
    return (
        _has_continuous_feedthrough(system) or not system.is_stable() or _is_near_boundary(system)
    )


def _grade_h2(system: StateSpace, square: Fraction, exact: float, found: float) -> Grade:
    """Compares the squares, since a root magnifies the rounding of a norm near zero."""
    gap = abs(math.copysign(found * found, found) - exact**2)
    miss = abs(found / exact - 1) if exact else 0

    def graded(slack: Array | float) -> Grade:
        return grade(np.array([gap]), np.array([miss]), np.array([slack]))

    def change(nudge: Nudge) -> float:
        moved = h2_norm_squared_bounds(nudge.system(system))
        return math.inf if moved is None else float(abs(moved.lower - square))

    bound = _h2_bound(system)
    if (by_bound := graded(bound)).verdict is not Verdict.ILL_POSED:
        return by_bound
    # The bound is too generous to excuse a visible error, so measure. But no nudge of the data
    # shows the rounding of the Gramian itself, and that share of the bound stays.
    gramian = bound * _GRAMIAN_ROUNDINGS * precision().epsilon / precision().rounding
    return by_measurement(lambda slack: graded(np.fmax(slack, gramian)), float(square), change)


def _h2_bound(system: StateSpace) -> float:
    """The slack of the square, for a method that solves for a Gramian with a small residual."""
    A, B, C, D = quadruple(system)
    if not system.nstates:
        return norm(D) ** 2
    reachability = norm(rough_lyapunov(A, B @ B.T, bool(system.dt)))
    observability = norm(rough_lyapunov(A.T, C.T @ C, bool(system.dt)))
    a, b, c, d = map(norm, (A, B, C, D))
    # A residual as large as the equation's terms reaches the square through the other Gramian.
    residual = (1 + a * a if system.dt else 2 * a) * reachability + b * b
    return residual * observability + c * c * reachability + d * d


# The L∞ norm


def judge_linf(answer: Answer[float], system: StateSpace) -> Judgement:
    peak = _peak(system)
    if peak is None:
        return _judge_infinite(answer, system, is_clear=False)
    exact = math.sqrt(peak.lower)
    if _has_boundary_mode(system):
        return _judge_with_hidden_mode(answer, exact, "near-boundary")
    return _judge_finite(answer, exact, system, partial(_grade_linf, system, peak))


def linf_may_be_refused(system: StateSpace) -> bool:
    return _has_boundary_mode(system) or _is_near_boundary(system)


def _grade_linf(system: StateSpace, peak: Peak, exact: float, found: float) -> Grade:
    return by_measurement(
        lambda slack: grade_whole(np.array(found), np.array(exact), float(slack)),
        exact,
        partial(_change_of_peak, system, peak),
    )


def _change_of_peak(system: StateSpace, peak: Peak, nudge: Nudge) -> float:
    moved = linf_norm_squared(nudge.system(system), hints=[peak.place])
    return math.inf if moved is None else abs(math.sqrt(moved.lower) - math.sqrt(peak.lower))


@lru_cache(maxsize=_CACHED_PEAKS)
def _peak(system: StateSpace) -> Peak | None:
    """The highest resonances are tried first, which only spares the oracle some searching."""
    points = on_boundary(modes(system), bool(system.dt))
    points = np.unique(points[points.imag > 0])
    gains = singular_values(rounded_values(system, points))[:, 0]
    highest = points[np.argsort(-gains)[:_HINTS]]
    frequencies = np.tan(np.angle(highest) / 2) if system.dt else highest.imag
    return linf_norm_squared(system, hints=[Fraction(x**2) for x in frequencies])


# The three cases


def _judge_infinite(answer: Answer[float], system: StateSpace, is_clear: bool) -> Judgement:
    """`is_clear` says that no rounding can make the norm finite."""
    if answer.value == math.inf:
        return PASSED
    # At a pole on the boundary, a huge gain is what evaluation in floating point gives.
    if is_clear or (_displays_boundary_pole(system) and answer.value < _least_huge_norm(system)):
        return _failure(answer, math.inf, Verdict.WRONG, "finite")
    return _failure(answer, math.inf, Verdict.ILL_POSED, "near-boundary")


def _judge_with_hidden_mode(answer: Answer[float], exact: float, reason: str) -> Judgement:
    """Any disturbance reveals the mode, so both the finite and the infinite norm are right."""
    if answer.value == math.inf or abs(answer.value - exact) <= _SAME_NORM * (exact or 1):
        return PASSED
    return _failure(answer, exact, Verdict.ILL_POSED, reason)


def _judge_finite(
    answer: Answer[float],
    exact: float,
    system: StateSpace,
    grade_norm: Callable[[float, float], Grade],
) -> Judgement:
    """`grade_norm` takes the exact norm and the one that was found."""
    found = answer.value
    if abs(found - exact) <= precision().rounding * exact:
        return PASSED
    graded = grade_norm(exact, found) if math.isfinite(found) else None
    if graded and graded.verdict is Verdict.PASS:
        return PASSED
    if _is_near_boundary(system):
        return _failure(answer, exact, Verdict.ILL_POSED, "near-boundary")
    if graded:
        failure = _failure(answer, exact, graded.verdict, graded.reason)
        return replace(failure, error=graded.error, miss=graded.miss)
    if found != math.inf:
        return _failure(answer, exact, Verdict.WRONG, "not-finite")
    # The target has put a pole on the boundary. A margin that it declares may excuse that.
    reason = "infinite" if system.is_stable() else "infinite-for-unstable"
    margin = abs(margins(modes(system), bool(system.dt))).min(initial=math.inf)
    return replace(_failure(answer, exact, Verdict.WRONG, reason), margin=float(margin))


def _failure(answer: Answer[float], exact: float, verdict: Verdict, reason: str) -> Judgement:
    if math.isinf(exact):
        probe = Probe(f"np.ravel({answer.name})", [math.inf])
    else:
        probe = halfway(f"np.ravel({answer.name})", np.array([exact]), np.array([answer.value]))
    texts = number_text(exact), number_text(answer.value)
    return Judgement(verdict, reason, *texts, probe=probe, evidence=Levels(exact, answer.value))


# What makes a norm infinite, or nearly so


def _has_continuous_feedthrough(system: StateSpace) -> bool:
    return not (system.dt or system.D.is_zero())


def _has_boundary_mode(system: StateSpace) -> bool:
    return system.stability_region.count_roots(system.pole_polynomial()).on > 0


def _displays_boundary_pole(system: StateSpace) -> bool:
    """Whether exact zeros in the data show a mode there, and the transfer matrix has a pole."""
    is_displayed = stability.displays_boundary_pole(system)
    return is_displayed and _has_boundary_mode(system.minimal_realization())


def _verdict_on_reaching_boundary(system: StateSpace) -> Verdict:
    return verdict_at(stability.distance_to_boundary(pole_problem(system), bool(system.dt)))


def _is_near_boundary(system: StateSpace) -> bool:
    """Whether rounding alone can put a pole there."""
    return _verdict_on_reaching_boundary(system) is Verdict.PASS


def _is_clearly_unstable(system: StateSpace) -> bool:
    """Whether a pole that is not hidden lies further out than rounding can move it."""
    poles = Eigenvalues(system, system.minimal_realization().pole_polynomial())
    return verdict_at(stability.distance_to_stable(poles, bool(system.dt))) is not Verdict.PASS


def _least_huge_norm(system: StateSpace) -> float:
    """A low estimate of either norm, once the pole on the boundary has moved a step away."""
    least = system.minimal_realization()
    A, B, C, _ = quadruple(least)
    step, poles = _STEP * (norm(A) or 1), roots_of([least.pole_polynomial()])
    pole = poles[abs(margins(poles, bool(system.dt))).argmin()]
    peak = norm(Response.of(least, np.array([pole + step * _DIRECTION])).values[0])
    # A lag with this peak and its pole at −step has this H2 norm.
    h2 = peak * math.sqrt(step / 2)
    # Another pole near the point would inflate both, so they are held to what a simple one gives.
    return min(peak, h2, norm(B) * norm(C) / step)


# Expectations, for test vectors


def expect_h2(system: StateSpace) -> Expectation:
    square = h2_norm_squared(system)
    if square is None:
        near = _near(math.inf, 0)
    elif not system.is_stable():
        near = _near(math.sqrt(square), math.sqrt(square))
    else:
        exact, bound = math.sqrt(square), _h2_bound(system)
        # The root of a square that is off by δ is off by δ/root, and never by more than √δ.
        slack = bound and bound / max(exact, math.sqrt(bound * LEEWAY))
        near = _near(exact, slack)._replace(exact=square)
    # It is fragile if a finite norm may come out infinite, or the reverse.
    rival = _ROUNDED_INFINITY if square is None else math.inf
    return Expectation(near, tolerates(lambda answer: judge_h2(answer, system), [rival]))


def expect_linf(system: StateSpace) -> Expectation:
    peak = _peak(system)
    if peak is None:
        return Expectation(_near(math.inf, 0), is_fragile=True)
    exact = math.sqrt(peak.lower)
    if _has_boundary_mode(system):
        return Expectation(_near(exact, exact), is_fragile=True)
    slack = float(measured_slack(exact, partial(_change_of_peak, system, peak)))
    is_fragile = _verdict_on_reaching_boundary(system) is not Verdict.WRONG
    return Expectation(_near(exact, slack), is_fragile)


def _near(value: float, slack: float) -> Near:
    return Near(np.array(value), np.array([slack]))
