import json
from fractions import Fraction

import pytest
from hypothesis import given

from lti_oracle import Analysis, Matrix, Poly, StateSpace, TransferMatrix, load
from tests.oracle.support import ZERO_SHAPES, over, s, shared_folder, state_spaces, tf

INDICES = ["reachability", "observability", "pole", "stability", "latency"]


def structure(system):
    return Analysis(system).compute()


def example(rows, poles, zeros, rank, degree, unstable, indices, denominator=1):
    expected = {
        "pole_polynomial": [str(x) for x in poles.coefficients()],
        "zero_polynomial": [str(x) for x in zeros.coefficients()],
        "normal_rank": rank,
        "mcmillan_degree": degree,
        "unstable_poles": unstable[0],
        "unstable_zeros": unstable[1],
    }
    expected |= {f"{name}_indices": x for name, x in zip(INDICES, indices, strict=True)}
    return TransferMatrix(tf(rows).matrix * over(1, denominator)), expected


EXAMPLES = {
    "Desoer and Chen 1980, example 4.1": example(
        [["s^2+8*s+10", "3*s^2+7*s+4"], ["2*s+2", "3*s^2+9*s+8"]],
        denominator=(s + 2) ** 2 * (s + 3),
        poles=Poly([1, 7, 16, 12]),
        zeros=s + 2,
        rank=2,
        degree=3,
        unstable=(0, 0),
        indices=[[2, 1], [2, 1], [0, 0], [1, 1], [1, 1]],
    ),
    "Desoer and Chen 1980, example 4.2": example(
        [["3*s+8", "2*s^2+6*s+2"], ["s^2+6*s+2", "3*s^2+7*s+8"]],
        denominator=(s + 2) ** 2 * (s + 3),
        poles=Poly([1, 7, 16, 12]),
        zeros=s - 2.5,
        rank=2,
        degree=3,
        unstable=(0, 1),
        indices=[[2, 1], [2, 1], [0, 0], [2, 1], [2, 1]],
    ),
    "Hammer, section 3": example(
        [["(s-1)*(s+1)^5/((s-2)*(s+2)^6)"]],
        poles=Poly([1, 10, 36, 40, -80, -288, -320, -128]),
        zeros=Poly([1, 4, 5, 0, -5, -4, -1]),
        rank=1,
        degree=7,
        unstable=(1, 1),
        indices=[[7], [7], [1], [2], [2]],
    ),
    # Improper: the third pole is at infinity.
    "ETH lecture 3, example 5": example(
        [["(s+2)/(s+3)", "0"], ["0", "(s+1)*(s+3)/(s+2)"]],
        poles=Poly([1, 5, 6]),
        zeros=Poly([1, 6, 11, 6]),
        rank=2,
        degree=3,
        unstable=(0, 0),
        indices=[None] * 5,
    ),
    "ETH lecture 3, example 6": example(
        [["1/(s+1)", "1/(s+2)", "2*(s+1)/((s+2)*(s+3))"], ["0", "(s+3)/(s+1)^2", "(s+4)/(s+1)"]],
        poles=Poly([1, 8, 24, 34, 23, 6]),
        zeros=Poly([1, 5, 6]),
        rank=2,
        degree=5,
        unstable=(0, 0),
        indices=[[2, 2, 1], [3, 2], [0, 0], None, None],
    ),
    # In the rest, the stable part of the poles or the zeros has coefficients in Q(√2).
    "irrational poles, crossed directions": example(
        [["(s-2)*(s+1)*(2*s-1)", "-2*(2*s-1)"], ["-(2*s-1)", "(s-2)*(s+1)*(2*s-1)"]],
        denominator=(s**2 - 2) * (s**2 - 2 * s - 1),
        poles=Poly([1, -2, -3, 4, 2]),
        zeros=(s - 0.5) ** 2,
        rank=2,
        degree=4,
        unstable=(2, 2),
        indices=[[2, 2], [2, 2], [1, 1], [2, 2], [2, 2]],
    ),
    "irrational poles, same direction": example(
        [["(s-2)*(s+1)*(2*s-1)", "2*(2*s^2-2*s-3)"], ["2*s^2-2*s-3", "(s-2)*(s+1)*(2*s-1)"]],
        denominator=(s**2 - 2) * (s**2 - 2 * s - 1),
        poles=Poly([1, -2, -3, 4, 2]),
        zeros=Poly([1, -1, "-7/4"]),
        rank=2,
        degree=4,
        unstable=(2, 1),
        indices=[[2, 2], [2, 2], [2, 0], [2, 1], [2, 1]],
    ),
    "irrational pole and zero": example(
        [["(s-2)*(s+1)", "-2"], ["-1", "(s-2)*(s+1)"]],
        denominator=(s + 3) * (s**2 - 2),
        poles=Poly([1, 6, 7, -12, -18]),
        zeros=Poly([1, -2, -1]),
        rank=2,
        degree=4,
        unstable=(1, 1),
        indices=[[2, 2], [2, 2], [1, 0], [2, 1], [2, 1]],
    ),
    "irrational zeros": example(
        [["(s^2-s+2)/(s+3)^3", "-2*(2*s-1)/(s+4)^4"], ["-(2*s-1)/(s+3)^3", "(s^2-s+2)/(s+4)^4"]],
        poles=(s + 3) ** 3 * (s + 4) ** 4,
        zeros=Poly([1, -2, -3, 4, 2]),
        rank=2,
        degree=7,
        unstable=(0, 2),
        indices=[[4, 3], [4, 3], [0, 0], [3, 2], [3, 2]],
    ),
}


