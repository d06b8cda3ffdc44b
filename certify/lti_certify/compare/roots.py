"""Judges a list of poles or zeros by backward error.

Two tests must both hold. Each root must nearly solve the given data. And the polynomial rebuilt
from all of them must be near the exact one, which is what checks multiplicities.
"""

from abc import abstractmethod
from collections import Counter
from dataclasses import replace

import numpy as np

from lti_certify.compare.answers import Answer, read_roots
from lti_certify.compare.evidence import Places
from lti_certify.compare.expectations import Expectation, tolerates
from lti_certify.compare.grading import Grade, grade
from lti_certify.compare.probes import Expression, Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.values import PROBE_SHARE
from lti_certify.compare.verdicts import Judgement, Verdict, passed, verdict_at
from lti_certify.core.floats import Array, vector
from lti_certify.core.points import points_around, roots_of
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text, is_short
from lti_oracle import Poly

# A computed root stands for the nearest exact one if it is within this fraction of their scale.
_SAME_ROOT = 0.25
# If that one is taken, it may stand for another of the same cluster, up to this many times as far.
_SAME_CLUSTER = 4
# A surplus zero this many times beyond every sample point is one at infinity.
_HUGE = 16
# Nobody sees a zero that is this many times as fast as the fastest pole.
_OUT_OF_SIGHT = 1e3
# A reproducer can tell the coefficients of two polynomials apart if they differ by this much.
_TELLING = 1e-6
# Roots that are off by this many times more than their coefficients are a scattered cluster.
_SCATTERED = 1e3


class RootProblem(Reference):
    """The exact roots, and how the data that a target was given determines them.

    At repeated roots a measured condition number would convict sound methods.
    """

    exact: Poly
    # Zeros may come from infinity or go there, so only their polynomial's direction counts.
    projective = False
    discrete = False
    # Other roots whose scale the sample points should cover.
    landmarks: Array = np.zeros(0, complex)

    def judge(self, answer: Answer[object]) -> Judgement:
        return judge_roots(read_roots(answer, self.may_be_infinite()), self)

    def may_be_infinite(self) -> bool:
        """Whether an answer may list roots at infinity, which are then passed over."""
        return self.projective

    def expect(self) -> Expectation:
        roots = roots_of([self.exact])
        one_more = np.append(roots, roots[:1] if len(roots) else 1)
        rivals = [one_more, roots[1:]] if len(roots) else [one_more]
        return Expectation(self, tolerates(lambda answer: judge_roots(answer, self), rivals))

    def points(self) -> Array:
        return points_around(np.append(roots_of([self.exact]), self.landmarks), self.discrete)

    @abstractmethod
    def residuals(self, places: Array) -> Array:
        """How far the data must move to have a root at each place."""

    @abstractmethod
    def condition(self, points: Array) -> Array:
        """The polynomial's relative change per unit change of the data."""

    def excuse(self, missing: int, surplus: int, residual: float) -> tuple[Verdict, Reason] | None:
        """A milder verdict for a list that only a system of another structure has."""
        return None


def judge_roots(answer: Answer[Array], problem: RootProblem) -> Judgement:
    observed, exact = answer.value, roots_of([problem.exact])
    residual, points = float(problem.residuals(observed).max(initial=0)), problem.points()
    graded = _graded(observed, exact, problem, points)
    if (alone := verdict_at(residual)) is not Verdict.PASS and graded.verdict is not Verdict.WRONG:
        graded = graded._replace(
            verdict=alone, reason=Reason.VALUE, error=max(residual, graded.error)
        )
    if graded.verdict is Verdict.PASS:
        return passed(graded.error)
    verdict: Verdict = graded.verdict
    reason = graded.reason
    if verdict is Verdict.WRONG:
        if len(observed) != len(exact):
            reason = Reason.TOO_MANY if len(observed) > len(exact) else Reason.TOO_FEW
        missing = _count_missing(observed, exact)
        surplus = len(observed) - len(exact) + missing
        verdict, reason = problem.excuse(missing, surplus, residual) or (verdict, reason)
        # The number of zeros is a rank decision, in which any method needs some tolerance.
        is_near = verdict_at(max(graded.error, residual)) is not Verdict.WRONG
        if is_near and reason in (Reason.TOO_MANY, Reason.TOO_FEW):
            verdict, reason = Verdict.INACCURATE, Reason.NEARBY_ZERO
    is_readable = exact.imag.any() and is_short(problem.exact.coefficients())
    judgement = graded.judgement(
        array_text(exact) + (f", the roots of {problem.exact}" if is_readable else ""),
        array_text(np.sort_complex(observed)),
        roots_probe(answer.name, observed, problem, points[graded.at]),
    )
    if reason not in (Reason.VALUE, Reason.SENSITIVE):
        judgement = replace(judgement, error=None, forward_error=None)
    return replace(judgement, verdict=verdict, reason=reason, evidence=Places(exact, observed))


