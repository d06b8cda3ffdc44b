"""Hammer's stability indices of an injective plant."""

from hypothesis import strategies as st

from lti_certify.arguments import TF, Case
from lti_certify.cases import hypotheses, planted
from lti_certify.checks.reference import Reference
from lti_certify.judge import algebra
from lti_certify.judge.expectations import Exactly, Expectation
from lti_certify.judge.floats import LARGE
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import TransferCoefficients
from lti_strategies import plants


@st.composite
def _injective(draw: st.DrawFn) -> Case:
    plant = draw(plants(full_rank=True, rational_split=True))
    tall = plant.transpose() if plant.ninputs > plant.noutputs else plant
    return (planted.written(draw, "tf", tall),)


def _has_indices(system: TransferCoefficients) -> bool:
    return hypotheses.has_stability_indices(system) and hypotheses.has_rational_split(system)


@operation(Cases(_injective(), accepts=_has_indices, max_order=LARGE, is_exact=True), system=TF)
def stability_indices(system: TransferCoefficients) -> Reference:
    """The result lists Hammer's stability indices σ."""
    return Reference(
        lambda answer: algebra.judge_stability_indices(answer, system),
        lambda: Expectation(Exactly(system.transfer_matrix().stability_indices())),
    )
