"""`x_series`, `x_parallel` and `x_feedback`."""

from functools import reduce
from itertools import pairwise
from operator import add

import lti_oracle as lo
from lti_certify.judge.floats import Data
from lti_certify.judge.sensitivity import Response
from lti_certify.judge.values import judge_system
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases
from lti_certify.operations.check import FORMS, Check
from lti_certify.operations.session import Session


def _series(session: Session, *chain: Data) -> Judgement:
    def product(*responses: Response) -> Response:
        return reduce(lambda before, after: after @ before, responses)

    expected = lo.series(*(system.transfer_matrix() for system in chain))
    return judge_system([session.series(*chain)], expected, chain, product)


def _parallel(session: Session, a: Data, b: Data) -> Judgement:
    expected = a.transfer_matrix() + b.transfer_matrix()
    return judge_system([session.parallel(a, b)], expected, (a, b), add)


def _feedback(session: Session, forward: Data, back: Data) -> Judgement:
    expected = lo.feedback(cases.exact(forward), cases.exact(back)).transfer_matrix()
    answer = session.feedback(forward, back)
    return judge_system([answer], expected, (forward, back), Response.feedback)


def _is_chain(*chain: Data) -> bool:
    fits = all(before.shape[0] == after.shape[1] for before, after in pairwise(chain))
    return len(chain) > 1 and fits and cases.same_time_base(chain)


def _checks(form: str) -> list[Check]:
    series, parallel, feedback = (f"{form}_{name}" for name in ("series", "parallel", "feedback"))
    return [
        Check(
            series,
            (series,),
            dict.fromkeys(("first", "second", "third"), form),
            lambda offer: cases.chains(form, 3 if series in offer.ternary else 2),
            _series,
            "The result is the product, with the first system on the right.",
            accepts=_is_chain,
        ),
        Check(
            parallel,
            (parallel,),
            {"a": form, "b": form},
            lambda offer: cases.sums(form),
            _parallel,
            "The result is the sum.",
            accepts=lambda a, b: a.shape == b.shape and a.dt == b.dt,
        ),
        Check(
            feedback,
            (feedback,),
            {"forward": form, "back": form},
            lambda offer: cases.loops(form),
            _feedback,
            "The result is forward (I + back · forward)⁻¹.",
            accepts=cases.is_well_posed,
            is_loop=True,
        ),
    ]


CHECKS = [check for form in FORMS for check in _checks(form)]
