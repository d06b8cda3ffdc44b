from fractions import Fraction

import pytest
from hypothesis import strategies as st

from lti_oracle import StateSpace, TransferMatrix
from lti_strategies import periods, plants, state_space_systems
from tests.strategies.support import (
    census,
    fits_binary64,
    labelled,
    region,
    sample,
    show,
    smallest,
    tf,
    usually_smallest,
)

PLANTS, SYSTEMS = plants(), state_space_systems()
both = pytest.mark.parametrize("systems", [plants, state_space_systems])

OPTIONS = [
    {},
    {"strictly_proper": True},
    {"stable": True, "dt": 0},
    {"stable": True, "dt": 0.25},
    {"square": True, "min_inputs": 2},
    {"full_rank": True},
    {"rational_split": True, "min_states": 3},
    {"leading_order": 0},
    {"leading_order": 2},
    {"max_states": 0},
    {"max_states": 0, "strictly_proper": True},
    {"max_states": 2, "min_outputs": 2, "min_inputs": 2},
    {"min_states": 4, "max_states": 4},
    {"min_outputs": 4, "max_outputs": 5, "max_inputs": 1},
    {"min_inputs": 4, "max_inputs": 4, "max_outputs": 2},
    # There are too few states for the larger shapes.
    {"full_rank": True, "leading_order": 2, "max_states": 4},
    {"min_states": 2, "square": True, "strictly_proper": True, "stable": True, "full_rank": True},
]


def order(system):
    return system.nstates if isinstance(system, StateSpace) else system.mcmillan_degree()


def splits_rationally(system):
    factors = (system.pole_polynomial() * system.zero_polynomial()).factors()
    return all(region(system.dt).count_roots(f).inside in (0, f.degree()) for f, _ in factors)


def assert_obeys(system, options):
    plant, asked = system.transfer_matrix(), options.get
    assert plant.is_proper()
    assert fits_binary64(system)
    assert asked("min_states", 0) <= order(system) <= asked("max_states", 6)
    assert asked("min_outputs", 1) <= system.noutputs <= asked("max_outputs", 3)
    assert asked("min_inputs", 1) <= system.ninputs <= asked("max_inputs", 3)
    if "dt" in options:
        assert system.dt == options["dt"]
    if "leading_order" in options:
        assert plant.leading_order() == options["leading_order"]
    if asked("square"):
        assert system.noutputs == system.ninputs
    if asked("strictly_proper"):
        assert plant.is_strictly_proper()
    if asked("stable"):
        assert system.is_stable()
    if asked("full_rank"):
        assert plant.normal_rank() == min(system.shape)
    if asked("rational_split"):
        assert splits_rationally(plant)
    if options.keys() & {"minimal", "leading_order", "full_rank", "rational_split"}:
        assert plant.mcmillan_degree() == order(system)


@pytest.mark.parametrize("options", OPTIONS, ids=show)
def test_options_of_plants_hold(options):
    for plant in sample(plants(**options), 70):
        assert isinstance(plant, TransferMatrix)
        assert_obeys(plant, options)


@pytest.mark.parametrize(
    "options", [*OPTIONS, {"minimal": True}, {"minimal": True, "min_states": 5}], ids=show
)
def test_options_of_state_space_systems_hold(options):
    for system in sample(state_space_systems(**options), 70):
        assert isinstance(system, StateSpace)
        assert_obeys(system, options)


def test_large_systems_are_still_exact_in_binary64():
    large = state_space_systems(
        min_states=40, max_states=40, max_outputs=1, max_inputs=1, stable=True, dt=1
    )
    assert all(map(fits_binary64, sample(large, 20)))


@pytest.mark.parametrize("strategy", [PLANTS, SYSTEMS], ids=["plants", "state_space_systems"])
def test_a_run_reaches_the_bounds_and_an_irrational_split(strategy):
    drawn = sample(strategy)
    assert {order(system) for system in drawn} == set(range(7))
    assert {system.noutputs for system in drawn} == {1, 2, 3}
    assert {system.ninputs for system in drawn} == {1, 2, 3}
    assert not all(splits_rationally(system.transfer_matrix()) for system in drawn)


def test_periods_are_exact_in_binary_and_shrink_to_continuous_time():
    assert set(sample(periods())) == {0, Fraction(1, 8), Fraction(1, 2), 1, 2}
    assert smallest(periods()) == 0


@both
def test_dt_may_be_a_strategy(systems):
    drawn = sample(systems(dt=st.sampled_from([3, 0.75]), stable=True), 30)
    assert {system.dt for system in drawn} == {3, Fraction(3, 4)}
    assert all(system.is_stable() for system in drawn)


PLANTED = [
    "boundary pole",
    "continuous time",
    "defective pole",
    "discrete time",
    "feedthrough",
    "finite zero",
    "multivariable",
    "non-square",
    "period other than 1",
    "pole and zero at one place",
    "rank deficient",
    "repeated pole",
    "scalar",
    "stable",
    "static gain",
    "unstable pole",
]


@pytest.mark.parametrize("label", PLANTED)
def test_a_run_of_plants_meets(label):
    assert census(PLANTS)[label] >= 2


@pytest.mark.parametrize("label", [*PLANTED, "uncontrollable mode", "unobservable mode"])
def test_a_run_of_state_space_systems_meets(label):
    assert census(SYSTEMS)[label] >= 2


def test_rank_deficiency_is_not_only_the_zero_matrix():
    assert any(0 < plant.normal_rank() < min(plant.shape) for plant in sample(PLANTS))


def test_repeated_poles_are_not_all_defective():
    assert census(SYSTEMS)["repeated pole"] > census(SYSTEMS)["defective pole"]


def test_stable_systems_still_have_hidden_and_defective_modes():
    met = census(state_space_systems(stable=True))
    assert min(met["uncontrollable mode"], met["unobservable mode"], met["defective pole"]) >= 2


@both
@pytest.mark.parametrize(
    ("options", "entry"),
    [
        ({}, "0"),
        ({"stable": True}, "0"),
        ({"full_rank": True}, "1"),
        ({"min_states": 1}, "1/(s+1)"),
        ({"leading_order": 2}, "1/(s+1)^2"),
        ({"min_states": 1, "dt": 1}, "1/z"),
    ],
    ids=str,
)
def test_the_simplest_system(systems, options, entry):
    found, expected = smallest(systems(**options)), tf([[entry]], options.get("dt", 0))
    assert found.transfer_matrix() == expected
    assert order(found) == order(expected)


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("unstable pole", tf([["1/(s-1)"]])),
        ("non-square", tf([[0, 0]])),
        ("period other than 1", tf([[0]], "1/2")),
    ],
)
def test_the_simplest_plant_with(label, expected):
    assert usually_smallest(PLANTS, labelled(label)) == expected


@pytest.mark.parametrize(
    ("label", "states"),
    [
        ("uncontrollable mode", 1),
        ("unobservable mode", 1),
        ("boundary pole", 1),
        ("repeated pole", 2),
        ("defective pole", 2),
    ],
)
def test_most_shrinks_reach_the_fewest_states_for(label, states):
    # A failure shrinks within the family that drew it, so the entries differ from run to run.
    found = [smallest(SYSTEMS, labelled(label), start) for start in range(11)]
    least = [x for x in found if (x.nstates, x.shape, x.dt) == (states, (1, 1), 0)]
    assert len(least) > len(found) / 2
    assert any({x for row in system.A.tolist() for x in row} <= {-1, 0, 1} for system in least)
