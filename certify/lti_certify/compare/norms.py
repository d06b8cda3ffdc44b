"""What the judges of the H2 and the L∞ norm share.

The norm is infinite; or finite, though any rounding may make it infinite; or plainly finite.
The two norms differ in how the error of a finite one is graded, and in what bounds them from below.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lti_certify.compare.answers import Answer
from lti_certify.compare.evidence import Levels
from lti_certify.compare.expectations import Near
from lti_certify.compare.grading import Grade
from lti_certify.compare.poles import pole_problem
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.response import Response
from lti_certify.compare.stability import (
    displays_boundary_pole,
    distance_to_boundary,
)
from lti_certify.compare.values import halfway
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict, passed, verdict_at
from lti_certify.core import patterns
from lti_certify.core.floats import norm, quadruple, quotient
from lti_certify.core.points import modes, roots_of, signed_distances
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import number_text
from lti_oracle import StateSpace

# What no system within rounding of this one has a lower norm than.
Least = Callable[[StateSpace], float]
# A step away from a pole, as a part of A: far more than rounding moves it. Its direction has
# length 1, and is off the axes where other poles lie.
_STEP, _DIRECTION = 0.01, 0.8 + 0.6j
# One rounding error is seldom this many times another.
RATIO_OF_ROUNDINGS = 100


class Finite(NamedTuple):
    exact: float
    # Of a number that was found, by the sensitivity of a system with this norm.
    grade: Callable[[StateSpace, float], Grade]
    least: Least
    # The norm of a lag whose data has the same sizes.
    unit: float


def square_root(square: Fraction) -> float:
    """Also where no float can hold the square."""
    half = (square.numerator.bit_length() - square.denominator.bit_length()) // 2
    return math.ldexp(math.sqrt(max(square / Fraction(4) ** half, Fraction(0))), half)


def judge_infinite(answer: Answer[float], system: StateSpace, least: Least) -> Judgement:
    if (found := answer.value) == math.inf:
        return PASSED
    # At a pole on the boundary, a huge gain is what evaluation in floating point gives.
    is_huge = found >= least(system) and not (
        _displays_boundary_pole(system) and found < _least_huge_norm(system)
    )
    if is_huge:
        return _failure(answer, math.inf, Verdict.ILL_POSED, Reason.NEAR_BOUNDARY)
    return _failure(answer, math.inf, Verdict.WRONG, Reason.FINITE)


def judge_finite(
    answer: Answer[float], system: StateSpace, finite: Finite, has_hidden_mode: bool
) -> Judgement:
    """Any disturbance reveals a hidden mode, so with one the infinite norm is right too."""
    found, exact = answer.value, finite.exact
    if abs(found - exact) <= precision().rounding * exact:
        return PASSED
    if math.isnan(found) or found == -math.inf:
        return _failure(answer, exact, Verdict.WRONG, Reason.NOT_FINITE)
    if found < math.inf:
        judgement = _judge_number(answer, system, finite, has_hidden_mode)
        if found < 0 and judgement.verdict is not Verdict.WRONG:
            return _failure(answer, exact, Verdict.WRONG, Reason.IMPOSSIBLE)
        return judgement
    if has_hidden_mode:
        return PASSED
    if is_near_boundary(system):
        return _failure(answer, exact, Verdict.ILL_POSED, Reason.NEAR_BOUNDARY)
    # The target has put a pole on the boundary. A margin that it declares may excuse that.
    reason = Reason.INFINITE if system.is_stable() else Reason.INFINITE_FOR_UNSTABLE
    clearance = abs(signed_distances(modes(system), bool(system.dt))).min(initial=math.inf)
    return replace(_failure(answer, exact, Verdict.WRONG, reason), clearance=float(clearance))


def _judge_number(
    answer: Answer[float], system: StateSpace, finite: Finite, has_hidden_mode: bool
) -> Judgement:
    found, exact, is_near = answer.value, finite.exact, is_near_boundary(system)
    tame = patterns.with_cut_off_modes_damped(system) if has_hidden_mode or is_near else system
    if is_near:
        forward_error = abs(found / exact - 1) if exact else math.inf
        if forward_error <= VISIBLE:
            return PASSED
        if found < (least := finite.least(tame)) * (1 - VISIBLE):
            shortfall = 1 - found / least if least else None
            failure = _failure(answer, exact, Verdict.WRONG, Reason.VALUE)
            return replace(failure, error=shortfall, forward_error=forward_error)
        # A mode that exact zeros cut off adds at most one rounding over another, or nearly ∞.
        excess = quotient(found - exact, finite.unit)
        is_ordinary = RATIO_OF_ROUNDINGS < excess < 1 / precision().nearby
        if not is_ordinary or is_near_boundary(tame):
            return _failure(answer, exact, Verdict.ILL_POSED, Reason.NEAR_BOUNDARY)
    if (graded := finite.grade(tame, found)).verdict is Verdict.PASS:
        return passed(graded.error)
    failure = _failure(answer, exact, graded.verdict, graded.reason)
    return replace(failure, error=graded.error, forward_error=graded.forward_error)


def speed_and_gain(system: StateSpace) -> tuple[float, float]:
    """The speed and the gain of a lag whose data has the same sizes."""
    a, b, c, _ = map(norm, quadruple(system))
    speed = max(a, bool(system.dt)) or 1
    return speed, b * c / speed


def _failure(answer: Answer[float], exact: float, verdict: Verdict, reason: Reason) -> Judgement:
    if math.isinf(exact):
        probe = Probe(Function.RAVEL(answer.name), [math.inf])
    else:
        probe = halfway(Function.RAVEL(answer.name), np.array([exact]), np.array([answer.value]))
    texts = number_text(exact), number_text(answer.value)
    return Judgement(verdict, reason, *texts, probe=probe, evidence=Levels(exact, answer.value))


def has_boundary_mode(system: StateSpace) -> bool:
    return system.stability_region.count_roots(system.pole_polynomial()).on > 0


def _displays_boundary_pole(system: StateSpace) -> bool:
    """Whether exact zeros in the data show a mode there, and the transfer matrix has a pole."""
    is_displayed = displays_boundary_pole(system)
    return is_displayed and has_boundary_mode(system.minimal_realization())


def verdict_on_reaching_boundary(system: StateSpace) -> Verdict:
    return verdict_at(distance_to_boundary(pole_problem(system), bool(system.dt)))


def is_near_boundary(system: StateSpace) -> bool:
    """Whether rounding alone can put a pole there."""
    return verdict_on_reaching_boundary(system) is Verdict.PASS


def _least_huge_norm(system: StateSpace) -> float:
    """A low estimate of either norm, once the pole on the boundary has moved a step away."""
    least = system.minimal_realization()
    A, B, C, _ = quadruple(least)
    step, poles = _STEP * (norm(A) or 1), roots_of([least.pole_polynomial()])
    pole = poles[abs(signed_distances(poles, bool(system.dt))).argmin()]
    peak = norm(Response.of(least, np.array([pole + step * _DIRECTION])).values[0])
    # A lag with this peak and its pole at −step has this H2 norm.
    h2 = peak * math.sqrt(step / 2)
    # Another pole near the point would inflate both, so they are held to what a simple one gives.
    return min(peak, h2, norm(B) * norm(C) / step)


def near_number(value: float, condition: float) -> Near:
    return Near(np.array(value), np.array([condition]))
