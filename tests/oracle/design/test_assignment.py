from dataclasses import replace
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    IrrationalSplitError,
    ShapeError,
    TransferMatrix,
    UndefinedError,
    assign_invariant_factors,
    degree_test,
    pole_representation,
    zero_representation,
)
from lti_oracle.design.rosenbrock import with_column_degrees
from tests.oracle.support import descending, s, tf

DIAGONAL = tf([["1/(s-1)^2", "0"], ["0", "1/(s+1)^2"]])


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=4))
def test_rosenbrocks_construction(pairs):
    degrees, least = map(descending, zip(*pairs, strict=True))
    deficit = max(0, *(b - a for a, b in zip(accumulate(degrees), accumulate(least), strict=True)))
    factors = [(s + 1) ** k for k in degrees]
    factors[0] *= (s + 2) ** deficit
    Q = with_column_degrees(factors, least)
    assert Q.is_column_reduced() and Q.invariant_factors() == tuple(factors[::-1])
    assert all(a >= b for a, b in zip(Q.column_degrees(), least, strict=True))


@pytest.mark.parametrize("configuration", ["unity", "output"])
def test_all_degrees_in_one_factor_and_either_order(configuration):
    factor = (s + 3) ** sum(degree_test(DIAGONAL, configuration).degrees)
    design = assign_invariant_factors(DIAGONAL, [1, factor], configuration)
    assert design.factors == (factor, 1) and design.denominator.invariant_factors() == (1, factor)
    assert not replace(design, compensator=design.compensator * 2).verify(DIAGONAL)
    assert not replace(design, factors=(factor, s + 3)).verify(DIAGONAL)


def test_the_inequality_that_fails_is_named():
    with pytest.raises(UndefinedError, match=r"3.1 \(i\).*\[ρ_1 − 1\]⁺\) over j ≤ 2, but 5 < 6"):
        assign_invariant_factors(DIAGONAL, [(s + 1) ** 4, s + 1])


def test_an_irrational_split_gets_a_design_of_higher_degree_that_says_so():
    plant = tf([["(s^2-2)/(s-1)^3"]])
    assert degree_test(plant, "output").degrees == (3,)
    with pytest.raises(IrrationalSplitError, match=r"s\^2 - 2 as unstable.*degrees \[5\]"):
        assign_invariant_factors(plant, [(s + 1) ** 3], "output")
    assert assign_invariant_factors(plant, [(s + 1) ** 5], "output").kept_whole == (s**2 - 2,)


@pytest.mark.parametrize(
    ("plant", "factors", "hypothesis"),
    [
        (DIAGONAL, [(s + 1) ** 4, (s + 2) ** 4], "divide"),
        (DIAGONAL, [s**4, s**4], "must be stable"),
        (DIAGONAL, [(s + 1) ** 9], "a list of 2"),
        (tf([["s/(s+1)"]]), [s + 1], "strictly proper"),
        (tf([["1/s", "1/s"]]), [s + 1], "square"),
        (tf([["1/s"] * 2] * 2), [s + 1] * 2, "nonsingular"),
    ],
)
def test_a_missing_hypothesis_is_named(plant, factors, hypothesis):
    with pytest.raises((UndefinedError, ShapeError), match=hypothesis):
        assign_invariant_factors(plant, factors)


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_representations(side):
    plant = tf([["(s-3)/((s-1)*(s+2))", "1/(s-2)"], ["0", "(s+5)/(s*(s+1))"]])
    zeros, poles = (f(plant, side=side) for f in (zero_representation, pole_representation))
    for found in (zeros, poles):
        inverse = found.denominator.inverse()
        assert plant.matrix == (
            found.numerator @ inverse if side == "right" else inverse @ found.numerator
        )
        assert found.kept_whole == ()
    assert zeros.numerator.denominator == poles.denominator.denominator == 1
    assert zeros.numerator.det().numerator.monic() == (s - 3) * (s - 2)
    assert poles.denominator.det().numerator.monic() == s * (s - 1) * (s - 2)
    assert all(TransferMatrix(x).is_stable() for x in (zeros.denominator, poles.numerator))
    facing = plant if side == "left" else plant.transpose()
    assert (zeros.degrees, poles.degrees) == (facing.latency_indices(), facing.pole_indices())
