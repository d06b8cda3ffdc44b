"""Judges the H2 and the L∞ norm.

The norm is infinite; or finite, though any rounding may make it infinite; or plainly finite.
The two norms differ in how the error of a finite one is graded, and in what bounds them from below.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from lti_certify.judge import patterns, stability
from lti_certify.judge.answers import Answer
from lti_certify.judge.evidence import Levels
from lti_certify.judge.expectations import LEEWAY, Expectation, Near, tolerates
from lti_certify.judge.floats import Array, norm, number_text, quadruple, quotient, singular_values
from lti_certify.judge.grading import Grade, grade, grade_whole
from lti_certify.judge.measured import by_measurement, measured_slack
from lti_certify.judge.near_poles import least_h2_norm, least_peak
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.points import margins, modes, on_boundary, roots_of
from lti_certify.judge.poles import Eigenvalues, pole_problem
from lti_certify.judge.precision import precision
from lti_certify.judge.screens import require_squarable, rough_lyapunov
from lti_certify.judge.sensitivity import Response, rounded_values
from lti_certify.judge.values import halfway
from lti_certify.judge.verdicts import PASSED, VISIBLE, Judgement, Probe, Verdict, verdict_at
from lti_oracle import Peak, StateSpace, h2_norm_squared, h2_norm_squared_bounds, linf_norm_squared

# What no system within rounding of this one has a lower norm than.
Least = Callable[[StateSpace], float]

# A Gramian in a poor basis is off by up to this many units of roundoff.
_GRAMIAN_ROUNDINGS = 100
# The peak is nearly always at one of this many highest resonances.
_HINTS = 3
# A system is judged several times in a row, and its peak is dear.
_CACHED_PEAKS = 4
# A step away from a pole, as a part of A: far more than rounding moves it. Its direction has
# length 1, and is off the axes where other poles lie.
_STEP, _DIRECTION = 0.01, 0.8 + 0.6j
# About what floating point makes of 1/0, when rounding has moved the 0.
_ROUNDED_INFINITY = 1e15
# This many times the fastest mode stands for infinite frequency.
_FAR = 1e9
# One rounding error is seldom this many times another.
_RATIO_OF_ROUNDINGS = 100


class _Finite(NamedTuple):
    exact: float
    # Of a number that was found, by the sensitivity of a system with this norm.
    grade: Callable[[StateSpace, float], Grade]
    least: Least
    # The norm of a lag whose data has the same sizes.
    unit: float


# The H2 norm


def judge_h2(answer: Answer[float], system: StateSpace) -> Judgement:
    square = h2_norm_squared_bounds(system)
    if square is None:
        is_clear = _has_continuous_feedthrough(system) or _is_clearly_unstable(system)
        return _judge_infinite(answer, system, (lambda x: math.inf) if is_clear else _least_h2)
    graded = partial(_grade_h2, square.lower)

    def least(tame: StateSpace) -> float:
        return _least_h2(tame, math.sqrt(_of_gramians(_h2_bound(tame)) * precision().rounding))

    finite = _Finite(_root(square.lower), graded, least, _h2_unit(system))
    return _judge_finite(answer, system, finite, has_hidden_mode=not system.is_stable())


def _h2_unit(system: StateSpace) -> float:
    speed, gain = _sizes(system)
    return gain * math.sqrt(speed)


def _least_h2(system: StateSpace, blur: float = 0.0) -> float:
    """Beside the boundary, the rounding of a Gramian can cancel nearly all of the square."""
    sure = least_h2_norm(system)
    return max(sure * precision().nearby, sure - blur - _RATIO_OF_ROUNDINGS * _h2_unit(system))


def h2_may_be_refused(system: StateSpace) -> bool:
    return (
        _has_continuous_feedthrough(system) or not system.is_stable() or _is_near_boundary(system)
    )


def _grade_h2(square: Fraction, system: StateSpace, found: float) -> Grade:
    """Compares the squares, since a root magnifies the rounding of a norm near zero."""
    exact = _root(square)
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
    gramian = _of_gramians(bound)
    return by_measurement(lambda slack: graded(np.fmax(slack, gramian)), float(square), change)


def _of_gramians(bound: float) -> float:
    return bound * _GRAMIAN_ROUNDINGS * precision().epsilon / precision().rounding


def _h2_bound(system: StateSpace) -> float:
    """The slack of the square, for a method that solves for a Gramian with a small residual."""
    A, B, C, D = quadruple(system)
    if not system.nstates:
        return norm(D) ** 2
    if not system.is_stable():
        A, B, C = _mirrored(A, B, C, bool(system.dt))
    reachability = norm(rough_lyapunov(A, B @ B.conj().T, bool(system.dt)))
    observability = norm(rough_lyapunov(A.conj().T, C.conj().T @ C, bool(system.dt)))
    a, b, c, d = map(norm, (A, B, C, D))
    require_squarable(B, C, reachability * observability + d * d)
    # A residual as large as the equation's terms reaches the square through the other Gramian.
    residual = (1 + a * a if system.dt else 2 * a) * reachability + b * b
    return residual * observability + c * c * reachability + d * d


def _mirrored(A: Array, B: Array, C: Array, discrete: bool) -> tuple[Array, Array, Array]:
    """With the unstable modes reflected in the boundary, where they then weigh as much."""
    from scipy.linalg import schur

    T, basis = schur(A, "complex")
    places = T.diagonal()
    images = 1 / places.conj() if discrete else -places.conj()
    np.fill_diagonal(T, np.where(margins(places, discrete) > 0, images, places))
    return T, basis.conj().T @ B, C @ basis


# The L∞ norm


def judge_linf(answer: Answer[float], system: StateSpace) -> Judgement:
    peak = _peak(system)
    if peak is None:
        return _judge_infinite(answer, system, least_peak)
    least = partial(least_peak, also_at=point_of(system, peak))
    finite = _Finite(_root(peak.lower), partial(_grade_linf, peak), least, _sizes(system)[1])
    return _judge_finite(answer, system, finite, _has_boundary_mode(system))


def linf_may_be_refused(system: StateSpace) -> bool:
    return _has_boundary_mode(system) or _is_near_boundary(system)


def _grade_linf(peak: Peak, system: StateSpace, found: float) -> Grade:
    exact = _root(peak.lower)
    return by_measurement(
        lambda slack: grade_whole(np.array(found), np.array(exact), float(slack)),
        exact,
        partial(_change_of_peak, system, peak),
    )


def _change_of_peak(system: StateSpace, peak: Peak, nudge: Nudge) -> float:
    moved = linf_norm_squared(nudge.system(system), hints=[peak.place])
    return math.inf if moved is None else abs(_root(moved.lower) - _root(peak.lower))


def point_of(system: StateSpace, peak: Peak) -> complex:
    if peak.place is None:
        return complex(-1) if system.dt else 1j * _FAR * float(abs(modes(system)).max(initial=0))
    point = 1j * _root(peak.place)
    return (1 + point) / (1 - point) if system.dt else point


def _root(square: Fraction) -> float:
    """Also where no float can hold the square."""
    half = (square.numerator.bit_length() - square.denominator.bit_length()) // 2
    return math.ldexp(math.sqrt(max(square / Fraction(4) ** half, Fraction(0))), half)


@lru_cache(maxsize=_CACHED_PEAKS)
def _peak(system: StateSpace) -> Peak | None:
    """The highest resonances are tried first, which only spares the oracle some searching."""
    points = on_boundary(modes(system), bool(system.dt))
    points = np.unique(points[points.imag > 0])
    gains = singular_values(rounded_values(system, points))[:, 0]
    highest = points[np.argsort(-gains)[:_HINTS]]
    frequencies = np.tan(np.angle(highest) / 2) if system.dt else highest.imag
    return linf_norm_squared(system, hints=[Fraction(x**2) for x in frequencies])


# Infinite and finite norms


def _judge_infinite(answer: Answer[float], system: StateSpace, least: Least) -> Judgement:
    if (found := answer.value) == math.inf:
        return PASSED
    # At a pole on the boundary, a huge gain is what evaluation in floating point gives.
    is_huge = found >= least(system) and not (
        _displays_boundary_pole(system) and found < _least_huge_norm(system)
    )
    if is_huge:
        return _failure(answer, math.inf, Verdict.ILL_POSED, "near-boundary")
    return _failure(answer, math.inf, Verdict.WRONG, "finite")


def _judge_finite(
    answer: Answer[float], system: StateSpace, finite: _Finite, has_hidden_mode: bool
) -> Judgement:
    """Any disturbance reveals a hidden mode, so with one the infinite norm is right too."""
    found, exact = answer.value, finite.exact
    if abs(found - exact) <= precision().rounding * exact:
        return PASSED
    if math.isnan(found) or found == -math.inf:
        return _failure(answer, exact, Verdict.WRONG, "not-finite")
    if found < math.inf:
        judgement = _judge_number(answer, system, finite, has_hidden_mode)
        if found < 0 and judgement.verdict is not Verdict.WRONG:
            return _failure(answer, exact, Verdict.WRONG, "impossible")
        return judgement
    if has_hidden_mode:
        return PASSED
    if _is_near_boundary(system):
        return _failure(answer, exact, Verdict.ILL_POSED, "near-boundary")
    # The target has put a pole on the boundary. A margin that it declares may excuse that.
    reason = "infinite" if system.is_stable() else "infinite-for-unstable"
    margin = abs(margins(modes(system), bool(system.dt))).min(initial=math.inf)
    return replace(_failure(answer, exact, Verdict.WRONG, reason), margin=float(margin))


def _judge_number(
    answer: Answer[float], system: StateSpace, finite: _Finite, has_hidden_mode: bool
) -> Judgement:
    found, exact, is_near = answer.value, finite.exact, _is_near_boundary(system)
    tame = patterns.with_cut_off_modes_damped(system) if has_hidden_mode or is_near else system
    if is_near:
        miss = abs(found / exact - 1) if exact else math.inf
        if miss <= VISIBLE:
            return PASSED
        if found < (least := finite.least(tame)) * (1 - VISIBLE):
            shortfall = 1 - found / least if least else None
            failure = _failure(answer, exact, Verdict.WRONG, "value")
            return replace(failure, error=shortfall, miss=miss)
        # A mode that exact zeros cut off adds at most one rounding over another, or nearly ∞.
        excess = quotient(found - exact, finite.unit)
        is_ordinary = _RATIO_OF_ROUNDINGS < excess < 1 / precision().nearby
        if not is_ordinary or _is_near_boundary(tame):
            return _failure(answer, exact, Verdict.ILL_POSED, "near-boundary")
    if (graded := finite.grade(tame, found)).verdict is Verdict.PASS:
        return PASSED
    failure = _failure(answer, exact, graded.verdict, graded.reason)
    return replace(failure, error=graded.error, miss=graded.miss)


def _sizes(system: StateSpace) -> tuple[float, float]:
    """The speed and the gain of a lag whose data has the same sizes."""
    a, b, c, _ = map(norm, quadruple(system))
    speed = max(a, bool(system.dt)) or 1
    return speed, b * c / speed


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
