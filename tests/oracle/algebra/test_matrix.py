from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import QQ

from lti_oracle import Matrix, SingularError
from tests.oracle.support import ZERO_SHAPES, agrees, inverse, matrices, rationals, s, to_sympy


@given(st.data(), matrices(), rationals)
def test_arithmetic_and_rank_match_sympy(data, a, k):
    b, c = data.draw(matrices(*a.shape)), data.draw(matrices(a.shape[1]))
    x, y, z = (to_sympy(matrix, QQ) for matrix in (a, b, c))
    assert agrees(a + b, x + y) and agrees(a - b, x - y) and agrees(a @ c, x * z)
    assert agrees(k * a, x * QQ(k.numerator, k.denominator))
    assert (a @ c).rank() == (x * z).rank()
    assert a.is_zero() == x.is_zero_matrix


@given(st.integers(0, 5).flatmap(lambda size: matrices(size, size)))
def test_square_matrices_match_sympy(a):
    x = to_sympy(a, QQ)
    assert str(a.det()) == str(x.det())
    assert str(a.trace()) == str(x.to_Matrix().trace())
    assert list(map(str, a.characteristic_polynomial().coefficients())) == list(
        map(str, x.charpoly())
    )
    if x.det():
        assert agrees(a.inverse(), inverse(x))
    else:
        with pytest.raises(SingularError):
            a.inverse()


def test_rank_is_that_of_the_binary_values():
    assert Matrix([["0.1", "0.3"], [1, 3]]).rank() == 1
    assert Matrix(np.array([[0.1, 0.3], [1, 3]])).det() == Fraction(1, 2**55)


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_matrices(shape):
    assert Matrix.zeros(*shape).is_zero()
    square = Matrix.zeros(shape[0], shape[0])
    assert (square.trace(), square.characteristic_polynomial()) == (0, s ** shape[0])


def test_complex_entries_are_refused():
    with pytest.raises(TypeError, match="real number"):
        Matrix(np.array([[1 + 1j]]))
