from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    NormalForm,
    Poly,
    PolyMatrix,
    RationalMatrix,
    TransferMatrix,
    column_reduce,
    hermite_form,
    popov_form,
    row_reduce,
    smith_form,
    smith_mcmillan_form,
)
from lti_oracle.algebra.poly import product
from tests.oracle.support import (
    RING,
    ZERO_SHAPES,
    agrees,
    chains,
    disguised,
    numbers,
    over,
    poly_matrices,
    s,
    sizes,
    to_sympy,
    unimodulars,
)

SIDES = ["rows", "columns"]
ONE_SIDED = [
    row_reduce,
    column_reduce,
    *(partial(form, by=by) for form in (hermite_form, popov_form) for by in SIDES),
]
I2 = PolyMatrix.identity(2)


def certifies(result, original):
    """The witness holds by SymPy's arithmetic as well as by `verify`."""
    left, right = to_sympy(result.left, RING), to_sympy(result.right, RING)
    return (
        result.verify(original)
        and left.det().degree() == right.det().degree() == 0
        and agrees(result.form, left * to_sympy(original, RING) * right)
    )


def facing(matrix, by):
    return matrix if by == "rows" else matrix.transpose()


@st.composite
def planted_forms(draw, form):
    """A matrix that is in Hermite or Popov form by construction."""
    height, width = draw(sizes), draw(st.integers(1, 4))
    pivots = sorted(
        draw(st.permutations(range(width)))[: draw(st.sampled_from([3, 2, 1]))][:height]
    )
    degrees = {j: draw(st.integers(0, 2)) for j in pivots}
    rows = [[0] * width for _ in range(height)]
    for row, pivot in zip(rows, pivots, strict=False):
        for j in range(width):
            if form is hermite_form:
                length = 0 if j < pivot else 3
            else:
                length = degrees[pivot] + (j < pivot)
            row[j] = Poly(draw(numbers(min(length, degrees.get(j, length)))))
        row[pivot] += s ** degrees[pivot]
    return PolyMatrix(rows, (height, width))


@given(st.data(), sizes, sizes)
def test_a_planted_smith_form_is_recovered(data, rows, columns):
    rank = min(rows, columns) - data.draw(st.integers(0, min(rows, columns)))
    factors = data.draw(chains(rank))
    planted = PolyMatrix.diagonal(factors, (rows, columns))
    M = data.draw(disguised(planted))
    result = smith_form(M)
    assert result.form == planted == smith_form(planted).form
    assert M.invariant_factors() == tuple(factors)
    assert certifies(result, M)


def test_a_diagonal_matrix_is_not_yet_in_smith_form():
    M = PolyMatrix.diagonal([s**2, 0, 2 * s * (s + 1), s + 1])
    result = smith_form(M)
    assert result.form == PolyMatrix.diagonal([1, s * (s + 1), s**2 * (s + 1), 0])
    assert certifies(result, M)


@given(st.data(), sizes, sizes)
def test_a_planted_smith_mcmillan_form_is_recovered(data, rows, columns):
    rank = min(rows, columns) - data.draw(st.integers(0, min(rows, columns)))
    # Cancelling keeps both chains, and lets a pole and a zero meet in different entries.
    diagonal = list(map(over, data.draw(chains(rank)), data.draw(chains(rank))[::-1]))
    planted = RationalMatrix.diagonal(diagonal, (rows, columns))
    M = data.draw(disguised(planted))
    result = smith_mcmillan_form(M)
    assert result.form == planted
    assert result.verify(M)
    assert TransferMatrix(M).pole_polynomial() == product(x.denominator for x in diagonal)
    assert TransferMatrix(M).zero_polynomial() == product(x.numerator for x in diagonal)


@pytest.mark.parametrize("by", SIDES)
@pytest.mark.parametrize("form", [hermite_form, popov_form])
class TestUniqueForms:
    @given(data=st.data())
    def test_a_planted_form_is_recovered(self, form, by, data):
        planted = data.draw(planted_forms(form))
        M = facing(data.draw(unimodulars(planted.shape[0])) @ planted, by)
        result = form(M, by=by)
        assert result.form == facing(planted, by)
        assert certifies(result, M)

    @given(data=st.data(), M=poly_matrices())
    def test_unique_and_idempotent(self, form, by, data, M):
        result = form(facing(M, by), by=by)
        equivalent = facing(data.draw(unimodulars(M.shape[0])) @ M, by)
        assert form(equivalent, by=by).form == form(result.form, by=by).form == result.form
        assert result.verify(facing(M, by))


