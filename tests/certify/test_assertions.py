import control
import numpy as np
import pytest
import scipy.signal
import sympy
from hypothesis import given

from lti_certify import assert_same_poles, assert_same_system, assert_same_zeros
from lti_oracle import StateSpace, as_system, to_numpy
from lti_strategies import state_space_systems
from tests.certify.specimens import careful_numpy

LEAD = ([1, 3], [1, 3, 2])


@given(state_space_systems())
def test_sound_methods_pass(system):
    arrays = to_numpy(system)
    assert assert_same_poles(careful_numpy.ss_poles(arrays), system) == "pass"
    assert_same_zeros(careful_numpy.ss_zeros(arrays), system)
    assert_same_system(careful_numpy.ss_to_tf(arrays), system)


def test_a_failure_shows_expected_against_observed():
    with pytest.raises(AssertionError, match=r"Expected +\[-2, -1\]\nObserved +\[-2.5, -1\]"):
        assert_same_poles([-1, -2.5], LEAD)
    with pytest.raises(AssertionError, match="too-few"):
        assert_same_zeros([], LEAD)
    with pytest.raises(AssertionError, match="not-finite"):
        assert_same_poles([np.nan, -1], LEAD)


def test_exact_numbers_are_numbers():
    assert assert_same_poles([sympy.Integer(-1), sympy.Rational(-2)], LEAD) == "pass"


def test_a_defective_pole_may_scatter_and_a_plain_repeated_one_may_not():
    scattered, B, C = [1 + 1e-8, 1 - 1e-8], [[0], [1]], [[1, 0]]
    assert assert_same_poles(scattered, StateSpace([[1, 1], [0, 1]], B, C)) == "pass"
    assert assert_same_poles(scattered, StateSpace([[1, 0], [0, 1]], B, C)) == "inaccurate"
    with pytest.raises(AssertionError, match="inaccurate"):
        assert_same_poles(scattered, StateSpace([[1, 0], [0, 1]], B, C), strict=True)


def test_systems_of_any_form_and_library():
    plant = control.tf(*LEAD)
    for same in (
        control.ss(plant),
        scipy.signal.lti(*LEAD),
        StateSpace(*scipy.signal.tf2ss(*LEAD)),
    ):
        assert assert_same_system(same, plant) == "pass"
    others = {
        "value": 2 * plant,
        "dt": control.tf(*LEAD, 0.5),
        "shape": control.append(plant, plant),
    }
    for reason, other in others.items():
        with pytest.raises(AssertionError, match=rf"\({reason}\)"):
            assert_same_system(other, plant)


def test_the_hidden_mode_of_a_transfer_function_may_be_listed():
    written = [1, -1], [1, 2, -3]
    for system in (written, as_system(written)):
        assert assert_same_poles([-3, 1], system) == assert_same_poles([-3], system) == "pass"
        with pytest.raises(AssertionError, match="wrong"):
            assert_same_poles([-3, -1], system)
