from fractions import Fraction
from itertools import combinations

import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import Poly, UndefinedError, roots
from tests.oracle.support import RING, in_ring, polys, rationals, s


def holds(root, real, imag):
    return (root.real - real) ** 2 + (root.imag - imag) ** 2 <= root.radius**2


@given(
    st.dictionaries(st.tuples(rationals, rationals.map(abs)), st.integers(1, 3), max_size=4),
    st.sampled_from([1, 64, 200]),
)
def test_each_planted_root_has_one_tight_enclosure(upper, bits):
    poly = Poly(-3)
    for (real, imag), multiplicity in upper.items():
        poly *= ((s - real) ** 2 + imag**2 if imag else s - real) ** multiplicity
    planted = upper | {(real, -imag): count for (real, imag), count in upper.items()}
    found = roots(poly, bits=bits)
    assert len(found) == len(planted)
    assert list(found) == sorted(found, key=lambda root: (root.real, root.imag))
    for (real, imag), multiplicity in planted.items():
        (root,) = [root for root in found if holds(root, real, imag)]
        assert root.multiplicity == multiplicity
        assert (root.radius * 2**bits) ** 2 <= root.real**2 + root.imag**2
        assert (root.imag == 0) == (imag == 0)
        assert imag or root.radius == 0


@given(polys(7).filter(bool))
def test_real_roots_match_sympy(poly):
    found = roots(poly)
    real = [root for root in found if root.imag == 0]
    assert sum(root.multiplicity for root in found) == poly.degree()
    assert len(real) == RING.ring.dup_count_real_roots(in_ring(poly).sqf_part())
    simple = poly // Poly(
        [str(c) for c in in_ring(poly).gcd(in_ring(poly).diff(in_ring(s))).to_dense()]
    )
    assert all(simple(x.real - x.radius) * simple(x.real + x.radius) <= 0 for x in real)


def test_close_roots_of_different_factors_are_told_apart():
    near = 2 + Fraction(1, 10**60)
    found = roots((s**2 - 2) * (s**2 - near) ** 2)
    assert [root.multiplicity for root in found] == [2, 1, 1, 2]
    assert all(b.real - a.real > a.radius + b.radius for a, b in combinations(found, 2))
    for root, square in zip(found[2:], (2, near), strict=True):
        assert (root.real - root.radius) ** 2 < square < (root.real + root.radius) ** 2


@pytest.mark.parametrize("size", [Fraction(1, 10**100), 10**100], ids=["tiny", "huge"])
def test_accuracy_is_relative(size):
    for root, sign in zip(roots((s - 1) ** 2 + size**2), (-1, 1), strict=True):
        assert holds(root, 1, sign * size) and root.imag * sign > 0
    for root in roots(s**2 - 2 * size**2):
        assert abs(root.real**2 / size**2 - 2) < Fraction(1, 2**60)


def test_conversion_to_complex():
    assert list(map(complex, roots(s**2 - 2 * s + 5))) == [1 - 2j, 1 + 2j]


def test_the_global_precision_is_left_alone():
    before = ctx.prec
    roots(s**2 - 2, bits=500)
    assert ctx.prec == before


def test_constants():
    assert roots(Poly(7)) == ()
    with pytest.raises(UndefinedError, match="zero polynomial"):
        roots(Poly())
