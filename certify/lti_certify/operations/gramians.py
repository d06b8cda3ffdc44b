"""The two Gramians of a stable system, and the Hankel singular values that they give."""

from dataclasses import dataclass, replace

import numpy as np

from lti_certify.cases import edge_plants, physical
from lti_certify.cases.arguments import SS
from lti_certify.cases.reduction import has_gramians, physical_system, planted_system
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_reals, read_roots
from lti_certify.compare.conditioning import by_measurement
from lti_certify.compare.equations import unless_indefinite
from lti_certify.compare.expectations import LEEWAY, Expectation, Near, Several
from lti_certify.compare.filters import lyapunov_gain, require_squarable, rough_lyapunov
from lti_certify.compare.grading import FAINT, Grade, grade
from lti_certify.compare.probes import Expression, Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.verdicts import PASSED, Judgement, Verdict, passed, worst
from lti_certify.core.floats import Array, array, norm, quotient
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import modes, signed_distances
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_certify.operations.lyap import (
    Lyapunov,
    amplification,
)
from lti_oracle import Matrix, StateSpace, enclose_hankel_singular_values
from lti_strategies.draws import drawn

_NAMES = "controllability", "observability"

_CASES = Cases(
    drawn(lambda draw: (planted_system(draw),)),
    drawn(lambda draw: (physical_system(draw),)),
    edges=[physical.singles_of(edge_plants.faint, "ss", stable=True)] * 2,
    accepts=has_gramians,
)


@operation(_CASES, "Gramian", system=SS)
def gramians(system: StateSpace) -> Reference:
    """The result is the controllability Gramian and the observability Gramian."""
    return Gramians(system)


@operation(_CASES, "Hankel singular value", system=SS)
def hankel_singular_values(system: StateSpace) -> Reference:
    """The result is one Hankel singular value for each state, in descending order."""
    return HankelValues(system)


@dataclass(frozen=True)
class Gramians(Reference):
    """Judged by their residuals."""

    system: StateSpace

    def _equations(self) -> list[Lyapunov]:
        pair = self.system, self.system.transpose()
        return [Lyapunov(x.A, x.B @ x.B.transpose(), bool(x.dt)) for x in pair]

    def judge(self, answer: Answer[object]) -> Judgement:
        system = self.system
        both, count = read_reals(answer, (2, *system.A.shape)).value, system.nstates**2

        def judged(k: int, equation: Lyapunov) -> Judgement:
            name = Function.STRETCH(Function.RAVEL(answer.name), k * count, count)
            one = equation.judge_matrix(Answer(name, Matrix(both[k]), answer.exact))
            if one.verdict in (Verdict.ILL_POSED, Verdict.INACCURATE):
                one = unless_indefinite(one, both[k].astype(float))
            label = f"{_NAMES[k]} Gramian: "
            return replace(one, expected=label + one.expected, observed=label + one.observed)

        return worst(judged(*pair) for pair in enumerate(self._equations()))

    def judge_refusal(self, crash: Judgement) -> Judgement:
        return self._equations()[0].judge_refusal(crash)

    def expect(self) -> Expectation:
        return Expectation(Several(tuple(x.expect() for x in self._equations())))


def hankel_values(system: StateSpace) -> Array:
    """Zero for one that cannot be told from zero."""
    found = enclose_hankel_singular_values(system)
    return np.array([float(x) if x > found.radius else 0.0 for x in found.centre])


def _condition_of_squares(system: StateSpace, share: float = 1.0) -> float:
    """A first-order bound, if the Lyapunov equations keep this share of what rounding explains."""
    A, discrete = array(system.A), bool(system.dt)
    B, C = array(system.B), array(system.C)
    reached, seen = (norm(rough_lyapunov(*x, discrete)) for x in ((A, B @ B.T), (A.T, C.T @ C)))
    require_squarable(B, C, reached * seen)
    terms = lyapunov_gain(norm(A), discrete)
    return reached * seen * (1 + 2 * share * terms * amplification(A, discrete))


def condition_of_forming(system: StateSpace) -> float:
    """In the squares of the values. A sound method may form Gramians, each with a tiny residual.

    No move of the data shows that error.
    """
    return _condition_of_squares(system, precision().noise)


class HankelValues(Gramians):
    """Judged by their squares."""

    def judge(self, answer: Answer[object]) -> Judgement:
        system = self.system
        listed = read_roots(answer, infinite_allowed=False).value
        if len(listed) != system.nstates:
            return _miscounted(answer.name, len(listed), system)
        found = read_reals(Answer(answer.name, listed), (system.nstates,)).value
        wanted = hankel_values(system)
        if (gaps := abs(found - wanted)).max() <= precision().rounding * wanted[0]:
            return PASSED
        seen = quotient(gaps, np.fmax(wanted, FAINT * wanted[0])) if wanted[0] else 0 * gaps

        def by_squares(condition: Array | float) -> Grade:
            return grade(
                abs(found * abs(found) - wanted**2), seen, np.broadcast_to(condition, gaps.shape)
            )

        def change(perturbation: Perturbation) -> Array:
            return np.asarray(abs(hankel_values(perturbation.system(system)) ** 2 - wanted**2))

        if (graded := by_squares(_condition_of_squares(system))).verdict is Verdict.ILL_POSED:
            # The bound is too generous to excuse a visible error.
            graded = by_measurement(by_squares, condition_of_forming(system), change)
        if (
            graded.verdict is not Verdict.WRONG
            and found.min() < -precision().rounding * found.max()
        ):
            graded = graded._replace(
                verdict=Verdict.WRONG, reason=Reason.IMPOSSIBLE, at=int(found.argmin())
            )
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        at = graded.at
        probe = Probe(Function.ELEMENT(answer.name, at), float(wanted[at]), float(gaps[at]) / 2)
        return graded.judgement(array_text(wanted), array_text(found), probe)

    def expect(self) -> Expectation:
        system = self.system
        values, allowed = hankel_values(system), LEEWAY * _condition_of_squares(system)
        # The smallest value moves most when its square does.
        moves = allowed / (np.sqrt(values[-1] ** 2 + allowed) or 1)
        return Expectation(Near(values, np.array([moves / LEEWAY])))


def _miscounted(name: Expression, count: int, system: StateSpace) -> Judgement:
    """A library may leave out the modes that it takes for unstable, within a declared margin."""
    texts = f"{system.nstates} values", f"{count} values"
    probe = Probe(Function.SIZE(name), system.nstates)
    if count > system.nstates:
        return Judgement(Verdict.WRONG, Reason.TOO_MANY, *texts, probe=probe)
    distances = np.sort(abs(signed_distances(modes(system), bool(system.dt))))
    clearance = float(distances[system.nstates - count - 1])
    fewer = Judgement(Verdict.WRONG, Reason.TOO_FEW, *texts, probe=probe, clearance=clearance)
    return Gramians(system).judge_refusal(fewer)
