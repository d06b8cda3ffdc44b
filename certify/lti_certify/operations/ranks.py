"""How many states the inputs reach, and how many the outputs show."""

from lti_certify.arguments import SS
from lti_certify.cases import physical, planted
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import read_integers
from lti_certify.judge.expectations import Exactly, Expectation, tolerates
from lti_certify.judge.ranks import judge_rank
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace

_CASES = Cases(planted.singles("ss"), physical.singles("ss"))


@operation(_CASES, system=SS)
def controllable_rank(system: StateSpace) -> Reference:
    """The result is the rank of [B, AB, A²B, …]."""
    return _by_distance_to_another_rank(system)


@operation(_CASES, system=SS)
def observable_rank(system: StateSpace) -> Reference:
    """The result is the rank of [C; CA; CA²; …]."""
    return _by_distance_to_another_rank(system.transpose())


def _by_distance_to_another_rank(system: StateSpace) -> Reference:
    def expect() -> Expectation:
        rank = system.controllable_rank()
        is_fragile = tolerates(lambda answer: judge_rank(answer, system), [[rank - 1], [rank + 1]])
        return Expectation(Exactly(rank), is_fragile)

    return Reference(lambda answer: judge_rank(read_integers(answer, 1), system), expect)