def check(system, expected):
    facts = structure(system)
    for key, value in expected.items():
        assert facts[key] == value, key
    missing = {key for key, value in facts.items() if value is None}
    assert missing == facts["refused"].keys() ^ facts["undefined"].keys()
    assert json.loads(json.dumps(facts)) == facts


@pytest.mark.parametrize("name", EXAMPLES)
def test_worked_examples(name):
    G, expected = EXAMPLES[name]
    check(G, expected)
    if G.is_proper():
        check(G.minimal_realization(), expected)


def test_the_shared_cases():
    paths = sorted(shared_folder("cases").glob("*.json"))
    assert paths
    for path in paths:
        check(load(path), json.loads(path.read_text(encoding="utf-8"))["expected"])


def test_the_benchmark_plants():
    folder = shared_folder("plants")
    facts = json.loads((folder / "facts.json").read_text(encoding="utf-8"))
    assert facts
    for name, expected in facts.items():
        system = load(folder / f"{name}.json")
        found = {
            "states": system.nstates,
            "inputs": system.ninputs,
            "outputs": system.noutputs,
            "controllable_rank": system.controllable_rank(),
            "observable_rank": system.observable_rank(),
            "mcmillan_degree": system.mcmillan_degree(),
        }
        assert found == {key: expected[key] for key in found}, name


def test_a_realization_adds_its_hidden_modes():
    system = StateSpace([[-1, 0], [0, "1/2"]], [[1], [0]], [[1, 1]], dt="0.1")
    expected = {
        "format": 1,
        "outputs": 1,
        "inputs": 1,
        "dt": "1/10",
        "proper": True,
        "pole_polynomial": ["1", "1"],
        "zero_polynomial": ["1"],
        "normal_rank": 1,
        "mcmillan_degree": 1,
        "unstable_poles": 1,
        "unstable_zeros": 0,
        **{f"{name}_indices": [1] for name in INDICES},
        "states": 2,
        "controllable_rank": 1,
        "observable_rank": 2,
        "hidden_mode_polynomial": ["1", "-1/2"],
        "invariant_zero_polynomial": ["1", "-1/2"],
        "stable": False,
        "unstable_hidden_modes": 0,
        "closed_loop_stable": False,
        "closed_loop_polynomial": ["1", "3/2", "-1"],
        "undefined": {"delay_margin": "the closed loop is not stable, even with no delay"},
        "refused": {},
        "skipped": {},
    }
    assert structure(system).items() >= expected.items()


@given(state_spaces())
def test_both_representations_have_one_structure(system):
    hidden = system.pole_polynomial() // system.transfer_matrix().pole_polynomial()
    plant = TransferMatrix(system.transfer_matrix().matrix, system.dt, hidden)
    first, second = structure(plant), structure(system)
    # A transfer matrix forgets the hidden modes that are stable.
    for key in ("hidden_mode_polynomial", "closed_loop_polynomial"):
        first.pop(key, None)
    for key in ("h2_norm", "linf_norm"):
        # Each route has bounds of its own, which must meet.
        one, other = (
            x["value"] if isinstance(x, dict) else x for x in (first.pop(key), second[key])
        )
        assert one == other or max(map(Fraction, (one[0], other[0]))) <= min(
            map(Fraction, (one[1], other[1]))
        )
    assert first.items() <= second.items()


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_systems(shape):
    outputs, inputs = shape
    G = TransferMatrix(Matrix.zeros(outputs, inputs))
    expected = {
        "pole_polynomial": ["1"],
        "zero_polynomial": ["1"],
        "mcmillan_degree": 0,
        "pole_indices": [0] * outputs,
        "stability_indices": None if inputs else [],
        "latency_indices": None if inputs else [],
    }
    check(G, expected)
    check(G.minimal_realization(), expected)
