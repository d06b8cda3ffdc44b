"""A transfer matrix as a fraction of two polynomial matrices."""

from lti_certify.arguments import TF
from lti_certify.cases import improper, planted
from lti_certify.checks.reference import Reference
from lti_certify.judge import algebra
from lti_certify.judge.floats import LARGE
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import TransferCoefficients

_CASES = Cases(
    planted.singles("tf"),
    improper=improper.singles(),
    max_order=LARGE,
    is_exact=True,
    has_vectors=False,
)


@operation(_CASES, system=TF)
def right_fraction(system: TransferCoefficients) -> Reference:
    """The result is a right coprime (N, D) with G = N D⁻¹."""
    return Reference(lambda answer: algebra.judge_right_fraction(answer, system))
