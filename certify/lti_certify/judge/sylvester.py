"""Judges the solution of a Sylvester equation by its exact residual."""

from typing import NamedTuple

import numpy as np

from lti_certify.judge.answers import Answer
from lti_certify.judge.expectations import Expectation, Near
from lti_certify.judge.floats import Array, array, array_text, norm
from lti_certify.judge.grading import grade
from lti_certify.judge.precision import precision
from lti_certify.judge.values import matrix_probe
from lti_certify.judge.verdicts import PASSED, Judgement, Verdict
from lti_oracle import Matrix, enclose_sylvester

_POWER_STEPS = 3


class SylvesterProblem(NamedTuple):
    A: Matrix
    B: Matrix
    C: Matrix

    def judge(self, answer: Answer[Matrix]) -> Judgement:
        residual = self.A @ answer.value + answer.value @ self.B + self.C
        if residual.is_zero():
            return PASSED
        wanted, found = array(enclose_sylvester(*self).centre), array(answer.value)
        miss = norm(found - wanted) / (norm(wanted) or 1)
        graded = grade(*np.array([[norm(array(residual))], [miss], [self._size_of_terms(wanted)]]))
        if answer.exact:
            graded = graded._replace(verdict=Verdict.WRONG, reason="value")
        if graded.verdict is Verdict.PASS:
            return PASSED
        probe = matrix_probe(answer.name, wanted, found)
        return graded.judgement(array_text(wanted), array_text(found), probe)

    def expect(self) -> Expectation:
        X = array(enclose_sylvester(*self).centre)
        return Expectation(Near(X, np.array([self._size_of_terms(X) * self._amplification()])))

    def judge_refusal(self, crash: Judgement) -> Judgement:
        """An error is fair if rounding can make the equation singular."""
        size = norm(array(self.A)) + norm(array(self.B))
        if size * self._amplification() * precision().rounding < 1:
            return crash
        return crash.because(Verdict.ILL_POSED, "near-boundary")

    def _size_of_terms(self, X: Array) -> float:
        a, b, c = (norm(array(x)) for x in self)
        return (a + b) * norm(X) + c

    def _amplification(self) -> float:
        """How much larger a solution can be than its right-hand side, by the power method."""
        from scipy.linalg import solve_sylvester

        A, B = array(self.A), array(self.B)
        X = np.random.default_rng(0).normal(size=self.C.shape)
        for left, right in ((A, B), (A.T, B.T)) * _POWER_STEPS:
            X = solve_sylvester(left, right, X / norm(X))
        return norm(X)
