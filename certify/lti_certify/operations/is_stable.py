"""Whether a system is stable.

A transfer matrix is given in lowest terms: whether to cancel is a convention, not a fault.
"""

from lti_certify.arguments import SS, TF
from lti_certify.cases import hypotheses, improper, physical, planted
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import read_truth
from lti_certify.judge.expectations import Exactly, Expectation, tolerates
from lti_certify.judge.floats import Data
from lti_certify.judge.stability import judge_stability
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace, TransferCoefficients


def _cases(form: str) -> Cases:
    return Cases(
        planted.around_the_boundary(form, lowest_terms=True),
        physical.singles(form),
        improper.singles(lowest_terms=True),
        accepts=hypotheses.has_plain_poles,
    )


@operation(_cases("ss"), system=SS)
def ss_is_stable(system: StateSpace) -> Reference:
    """True if all eigenvalues of A are strictly stable."""
    return _by_distance_to_the_boundary(system)


@operation(_cases("tf"), system=TF)
def tf_is_stable(system: TransferCoefficients) -> Reference:
    """True if all poles are strictly stable."""
    return _by_distance_to_the_boundary(system)


def _by_distance_to_the_boundary(system: Data) -> Reference:
    def expect() -> Expectation:
        stable = planted.exact(system).is_stable()
        is_fragile = tolerates(lambda answer: judge_stability(answer, system), [not stable])
        return Expectation(Exactly(stable), is_fragile)

    return Reference(lambda answer: judge_stability(read_truth(answer), system), expect)
