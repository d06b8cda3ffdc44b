"""`ss_to_tf`, `tf_to_ss` and `x_minreal`: another description of the same transfer matrix."""

from collections.abc import Callable

from hypothesis.strategies import SearchStrategy

from lti_certify.judge.answers import Answer
from lti_certify.judge.degeneracy import amplifies_either_way, distance_to_lower_order
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Data
from lti_certify.judge.precision import DOUBLE
from lti_certify.judge.ranks import judge_order, judge_relative_degrees
from lti_certify.judge.values import Yardstick, judge_by, same_system
from lti_certify.judge.verdicts import PASSED, Judgement, Verdict
from lti_certify.operations import cases, improper, physical
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.session import Session
from lti_certify.targets.offer import Offer
from lti_oracle import StateSpace, TransferMatrix


def _check(
    name: str, result: str, statement: str, judge_structure: Callable[..., Judgement]
) -> Check:
    form = name[:2]

    def judge(session: Session, system: Data) -> Judgement:
        answer = session.system(name, result, system.shape, system)
        values = judge_by([answer], same_system(system, result))
        return judge_structure(answer, system) if values.verdict is Verdict.PASS else values

    def expect(system: Data) -> Expectation:
        measure = same_system(system, result)
        return _least(measure, system) if judge_structure is judge_order else Expectation(measure)

    def strategy(offer: Offer) -> SearchStrategy[Case]:
        return cases.singles(form)

    return Check(
        name,
        (name,),
        {"system": form},
        strategy,
        judge,
        statement,
        expect=expect,
        physical=lambda offer: physical.singles(form),
        improper=improper.singles() if form == result == "tf" else None,
    )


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


def _any_realization(answer: Answer[Data], given: Data) -> Judgement:
    return PASSED


_SAME = "The result has the same transfer matrix and dt"
CHECKS = [
    _check("ss_to_tf", "tf", f"{_SAME}.", judge_relative_degrees),
    _check("tf_to_ss", "ss", f"{_SAME}.", _any_realization),
    *(_check(f"{x}_minreal", x, f"{_SAME}, and the least order.", judge_order) for x in FORMS),
]
