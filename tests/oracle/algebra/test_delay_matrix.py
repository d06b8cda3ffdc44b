import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import DelayMatrix, Matrix, RationalMatrix, ShapeError, SingularError
from tests.oracle.support import over, rational_matrices, s


def at(matrix, delay):
    terms, below = matrix._arguments()
    above = sum((term * delay**k for k, term in enumerate(terms)), terms[0] * 0)
    return RationalMatrix(above) * over(1, sum(poly * delay**k for k, poly in enumerate(below)))


@given(st.lists(rational_matrices(2, 2), min_size=3, max_size=3))
def test_putting_a_number_for_the_delay_respects_the_operations(parts):
    A, B, C = parts
    X, Y = DelayMatrix([A, B]), DelayMatrix([C], [s, 1])
    x, y = A + B * 97, C * over(1, s + 97)
    assert (at(X, 97), at(X - Y, 97), at(X @ Y, 97)) == (x, x - y, x @ y)
    if x.det():
        assert at(X.inverse(), 97) == x.inverse()


def test_what_does_not_exist_is_refused():
    row = DelayMatrix([Matrix([[1, 2]]), Matrix([[0, 1]])])
    with pytest.raises(SingularError):
        (DelayMatrix([Matrix([[1], [1]])]) @ row).inverse()
    for attempt in (row.inverse, lambda: row @ row, lambda: DelayMatrix([])):
        with pytest.raises(ShapeError):
            attempt()
