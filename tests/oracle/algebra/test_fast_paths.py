"""Each fast route against a plain one, on generic and on degenerate input."""

import pickle
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lti_oracle as lo
from lti_oracle import Matrix, Poly, PolyMatrix, RationalMatrix
from lti_oracle.algebra import bareiss, elimination, modular
from lti_oracle.systems import krylov
from lti_strategies import plants, polynomial_matrices, state_space_systems

s = Poly([1, 0])


def matrices(rows, columns):
    return polynomial_matrices(
        min_rows=rows, max_rows=rows, min_columns=columns, max_columns=columns
    )


def smith_diagonal(matrix):
    form = lo.smith_form(matrix).form
    return tuple(filter(None, (form[k, k] for k in range(min(form.shape)))))


def plain_gcrd(first, second):
    width = first.shape[1]
    stack = PolyMatrix.block([[first], [second], [PolyMatrix.zeros(width, width)]])
    return lo.popov_form(stack).form[:width, :]


@given(st.integers(4, 5).flatmap(lambda n: matrices(n, n)), st.sampled_from([1, -(2**70) + 1]))
def test_packed_determinant(matrix, scale):
    rows = (matrix * scale)._integers
    assert bareiss.determinant(rows) == bareiss.full_minor(rows, len(rows))


def test_packed_determinant_at_hadamards_bound():
    signs = PolyMatrix([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
    for bits in range(1, 40):
        entry = Poly([2**bits - 1] * 7)
        assert (signs * entry).det() == entry**4 * 16


@given(polynomial_matrices(max_rows=4, max_columns=4))
def test_invariant_factors(matrix):
    assert matrix.invariant_factors() == smith_diagonal(matrix)


@pytest.mark.parametrize("size", [3, 7])
def test_invariant_factors_where_the_pivots_vanish(size, monkeypatch):
    matrix = PolyMatrix.diagonal([(s + k % 2) ** (k % 3) * (s - k % 3) for k in range(size)])
    assert elimination._attempt(matrix._integers) is None
    assert elimination.invariant_factors(matrix._integers) is not None
    assert matrix.invariant_factors() == smith_diagonal(matrix)
    monkeypatch.setattr(elimination, "_SPREADS", ())
    assert matrix.invariant_factors() == smith_diagonal(matrix)


@given(
    st.integers(1, 3).flatmap(lambda n: st.tuples(matrices(2, n), matrices(1, n), matrices(n, n)))
)
def test_gcrd(parts):
    first, second = (part @ parts[2] for part in parts[:2])
    assert lo.gcrd(first, second).divisor == plain_gcrd(first, second)


@pytest.mark.parametrize(
    "bad", [modular.prime_at(0), modular.prime_at(0) * modular.prime_at(2), 3**200]
)
def test_gcrd_with_unlucky_primes_and_long_numbers(bad, monkeypatch):
    pairs = [
        ((s + 1) * s, (s + 1) * (s + bad)),
        ((s * bad + 1) * s, (s * bad + 1) * (s + 1)),
        ((s + bad) * s, (s + bad) * (s + 1)),
    ]
    for most in (1024, 1):
        monkeypatch.setattr(modular, "_MOST_PRIMES", most)
        for a, b in pairs:
            assert lo.gcrd(PolyMatrix([[a]]), PolyMatrix([[b]])).divisor[0, 0] == a.gcd(b)


def test_a_divisor_with_witnesses_to_come_is_an_ordinary_value():
    pair = PolyMatrix([[s * s, s]]), PolyMatrix([[s]])
    whole = replace(lo.gcld(*pair))
    assert pickle.loads(pickle.dumps(lo.gcld(*pair))) == whole and whole.verify(*pair)
    assert (repr(lo.gcld(*pair)), hash(lo.gcld(*pair))) == (repr(whole), hash(whole))


@given(plants())
def test_poles_and_zeros_and_fractions(plant):
    wanted = lo.poles_and_zeros_by_minors(plant.matrix)
    assert (plant.pole_polynomial(), plant.zero_polynomial()) == wanted
    assert plant.right_fraction() == (plant._factors().N, plant._factors().D)


@given(plants(square=True, full_rank=True))
def test_inverse(plant):
    matrix = plant.matrix * lo.RationalFunction("2/3")
    assert matrix.inverse() == matrix.numerator.inverse() * matrix.denominator


@given(state_space_systems(min_states=12, max_states=14, max_inputs=2, max_outputs=2))
def test_large_systems(system):
    system = lo.StateSpace(system.A * lo.Poly("1/3")(0), system.B * 0.5, system.C, system.D)
    point = Matrix.identity(system.nstates) * 1001
    wanted = system.C @ (point - system.A).inverse() @ system.B + system.D
    assert system.transfer_matrix().matrix(1001) == wanted
    assert krylov.chain_lengths(system.A, system.B) == krylov.reachable_basis(system.A, system.B)[1]


def test_a_pair_that_is_unreachable_only_modulo_the_prime():
    source = Random(0)
    A = Matrix([[source.randint(-3, 3) for _ in range(12)] for _ in range(12)])
    B = A[:, :1] + Matrix([[1]] * 12)
    assert krylov.is_generic(A, B) and not krylov.is_generic(A, B * krylov._PRIME)
    assert krylov.chain_lengths(A, B * krylov._PRIME) == [12]
    assert RationalMatrix(A).inverse() == RationalMatrix(A.inverse())
