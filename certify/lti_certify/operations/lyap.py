"""Lyapunov equations, in continuous and in discrete time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.cases import edge_plants, physical, planted
from lti_certify.cases.arguments import Case, Matrices
from lti_certify.cases.equations import dynamic, gram, unforced
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_matrix
from lti_certify.compare.equations import is_clear
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.filters import (
    lyapunov_gain,
    rough_lyapunov,
    spread_bound,
)
from lti_certify.compare.grading import grade
from lti_certify.compare.reference import Reference
from lti_certify.compare.values import matrix_probe
from lti_certify.compare.verdicts import (
    PASSED,
    Judgement,
    Verdict,
    passed,
)
from lti_certify.core.floats import LARGE, Array, array, norm, singular_values
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text, is_short
from lti_oracle import (
    Matrix,
    StateSpace,
    enclose_lyapunov,
    has_unique_lyapunov_solution,
    solve_lyapunov,
)
from lti_strategies.draws import between, one_in, table


@st.composite
def _planted(draw: st.DrawFn, discrete: bool) -> Case:
    A = dynamic(draw, planted.MAX_STATES, dt=int(discrete), stable=not one_in(draw, 3)).A
    size = A.shape[0]
    while not has_unique_lyapunov_solution(A, discrete):
        A = A * Fraction(3, 4) if discrete else A - Matrix.identity(size) * Fraction(1, 4)
    if one_in(draw, 3):
        half = Matrix(table(draw, size, size))
        return A, half + half.transpose()
    return A, gram(draw, size) + Matrix.identity(size) * int(not one_in(draw, 3))


@st.composite
def _physical(draw: st.DrawFn, discrete: bool, stable: bool = True) -> Case:
    """A Gramian, or the certificate of stability that Q = I gives."""
    (system,) = physical.in_time_base(draw, physical.plant(draw, stable=stable), discrete=discrete)
    assume(bool(system.dt) == discrete)
    options = list(_around(system))
    return options[between(draw, 0, len(options) - 1)]


def _around(system: StateSpace) -> Iterator[Case]:
    yield system.A, Matrix.identity(system.nstates)
    for x in (system, system.transpose())[: 2 if system.nstates <= LARGE else 1]:
        yield x.A, x.B @ x.B.transpose()


def _cases(discrete: bool) -> Cases:
    def accepts(A: Matrix, Q: Matrix) -> bool:
        fits = A.shape == Q.shape != (0, 0) and Q.transpose() == Q
        return fits and has_unique_lyapunov_solution(A, discrete)

    return Cases(
        _planted(discrete),
        _physical(discrete),
        edges=[physical.of_kind(edge_plants.restless, _physical(discrete, stable=False))],
        accepts=accepts,
        otherwise="the equation has no unique solution, or Q is not symmetric",
        around=lambda system: _around(system) if bool(system.dt) == discrete else (),
        subject=lambda A, Q: unforced(A, int(discrete)),
    )


@operation(_cases(discrete=False), "Lyapunov solution", A=Matrices("n", "n"), Q=Matrices("n", "n"))
def lyap(A: Matrix, Q: Matrix) -> Reference:
    """The result is the X with AX + XAᵀ + Q = 0."""
    return Lyapunov(A, Q, discrete=False)


@operation(
    _cases(discrete=True), "Discrete Lyapunov solution", A=Matrices("n", "n"), Q=Matrices("n", "n")
)
def dlyap(A: Matrix, Q: Matrix) -> Reference:
    """The result is the X with AXAᵀ − X + Q = 0."""
    return Lyapunov(A, Q, discrete=True)


@dataclass(frozen=True)
class Lyapunov(Reference):
    """Judged by its exact residual."""

    A: Matrix
    Q: Matrix
    discrete: bool

    def judge(self, raw: Answer[object]) -> Judgement:
        return self.judge_matrix(read_matrix(raw, self.A.shape))

    def judge_matrix(self, answer: Answer[Matrix]) -> Judgement:
        A, Q, discrete = self.A, self.Q, self.discrete
        residual = lyapunov_residual(A, Q, answer.value, discrete)
        if residual.is_zero():
            return PASSED
        found, left = array(answer.value), norm(array(residual))
        if not answer.exact:
            error = math.sqrt(len(found)) * spread_bound(array(A), discrete) * left
            if is_clear(left, size := _size_of_terms(A, Q, found, discrete), error, norm(found)):
                return passed(left / size)
        wanted = array(enclose_lyapunov(A, Q, discrete).centre)
        forward_error = norm(found - wanted) / (norm(wanted) or 1)
        size = _size_of_terms(A, Q, wanted, discrete)
        graded = grade(np.array([left]), np.array([forward_error]), np.array([size]))
        if answer.exact:
            graded = graded._replace(verdict=Verdict.WRONG, reason=Reason.VALUE)
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        expected = array_text(wanted)
        if len(wanted) <= LARGE and is_short(x for row in A.tolist() for x in row):
            solution = solve_lyapunov(A, Q, discrete)
            if is_short(x for row in solution.tolist() for x in row):
                expected = str(solution)
        return graded.judgement(
            expected, array_text(found), matrix_probe(answer.name, wanted, found)
        )

    def judge_refusal(self, crash: Judgement) -> Judgement:
        """An error is fair if rounding can make the equation singular."""
        A, discrete = self.A, self.discrete
        condition = amplification(array(A), discrete) * lyapunov_gain(norm(array(A)), discrete)
        if condition * precision().rounding < 1:
            return crash
        return crash.because(Verdict.ILL_POSED, Reason.NEAR_BOUNDARY)

    def expect(self) -> Expectation:
        A, Q, discrete = self.A, self.Q, self.discrete
        X = solve_lyapunov(A, Q, discrete)
        condition = _size_of_terms(A, Q, array(X), discrete) * amplification(array(A), discrete)
        return Expectation(Near(array(X), np.array([condition]), X))


def lyapunov_residual(A: Matrix, Q: Matrix, X: Matrix, discrete: bool) -> Matrix:
    return A @ X @ A.transpose() - X + Q if discrete else A @ X + X @ A.transpose() + Q


def _size_of_terms(A: Matrix, Q: Matrix, X: Array, discrete: bool) -> float:
    return lyapunov_gain(norm(array(A)), discrete) * norm(X) + norm(array(Q)) or 1


def amplification(A: Array, discrete: bool) -> float:
    """How much larger a Lyapunov solution can be than its right-hand side."""
    identity = np.eye(len(A))
    if len(A) > LARGE:
        # For a stable A, the identity is the side that gives the largest solution.
        return norm(rough_lyapunov(A, identity, discrete))
    terms = (
        (np.kron(A, A), -np.eye(A.size))
        if discrete
        else (np.kron(A, identity), np.kron(identity, A))
    )
    return float(1 / singular_values(np.add(*terms))[-1])
