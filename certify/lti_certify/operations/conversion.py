"""`ss_to_tf`, `tf_to_ss` and `x_minreal`: another description of the same transfer matrix."""

from collections.abc import Callable

from lti_certify.judge.answers import Answer
from lti_certify.judge.floats import Data
from lti_certify.judge.ranks import judge_order, judge_relative_degrees
from lti_certify.judge.values import judge_system
from lti_certify.judge.verdicts import PASSED, Judgement, Verdict
from lti_certify.operations import cases
from lti_certify.operations.check import FORMS, Check
from lti_certify.operations.session import Session


def _check(
    name: str, result: str, statement: str, judge_structure: Callable[..., Judgement]
) -> Check:
    form = name[:2]

    def judge(session: Session, system: Data) -> Judgement:
        answer = session.system(name, result, system.shape, system)
        values = judge_system([answer], system.transfer_matrix(), [system])
        return judge_structure(answer, system) if values.verdict is Verdict.PASS else values

    return Check(
        name, (name,), {"system": form}, lambda offer: cases.singles(form), judge, statement
    )


def _any_realization(answer: Answer[Data], given: Data) -> Judgement:
    return PASSED


_SAME = "The result has the same transfer matrix and dt"
CHECKS = [
    _check("ss_to_tf", "tf", f"{_SAME}.", judge_relative_degrees),
    _check("tf_to_ss", "ss", f"{_SAME}.", _any_realization),
    *(_check(f"{x}_minreal", x, f"{_SAME}, and the least order.", judge_order) for x in FORMS),
]
