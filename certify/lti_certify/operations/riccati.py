"""Algebraic Riccati equations with a cross term, in continuous and in discrete time."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lti_certify.cases import weights
from lti_certify.cases.arguments import Matrices, Role
from lti_certify.cases.weights import NO_OPTIMUM
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_matrix
from lti_certify.compare.conditioning import by_measurement
from lti_certify.compare.equations import unless_indefinite
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.filters import rough_lyapunov, spread_bound
from lti_certify.compare.grading import grade_whole
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.stability import verdict_on_unstable_loop
from lti_certify.compare.values import PROBE_SHARE, matrix_probe
from lti_certify.compare.verdicts import PASSED, Judgement, Verdict, passed, worst
from lti_certify.core.floats import Array, array, norm, singular_values
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import modes
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_certify.operations.lqr import Regulator
from lti_oracle import Matrix, SingularError, StateSpace, enclose_riccati

_KINDS = {
    "A": Matrices("n", "n"),
    "B": Matrices("n", "m"),
    "Q": Matrices("n", "n"),
    "R": Matrices("m", "m").as_a(Role.WEIGHT),
    "S": Matrices("n", "m"),
}


def _cases(discrete: bool) -> Cases:
    def meeting(hypotheses: Callable[..., bool]) -> Callable[..., bool]:
        return lambda A, B, *costs: (
            A.shape == (B.shape[0],) * 2 and hypotheses(weights.driven(A, B, discrete), *costs)
        )

    return Cases(
        weights.planted_problems(discrete),
        weights.physical_problems(discrete),
        edges=weights.edges(lambda x, Q, R: (x.A, x.B, Q, R, x.B * 0), discrete),
        accepts=meeting(weights.has_optimum),
        usual=meeting(weights.is_usual),
        otherwise=NO_OPTIMUM,
        around=lambda x: weights.problems_around(x) if bool(x.dt) == discrete else (),
        subject=lambda A, B, *_: weights.driven(A, B, discrete),
    )


@operation(_cases(discrete=False), "Continuous Riccati solution", **_KINDS)
def care(A: Matrix, B: Matrix, Q: Matrix, R: Matrix, S: Matrix) -> Reference:
    """The result is the stabilizing X with AᵀX + XA − (XB + S)R⁻¹(XB + S)ᵀ + Q = 0."""
    return Riccati(weights.driven(A, B, discrete=False), Q, R, S)


@operation(_cases(discrete=True), "Discrete Riccati solution", **_KINDS)
def dare(A: Matrix, B: Matrix, Q: Matrix, R: Matrix, S: Matrix) -> Reference:
    """The result is the stabilizing X = AᵀXA − (AᵀXB + S)(R + BᵀXB)⁻¹(AᵀXB + S)ᵀ + Q."""
    return Riccati(weights.driven(A, B, discrete=True), Q, R, S)


@dataclass(frozen=True)
class Riccati(Reference):
    system: StateSpace
    Q: Matrix
    R: Matrix
    S: Matrix

    def judge(self, raw: Answer[object]) -> Judgement:
        answer = read_matrix(raw, self.Q.shape)
        found = array(answer.value)
        X, K = self._solve(self._gain_against(found))
        judgement = self._judge_value(answer, X, K)
        if judgement.verdict is Verdict.WRONG:
            return judgement
        # A solution within rounding of the right one may still be another root of the equation.
        stabilizing = self._judge_loop(answer, array(X))
        if judgement.verdict is not Verdict.PASS and stabilizing.verdict is not Verdict.WRONG:
            noise = self._condition(0 * found, array(K))
            judgement = unless_indefinite(judgement, found, noise)
        return worst([judgement, stabilizing])

    def _judge_loop(self, answer: Answer[Matrix], wanted: Array) -> Judgement:
        system, R, S, X, discrete = self.system, self.R, self.S, answer.value, bool(self.system.dt)
        A, B, seen, found = system.A, system.B, system.B.transpose() @ X, array(X)
        weight, pull = (R + seen @ B, seen @ A) if discrete else (R, seen)
        try:
            inverse = weight.inverse()
        except SingularError:
            verdict, flaw, inverse = Verdict.WRONG, "which has no gain", R.inverse()
        else:
            K = inverse @ (pull + S.transpose())
            loop = StateSpace(A - B @ K, B, K, dt=system.dt)
            if spread_bound(closed := array(loop.A), discrete) < math.inf or loop.is_stable():
                return PASSED
            # What the loop's A gets from the rounding of each entry of X.
            terms = abs(array(B @ inverse @ B.transpose())) @ abs(found)
            scale = norm(array(A)) + norm(terms @ abs(closed) if discrete else terms)
            verdict = verdict_on_unstable_loop(loop, scale)
            flaw = f"whose loop has the poles {array_text(modes(loop))}"
        # The reproducer looks at the entry whose error moves the loop most.
        gaps, effects = abs(found - wanted), abs(array(B @ inverse @ B.transpose())).sum(axis=0)
        at = int((effects[:, None] * gaps).argmax())
        allowed = float(gaps.flat[at]) * PROBE_SHARE
        probe = Probe(Function.ELEMENT(answer.name, at), float(wanted.flat[at]), allowed)
        texts = f"{array_text(wanted)}\nwhose loop is stable", f"{array_text(found)}\n{flaw}"
        return Judgement(verdict, Reason.NOT_STABILIZING, *texts, probe=probe)

    def _judge_value(self, answer: Answer[Matrix], X: Matrix, K: Matrix) -> Judgement:
        found, wanted = array(answer.value), array(X)
        if norm(found - wanted) <= precision().rounding * norm(wanted):
            return PASSED

        def change(perturbation: Perturbation) -> float:
            # S stays, since a move of it could make the cost indefinite.
            Q, R = map(perturbation.weight, (self.Q, self.R))
            moved = Riccati(perturbation.system(self.system), Q, R, self.S)
            return norm(array(moved._solve(K)[0] - X))

        graded = grade_whole(found, wanted, self._condition(wanted, array(K)))
        if graded.verdict is Verdict.ILL_POSED:
            # The bound is too generous to excuse a visible error.
            graded = by_measurement(
                lambda condition: grade_whole(found, wanted, float(condition)), norm(wanted), change
            )
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        probe = matrix_probe(answer.name, wanted, found)
        return graded.judgement(array_text(wanted), array_text(found), probe)

    def expect(self) -> Expectation:
        X, K = map(array, self._solve())
        return Expectation(Near(X, np.array([self._condition(X, K)])))

    def judge_refusal(self, crash: Judgement) -> Judgement:
        if self.system.dt and self._rounds_away_effort():
            return crash.because(Verdict.ILL_POSED, Reason.INVENTED_DEGENERACY)
        system, offset = self.system, self.R.inverse() @ self.S.transpose()
        plain = StateSpace(system.A - system.B @ offset, system.B, system.C, dt=system.dt)
        return Regulator(plain, self.Q - self.S @ offset, self.R).judge_refusal(crash)

    def _rounds_away_effort(self) -> bool:
        """Whether rounding can make R + BᵀXB singular, in any units of the inputs."""
        B = self.system.B
        weight = array(self.R + B.transpose() @ self._solve()[0] @ B)
        units = np.sqrt(weight.diagonal())
        return bool(singular_values(weight / np.outer(units, units))[-1] <= precision().rounding)

    def _solve(self, guess: Matrix | None = None) -> tuple[Matrix, Matrix]:
        system, Q, R, S = self.system, self.Q, self.R, self.S
        found = enclose_riccati(system.A, system.B, Q, R, S, discrete=bool(system.dt), guess=guess)
        return found.centre

    def _gain_against(self, X: Array) -> Matrix | None:
        """In floating point, since it is only a guess."""
        A, B, R, S = map(array, (self.system.A, self.system.B, self.R, self.S))
        weight, pull = (R + B.T @ X @ B, B.T @ X @ A) if self.system.dt else (R, B.T @ X)
        with suppress(np.linalg.LinAlgError):
            if np.isfinite(gain := np.linalg.solve(weight, pull + S.T)).all():
                return Matrix(gain)
        return None

    def _condition(self, X: Array, K: Array) -> float:
        """A first-order bound: what the data can change in the equation, times its response."""
        A, B, Q, R, S = map(array, (self.system.A, self.system.B, self.Q, self.R, self.S))
        closed, discrete = A - B @ K, bool(self.system.dt)
        spread = norm(rough_lyapunov(closed.T, np.eye(len(A)), discrete))
        a, b, q, r, s, x, k = map(norm, (A, B, Q, R, S, X, K))
        reach = 1 + norm(closed) if discrete else 1
        return x + spread * ((q or r) + 2 * x * (a + b * k) * reach + k * k * r + 2 * s * k)
