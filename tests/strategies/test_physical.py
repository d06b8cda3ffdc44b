from fractions import Fraction

import numpy as np
import pytest
from hypothesis.errors import InvalidArgument

from lti_oracle import StateSpace
from lti_strategies import (
    bryson_weights,
    decimals,
    physical_plants,
    pid_controllers,
    sampling_periods,
)
from lti_strategies.physical.families import FAMILIES
from tests.strategies.support import sample, smallest

MOTOR = StateSpace([[-2000, -100], [250, "-0.05"]], [[2000], [0]], [[0, 1]])


def poles(plant):
    return np.linalg.eigvals(np.array(plant.A.tolist(), float))


@pytest.mark.parametrize(("low", "high"), [(0.01, 100), (0.91, 0.99), (-5, 1000), (-3, -2), (7, 7)])
def test_decimals_are_short_and_within_their_bounds(low, high):
    for value in sample(decimals(low, high)):
        assert Fraction(str(low)) <= value <= Fraction(str(high))
        assert Fraction(f"{float(value):.3g}") == value


def test_decimals_spread_over_the_decades_and_shrink_to_one():
    decades = {np.floor(np.log10(float(x))) for x in sample(decimals(1e-6, 1e3))}
    assert decades == set(range(-6, 4)) and smallest(decimals(1e-6, 1e3)) == 1


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_obeys_its_physics(family):
    for plant in sample(physical_plants(family=family, dt=0, max_states=8), 30):
        assert 1 <= plant.nstates <= 8 and max(plant.shape) <= 3
        if family == "tanks":
            assert plant.A.det() == 0 and plant.stability_class() == "marginal"
        elif family == "pendulum":
            assert poles(plant).real.max() > 0
        elif family == "flexible":
            assert (poles(plant).real > 0).sum() in (0, 2)
        else:
            assert poles(plant).real.max() <= 1e-6 * abs(poles(plant)).max()


def test_options_are_met():
    strategy = physical_plants(
        min_states=20, max_states=24, min_inputs=5, max_inputs=6, stable=True, dt=0.01
    )
    for plant in sample(strategy, 5):
        assert 20 <= plant.nstates <= 24 and plant.ninputs in (5, 6)
        assert plant.is_stable() and plant.dt == Fraction(1, 100)


def test_a_run_reaches_nanoseconds_years_nanometres_and_light_damping():
    plants = sample(physical_plants(dt=0, stable=True), 400)
    modes = np.concatenate([poles(plant) for plant in plants])
    assert abs(modes).max() > 1e9 and abs(modes).min() < 3e-8
    assert (-modes.real / abs(modes)).min() < 3e-4
    assert min(max(abs(x) for x in plant.C.tolist()[0]) for plant in plants) <= 1e-9


def test_it_shrinks_to_a_readable_plant():
    assert smallest(physical_plants()) == StateSpace([[-1]], [[1]], [[1]])


def test_periods_span_what_engineers_choose():
    periods, speeds = sample(sampling_periods(MOTOR)), abs(poles(MOTOR))
    assert 0.9e-6 < min(periods) * speeds.min() < 1e-5 and 30 < max(periods) * speeds.max() < 110


def test_bryson_weights_are_inverse_squares_of_short_limits():
    for Q, R in sample(bryson_weights(MOTOR), 20):
        assert (Q.shape, R.shape, Q[0, 1], Q[1, 0]) == ((2, 2), (1, 1), 0, 0)
        assert all(x * Fraction(f"{x**-0.5:.1g}") ** 2 == 1 for x in (Q[0, 0], Q[1, 1], R[0, 0]))


def test_only_an_ideal_pid_is_improper():
    assert all(x.is_proper() for x in sample(pid_controllers(), 40))
    assert not any(x.is_proper() for x in sample(pid_controllers(ideal=True), 40))


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda: physical_plants(family="moter"), "'moter' is none of"),
        (lambda: physical_plants(family="tanks", stable=True), "stable=True"),
        (lambda: physical_plants(family="motor", min_states=9, max_states=9), "min_states=9"),
        (lambda: decimals(2, 1), "at most"),
        (lambda: decimals("a", 1), "finite numbers"),
        (lambda: sampling_periods(StateSpace([[0]], [[1]], [[1]], dt=1)), "continuous"),
    ],
)
def test_an_impossible_request_is_an_error(request_, cause):
    with pytest.raises(InvalidArgument, match=cause):
        request_()