def _graded(observed: Array, exact: Array, problem: RootProblem, points: Array) -> Grade:
    if len(observed) != len(exact) and not problem.projective:
        return Grade(Verdict.WRONG, Reason.VALUE, np.inf, np.inf, 0)
    by_size = observed[np.argsort(abs(observed))]
    options = [by_size]
    # A target that filters huge zeros may keep part of a cluster, and only the whole cancels out.
    surplus = by_size[len(exact) :]
    if len(surplus) and (abs(surplus) > _HUGE * abs(points).max()).all():
        options.append(by_size[: len(exact)])
    # The 1 covers rounding the roots themselves.
    condition = np.nan_to_num(problem.condition(points), nan=np.inf, posinf=np.inf) + 1
    grades = [_polynomial_grade(kept, exact, problem, points, condition) for kept in options]
    return min(grades, key=lambda graded: graded.error)


def _polynomial_grade(
    observed: Array, exact: Array, problem: RootProblem, points: Array, condition: Array
) -> Grade:
    above, below = (np.log(points[:, None] - roots).sum(axis=1) for roots in (observed, exact))
    logs, is_in_sight = above - below, np.full(len(points), True)
    if problem.projective:
        if reach := _OUT_OF_SIGHT * abs(problem.landmarks).max(initial=problem.discrete):
            is_in_sight = abs(points) <= reach
        anchor = np.where(is_in_sight, condition, np.inf).argmin()
        logs, condition = logs - logs[anchor], condition + condition[anchor]
    # The ratio or its inverse, whichever is inside the unit circle: first order stays a bound.
    deviations = np.nan_to_num(abs(np.exp(np.where(logs.real > 0, -logs, logs)) - 1), nan=1.0)
    return grade(deviations, deviations * is_in_sight, condition)


def _count_missing(observed: Array, exact: Array) -> int:
    unclaimed = Counter(exact.tolist())
    reach = _SAME_ROOT * (abs(exact).max(initial=0) or 1)
    for place in observed.tolist():
        nearest = min(+unclaimed, key=lambda root: abs(root - place), default=None)
        closest = abs(exact - place).min(initial=np.inf)
        if nearest is not None and abs(nearest - place) <= min(reach, _SAME_CLUSTER * closest):
            unclaimed[nearest] -= 1
    return unclaimed.total()


def roots_probe(name: Expression, observed: Array, problem: RootProblem, point: complex) -> Probe:
    exact, wanted = roots_of([problem.exact]), vector(problem.exact)
    if len(observed) != len(exact):
        return Probe(Function.SIZE(name), len(exact))
    gap = float(abs(np.poly(observed) - wanted).max())
    stray = float(abs(observed[:, None] - exact).min(axis=1).max())
    # Coefficients show a wrong multiplicity; distances show a cluster that was scattered.
    by_coefficients, by_distance = gap / abs(wanted).max(), stray / (abs(exact).max() or 1)
    if by_distance > max(by_coefficients * _SCATTERED, _TELLING) or not np.isfinite(gap):
        return Probe(Function.FARTHEST(name, exact), 0.0, stray * PROBE_SHARE)
    if by_coefficients > _TELLING:
        return Probe(Function.POLY(Function.RAVEL(name)), wanted.tolist(), gap * PROBE_SHARE)
    ratio = abs(np.prod((point - observed) / (point - exact)) - 1)
    return Probe(Function.RATIO_AT(complex(point), name, exact), 1.0, ratio * PROBE_SHARE)
