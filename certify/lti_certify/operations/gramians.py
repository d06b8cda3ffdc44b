"""The two Gramians of a stable system, and the Hankel singular values that they give."""

from lti_certify.arguments import SS
from lti_certify.cases.reduction import has_gramians, physical_system, planted_system
from lti_certify.checks.reference import Reference
from lti_certify.judge import gramians as judge
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace
from lti_strategies.draws import drawn

_CASES = Cases(
    drawn(lambda draw: (planted_system(draw),)),
    drawn(lambda draw: (physical_system(draw),)),
    accepts=has_gramians,
)


@operation(_CASES, system=SS)
def gramians(system: StateSpace) -> Reference:
    """The result is the controllability Gramian and the observability Gramian."""
    return Reference(
        lambda answer: judge.judge_gramians(answer, system),
        lambda: judge.expect_gramians(system),
        lambda crash: judge.judge_refusal(crash, system),
    )


@operation(_CASES, system=SS)
def hankel_singular_values(system: StateSpace) -> Reference:
    """The result is one Hankel singular value for each state, in descending order."""
    return Reference(
        lambda answer: judge.judge_hankel_values(answer, system),
        lambda: judge.expect_hankel_values(system),
        lambda crash: judge.judge_refusal(crash, system),
    )
