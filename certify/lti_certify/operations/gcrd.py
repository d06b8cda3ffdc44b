"""A greatest common right divisor of two polynomial matrices."""

from hypothesis import strategies as st

from lti_certify.arguments import Case, PolynomialMatrices
from lti_certify.cases import planted
from lti_certify.checks.reference import Reference
from lti_certify.judge import algebra
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import PolyMatrix
from lti_strategies.draws import between


@st.composite
def _with_common_factor(draw: st.DrawFn) -> Case:
    size = between(draw, 1, 3)
    common = draw(planted.matrices_of_polynomials(size, size))
    return tuple(
        draw(planted.matrices_of_polynomials(between(draw, 1, 3), size)) @ common for _ in range(2)
    )


_CASES = Cases(
    _with_common_factor(),
    accepts=lambda first, second: first.shape[1] == second.shape[1],
    is_exact=True,
    has_vectors=False,
)


@operation(_CASES, first=PolynomialMatrices("p", "n"), second=PolynomialMatrices("m", "n"))
def gcrd(first: PolyMatrix, second: PolyMatrix) -> Reference:
    """The rows of the result generate the same module as the rows of both matrices."""
    return Reference(lambda answer: algebra.judge_gcrd(answer, first, second))
