"""Lyapunov equations, in continuous and in discrete time."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.arguments import Case, Matrices
from lti_certify.cases import physical, planted
from lti_certify.cases.equations import dynamic, gram, unforced
from lti_certify.checks.reference import Reference
from lti_certify.judge import equations
from lti_certify.judge.answers import read_matrix
from lti_certify.judge.floats import LARGE
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import Matrix, StateSpace, has_unique_lyapunov_solution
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
def _physical(draw: st.DrawFn, discrete: bool) -> Case:
    """A Gramian, or the certificate of stability that Q = I gives."""
    (system,) = physical.in_time_base(draw, physical.plant(draw, stable=True), discrete=discrete)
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
        accepts=accepts,
        around=lambda system: _around(system) if bool(system.dt) == discrete else (),
        subject=lambda A, Q: unforced(A, int(discrete)),
    )


@operation(_cases(discrete=False), A=Matrices("n", "n"), Q=Matrices("n", "n"))
def lyap(A: Matrix, Q: Matrix) -> Reference:
    """The result is the X with AX + XAᵀ + Q = 0."""
    return _solution(A, Q, discrete=False)


@operation(_cases(discrete=True), A=Matrices("n", "n"), Q=Matrices("n", "n"))
def dlyap(A: Matrix, Q: Matrix) -> Reference:
    """The result is the X with AXAᵀ − X + Q = 0."""
    return _solution(A, Q, discrete=True)


def _solution(A: Matrix, Q: Matrix, discrete: bool) -> Reference:
    return Reference(
        lambda answer: equations.judge_lyapunov(read_matrix(answer, A.shape), A, Q, discrete),
        lambda: equations.expect_lyapunov(A, Q, discrete),
        lambda crash: equations.judge_refused_lyapunov(crash, A, discrete),
    )
