"""A system without its hidden modes, or with its common factors cancelled."""

from dataclasses import replace

from lti_certify.cases import improper, physical, planted
from lti_certify.checks.reference import Reference, as_system
from lti_certify.judge.answers import Answer, form_of
from lti_certify.judge.degeneracy import amplifies_either_way, distance_to_lower_order
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Data
from lti_certify.judge.precision import DOUBLE
from lti_certify.judge.ranks import judge_order
from lti_certify.judge.values import Yardstick, same_system
from lti_certify.judge.verdicts import Verdict
from lti_certify.specifications.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace, TransferMatrix


def _cases(form: str) -> Cases:
    return Cases(planted.singles(form), physical.singles(form), improper.singles())


@operation(in_both_forms(_cases), system=EITHER_FORM)
def x_minreal(system: Data) -> Reference:
    """The result has the same transfer matrix and dt, and the least order."""
    measure = same_system(system, form_of(system))
    reference = as_system(measure, form_of(system), lambda found: judge_order(found, system))
    return replace(reference, expect=lambda: _least(measure, system))


def _least(measure: Yardstick, system: Data) -> Expectation:
    is_hidden = judge_order(Answer("result", system), system).verdict is Verdict.INACCURATE
    if isinstance(system, StateSpace):
        is_fragile = is_hidden or amplifies_either_way(system)
        return Expectation(measure, is_fragile, system.mcmillan_degree())
    rows = system.transfer_matrix().matrix.tolist()
    dynamic = (TransferMatrix([[x]], system.dt) for row in rows for x in row if x.denominator != 1)
    nearly_cancels = any(distance_to_lower_order(x, 1) <= DOUBLE.nearby for x in dynamic)
    return Expectation(
        measure,
        is_hidden or nearly_cancels,
        [[x.denominator.degree() for x in row] for row in rows],
    )
