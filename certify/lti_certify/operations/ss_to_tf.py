"""The transfer matrix of a state-space system."""

from lti_certify.arguments import SS
from lti_certify.cases import physical, planted
from lti_certify.checks.reference import Reference, as_system
from lti_certify.judge.ranks import judge_relative_degrees
from lti_certify.judge.values import same_system
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace


@operation(Cases(planted.singles("ss"), physical.singles("ss")), system=SS)
def ss_to_tf(system: StateSpace) -> Reference:
    """The result has the same transfer matrix and dt."""
    return as_system(
        same_system(system, "tf"), "tf", lambda found: judge_relative_degrees(found, system)
    )
