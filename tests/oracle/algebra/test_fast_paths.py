"""Each fast route against a plain one, on generic and on degenerate input."""

import pickle
from dataclasses import replace
from random import Random

import pytest
from flint import fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import lti_oracle as lo
from lti_oracle import Matrix, Poly, PolyMatrix, RationalMatrix
from lti_oracle.algebra import bareiss, cyclic, divisors, elimination, modular, products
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


def integer_rows(source, height, width, degree, bits=3):
    """With zeros, short entries and extreme coefficients."""
    top = 2**bits - 1

    def entry():
        count = source.choice([0, 1, degree + 1, degree + 1, degree + 1])
        return fmpz_poly([source.choice([top, source.randint(-top, top)]) for _ in range(count)])

    return [[entry() for _ in range(width)] for _ in range(height)]


def dense(source, height, width, degree, bits=3):
    def entry():
        return [source.randint(-(2**bits), 2**bits) for _ in range(degree + 1)]

    return PolyMatrix([[entry() for _ in range(width)] for _ in range(height)], (height, width))


@pytest.mark.parametrize("size", range(1, 8))
def test_determinants_and_cofactors(size):
    source = Random(size)
    for trial in range(12):
        rows = integer_rows(source, size, size, trial % 3, bits=[1, 3, 8, 90][trial % 4])
        if trial > 7:
            rows[-1] = rows[size // 2] if trial % 2 else [fmpz_poly()] * size
        assert bareiss.determinant(rows) == bareiss.full_minor(rows, size)
        units = [[fmpz_poly([int(i == j)]) for j in range(size)] for i in range(size)]
        wanted = [bareiss.full_minor([unit, *rows[1:]], size) for unit in units]
        assert bareiss.cofactors(rows[1:]) == wanted


@given(st.integers(4, 5).flatmap(lambda n: matrices(n, n)), st.sampled_from([1, -(2**70) + 1]))
def test_packed_determinant(matrix, scale):
    rows = (matrix * scale)._integers
    assert bareiss.determinant(rows) == bareiss.full_minor(rows, len(rows))


def test_packed_determinant_at_hadamards_bound():
    signs = PolyMatrix([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
    for bits in range(1, 40):
        entry = Poly([2**bits - 1] * 7)
        assert (signs * entry).det() == entry**4 * 16
        assert (
            PolyMatrix.block([[signs, signs], [signs, -signs]]) * entry
        ).det() == entry**8 * 4096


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
    for bits, most in [(cyclic._MOST_BITS, 1024), (-1, 1024), (-1, 1)]:
        monkeypatch.setattr(cyclic, "_MOST_BITS", bits)
        monkeypatch.setattr(modular, "_MOST_PRIMES", most)
        for a, b in pairs:
            assert lo.gcrd(PolyMatrix([[a]]), PolyMatrix([[b]])).divisor[0, 0] == a.gcd(b)


@pytest.mark.parametrize(("width", "bits"), [(1, 3), (2, 3), (2, 100), (3, 3), (4, 2), (6, 1)])
def test_gcrd_by_each_route(width, bits, monkeypatch):
    source, pairs = Random(width), []
    for common in (
        dense(source, width, width, 1, bits),
        dense(source, width, width, 1, bits) @ PolyMatrix.diagonal([s] + [1] * (width - 1)),
        dense(source, width, width, 0) @ PolyMatrix.diagonal([s**3 - 2] + [1] * (width - 1)),
        PolyMatrix.identity(width) * (2 * s + 1),
        dense(source, width, width - 1, 0) @ dense(source, width - 1, width, 1),
        PolyMatrix.identity(width),
        PolyMatrix.zeros(width, width),
    ):
        first, second = (dense(source, x, width, 1) @ common for x in (width, 2))
        pairs += [(first, second), (first * (s - 1), second), (first[:1, :], second[:1, :])]
    wanted = [plain_gcrd(*pair) for pair in pairs]
    assert [lo.gcrd(*pair).divisor for pair in pairs] == wanted
    monkeypatch.setattr(divisors, "_WIDEST_COFACTORS", 0)
    assert [lo.gcrd(*pair).divisor for pair in pairs] == wanted


@pytest.mark.parametrize("width", [2, 4, 7])
def test_a_dense_common_factor_needs_no_primes(width, monkeypatch):
    source = Random(0)
    common, first, second = (dense(source, width, width, 1, 6) for _ in range(3))
    monkeypatch.delattr(modular, "popov_basis")
    assert lo.gcrd(first @ common, second @ common).divisor == lo.popov_form(common).form


def test_one_row_that_leaves_a_remainder_refutes_a_basis():
    form = lo.popov_form(dense(Random(0), 3, 3, 2)).form
    basis = [fmpq_poly(modular._packed(row), form._den) for row in form._integers]
    rows = [modular._packed(row) for row in (dense(Random(1), 4, 3, 2) @ form)._integers]
    assert modular._divides(basis, rows)
    for k in range(4):
        for power in (0, 5, 14):
            spoiled = rows[k] + fmpz_poly([1]).left_shift(power)
            assert not modular._divides(basis, [*rows[:k], spoiled, *rows[k + 1 :]])


def test_divided_product(monkeypatch):
    source, cases = Random(0), []
    # The last quotient has much larger coefficients than its multiple.
    x = fmpz_poly([0, 1])
    for divisor, multiple in [(x**0, x), (3 * x - 2, 3 * x - 2), ((x - 1) ** 9, (x**5 - 1) ** 9)]:
        for bits in (1, 5, 64, 200):
            for height, inner, width in [(0, 2, 4), (1, 1, 4), (2, 3, 5)]:
                left = integer_rows(source, height, inner, 3, bits)
                right = integer_rows(source, inner, width, 4, bits)
                cases += [([[y * multiple for y in row] for row in left], right, divisor)]
                cases += [(left, right, divisor)]
    found = [products.divided_product(*case) for case in cases]
    monkeypatch.setattr(products, "_MOST_TERMS", 0)
    assert found == [products.divided_product(*case) for case in cases]
    assert None not in found[::2] and None in found[1::2]


def test_packed_columns_that_are_divisible_only_together():
    one, zero = fmpz_poly([1]), fmpz_poly()
    # The base is 1 or −1 modulo 3, so one of these rows packs to a multiple of 3.
    for second in (one, -one):
        assert products.divided_product([[one]], [[one, second, zero, zero]], 3 * one) is None


@pytest.mark.parametrize("shape", [(4, 4), (1, 5), (5, 4), (3, 1)])
@pytest.mark.parametrize("bits", [2, 70])
def test_fraction_and_realization_of_a_planted_plant(shape, bits):
    source, (outputs, inputs) = Random(bits), shape
    for powers in ([0] * inputs, [2] + [0] * (inputs - 1)):
        D = dense(source, inputs, inputs, 1, bits) @ PolyMatrix.diagonal([s**k + 2 for k in powers])
        for degree in (0, 3):
            N = dense(source, outputs, inputs, degree, 9)
            plant, canonical = lo.TransferMatrix(N @ D.inverse()), lo.popov_form(D, by="columns")
            assert plant.right_fraction() == (N @ canonical.right, canonical.form)
            found = lo.StateSpace(*plant._factors().realization(plant.matrix))
            assert found.transfer_matrix().matrix == plant.matrix - plant.matrix.polynomial_part()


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
