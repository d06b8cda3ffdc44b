from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import Disc, HalfPlane, IrrationalSplitError, Poly, RootCount, UndefinedError, roots
from tests.oracle.support import ONE, nonzero_rationals, polys, rationals, s

radii = st.builds(Fraction, st.integers(1, 5), st.integers(1, 3))
offsets = st.sampled_from([0, -1, 1, Fraction(1, 2), -2, Fraction(-1, 10**20), Fraction(1, 10**20)])
# Rational points of the unit circle.
directions = st.sampled_from(
    [(Fraction(x, 5), Fraction(y, 5)) for x, y in [(5, 0), (-5, 0), (0, 5), (3, 4), (-4, 3)]]
)


def check_planted(region, points, scale):
    """A point is (real, imag, side, multiplicity), where side is negative inside the region."""
    counts, parts = [0, 0, 0], [ONE, ONE]
    for real, imag, side, multiplicity in points:
        factor = ((s - real) ** 2 + imag**2 if imag else s - real) ** multiplicity
        counts[(side >= 0) + (side > 0)] += factor.degree()
        parts[side >= 0] *= factor
    poly = scale * parts[0] * parts[1]
    assert region.count_roots(poly) == RootCount(*counts)
    assert region.split(poly) == tuple(parts)
    assert region.is_stable(poly) == (parts[1] == 1)


def planted(positions, sides):
    return st.lists(st.tuples(positions, sides, st.integers(1, 3), st.booleans()), max_size=5)


@given(rationals, planted(st.sampled_from([0, 1, 2, Fraction(1, 3)]), offsets), nonzero_rationals)
def test_planted_roots_around_a_half_plane(abscissa, chosen, scale):
    points = [
        (abscissa + side, imag, side, multiplicity)
        for imag, offset, multiplicity, mirrored in chosen
        for side in [offset, -offset][: 1 + mirrored]
    ]
    check_planted(HalfPlane(abscissa), points, scale)


@given(rationals, radii, planted(directions, offsets), nonzero_rationals)
def test_planted_roots_around_a_disc(centre, radius, chosen, scale):
    points = []
    for (x, y), offset, multiplicity, mirrored in chosen:
        ratio = abs(1 + Fraction(offset))
        for r in [ratio, 1 / ratio] if mirrored and ratio else [ratio]:
            points.append((centre + radius * r * x, radius * r * y, r - 1, multiplicity))
    check_planted(Disc(centre, radius), points, scale)


@given(polys(7).filter(bool), rationals)
def test_counts_match_the_root_enclosures(poly, abscissa):
    sides = [0, 0, 0]
    for root in roots(poly, bits=200):
        gap = root.real - abscissa
        sides[(gap >= -root.radius) + (gap > root.radius)] += root.multiplicity
    assert HalfPlane(abscissa).count_roots(poly) == RootCount(*sides)


IRREDUCIBLE = [
    (HalfPlane, s**2 - 2, (1, 0, 1)),
    (HalfPlane, s**2 + 2, (0, 2, 0)),
    (HalfPlane, s**2 + 4 * s + 2, (2, 0, 0)),
    (HalfPlane, s**3 - 2, (2, 0, 1)),
    (HalfPlane, s**4 + 1, (2, 0, 2)),
    (HalfPlane, s**4 - 2, (1, 2, 1)),
    (HalfPlane, s**4 + 4 * s**2 + 2, (0, 4, 0)),
    # A zero turns up in the first column of its Routh array.
    (HalfPlane, Poly([1, 1, 2, 2, 3]), (2, 0, 2)),
    (Disc, s**2 - s - 1, (1, 0, 1)),
    (Disc, s**2 - 3 * s + 1, (1, 0, 1)),
    (Disc, s**2 - 2, (0, 0, 2)),
    (Disc, 2 * s**2 - 1, (2, 0, 0)),
    (Disc, Poly([1, 1, 1, 1, 1]), (0, 4, 0)),
    # Salem polynomials, the second of them Lehmer's: all roots but two are on the circle.
    (Disc, Poly([1, -1, -1, -1, 1]), (1, 2, 1)),
    (Disc, Poly([1, 1, 0, -1, -1, -1, -1, -1, 0, 1, 1]), (1, 8, 1)),
]


@pytest.mark.parametrize(("kind", "poly", "counts"), IRREDUCIBLE, ids=str)
@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (Fraction(-3, 2), Fraction(2, 3))], ids=str)
def test_irreducible_factors(kind, poly, counts, shift, scale):
    region = HalfPlane(shift) if kind is HalfPlane else Disc(shift, scale)
    inner = (s - shift) * (1 / Fraction(scale))
    moved = sum(c * inner**k for k, c in enumerate(poly.coefficients()[::-1])).monic()
    assert moved.factors() == ((moved, 1),)
    assert region.count_roots(moved) == counts
    assert region.count_roots(moved**2) == tuple(2 * count for count in counts)
    if 0 < counts[0] < poly.degree():
        with pytest.raises(IrrationalSplitError, match=f"{poly.degree()} has {counts[0]} of its"):
            region.split(moved)
    else:
        assert region.split(moved) == ((moved, 1) if counts[0] else (1, moved))


@pytest.mark.parametrize("plus", range(3))
@pytest.mark.parametrize("minus", range(3))
def test_roots_at_one_and_minus_one(plus, minus):
    # The map to the half-plane sends one of these points to zero and the other to infinity.
    boundary = (s - 1) ** plus * (s + 1) ** minus
    assert Disc().count_roots(boundary) == (0, plus + minus, 0)
    assert Disc().count_roots(boundary * s**2 * (s - 3)) == (2, plus + minus, 1)


@pytest.mark.parametrize("region", [HalfPlane(), Disc()], ids=str)
def test_constants(region):
    assert region.is_stable(Poly(-3))
    assert region.split(Poly(-3)) == (1, 1)
    for question in (region.count_roots, region.is_stable, region.split):
        with pytest.raises(UndefinedError, match="zero polynomial"):
            question(Poly())


def test_parameters_are_exact():
    assert HalfPlane(0.1).abscissa == Fraction(0.1)
    assert HalfPlane(0.1).count_roots(10 * s - 1) == (1, 0, 0)
    assert HalfPlane("0.1").count_roots(10 * s - 1) == (0, 1, 0)
    assert (Disc("1/3", 2).centre, Disc("1/3", 2).radius) == (Fraction(1, 3), 2)


@pytest.mark.parametrize("radius", [0, -1])
def test_a_disc_needs_a_positive_radius(radius):
    with pytest.raises(UndefinedError, match="positive radius"):
        Disc(0, radius)
