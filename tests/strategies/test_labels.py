"""Each case gives the whole set of labels, so that it tests absence as well as presence."""

import pytest

from lti_oracle import Loop, Poly, PolyMatrix, StateSpace, TransferCoefficients
from lti_strategies import kinds
from tests.strategies.support import tf

s = Poly([1, 0])
SCALAR = {"continuous time", "scalar"}
MULTIVARIABLE = {"continuous time", "multivariable"}
DISCRETE = {"discrete time", "scalar"}
LAG = tf([["1/(s+1)"]])


@pytest.mark.parametrize(
    ("rows", "dt", "expected"),
    [
        ([["0"]], 0, {*SCALAR, "static gain", "rank deficient"}),
        ([["2"]], 0, {*SCALAR, "static gain", "feedthrough"}),
        ([["1/(s+1)"]], 0, {*SCALAR, "stable"}),
        ([["1/(s^2+1)"]], 0, {*SCALAR, "boundary pole"}),
        ([["1/(s^2-2)"]], 0, {*SCALAR, "unstable pole"}),
        ([["s/(s+1)"]], 0, {*SCALAR, "stable", "feedthrough", "finite zero"}),
        ([["1/(s+1)^2"]], 0, {*SCALAR, "stable", "repeated pole", "defective pole"}),
        ([["s^2/(s+1)"]], 0, {*SCALAR, "stable", "improper", "finite zero"}),
        ([["s"]], 0, {*SCALAR, "improper", "finite zero"}),
        ([["1/z"]], 1, {*DISCRETE, "stable"}),
        ([["1/(z+1)"]], 1, {*DISCRETE, "boundary pole"}),
        ([["1/(z+2)"]], "1/2", {*DISCRETE, "unstable pole", "period other than 1"}),
        ([["1/s", "2/s"]], 0, {*MULTIVARIABLE, "boundary pole", "non-square"}),
        ([["1/s", "0"], ["0", "1/s"]], 0, {*MULTIVARIABLE, "boundary pole", "repeated pole"}),
        ([["1/s", "1/s"], ["1/s", "1/s"]], 0, {*MULTIVARIABLE, "boundary pole", "rank deficient"}),
        (
            [["1/(s+1)", "0"], ["0", "(s+1)/(s^2+s+1)"]],
            0,
            {*MULTIVARIABLE, "stable", "finite zero", "pole and zero at one place"},
        ),
    ],
)
def test_a_plant_and_its_minimal_realization(rows, dt, expected):
    plant = tf(rows, dt)
    assert kinds(plant) == expected
    if plant.is_proper():
        assert kinds(plant.minimal_realization()) == expected


@pytest.mark.parametrize(
    ("B", "C", "expected"),
    [
        ([[1], [0]], [[1, 1]], {"uncontrollable mode"}),
        ([[1], [1]], [[1, 0]], {"unobservable mode"}),
        ([[1], [0]], [[1, 0]], {"uncontrollable mode", "unobservable mode"}),
    ],
)
def test_a_hidden_mode_is_a_pole_and_an_invariant_zero_but_no_coincidence(B, C, expected):
    system = StateSpace([[-1, 0], [0, 2]], B, C)
    assert kinds(system) == {*SCALAR, "unstable pole", "finite zero", *expected}


@pytest.mark.parametrize(
    ("num", "den", "expected"),
    [
        ([1], [1, 1], set()),
        ([2], [2, 2], {"non-monic denominator"}),
        ([1, -1], [1, 0, -1], {"uncancelled factor"}),
    ],
)
def test_coefficients(num, den, expected):
    assert kinds(TransferCoefficients([[num]], [[den]])) == {*SCALAR, "stable", *expected}


@pytest.mark.parametrize(
    ("forward", "back", "expected"),
    [
        ([["1/(s+1)"]], [["2"]], set()),
        ([["s/(s+1)"]], [["2"]], {"feedthrough on both sides"}),
        ([["1/(s-1)"]], [["(s-1)/(s+2)"]], {"cancellation across the loop"}),
        ([["(s-1)/(s+2)"]], [["1/(s-1)"]], {"cancellation across the loop"}),
        ([["1/(s-1)"]], [["0"]], {"cancellation across the loop"}),
        # The pole and the zero at 1 are in different channels.
        ([["1/(s-1)", "0"], ["0", "1/s"]], [["1", "0"], ["0", "(s-1)/(s+2)"]], set()),
    ],
)
def test_a_loop_adds_to_the_labels_of_its_paths(forward, back, expected):
    forward, back = tf(forward), tf(back)
    assert kinds(Loop(forward, back)) == kinds(forward) | kinds(back) | expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[s, 1], [0, s]], set()),
        ([[s, 0], [0, s]], {"several invariant factors"}),
        ([[s, s], [1, 1]], {"rank deficient"}),
        ([[s, 1]], {"non-square"}),
    ],
)
def test_polynomial_matrices(rows, expected):
    assert kinds(PolyMatrix(rows)) == expected


def test_a_tuple_has_the_labels_of_its_parts_and_other_values_have_none():
    assert kinds((LAG, 2j, (PolyMatrix([[s, 1]]),))) == {*SCALAR, "stable", "non-square"}
    assert kinds(s) == kinds(None) == frozenset()
