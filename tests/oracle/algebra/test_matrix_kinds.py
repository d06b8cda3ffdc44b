"""What the normal forms and the common divisors do with each kind of matrix."""

import numpy as np
import pytest

from lti_oracle import (
    Matrix,
    PolyMatrix,
    RationalMatrix,
    column_reduce,
    gcld,
    gcrd,
    hermite_form,
    popov_form,
    row_reduce,
    smith_form,
    smith_mcmillan_form,
)
from tests.oracle.support import s, tf

FORMS = [row_reduce, column_reduce, hermite_form, popov_form, smith_form]
CONSTANT = Matrix([[2, "1/3"], [6, 1]])
POLYNOMIAL = PolyMatrix([[s, 1], [0, s]])
PLANT = tf([["1/s", "0"], ["1", "1"]])
NOT_MATRICES = [PLANT, PLANT.minimal_realization(), [[1, 0], [0, 1]], np.eye(2), s, None]


def type_name(value):
    return type(value).__name__


@pytest.mark.parametrize("form", FORMS)
def test_a_constant_matrix_has_polynomial_forms(form):
    assert form(CONSTANT) == form(PolyMatrix(CONSTANT))
    assert form(CONSTANT).verify(CONSTANT)
    assert not form(CONSTANT).verify(CONSTANT * 2)


@pytest.mark.parametrize("matrix", [CONSTANT, POLYNOMIAL], ids=type_name)
def test_narrower_matrices_have_a_smith_mcmillan_form(matrix):
    found = smith_mcmillan_form(matrix)
    assert found.form == RationalMatrix(smith_form(matrix).form)
    assert found.verify(matrix)
    assert not found.verify(matrix * 2)


@pytest.mark.parametrize("divisor", [gcrd, gcld])
def test_a_constant_matrix_has_common_divisors(divisor):
    for pair in [(CONSTANT, POLYNOMIAL), (POLYNOMIAL, CONSTANT)]:
        assert divisor(*pair) == divisor(*map(PolyMatrix, pair))
        assert divisor(*pair).verify(*pair)


@pytest.mark.parametrize("wrong", [PLANT.matrix, *NOT_MATRICES], ids=type_name)
def test_anything_else_is_not_a_polynomial_matrix(wrong):
    calls = [(form, wrong) for form in FORMS]
    calls += [(divisor, wrong, POLYNOMIAL) for divisor in (gcrd, gcld)]
    calls += [(divisor, POLYNOMIAL, wrong) for divisor in (gcrd, gcld)]
    for function, *arguments in calls:
        with pytest.raises(TypeError, match=f"expected a PolyMatrix, got {type_name(wrong)}: "):
            function(*arguments)


@pytest.mark.parametrize("wrong", NOT_MATRICES, ids=type_name)
def test_anything_else_is_not_a_rational_matrix(wrong):
    with pytest.raises(TypeError, match=f"expected a RationalMatrix, got {type_name(wrong)}: "):
        smith_mcmillan_form(wrong)
