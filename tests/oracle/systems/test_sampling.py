from fractions import Fraction

import numpy as np
import pytest
import scipy.signal
import sympy
from hypothesis import given

from lti_oracle import Matrix, RationalFunction, StateSpace, TransferMatrix, step_response
from lti_oracle.systems import sampling
from lti_strategies import state_space_systems

HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("method", "num", "den"),
    [("euler", [1], [2, -1]), ("tustin", [1, 1], [5, -3]), ("backward", [1, 0], [3, -2])],
)
def test_bilinear_maps_of_a_lag(method, num, den):
    lag = TransferMatrix([[RationalFunction(1, [1, 1])]])
    expected = TransferMatrix([[RationalFunction(num, den)]], HALF)
    assert sampling.discretize(lag, HALF, method) == expected


def test_hold_encloses_the_closed_form():
    held = sampling.zero_order_hold(StateSpace([[-1]], [[1]], [[1]]), HALF, bits=200)
    decay = Fraction(str(sympy.exp(-sympy.S.Half).evalf(120)))
    assert abs(held.centre.A[0, 0] - decay) <= held.radius < Fraction(1, 2**200)
    assert abs(held.centre.B[0, 0] - (1 - decay)) <= held.radius


@given(state_space_systems(min_states=1, dt=0))
def test_hold_agrees_with_scipy(system):
    arrays = [np.array(x.tolist(), float) for x in (system.A, system.B, system.C, system.D)]
    A, B, *_ = scipy.signal.cont2discrete(tuple(arrays), 0.125)
    held = sampling.zero_order_hold(system, Fraction(1, 8)).centre
    for ours, theirs in ((held.A, A), (held.B, B)):
        assert abs(np.array(ours.tolist(), float) - theirs).max() <= 1e-8 * abs(theirs).max()


@pytest.mark.parametrize(
    ("plant", "nyquist", "num", "den"),
    [
        (RationalFunction(1, [1, 0]), 0, [0.5], [1, -1]),
        (RationalFunction(1, [1, 0]), 1, [0.25, 0.25], [1, -1]),
        (RationalFunction(6, [1, 2]), 0, [3 * (1 - 1 / np.e)], [1, -1 / np.e]),
        (RationalFunction([1, 0], [1, 2]), 0, [1 - 1 / np.e, 1 / np.e - 1], [1, -1 / np.e]),
    ],
)
def test_matched(plant, nyquist, num, den):
    found = sampling.matched_pole_zero(TransferMatrix([[plant]]), HALF, nyquist).centre
    assert list(map(float, found.num[0, 0].coefficients())) == pytest.approx(num, rel=1e-14)
    assert list(map(float, found.den[0, 0].coefficients())) == pytest.approx(den, rel=1e-14)


def test_step_samples():
    samples = step_response(StateSpace([[HALF]], [[1]], [[2]], [[3]], 1), 3)
    assert samples == (Matrix([[3]]), Matrix([[5]]), Matrix([[6]]))
