"""Judges a list of poles or zeros by backward error.

Two tests must both hold. Each root must nearly solve the given data. And the polynomial rebuilt
from all of them must be near the exact one, which is what checks multiplicities.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

import numpy as np

from lti_certify.judge.answers import Answer
from lti_certify.judge.evidence import Places
from lti_certify.judge.floats import Array, array_text, quotient, root_list, vector
from lti_certify.judge.sensitivity import sample_points
from lti_certify.judge.verdicts import PASSED, UNINFORMATIVE, Distance, Judgement, Probe, Verdict
from lti_oracle import Poly

# A computed root stands for the nearest exact one if it is within this fraction of their scale.
_SAME_ROOT = 0.25


class RootProblem(ABC):
    """The exact roots, and how the data that a target was given determines them."""

    exact: Poly
    # Zeros may come from infinity or go there, so only their polynomial's direction counts.
    projective = False
    # Other roots whose scale the sample points should cover.
    landmarks: Sequence[Poly] = ()

    @abstractmethod
    def residuals(self, places: Array) -> Array:
        """By each yardstick, how far the data must move to have a root at each place."""

    @abstractmethod
    def slack(self, points: Array) -> Array:
        """By each yardstick, the polynomial's relative change per unit change of the data."""

    def excuse(self, missing: int, surplus: int, residual: Distance) -> tuple[Verdict, str] | None:
        """A milder verdict for a list that only a system of another structure has."""
        return None


def judge_roots(answer: Answer[Array], problem: RootProblem) -> Judgement:
    observed, exact = answer.value, np.array(root_list(problem.exact), dtype=complex)
    distance, deviation = _distance(observed, exact, problem)
    verdict, reason = distance.verdict(), "value"
    if verdict is Verdict.PASS:
        if deviation <= UNINFORMATIVE:
            return PASSED
        verdict, reason = Verdict.ILL_POSED, "sensitive"
    if verdict is Verdict.WRONG:
        if len(observed) != len(exact):
            reason = "too-many" if len(observed) > len(exact) else "too-few"
        missing = _count_missing(observed, exact)
        surplus = len(observed) - len(exact) + missing
        excuse = problem.excuse(missing, surplus, _residual(observed, problem))
        verdict, reason = excuse or (verdict, reason)
    return Judgement(
        verdict,
        reason,
        array_text(exact) + (f", the roots of {problem.exact}" if exact.imag.any() else ""),
        array_text(np.sort_complex(observed)),
        distance.balanced if reason in ("value", "sensitive") else None,
        _probe(answer, exact, problem),
        evidence=Places(exact, observed),
    )


def _residual(observed: Array, problem: RootProblem) -> Distance:
    if not len(observed):
        return Distance(0.0, 0.0)
    return Distance(*map(float, problem.residuals(observed).max(axis=1)))


def _distance(observed: Array, exact: Array, problem: RootProblem) -> tuple[Distance, float]:
    """The backward error, and the plain relative error of the polynomial where that is least."""
    if len(observed) != len(exact) and not problem.projective:
        return Distance(np.inf, np.inf), np.inf
    residual, options = _residual(observed, problem), []
    by_size = observed[np.argsort(abs(observed))]
    # A target that filters huge zeros may keep part of a cluster, and only the whole cancels out.
    for kept in (by_size, by_size[: len(exact)]) if len(observed) > len(exact) else (by_size,):
        if len(kept) == len(observed) or _are_at_infinity(by_size[len(kept) :], problem):
            rebuilt, deviation = _polynomial_distance(kept, exact, problem)
            options.append((Distance.largest([residual, rebuilt]), deviation))
    return min(options, key=lambda option: min(option[0]))


def _are_at_infinity(places: Array, problem: RootProblem) -> bool:
    scale = abs(sample_points([problem.exact, *problem.landmarks])).max()
    return bool((abs(places) > 16 * scale).all())


def _polynomial_distance(
    observed: Array, exact: Array, problem: RootProblem
) -> tuple[Distance, float]:
    points = sample_points([problem.exact, *problem.landmarks])
    logs = np.log(points[:, None] - observed).sum(axis=1) - np.log(points[:, None] - exact).sum(
        axis=1
    )
    # The constant covers rounding the roots themselves.
    slack = np.nan_to_num(problem.slack(points), nan=np.inf, posinf=np.inf) + 1
    if problem.projective:
        anchor = slack[0].argmin()
        logs, slack = np.delete(logs - logs[anchor], anchor), slack + slack[:, [anchor]]
        slack = np.delete(slack, anchor, axis=1)
    # The ratio or its inverse, whichever is inside the unit circle: first order stays a bound.
    deviations = np.nan_to_num(abs(np.exp(np.where(logs.real > 0, -logs, logs)) - 1), nan=1.0)
    return Distance(*map(float, quotient(deviations, slack).max(axis=1))), float(deviations.min())


def _count_missing(observed: Array, exact: Array) -> int:
    unclaimed = Counter(exact.tolist())
    reach = _SAME_ROOT * (abs(exact).max(initial=0) or 1)
    for place in observed.tolist():
        nearest = min(+unclaimed, key=lambda root: abs(root - place), default=None)
        closest = abs(exact - place).min(initial=np.inf)
        if nearest is not None and abs(nearest - place) <= min(reach, 4 * closest):
            unclaimed[nearest] -= 1
    return unclaimed.total()


def _probe(answer: Answer[Array], exact: Array, problem: RootProblem) -> Probe:
    observed = answer.value
    if len(observed) != len(exact):
        return Probe(f"np.size({answer.name})", len(exact))
    wanted = vector(problem.exact)
    gap = float(abs(np.poly(observed) - wanted).max())
    stray = float(abs(observed[:, None] - exact).min(axis=1).max())
    # Coefficients show a wrong multiplicity; distances show a cluster that was scattered.
    if stray / (abs(exact).max() or 1) > gap / abs(wanted).max() * 1e3 or not np.isfinite(gap):
        return Probe(f"farthest({answer.name}, {exact.tolist()})", 0.0, stray / 2)
    return Probe(f"np.poly(np.ravel({answer.name}))", wanted.tolist(), gap / 2)
