"""`x_evaluate` and `x_dcgain`.

No point of evaluation is a pole of the data: libraries differ on what to return there.
"""

import cmath
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.judge.answers import form_of, read_array, read_matrix
from lti_certify.judge.dcgain import (
    has_pole_at_rest,
    judge_dcgain,
    judge_exact_dcgain,
    values_at_rest,
)
from lti_certify.judge.expectations import LEEWAY, Expectation, Near
from lti_certify.judge.floats import LARGE, Array, Data, order
from lti_certify.judge.points import landmarks, written_poles
from lti_certify.judge.precision import DOUBLE
from lti_certify.judge.sensitivity import Response
from lti_certify.judge.values import exact_values, is_near_pole, judge_value
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases, improper, physical
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.session import Session
from lti_strategies.draws import numbers, one_in
from lti_strategies.quantities import decimal, shortened

_PARTS = (0, 1, -1, 0, 2, -2, 0.5, -0.5, 0.75, 3, 1 / 64, 256)
_GIVEN_POINTS = (0j, 1j, 1 + 0j, 0.5 + 0.75j, 0.125j, 8j)


def _is_regular(system: Data, point: complex) -> bool:
    return all(any(poly.evaluate(point.real, point.imag)) for poly in written_poles(system))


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


def _speeds(system: Data) -> Array:
    """Of its modes: in rad/s, or in radians per sample."""
    speeds = abs(landmarks(system) - bool(system.dt))
    speeds = speeds[speeds > 1e-9 * speeds.max(initial=0)]
    return speeds if len(speeds) else np.ones(1)


def _at_frequency(system: Data, speed: Fraction) -> complex:
    return cmath.rect(1, min(float(speed), 3)) if system.dt else 1j * float(speed)


@st.composite
def _near_its_dynamics(draw: st.DrawFn, systems: st.SearchStrategy[Case]) -> Case:
    (system,) = draw(systems)
    speeds = _speeds(system)
    slowest, fastest = shortened(speeds.min()), shortened(speeds.max())
    if one_in(draw, 4):
        return system, _at_frequency(system, shortened(numbers(draw, 1, tuple(speeds))[0], 3))
    return system, _at_frequency(system, decimal(draw, slowest / 100, fastest * 100))


def _points_around(system: Data) -> list[Case]:
    speeds = _speeds(system)
    own = [_at_frequency(system, shortened(x, 3)) for x in (speeds.min(), speeds.max())]
    return [
        (system, point) for point in (*own, *_GIVEN_POINTS[: 6 if order(system) <= LARGE else 2])
    ]


def _evaluate(session: Session, system: Data, point: complex) -> Judgement:
    answer = session.call(
        f"{form_of(system)}_evaluate", system, point, may_refuse=lambda: is_near_pole(system, point)
    )
    return judge_value(read_array(answer, system.shape), system, point)


def may_lack_dcgain(system: Data) -> bool:
    return has_pole_at_rest(system) or is_near_pole(system, system.dc_point)


def _dcgain(session: Session, system: Data) -> Judgement:
    singular = has_pole_at_rest(system)
    answer = session.call(
        f"{form_of(system)}_dcgain", system, may_refuse=lambda: may_lack_dcgain(system)
    )
    if answer.exact and not singular:
        return judge_exact_dcgain(read_matrix(answer, system.shape), system)
    return judge_dcgain(read_array(answer, system.shape), system)


def _expect_value(system: Data, point: complex) -> Expectation:
    points = np.array([point])
    real, imag = system.transfer_matrix().evaluate(point.real, point.imag)
    values, slack = exact_values(system, points)[0], Response.of(system, points).slack
    return Expectation(Near(values, slack, real if imag.is_zero() else None))


def _expect_dcgain(system: Data) -> Expectation:
    if not has_pole_at_rest(system):
        return _expect_value(system, complex(system.dc_point))
    values = values_at_rest(system)
    size = abs(values[np.isfinite(values)]).max(initial=0) or 1
    return Expectation(Near(values, np.array([size * DOUBLE.nearby / LEEWAY])), is_fragile=True)


def _checks(form: str) -> list[Check]:
    evaluate, dcgain = f"{form}_evaluate", f"{form}_dcgain"
    return [
        Check(
            evaluate,
            (evaluate,),
            {"system": form, "point": "point"},
            lambda offer: _cases(form),
            _evaluate,
            "The result is the value of the transfer matrix at the point.",
            accepts=_is_regular,
            around=_points_around,
            expect=_expect_value,
            physical=lambda offer: _near_its_dynamics(physical.singles(form)),
            improper=_near_its_dynamics(improper.singles()) if form == "tf" else None,
        ),
        Check(
            dcgain,
            (dcgain,),
            {"system": form},
            lambda offer: cases.around_the_boundary(form),
            _dcgain,
            "The result is the value at s = 0 or z = 1, infinite in the entries with a pole there.",
            expect=_expect_dcgain,
            physical=lambda offer: physical.singles(form),
            improper=improper.singles() if form == "tf" else None,
        ),
    ]


CHECKS = [check for form in FORMS for check in _checks(form)]
