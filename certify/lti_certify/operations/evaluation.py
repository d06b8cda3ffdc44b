"""`x_evaluate`. No point is a pole of the data: libraries differ on what to return there."""

from hypothesis import strategies as st

from lti_certify.judge.answers import form_of, read_matrix
from lti_certify.judge.floats import Data
from lti_certify.judge.sensitivity import written_poles
from lti_certify.judge.values import judge_value
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.session import Session
from lti_oracle.algebra.poly import complex_value
from lti_oracle.algebra.scalars import to_fmpq
from lti_strategies.draws import numbers

_PARTS = (0, 1, -1, 0, 2, -2, 0.5, -0.5, 0.75, 3, 1 / 64, 256)


def _is_regular(system: Data, point: complex) -> bool:
    real, imag = to_fmpq(point.real), to_fmpq(point.imag)
    return all(any(complex_value(poly._raw, real, imag)) for poly in written_poles(system))


@st.composite
def _cases(draw: st.DrawFn, form: str) -> Case:
    (system,) = draw(cases.singles(form))
    point = complex(*numbers(draw, 2, _PARTS))
    while not _is_regular(system, point):
        point += 1 / 16
    return system, point


def _evaluate(session: Session, system: Data, point: complex) -> Judgement:
    answer = session.call(f"{form_of(system)}_evaluate", system, point)
    return judge_value(read_matrix(answer, system.shape), system, point)


def _check(form: str) -> Check:
    name = f"{form}_evaluate"
    return Check(
        name,
        (name,),
        {"system": form, "point": "point"},
        lambda offer: _cases(form),
        _evaluate,
        "The result is the value of the transfer matrix at the point.",
        accepts=_is_regular,
    )


CHECKS = [_check(form) for form in FORMS]
