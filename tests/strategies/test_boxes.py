import pytest
from hypothesis.errors import InvalidArgument

from lti_oracle import Poly, RationalFunction, StateSpace
from lti_strategies import plant_box, polynomial_box, state_space_box


def test_a_box_has_each_value_once():
    polys = list(polynomial_box(max_degree=2))
    assert len(set(polys)) == len(polys) == 3**3 - 1
    systems = list(state_space_box(states=1, inputs=2, coefficients=(0, 1), dt=1))
    assert len(set(systems)) == len(systems) == 2**6
    assert StateSpace([[1]], [[0, 1]], [[1]], [[1, 0]], 1) in systems
    assert all(x.D.is_zero() for x in state_space_box(states=1, strictly_proper=True))


def test_a_box_of_plants_has_every_entry_in_lowest_terms():
    values = (-1, 0, 1)
    wanted = {RationalFunction(c) for c in values} | {
        RationalFunction(Poly([a, b]), Poly([1, c])) for a in values for b in values for c in values
    }
    assert sorted(str(G[0, 0]) for G in plant_box()) == sorted(map(str, wanted))
    assert len(set(plant_box(inputs=2))) == len(wanted) ** 2
    assert all(G.is_strictly_proper() for G in plant_box(max_degree=2, strictly_proper=True))


@pytest.mark.parametrize(
    "options", [{"max_degree": 30}, {"coefficients": []}, {"inputs": 0}, {"coefficients": ["x"]}]
)
def test_an_impossible_box_is_refused(options):
    with pytest.raises(InvalidArgument):
        plant_box(**options)
