"""The finite zeros of a system.

A transfer matrix is given in lowest terms: whether to cancel is a convention, not a fault.
"""

from lti_certify.arguments import SS, TF
from lti_certify.cases import hypotheses, improper, physical, planted
from lti_certify.checks.reference import Reference, as_roots
from lti_certify.judge.zeros import zero_problem
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace, TransferCoefficients


def _cases(form: str) -> Cases:
    return Cases(
        planted.with_special_zeros(form, lowest_terms=True),
        physical.singles(form),
        improper.singles(lowest_terms=True),
        accepts=hypotheses.has_plain_poles,
    )


@operation(_cases("ss"), system=SS)
def ss_zeros(system: StateSpace) -> Reference:
    """The zeros are the invariant zeros of the system matrix."""
    return as_roots(zero_problem(system), infinite_allowed=True)


@operation(_cases("tf"), system=TF)
def tf_zeros(system: TransferCoefficients) -> Reference:
    """The zeros are the transmission zeros."""
    return as_roots(zero_problem(system), infinite_allowed=True)
