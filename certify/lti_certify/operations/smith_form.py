"""The Smith form of a polynomial matrix."""

from hypothesis import strategies as st

from lti_certify.arguments import PolynomialMatrices
from lti_certify.checks.reference import Reference
from lti_certify.judge import algebra
from lti_certify.judge.expectations import Exactly, Expectation
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import PolyMatrix
from lti_strategies import polynomial_matrices

_MATRICES = polynomial_matrices(min_rows=1, max_rows=4, min_columns=1, max_columns=4)


@operation(Cases(st.tuples(_MATRICES), is_exact=True), matrix=PolynomialMatrices("n", "m"))
def smith_form(matrix: PolyMatrix) -> Reference:
    """The result is the Smith form, up to a constant factor in each entry."""
    return Reference(
        lambda answer: algebra.judge_smith_form(answer, matrix),
        lambda: Expectation(Exactly(PolyMatrix.diagonal(matrix.invariant_factors(), matrix.shape))),
    )
