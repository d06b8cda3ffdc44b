"""The Sylvester equation."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.arguments import Case, Matrices
from lti_certify.cases import physical, planted
from lti_certify.cases.equations import dynamic, unforced
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import read_matrix
from lti_certify.judge.sylvester import SylvesterProblem
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import one_in, table
from lti_strategies.physical.timing import rates
from lti_strategies.quantities import shortened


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
    around=_around,
    subject=lambda A, B, C: unforced(A),
)


@operation(_CASES, A=Matrices("n", "n"), B=Matrices("k", "k"), C=Matrices("n", "k"))
def sylvester(A: Matrix, B: Matrix, C: Matrix) -> Reference:
    """The result is the X with AX + XB + C = 0."""
    problem = SylvesterProblem(A, B, C)
    return Reference(
        lambda answer: problem.judge(read_matrix(answer, C.shape)),
        problem.expect,
        problem.judge_refusal,
    )
