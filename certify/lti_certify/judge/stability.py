"""Judges a claim of stability, and says how near a system is to the boundary."""

import numpy as np

from lti_certify.judge import patterns
from lti_certify.judge.answers import Answer
from lti_certify.judge.floats import Array, Data, array_text, is_improper
from lti_certify.judge.points import margins, on_boundary, roots_of
from lti_certify.judge.poles import Eigenvalues, pole_problem
from lti_certify.judge.roots import RootProblem
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict, verdict_on_degeneracy
from lti_oracle import StateSpace

# A root must get all the way: the end alone may be close to another root, and so look easy.
_WAY_TO_BOUNDARY = np.array([1 / 3, 2 / 3, 1])


def _ways(problem: RootProblem, places: Array, discrete: bool) -> Array:
    """How far the data must move to carry each root to the boundary."""
    steps = (on_boundary(places, discrete) - places)[:, None] * _WAY_TO_BOUNDARY
    residuals = problem.residuals((places[:, None] + steps).ravel())
    return np.asarray(residuals.reshape(len(places), len(_WAY_TO_BOUNDARY)).max(axis=1))


def distance_to_boundary(problem: RootProblem, discrete: bool) -> float:
    """To data with a root on the boundary."""
    places = roots_of([problem.exact])
    return float(_ways(problem, places, discrete).min(initial=np.inf))


def distance_to_stable(problem: RootProblem, discrete: bool) -> float:
    """To data with no root beyond the boundary."""
    places = roots_of([problem.exact])
    places = places[margins(places, discrete) > 0]
    return float(_ways(problem, places, discrete).max(initial=0))


def verdict_on_unstable_loop(loop: StateSpace, scale: float, leeway: float = 0) -> Verdict:
    """Its A is a sum of terms of that scale. Within `leeway` of stable, it is only inaccurate."""
    poles = Eigenvalues(loop, loop.pole_polynomial(), scale)
    # A pole left exactly on the boundary was not moved at all, and no rounding does that.
    if loop.stability_region.count_roots(poles.exact).on:
        return Verdict.WRONG
    distance = distance_to_stable(poles, poles.discrete)
    return verdict_on_degeneracy(distance, is_visible=distance > leeway)


def displays_boundary_pole(system: Data) -> bool:
    return bool((margins(patterns.isolated_poles(system), bool(system.dt)) == 0).any())


def judge_stability(answer: Answer[bool], system: Data) -> Judgement:
    problem, discrete = pole_problem(system), bool(system.dt)
    stable = system.stability_region.is_stable(problem.exact)
    if answer.value == stable:
        return PASSED
    if stable and is_improper(system):
        # Libraries differ on whether a pole at infinity is stable.
        return Judgement(Verdict.UNSUPPORTED, "convention")
    failure = Judgement(
        Verdict.WRONG,
        "boundary-called-stable",
        f"{stable}, with poles {array_text(roots_of([problem.exact]))}",
        str(answer.value),
        probe=Probe(f"np.ravel({answer.name})", [stable]),
    )
    distance = (distance_to_boundary if stable else distance_to_stable)(problem, discrete)
    verdict = verdict_on_degeneracy(distance, is_visible=True)
    if verdict is not Verdict.WRONG and not stable and displays_boundary_pole(system):
        return failure
    reason = "stable-called-unstable" if stable else "unstable-called-stable"
    near = verdict is Verdict.ILL_POSED
    return failure.because(verdict, "near-boundary" if near else reason, distance)
