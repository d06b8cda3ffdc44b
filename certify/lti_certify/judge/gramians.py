"""Judges Gramians by their residuals, and Hankel singular values by their squares."""

from dataclasses import replace

import numpy as np

from lti_certify.judge import equations
from lti_certify.judge.answers import Answer, read_reals, read_roots
from lti_certify.judge.expectations import LEEWAY, Expectation, Near, Several
from lti_certify.judge.floats import Array, array, array_text, norm, quotient
from lti_certify.judge.grading import FAINT, Grade, grade
from lti_certify.judge.measured import by_measurement
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.points import margins, modes
from lti_certify.judge.precision import precision
from lti_certify.judge.screens import lyapunov_gain, require_squarable, rough_lyapunov
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict, worst
from lti_oracle import Matrix, StateSpace, enclose_hankel_singular_values

_NAMES = "controllability", "observability"


def _equations(system: StateSpace) -> list[tuple[Matrix, Matrix, bool]]:
    return [(x.A, x.B @ x.B.transpose(), bool(x.dt)) for x in (system, system.transpose())]


def judge_gramians(answer: Answer[object], system: StateSpace) -> Judgement:
    both, count = read_reals(answer, (2, *system.A.shape)).value, system.nstates**2

    def judged(k: int, equation: tuple[Matrix, Matrix, bool]) -> Judgement:
        name = f"stretch(np.ravel({answer.name}), {k * count}, {count})"
        one = equations.judge_lyapunov(Answer(name, Matrix(both[k]), answer.exact), *equation)
        if one.verdict in (Verdict.ILL_POSED, Verdict.INACCURATE):
            one = equations.unless_indefinite(one, both[k].astype(float))
        label = f"{_NAMES[k]} Gramian: "
        return replace(one, expected=label + one.expected, observed=label + one.observed)

    return worst(judged(*pair) for pair in enumerate(_equations(system)))


def expect_gramians(system: StateSpace) -> Expectation:
    return Expectation(Several(tuple(equations.expect_lyapunov(*x) for x in _equations(system))))


def judge_refusal(crash: Judgement, system: StateSpace) -> Judgement:
    return equations.judge_refused_lyapunov(crash, system.A, bool(system.dt))


def hankel_values(system: StateSpace) -> Array:
    """Zero for one that cannot be told from zero."""
    found = enclose_hankel_singular_values(system)
    return np.array([float(x) if x > found.radius else 0.0 for x in found.centre])


def _slack_of_squares(system: StateSpace, share: float = 1.0) -> float:
    """A first-order bound, if the Lyapunov equations keep this share of what rounding explains."""
    A, discrete = array(system.A), bool(system.dt)
    B, C = array(system.B), array(system.C)
    reached, seen = (norm(rough_lyapunov(*x, discrete)) for x in ((A, B @ B.T), (A.T, C.T @ C)))
    require_squarable(B, C, reached * seen)
    terms = lyapunov_gain(norm(A), discrete)
    return reached * seen * (1 + 2 * share * terms * equations.amplification(A, discrete))


def slack_of_forming(system: StateSpace) -> float:
    """In the squares of the values. A sound method may form Gramians, each with a tiny residual.

    No move of the data shows that error.
    """
    return _slack_of_squares(system, precision().noise)


def judge_hankel_values(answer: Answer[object], system: StateSpace) -> Judgement:
    listed = read_roots(answer, infinite_allowed=False).value
    if len(listed) != system.nstates:
        return _miscounted(answer.name, len(listed), system)
    found = read_reals(Answer(answer.name, listed), (system.nstates,)).value
    wanted = hankel_values(system)
    if (gaps := abs(found - wanted)).max() <= precision().rounding * wanted[0]:
        return PASSED
    seen = quotient(gaps, np.fmax(wanted, FAINT * wanted[0])) if wanted[0] else 0 * gaps

    def by_squares(slack: Array | float) -> Grade:
        return grade(abs(found * abs(found) - wanted**2), seen, np.broadcast_to(slack, gaps.shape))

    def change(nudge: Nudge) -> Array:
        return np.asarray(abs(hankel_values(nudge.system(system)) ** 2 - wanted**2))

    if (graded := by_squares(_slack_of_squares(system))).verdict is Verdict.ILL_POSED:
        # The bound is too generous to excuse a visible error.
        graded = by_measurement(by_squares, slack_of_forming(system), change)
    if graded.verdict is not Verdict.WRONG and found.min() < -precision().rounding * found.max():
        graded = graded._replace(verdict=Verdict.WRONG, reason="impossible", at=int(found.argmin()))
    if graded.verdict is Verdict.PASS:
        return PASSED
    at = graded.at
    probe = Probe(f"element({answer.name}, {at})", float(wanted[at]), float(gaps[at]) / 2)
    return graded.judgement(array_text(wanted), array_text(found), probe)


def _miscounted(name: str, count: int, system: StateSpace) -> Judgement:
    """A library may leave out the modes that it takes for unstable, within a declared margin."""
    texts = f"{system.nstates} values", f"{count} values"
    probe = Probe(f"np.size({name})", system.nstates)
    if count > system.nstates:
        return Judgement(Verdict.WRONG, "too-many", *texts, probe=probe)
    distances = np.sort(abs(margins(modes(system), bool(system.dt))))
    margin = float(distances[system.nstates - count - 1])
    fewer = Judgement(Verdict.WRONG, "too-few", *texts, probe=probe, margin=margin)
    return judge_refusal(fewer, system)


def expect_hankel_values(system: StateSpace) -> Expectation:
    values, allowed = hankel_values(system), LEEWAY * _slack_of_squares(system)
    # The smallest value moves most when its square does.
    moves = allowed / (np.sqrt(values[-1] ** 2 + allowed) or 1)
    return Expectation(Near(values, np.array([moves / LEEWAY])))
