"""The determinant of a polynomial matrix."""

from hypothesis import strategies as st

from lti_certify.arguments import Case, PolynomialMatrices
from lti_certify.cases import planted, scope
from lti_certify.checks.reference import Reference
from lti_certify.judge import algebra
from lti_certify.judge.expectations import Exactly, Expectation
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import PolyMatrix
from lti_strategies.draws import between


@st.composite
def _squares(draw: st.DrawFn) -> Case:
    size = between(draw, 1, scope.MAX_CHANNELS)
    return (draw(planted.matrices_of_polynomials(size, size)),)


_CASES = Cases(_squares(), accepts=lambda matrix: matrix.shape[0] == matrix.shape[1], is_exact=True)


@operation(_CASES, matrix=PolynomialMatrices("n", "n"))
def det(matrix: PolyMatrix) -> Reference:
    """The result is the determinant."""
    wanted = matrix.det()
    return Reference(
        lambda answer: algebra.judge_polynomial(answer, wanted),
        lambda: Expectation(Exactly(wanted)),
    )