@given(st.data(), planted_forms(popov_form))
def test_reduction_finds_the_least_degrees(data, planted):
    M = data.draw(unimodulars(planted.shape[0])) @ planted
    by_rows, by_columns = row_reduce(M), column_reduce(M.transpose())
    least = sorted(planted.row_degrees())
    assert sorted(by_rows.form.row_degrees()) == sorted(by_columns.form.column_degrees()) == least
    assert certifies(by_rows, M) and certifies(by_columns, M.transpose())


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_matrices_are_their_own_forms(shape):
    cases = [(form, PolyMatrix) for form in (*ONE_SIDED, smith_form)]
    for form, kind in [*cases, (smith_mcmillan_form, RationalMatrix)]:
        Z = kind.zeros(*shape)
        assert form(Z).form == Z
        assert form(Z).verify(Z)


def test_an_unknown_side_is_refused():
    with pytest.raises(ValueError, match="'rows' or 'columns'"):
        popov_form(I2, by="cols")


# Each forgery below breaks one condition of `verify` and keeps the others.


@pytest.mark.parametrize("form", [*ONE_SIDED, smith_form])
def test_verify_rejects_a_wrong_product(form):
    M = PolyMatrix([[s, 1], [s**2, 2]])
    assert form(M).verify(M)
    assert not form(M).verify(2 * M)
    assert not replace(form(M), form=I2).verify(M)


def test_verify_rejects_an_original_of_another_shape():
    assert not smith_form(I2).verify(PolyMatrix.identity(3))


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("diagonal", [[1, s], [1, 0]])
def test_verify_rejects_a_multiplier_that_is_not_unimodular(side, diagonal):
    forged = PolyMatrix.diagonal(diagonal)
    assert not replace(smith_form(I2), form=forged, **{side: forged}).verify(I2)


def test_verify_rejects_a_multiplier_that_is_not_square():
    row = PolyMatrix([[1, 0]])
    assert not NormalForm(row, row, I2, "smith").verify(I2)


@pytest.mark.parametrize("kind", ["reduced", "hermite", "popov"])
@pytest.mark.parametrize("by", [*SIDES, None])
def test_verify_rejects_operations_on_the_other_side(kind, by):
    # By rows M is its own form; only a column operation clears the 1.
    M, form = PolyMatrix([[s, 1], [0, 0]]), PolyMatrix([[1, 0], [0, 0]])
    cheat = PolyMatrix([[0, 1], [1, -s]])
    if by == "columns":
        assert not NormalForm(form, cheat.transpose(), I2, kind, by).verify(M.transpose())
    else:
        assert not NormalForm(form, I2, cheat, kind, by).verify(M)


FORGED_SHAPES = {
    "reduced: dependent leading rows": [[s, 1], [s, 0]],
    "reduced: zero row first": [[0, 0], [1, 0]],
    "hermite: zero row first": [[0, 0], [1, 0]],
    "hermite: pivots move left": [[0, 1], [1, 0]],
    "hermite: not monic": [[1, 0], [0, 2]],
    "hermite: entry above too large": [[1, s], [0, s]],
    "hermite: entry below": [[s, 0], [1, s]],
    "popov: zero row first": [[0, 0], [1, 0]],
    "popov: pivots move left": [[0, 1], [1, 0]],
    "popov: not monic": [[1, 0], [0, 2]],
    "popov: entry above too large": [[s**2, s], [0, s]],
    "popov: entry below too large": [[s, 0], [s, s**2]],
    "smith: not diagonal": [[1, 1], [0, s]],
    "smith: not monic": [[1, 0], [0, 2]],
    "smith: no divisibility": [[s, 0], [0, s + 1]],
    "smith: zero first": [[0, 0], [0, 1]],
    "smith-mcmillan: not diagonal": [[over(1, s), 1], [0, 1]],
    "smith-mcmillan: not monic": [[over(2, s), 0], [0, 1]],
    "smith-mcmillan: numerators do not divide": [[over(s + 1, s), 0], [0, 1]],
    "smith-mcmillan: denominators do not divide": [[1, 0], [0, over(1, s)]],
}


@pytest.mark.parametrize("flaw", FORGED_SHAPES)
def test_verify_rejects_a_matrix_that_lacks_the_shape(flaw):
    kind = flaw.split(":")[0]
    M = (RationalMatrix if kind == "smith-mcmillan" else PolyMatrix)(FORGED_SHAPES[flaw])
    for by in [None] if kind.startswith("smith") else SIDES:
        assert not NormalForm(facing(M, by), I2, I2, kind, by).verify(facing(M, by))
