"""Other descriptions of a system: continuous again, canonical, by frequency and by damping."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

from lti_oracle import (
    Matrix,
    SingularError,
    StateSpace,
    UndefinedError,
    damping,
    discretize,
    enclose_frequency_response,
    reachable_form,
    undo_tustin,
    undo_zero_order_hold,
    zero_order_hold,
)
from lti_strategies import state_space_systems

few = settings(max_examples=25)


def floats(matrix):
    return np.array(matrix.tolist(), float).reshape(matrix.shape)


@few
@given(state_space_systems(max_states=4, dt=0))
def test_tustin_is_undone_exactly(system):
    sampled = discretize(system, "1/1001")
    assert undo_tustin(sampled) == system
    assert undo_tustin(sampled.transfer_matrix()) == system.transfer_matrix()


@few
@given(state_space_systems(max_states=4, dt=0))
def test_the_hold_is_undone(system):
    found = undo_zero_order_hold(zero_order_hold(system, "1/256", 200).centre).centre
    assert np.allclose(floats(found.A), floats(system.A), rtol=0, atol=1e-15)
    assert np.allclose(floats(found.B), floats(system.B), rtol=0, atol=1e-15)


def test_a_sampled_double_integrator_is_undone():
    found = undo_zero_order_hold(StateSpace([[1, 2], [0, 1]], [[2], [2]], [[1, 0]], dt=2)).centre
    assert (Matrix([[0, 1], [0, 0]]), Matrix([[0], [1]])) == (found.A, found.B)


def test_what_no_continuous_system_samples_to_is_refused():
    flipping = StateSpace([[-1]], [[1]], [[1]], dt=1)
    with pytest.raises(UndefinedError, match="negative axis"):
        undo_zero_order_hold(flipping)
    with pytest.raises(SingularError, match="infinity"):
        undo_tustin(flipping)
    with pytest.raises(UndefinedError, match="discrete"):
        undo_tustin(StateSpace([[-1]], [[1]], [[1]]))


@few
@given(state_space_systems(max_states=4, max_inputs=1, minimal=True))
def test_the_reachable_form_keeps_the_transfer_matrix(system):
    found = reachable_form(system)
    assert found.transfer_matrix() == system.transfer_matrix()
    assert np.array_equal(floats(found.A)[1:], np.eye(system.nstates)[:-1])


@few
@given(state_space_systems(max_states=4))
def test_the_frequency_response_in_both_forms(system):
    point = cmath.exp(0.7j * float(system.dt)) if system.dt else 0.7j
    A, B, C, D = map(floats, (system.A, system.B, system.C, system.D))
    assume(np.linalg.cond(shifted := point * np.eye(len(A)) - A) < 1e6 if len(A) else True)
    wanted = C @ np.linalg.solve(shifted, B) + D if len(A) else D
    for form in (system, system.transfer_matrix()):
        real, imag = enclose_frequency_response(form, "0.7").centre
        assert np.allclose(floats(real) + 1j * floats(imag), wanted, atol=1e-7)


def test_damping_survives_sampling():
    system = StateSpace([[0, 1], [-4, "-1.2"]], [[0], [1]], [[1, 0]])
    for one in (system, zero_order_hold(system, "0.1").centre):
        assert [(float(x.frequency.lower), float(x.ratio.upper)) for x in damping(one)] == [
            (2, 0.3)
        ] * 2


def test_damping_at_special_poles():
    flip, dead, rest = damping(StateSpace(Matrix.diagonal([-1, 0, 1]), [[1]] * 3, [[1] * 3], dt=1))
    assert float(flip.frequency.lower) == math.pi
    assert (dead.frequency, dead.ratio, rest.frequency, rest.ratio) == (None, 1, 0, None)


@pytest.mark.parametrize(("dt", "expected"), [(0, True), (1, False)])
def test_a_hidden_mode_must_be_stable_in_its_own_time_base(dt, expected):
    system = StateSpace([[0, 2], [2, 0]], [[1], [1]], [[1, 0]], dt=dt)
    assert (system.is_controllable(), system.is_observable()) == (False, True)
    assert system.is_stabilizable() == system.transpose().is_detectable() == expected
