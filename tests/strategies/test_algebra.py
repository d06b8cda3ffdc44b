from itertools import combinations

import pytest

from lti_oracle import Poly, PolyMatrix
from lti_strategies import (
    coprime_pairs,
    matrices_with_smith_form,
    polynomial_matrices,
    polynomials,
    unimodular_matrices,
)
from tests.strategies.support import census, labelled, region, sample, show, smallest

s = Poly([1, 0])
ONE = PolyMatrix.identity(1)


@pytest.mark.parametrize("monic", [False, True])
def test_polynomials_keep_to_their_degrees_and_leading_coefficient(monic):
    drawn = sample(polynomials(min_degree=2, max_degree=5, monic=monic), 80)
    assert {poly.degree() for poly in drawn} == {2, 3, 4, 5}
    assert all(poly.coefficients()[0] == 1 for poly in drawn) == monic
    assert all(float(x) == x for poly in drawn for x in poly.coefficients())


@pytest.mark.parametrize("dt", [0, 1, 0.125])
def test_stable_polynomials(dt):
    drawn = sample(polynomials(stable=True, max_degree=8, dt=dt), 80)
    assert all(map(region(dt).is_stable, drawn))


@pytest.mark.parametrize("dt", [0, 1])
def test_polynomials_have_repeated_boundary_and_unstable_roots(dt):
    drawn = sample(polynomials(dt=dt))
    assert all(drawn)
    assert any(power > 1 for poly in drawn for _, power in poly.factors())
    assert any(region(dt).count_roots(poly).on for poly in drawn)
    assert any(region(dt).count_roots(poly).outside for poly in drawn)


@pytest.mark.parametrize("max_degree", [0, 1, 3])
def test_unimodular_matrices(max_degree):
    drawn = sample(unimodular_matrices(min_size=2, max_size=4, max_degree=max_degree), 60)
    assert all(matrix.det().degree() == 0 for matrix in drawn)
    assert {matrix.shape for matrix in drawn} == {(2, 2), (3, 3), (4, 4)}
    assert max(matrix.degree() for matrix in drawn) == max_degree


@pytest.mark.parametrize(
    ("factors", "options", "shape"),
    [
        ([Poly(1), s + 1, (s + 1) ** 2 * s], {}, (3, 3)),
        ([2 * s, s * s], {"columns": 3}, (2, 3)),
        ([s], {"rows": 3, "columns": 2}, (3, 2)),
        ([], {"rows": 1, "columns": 2}, (1, 2)),
        ([], {}, (0, 0)),
    ],
)
def test_matrices_have_the_given_smith_form_and_shrink_to_it(factors, options, shape):
    strategy = matrices_with_smith_form(factors, **options)
    monic = tuple(factor.monic() for factor in factors)
    for matrix in sample(strategy, 30):
        assert (matrix.shape, matrix.invariant_factors()) == (shape, monic)
    assert smallest(strategy) == PolyMatrix.diagonal(monic, shape)


def test_a_smith_form_is_disguised():
    drawn = sample(matrices_with_smith_form([s, s * s]), 50)
    assert any(all(entry for row in matrix.tolist() for entry in row) for matrix in drawn)


def test_polynomial_matrices_keep_to_their_shapes():
    strategy = polynomial_matrices(min_rows=0, max_rows=1, min_columns=2, max_columns=4)
    shapes = {matrix.shape for matrix in sample(strategy, 80)}
    assert shapes == {(rows, columns) for rows in (0, 1) for columns in (2, 3, 4)}


MATRICES = polynomial_matrices()


@pytest.mark.parametrize("label", ["non-square", "rank deficient", "several invariant factors"])
def test_a_run_of_polynomial_matrices_meets(label):
    assert census(MATRICES)[label] >= 2


def gcd_of_largest_minors(tall):
    common = Poly()
    for rows in combinations(range(tall.shape[0]), tall.shape[1]):
        common = common.gcd(tall[rows, :].det())
    return common


@pytest.mark.parametrize("side", ["right", "left"])
def test_pairs_are_coprime(side):
    strategy = coprime_pairs(side=side, min_outputs=1, max_outputs=2, min_inputs=2, max_inputs=3)
    drawn = sample(strategy, 80)
    assert {N.shape for N, _ in drawn} == {(1, 2), (1, 3), (2, 2), (2, 3)}
    for N, D in drawn:
        stacked = [[N], [D]] if side == "right" else [[N.transpose()], [D.transpose()]]
        assert D.det()
        assert gcd_of_largest_minors(PolyMatrix.block(stacked)) == 1


def test_coprime_pairs_have_determinants_with_a_common_root():
    square = [(N, D) for N, D in sample(coprime_pairs(), 600) if N.shape == D.shape]
    shared = [N for N, D in square if N.det() and N.det().gcd(D.det()).degree() > 0]
    assert len(shared) > len(square) / 20


@pytest.mark.parametrize(
    ("strategy", "options", "expected"),
    [
        (polynomials, {}, Poly(1)),
        (polynomials, {"min_degree": 2}, s * s),
        (polynomials, {"min_degree": 2, "stable": True}, (s + 1) ** 2),
        (unimodular_matrices, {}, ONE),
        (unimodular_matrices, {"min_size": 3}, PolyMatrix.identity(3)),
        (polynomial_matrices, {}, PolyMatrix([[0]])),
        (coprime_pairs, {}, (ONE, ONE)),
        (coprime_pairs, {"side": "left"}, (ONE, ONE)),
    ],
    ids=lambda value: show(value) if isinstance(value, dict) else None,
)
def test_the_simplest_value(strategy, options, expected):
    assert smallest(strategy(**options)) == expected


def test_the_simplest_matrix_with_several_invariant_factors():
    assert smallest(MATRICES, labelled("several invariant factors")) == PolyMatrix.diagonal([s, s])
