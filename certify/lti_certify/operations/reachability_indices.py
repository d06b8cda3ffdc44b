"""The lengths of the chains of states that the inputs reach."""

from itertools import permutations

from lti_certify.arguments import SS
from lti_certify.cases import physical, planted
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import read_integers
from lti_certify.judge.expectations import Exactly, Expectation, tolerates
from lti_certify.judge.ranks import judge_indices
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace


@operation(Cases(planted.singles("ss"), physical.singles("ss")), system=SS)
def reachability_indices(system: StateSpace) -> Reference:
    """The result lists the Kronecker indices of (A, B)."""
    return Reference(
        lambda answer: judge_indices(read_integers(answer, system.ninputs), system),
        lambda: _expect(system),
    )


def _expect(system: StateSpace) -> Expectation:
    indices = system.reachability_indices()
    # Rounding lengthens or shortens one chain, or moves a state from one chain to another.
    rivals = [
        [index + (k == longer) - (k == shorter) for k, index in enumerate(indices)]
        for longer, shorter in permutations(range(-1, len(indices)), 2)
    ]
    others = [rival for rival in rivals if sorted(rival) != sorted(indices)]
    return Expectation(Exactly(indices), tolerates(lambda x: judge_indices(x, system), others))
