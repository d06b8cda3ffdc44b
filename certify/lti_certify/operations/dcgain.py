"""The gain at rest. An error is fair where a pole is there, or within rounding of it."""

import numpy as np

from lti_certify.cases import improper, physical, planted
from lti_certify.checks.reference import Reference, refused_if
from lti_certify.judge.answers import Answer, read_array, read_matrix
from lti_certify.judge.dcgain import (
    has_pole_at_rest,
    judge_dcgain,
    judge_exact_dcgain,
    values_at_rest,
)
from lti_certify.judge.expectations import LEEWAY, Expectation, Near
from lti_certify.judge.floats import Data
from lti_certify.judge.precision import DOUBLE
from lti_certify.judge.values import is_near_pole
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations.evaluate import expect_value
from lti_certify.specifications.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.specifications.operation import operation


def _cases(form: str) -> Cases:
    return Cases(planted.around_the_boundary(form), physical.singles(form), improper.singles())


@operation(in_both_forms(_cases), system=EITHER_FORM)
def x_dcgain(system: Data) -> Reference:
    """The result is the value at s = 0 or z = 1, infinite in the entries with a pole there."""

    def judge(answer: Answer[object]) -> Judgement:
        if answer.exact and not has_pole_at_rest(system):
            return judge_exact_dcgain(read_matrix(answer, system.shape), system)
        return judge_dcgain(read_array(answer, system.shape), system)

    return Reference(judge, lambda: _expect(system), refused_if(lambda: may_lack_dcgain(system)))


def may_lack_dcgain(system: Data) -> bool:
    return has_pole_at_rest(system) or is_near_pole(system, system.dc_point)


def _expect(system: Data) -> Expectation:
    if not has_pole_at_rest(system):
        return expect_value(system, complex(system.dc_point))
    values = values_at_rest(system)
    size = abs(values[np.isfinite(values)]).max(initial=0) or 1
    return Expectation(Near(values, np.array([size * DOUBLE.nearby / LEEWAY])), is_fragile=True)
