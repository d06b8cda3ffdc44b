"""The Sylvester equation."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import physical, planted
from lti_certify.cases.arguments import Case, Matrices
from lti_certify.cases.equations import dynamic, unforced
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_matrix
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.grading import grade
from lti_certify.compare.reference import Reference
from lti_certify.compare.values import matrix_probe
from lti_certify.compare.verdicts import PASSED, Judgement, Verdict, passed
from lti_certify.core.floats import Array, array, norm
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_oracle import Matrix, StateSpace, enclose_sylvester
from lti_strategies.draws import one_in, table
from lti_strategies.physical.timing import rates
from lti_strategies.quantities import shortened

_POWER_STEPS = 3


def _has_unique_solution(A: Matrix, B: Matrix, C: Matrix) -> bool:
    rows, columns = C.shape
    if 0 in C.shape or (A.shape, B.shape) != ((rows, rows), (columns, columns)):
        return False
    return A.characteristic_polynomial().gcd((-B).characteristic_polynomial()).degree() == 0


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    """Either matrix may be singular or defective. Some spectra all but meet."""
    A = dynamic(draw, planted.MAX_STATES, dt=0).A
    B = (-A).transpose() if one_in(draw, 6) else dynamic(draw, 4, dt=0).A
    C = Matrix(table(draw, A.shape[0], B.shape[0]))
    while not _has_unique_solution(A, B, C):
        B = B - Matrix.identity(B.shape[0]) * Fraction(1, 4)
    return A, B, C


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    plant = physical.plant(draw, stable=not one_in(draw, 3))
    if plant.is_stable() and one_in(draw, 2):
        return _cross_gramian(plant)
    return _steady_state(plant, physical.frequency(draw, plant, 3))


def _cross_gramian(plant: StateSpace) -> Case:
    return plant.A, plant.A, plant.B[:, :1] @ plant.C[:1, :]


def _steady_state(plant: StateSpace, frequency: Fraction) -> Case:
    """The states under a sinusoid at the first input, as the regulator equations ask for."""
    oscillator = Matrix([[0, frequency], [-frequency, 0]])
    return plant.A, -oscillator, plant.B[:, :1] @ Matrix([[1, 0]])


def _around(system: StateSpace) -> Iterator[Case]:
    if system.nstates:
        yield _cross_gramian(system)
        yield _steady_state(system, shortened(rates(system).slowest))


_CASES = Cases(
    _planted(),
    _physical(),
    accepts=_has_unique_solution,
    otherwise="the equation has no unique solution",
    around=_around,
    subject=lambda A, B, C: unforced(A),
)


@operation(
    _CASES, "Sylvester solution", A=Matrices("n", "n"), B=Matrices("k", "k"), C=Matrices("n", "k")
)
def sylvester(A: Matrix, B: Matrix, C: Matrix) -> Reference:
    """The result is the X with AX + XB + C = 0."""
    return Sylvester(A, B, C)


@dataclass(frozen=True)
class Sylvester(Reference):
    """Judged by its exact residual."""

    A: Matrix
    B: Matrix
    C: Matrix

    def judge(self, raw: Answer[object]) -> Judgement:
        answer = read_matrix(raw, self.C.shape)
        residual = self.A @ answer.value + answer.value @ self.B + self.C
        if residual.is_zero():
            return PASSED
        wanted, found = array(enclose_sylvester(self.A, self.B, self.C).centre), array(answer.value)
        forward_error = norm(found - wanted) / (norm(wanted) or 1)
        graded = grade(
            *np.array([[norm(array(residual))], [forward_error], [self._size_of_terms(wanted)]])
        )
        if answer.exact:
            graded = graded._replace(verdict=Verdict.WRONG, reason=Reason.VALUE)
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        probe = matrix_probe(answer.name, wanted, found)
        return graded.judgement(array_text(wanted), array_text(found), probe)

    def expect(self) -> Expectation:
        X = array(enclose_sylvester(self.A, self.B, self.C).centre)
        return Expectation(Near(X, np.array([self._size_of_terms(X) * self._amplification()])))

    def judge_refusal(self, crash: Judgement) -> Judgement:
        """An error is fair if rounding can make the equation singular."""
        size = norm(array(self.A)) + norm(array(self.B))
        if size * self._amplification() * precision().rounding < 1:
            return crash
        return crash.because(Verdict.ILL_POSED, Reason.NEAR_BOUNDARY)

    def _size_of_terms(self, X: Array) -> float:
        a, b, c = (norm(array(x)) for x in (self.A, self.B, self.C))
        return (a + b) * norm(X) + c

    def _amplification(self) -> float:
        """How much larger a solution can be than its right-hand side, by the power method."""
        from scipy.linalg import solve_sylvester

        A, B = array(self.A), array(self.B)
        X = np.random.default_rng(0).normal(size=self.C.shape)
        for left, right in ((A, B), (A.T, B.T)) * _POWER_STEPS:
            X = solve_sylvester(left, right, X / norm(X))
        return norm(X)
