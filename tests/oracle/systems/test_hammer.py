from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    Disc,
    HalfPlane,
    Poly,
    PolyMatrix,
    RationalMatrix,
    TransferMatrix,
    UndefinedError,
)
from tests.oracle.support import (
    chains,
    descending,
    disguised,
    invertibles,
    minors,
    over,
    s,
    sizes,
    sympy_transfer,
    tf,
)

# Each region with two points inside it, and three on or beyond its boundary.
REGIONS = [
    (0, None, [-1, -2], [0, 1, 2]),
    (1, None, [0, Fraction(1, 2)], [1, -1, -2]),
    (0, HalfPlane(-1), [-2, -3], [-1, Fraction(-1, 2), 1]),
    (1, Disc(2, 1), [2, Fraction(3, 2)], [0, 1, 3]),
]


@st.composite
def channels(draw, points):
    """The poles and zeros of a proper scalar function, with none in common."""
    order = draw(st.permutations(points))
    poles = draw(st.lists(st.sampled_from(order[:3]), max_size=3))
    return poles, draw(st.lists(st.sampled_from(order[3:]), max_size=len(poles)))


@given(st.data(), st.sampled_from(REGIONS), sizes, st.integers(0, 1))
def test_planted_channels_give_their_indices(data, setting, inputs, spare):
    dt, region, stable, unstable = setting
    planted = [data.draw(channels(stable + unstable)) for _ in range(inputs)]
    entries = [over(Poly.from_roots(zeros), Poly.from_roots(poles)) for poles, zeros in planted]
    core = RationalMatrix.diagonal(entries, (inputs + spare, inputs))
    G = TransferMatrix(
        data.draw(invertibles(inputs + spare)) @ core @ data.draw(invertibles(inputs)), dt
    )
    sigma = descending(len(poles) - sum(x in stable for x in zeros) for poles, zeros in planted)
    rho = descending(sum(x in unstable for x in poles) for poles, _ in planted)
    assert G.reachability_indices() == descending(len(poles) for poles, _ in planted)
    assert G.pole_indices(region) == rho + (0,) * spare
    # In a scalar channel both count the unstable and the infinite zeros.
    assert G.stability_indices(region) == G.latency_indices(region) == sigma


@given(st.data(), st.sampled_from(REGIONS), st.integers(1, 3), st.integers(0, 1))
def test_sums_and_bounds_for_coupled_plants(data, setting, inputs, spare):
    dt, region, stable, unstable = setting
    factors = [s - point for point in stable + unstable]
    tops, bottoms = (data.draw(chains(inputs, factors)) for _ in range(2))
    N = data.draw(disguised(PolyMatrix.diagonal(tops, (inputs + spare, inputs))))
    matrix = N @ data.draw(disguised(PolyMatrix.diagonal(bottoms))).inverse()
    excess = max(0, -TransferMatrix(matrix).leading_order())
    G = TransferMatrix(matrix * over(1, (s - stable[0]) ** excess), dt)

    def count(found, points):
        return sum(root.multiplicity for root in found if root.real in points)

    sigma, rho = G.stability_indices(region), G.pole_indices(region)
    assert sum(sigma) == G.mcmillan_degree() - count(G.zeros(), stable)
    assert sum(rho) == count(G.poles(), unstable)
    assert all(a <= b for a, b in zip(sigma, G.reachability_indices(), strict=True))
    assert all(a <= b for a, b in zip(rho, G.observability_indices(), strict=True))
    at_infinity = min(
        x.denom.degree() - x.numer.degree() for x in minors(sympy_transfer(G), inputs) if x
    )
    assert sum(G.latency_indices(region)) == count(G.zeros(), unstable) + at_infinity


def test_a_tall_plant_tells_stability_from_latency():
    G = tf([["1/(s+1)^3"], ["s^2/(s+1)^3"]])
    assert (G.stability_indices(), G.latency_indices()) == ((3,), (1,))


def test_pole_indices_follow_the_outputs():
    G = tf([["1/(s-1)", "1/(s-2)"], ["0", "1/(s+1)"]])
    assert (G.pole_indices(), G.transpose().pole_indices()) == ((2, 0), (1, 1))


def test_an_irrational_split_of_the_zeros():
    G = tf([["(s^2-2)/(s-1)^3"]])
    for indices in (G.stability_indices, G.latency_indices):
        assert (indices(), indices(HalfPlane(2)), indices(HalfPlane(-2))) == ((2,), (1,), (3,))


def test_an_irrational_split_of_the_poles():
    G = tf([["1/(z^2-z-1)"]], 1)
    assert (G.pole_indices(), G.pole_indices(Disc(1, 1)), G.stability_indices()) == (
        (1,),
        (1,),
        (2,),
    )


def test_irrational_roots_on_one_side_are_no_obstacle():
    G = tf([["(s^2+4*s+2)/((s^2-4*s+2)*(s^2+2)*(s+1))"]])
    assert (G.stability_indices(), G.latency_indices(), G.pole_indices()) == ((3,), (3,), (4,))


@pytest.mark.parametrize("rows", [[["0"]], [["1/s", "1"]], [["1/s", "1/s"], ["1", "1"]]])
def test_dependent_columns_have_no_stability_or_latency_indices(rows):
    for indices in (tf(rows).stability_indices, tf(rows).latency_indices):
        with pytest.raises(UndefinedError, match="independent columns"):
            indices()
