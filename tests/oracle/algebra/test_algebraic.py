import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    AlgebraicMatrix,
    AlgebraicNumber,
    LimitError,
    Matrix,
    Poly,
    PolyMatrix,
    SingularError,
    UndefinedError,
    roots,
)
from tests.oracle.support import matrices, s


def surd(square):
    return AlgebraicNumber.roots(s**2 - square)[1]


@pytest.mark.parametrize(
    "poly", [s**2 + 1, s**4 - 2, s**4 + 3 * s**2 + 1, s**5 - s - 1, (2 * s**3 + s + 7) * (s - 3)]
)
def test_roots_have_the_symmetric_functions_of_their_polynomial(poly):
    found = AlgebraicNumber.roots(poly)
    assert (
        AlgebraicMatrix.diagonal(found).characteristic_coefficients() == poly.monic().coefficients()
    )
    wanted = np.roots([float(x) for x in poly.coefficients()])
    assert all(abs(wanted - complex(x)).min() < 1e-12 for x in found)
    assert [x.is_real() for x in found].count(True) == sum(abs(wanted.imag) < 1e-9)


def test_relations_that_hold_only_at_these_roots():
    assert surd(2) * surd(3) == surd(6) != -surd(2) * surd(3)
    assert 1 / (surd(3) - surd(2)) == surd(3) + surd(2)
    low, high, *_ = AlgebraicNumber.roots(s**4 - 2)
    assert low == -high and high**2 == surd(2) and high**-4 == Fraction(1, 2)


@pytest.mark.parametrize("bits", [100, 1000, 20_000])
def test_numbers_that_are_very_near_are_not_equal(bits):
    near = surd(2) * surd(3) + Fraction(1, 2**bits)
    assert near != surd(6) and near > surd(6) and not near <= surd(6)


def test_a_proof_past_the_limit_is_refused_and_a_difference_is_still_seen():
    found = AlgebraicNumber.roots(s**7 - s - 1)
    assert sum(found) != Fraction(1, 2**5000)
    with pytest.raises(LimitError, match="degree up to 5,040"):
        bool(sum(found))


def test_order_and_division_need_their_hypotheses():
    with pytest.raises(UndefinedError, match="real"):
        sorted(AlgebraicNumber.roots(s**2 + 1))
    with pytest.raises(SingularError):
        1 / (surd(2) * surd(3) - surd(6))
    with pytest.raises(SingularError, match="singular"):
        AlgebraicMatrix([[surd(2), 2], [1, surd(2)]]).inverse()
    with pytest.raises(TypeError):
        AlgebraicMatrix([[surd(2)]]) + PolyMatrix([[s]])


def test_a_long_computation_survives_repr_and_pickle():
    x = surd(2)
    for _ in range(1500):
        x = x + surd(2)
    assert pickle.loads(pickle.dumps(x)) == eval(repr(x)) == 1501 * surd(2)


def test_an_enclosure_holds_the_number():
    disc = (surd(2) + 1).enclosure(3000)
    low, high = (disc.real - 1 + sign * disc.radius for sign in (-1, 1))
    assert low**2 < 2 < high**2 and disc.radius < Fraction(3, 2**3000)


def test_refined_roots_stay_apart_when_they_are_close():
    poly = s**5 - 2 * (2**80 * s - 1) ** 2
    found = [x for x in roots(poly, bits=6000) if not x.imag]
    assert len(found) == 3
    assert all(poly(x.real - x.radius) * poly(x.real + x.radius) < 0 for x in found)


@given(matrices(), st.sampled_from([s**2 + 1, s**3 - 2]))
def test_rank_and_kernel_under_an_irrational_change_of_basis(matrix, poly):
    root, size = AlgebraicNumber.roots(poly)[-1], matrix.shape[1]
    shear = [[root ** (j - i) if j >= i else 0 for j in range(size)] for i in range(size)]
    hidden = matrix @ AlgebraicMatrix(shear, (size, size))
    kernel = hidden.kernel()
    assert hidden.rank() == matrix.rank() == size - kernel.rank() == size - kernel.shape[1]
    assert (hidden @ kernel).is_zero()


def test_inverse_determinant_and_conjugate():
    i = AlgebraicNumber.roots(Poly([1, 0, 1]))[0]
    M = AlgebraicMatrix([[i, 1, 0], [surd(2), 0, 1], [1, i, 2]])
    assert M @ M.inverse() == Matrix.identity(3) and M.det() == 2 - 2 * surd(2)
    assert not M.is_real() and (M + M.conjugate()).is_real()
