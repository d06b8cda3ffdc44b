import operator
from itertools import product

import numpy as np
import pytest

from lti_oracle import Matrix, PolyMatrix, RationalMatrix, ShapeError, SingularError
from tests.oracle.support import ZERO_SHAPES

KINDS = [Matrix, PolyMatrix, RationalMatrix]


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


def test_indexing(kind):
    M = kind([[1, 2, 3], [4, 5, 6]])
    assert (M[0, 1], M[-1, -1], M[np.int64(1), 0]) == (2, 6, 4)
    assert M[:, 1:] == kind([[2, 3], [5, 6]])
    assert M[[1, 0], ::-2] == kind([[6, 4], [3, 1]])
    assert M[1, :] == kind([[4, 5, 6]])
    assert (M[[], :].shape, M[:, 3:].shape) == ((0, 3), (2, 0))
    with pytest.raises(IndexError):
        M[2, 0]
    with pytest.raises(TypeError, match="a row and a column"):
        M[0]


def test_diagonal_block_and_transpose(kind):
    assert kind.diagonal([1, 2], (2, 3)) == kind([[1, 0, 0], [0, 2, 0]])
    assert kind([[1, 2]]).transpose() == kind([[1], [2]])
    bands = [[kind([[1]]), kind.zeros(1, 0), Matrix([[2]])], [kind.zeros(0, 2)], [kind([[3, 4]])]]
    assert kind.block(bands) == kind([[1, 2], [3, 4]])
    assert kind.block([]).shape == (0, 0)


@pytest.mark.parametrize(("first", "second"), list(product(KINDS, repeat=2)))
def test_mixed_arithmetic_gives_the_wider_kind(first, second):
    wider = max(first, second, key=KINDS.index)
    a, b = first([[1, 2], [3, 4]]), second([[0, 1], [5, 0]])
    assert a + b == wider([[1, 3], [8, 4]])
    assert a - b == wider([[1, 1], [-2, 4]])
    assert a @ b == wider([[10, 1], [20, 3]])


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_matrices(kind, shape):
    rows, columns = shape
    Z = kind.zeros(*shape)
    assert Z.shape == shape and Z.rank() == 0
    assert Z + Z == Z - Z == -Z == 3 * Z == Z[:, :] == kind(Z) == Z
    assert kind.identity(rows) @ Z @ kind.identity(columns) == Z
    assert Z @ Z.transpose() == kind.zeros(rows, rows)
    assert kind.block([[Z, Z], [Z, Z]]) == kind.zeros(2 * rows, 2 * columns)
    assert kind(np.zeros(shape)) == Z


def test_the_empty_matrix_is_invertible_and_a_zero_matrix_is_not(kind):
    assert kind([]).det() == 1
    assert kind([]).inverse().shape == (0, 0)
    assert kind.zeros(2, 2).det() == 0
    with pytest.raises(SingularError, match="singular"):
        kind.zeros(2, 2).inverse()


@pytest.mark.parametrize("dtype", [np.int8, np.uint64, np.float32, np.float64, object])
def test_numpy_input(kind, dtype):
    array = np.array([[100, 2], [3, 4]], dtype)
    assert kind(array.T) == kind([[100, 3], [2, 4]])
    assert array[0, 0] * kind(array) == kind([[10000, 200], [300, 400]])


def test_numpy_integers_are_sizes(kind):
    assert kind.zeros(np.int64(1), np.int64(2)) == kind([[0, 0]])
    assert repr(kind.zeros(np.int64(0), np.int64(2))) == f"{kind.__name__}([], (0, 2))"


def test_a_numpy_matrix_is_read_although_its_rows_are_matrices(kind):
    assert kind(np.array([[1, 2], [3, 4]]).view(np.matrix)) == kind([[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda kind: kind([[1, 2], [3]]), "row 2 has 1 entries, expected 2"),
        (lambda kind: kind([1, 2]), "list of rows"),
        (lambda kind: kind(np.ones(2)), "list of rows"),
        (lambda kind: kind(["12"]), "list of rows"),
        (lambda kind: kind([b"12"]), "list of rows"),
        (lambda kind: kind([{2, 1}]), "list of rows"),
        (lambda kind: kind(3), "list of rows"),
        (lambda kind: kind([[1]], (2, 1)), "expected 2 rows"),
        (lambda kind: kind.zeros(1, -1), "shape"),
        (lambda kind: kind.identity(-1), "-1×-1"),
        (lambda kind: kind.diagonal([1, 2], (1, 3)), "no diagonal of 2"),
        (lambda kind: kind.block([[kind([[1]]), kind([[1], [2]])]]), "do not tile"),
        (lambda kind: kind.block([[kind([[1]])], [kind([[1, 2]])]]), "do not tile"),
        (lambda kind: kind([[1, 2]]) + kind([[1]]), "add a 1×2 and a 1×1"),
        (lambda kind: kind.zeros(0, 1) + kind.zeros(0, 2), "add a 0×1 and a 0×2"),
        (lambda kind: kind([[1, 2]]) @ kind([[1]]), "multiply a 1×2 by a 1×1"),
        (lambda kind: kind([[1, 2]]).det(), "not square"),
        (lambda kind: kind([[1, 2]]).inverse(), "not square"),
    ],
)
def test_shape_errors_say_what_does_not_fit(kind, attempt, message):
    with pytest.raises(ShapeError, match=message):
        attempt(kind)


def test_ambiguous_operators_are_refused(kind):
    M = kind([[1]])
    for apply, other in [(operator.mul, M), (operator.add, 1), (operator.matmul, np.eye(1))]:
        with pytest.raises(TypeError):
            apply(M, other)
