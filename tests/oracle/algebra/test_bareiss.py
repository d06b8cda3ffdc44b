from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.combinatorics import Permutation

from lti_oracle import PolyMatrix, RationalMatrix, SingularError
from tests.oracle.support import RING, eye, in_ring, poly_matrices, s, to_sympy


@given(st.integers(0, 4).flatmap(lambda size: poly_matrices(size, size)))
def test_determinant_and_inverse_match_sympy(a):
    x = to_sympy(a, RING)
    assert in_ring(a.det()) == x.det()
    if x.det():
        assert (to_sympy(a.inverse()) * to_sympy(a) - eye(a.shape[0])).is_zero_matrix
    else:
        with pytest.raises(SingularError):
            a.inverse()


def test_row_exchanges_keep_the_sign():
    entries = [s, s + 1, 2, s - 1]
    for order in map(list, permutations(range(4))):
        M = PolyMatrix.diagonal(entries)[order, :]
        assert M.det() == Permutation(order).signature() * 2 * (s**3 - s)
        assert M.inverse() @ M == RationalMatrix.identity(4)


def test_rank_skips_columns_without_a_pivot():
    assert PolyMatrix([[0, s, s**2, 1], [0, 1, s, s], [0, s + 1, s**2 + s, s + 1]]).rank() == 2
