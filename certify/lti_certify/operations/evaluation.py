"""`x_evaluate` and `x_dcgain`.

No point of evaluation is a pole of the data: libraries differ on what to return there.
"""

from hypothesis import strategies as st

from lti_certify.judge.answers import form_of, read_array, read_matrix
from lti_certify.judge.dcgain import has_pole_at_rest, judge_dcgain, judge_exact_dcgain
from lti_certify.judge.floats import Data
from lti_certify.judge.sensitivity import written_poles
from lti_certify.judge.values import judge_value
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.session import Session
from lti_oracle.algebra.poly import complex_value
from lti_oracle.algebra.scalars import to_fmpq
from lti_strategies.draws import numbers, one_in

_PARTS = (0, 1, -1, 0, 2, -2, 0.5, -0.5, 0.75, 3, 1 / 64, 256)
_GIVEN_POINTS = (0j, 1j, 1 + 0j, 0.5 + 0.75j, 0.125j, 8j)


def _is_regular(system: Data, point: complex) -> bool:
    real, imag = to_fmpq(point.real), to_fmpq(point.imag)
    return all(any(complex_value(poly._raw, real, imag)) for poly in written_poles(system))


@st.composite
def _cases(draw: st.DrawFn, form: str) -> Case:
    (system,) = draw(cases.singles(form))
    point = complex(*numbers(draw, 2, _PARTS))
    if one_in(draw, 2):
        # Many libraries evaluate only at frequencies.
        point = numbers(draw, 1, (1 + 0j, 1j, -1 + 0j))[0] if system.dt else 1j * abs(point.imag)
    while not _is_regular(system, point):
        point += 1 / 16
    return system, point


def _evaluate(session: Session, system: Data, point: complex) -> Judgement:
    answer = session.call(f"{form_of(system)}_evaluate", system, point)
    return judge_value(read_array(answer, system.shape), system, point)


def _dcgain(session: Session, system: Data) -> Judgement:
    singular = has_pole_at_rest(system)
    answer = session.call(f"{form_of(system)}_dcgain", system, may_refuse=singular)
    if answer.exact and not singular:
        return judge_exact_dcgain(read_matrix(answer, system.shape), system)
    return judge_dcgain(read_array(answer, system.shape), system)


def _checks(form: str) -> list[Check]:
    evaluate, dcgain = f"{form}_evaluate", f"{form}_dcgain"
    return [
        Check(
            evaluate,
            (evaluate,),
            {"system": form, "point": "value"},
            lambda offer: _cases(form),
            _evaluate,
            "The result is the value of the transfer matrix at the point.",
            accepts=_is_regular,
            around=lambda system: [(system, point) for point in _GIVEN_POINTS],
        ),
        Check(
            dcgain,
            (dcgain,),
            {"system": form},
            lambda offer: cases.around_the_boundary(form),
            _dcgain,
            "The result is the value at s = 0 or z = 1, infinite in the entries with a pole there.",
        ),
    ]


CHECKS = [check for form in FORMS for check in _checks(form)]
