"""`x_poles` and `x_zeros`.

A transfer matrix is given in lowest terms: whether to cancel is a convention, not a fault.
"""

from collections.abc import Callable

from lti_certify.judge.answers import form_of, read_roots
from lti_certify.judge.floats import Data
from lti_certify.judge.poles import pole_problem
from lti_certify.judge.roots import judge_roots
from lti_certify.judge.verdicts import Judgement
from lti_certify.judge.zeros import zero_problem
from lti_certify.operations import cases
from lti_certify.operations.check import Check
from lti_certify.operations.session import Session


def _poles(session: Session, system: Data) -> Judgement:
    return judge_roots(session.poles(system), pole_problem(system))


def _zeros(session: Session, system: Data) -> Judgement:
    answer = session.call(f"{form_of(system)}_zeros", system)
    return judge_roots(read_roots(answer, infinite_allowed=True), zero_problem(system))


def _check(name: str, judge: Callable[..., Judgement], statement: str) -> Check:
    form = name[:2]
    return Check(
        name,
        (name,),
        {"system": form},
        lambda offer: cases.singles(form, lowest_terms=True),
        judge,
        statement,
        accepts=lambda system: form == "ss" or cases.is_irredundant(system),
    )


CHECKS = [
    _check("ss_poles", _poles, "The poles are the eigenvalues of A."),
    _check("ss_zeros", _zeros, "The zeros are the invariant zeros of the system matrix."),
    _check("tf_poles", _poles, "The poles are those of the Smith–McMillan form."),
    _check("tf_zeros", _zeros, "The zeros are the transmission zeros."),
]
