"""`x_poles`, `x_zeros` and `x_is_stable`.

A transfer matrix is given in lowest terms: whether to cancel is a convention, not a fault.
"""

from collections.abc import Callable

from hypothesis.strategies import SearchStrategy

from lti_certify.judge.floats import Data
from lti_certify.judge.poles import pole_problem
from lti_certify.judge.roots import judge_roots
from lti_certify.judge.stability import judge_stability
from lti_certify.judge.verdicts import Judgement
from lti_certify.judge.zeros import zero_problem
from lti_certify.operations import cases
from lti_certify.operations.check import Case, Check
from lti_certify.operations.hypotheses import has_plain_poles
from lti_certify.operations.session import Session


def _poles(session: Session, system: Data) -> Judgement:
    return judge_roots(session.poles(system), pole_problem(system))


def _zeros(session: Session, system: Data) -> Judgement:
    return judge_roots(session.zeros(system), zero_problem(system))


def _is_stable(session: Session, system: Data) -> Judgement:
    return judge_stability(session.is_stable(system), system)


def _check(
    name: str,
    strategy: Callable[..., SearchStrategy[Case]],
    judge: Callable[..., Judgement],
    statement: str,
) -> Check:
    form = name[:2]
    return Check(
        name,
        (name,),
        {"system": form},
        lambda offer: strategy(form, lowest_terms=True),
        judge,
        statement,
        accepts=has_plain_poles,
    )


CHECKS = [
    _check("ss_poles", cases.singles, _poles, "The poles are the eigenvalues of A."),
    _check(
        "ss_zeros",
        cases.with_special_zeros,
        _zeros,
        "The zeros are the invariant zeros of the system matrix.",
    ),
    _check("tf_poles", cases.singles, _poles, "The poles are those of the Smith–McMillan form."),
    _check("tf_zeros", cases.with_special_zeros, _zeros, "The zeros are the transmission zeros."),
    _check(
        "ss_is_stable",
        cases.around_the_boundary,
        _is_stable,
        "True if all eigenvalues of A are strictly stable.",
    ),
    _check(
        "tf_is_stable",
        cases.around_the_boundary,
        _is_stable,
        "True if all poles are strictly stable.",
    ),
]
