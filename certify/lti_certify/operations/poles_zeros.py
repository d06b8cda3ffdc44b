"""`x_poles`, `x_zeros` and `x_is_stable`.

A transfer matrix is given in lowest terms: whether to cancel is a convention, not a fault.
"""

from collections.abc import Callable

import numpy as np
from hypothesis.strategies import SearchStrategy

from lti_certify.judge.expectations import Exactly, Expectation, tolerates
from lti_certify.judge.floats import Data, root_list
from lti_certify.judge.poles import pole_problem
from lti_certify.judge.roots import RootProblem, judge_roots
from lti_certify.judge.stability import judge_stability
from lti_certify.judge.verdicts import Judgement
from lti_certify.judge.zeros import zero_problem
from lti_certify.operations import cases, improper, physical
from lti_certify.operations.check import Case, Check
from lti_certify.operations.hypotheses import has_plain_poles
from lti_certify.operations.session import Session


def _poles(session: Session, system: Data) -> Judgement:
    return judge_roots(session.poles(system), pole_problem(system))


def _zeros(session: Session, system: Data) -> Judgement:
    return judge_roots(session.zeros(system), zero_problem(system))


def _is_stable(session: Session, system: Data) -> Judgement:
    return judge_stability(session.is_stable(system), system)


def _expect_roots(problem: RootProblem) -> Expectation:
    roots = np.array(root_list(problem.exact), dtype=complex)
    rivals = [np.append(roots, roots[:1] if len(roots) else 1), *([roots[1:]] * (len(roots) > 0))]
    return Expectation(problem, tolerates(lambda answer: judge_roots(answer, problem), rivals))


def _expect_stability(system: Data) -> Expectation:
    stable = cases.exact(system).is_stable()
    return Expectation(
        Exactly(stable), tolerates(lambda x: judge_stability(x, system), [not stable])
    )


_EXPECT: dict[str, Callable[[Data], Expectation]] = {
    "poles": lambda system: _expect_roots(pole_problem(system)),
    "zeros": lambda system: _expect_roots(zero_problem(system)),
    "is_stable": _expect_stability,
}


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
        expect=_EXPECT[name[3:]],
        physical=lambda offer: physical.singles(form),
        improper=improper.singles(lowest_terms=True) if form == "tf" else None,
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
