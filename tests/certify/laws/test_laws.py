"""Each law holds on the oracle, and fails when an error is planted in the oracle."""

import pytest

from lti_certify.engine.self_check import check_law
from lti_certify.laws import LAWS
from lti_oracle import Loop, Poly, StateSpace, TransferMatrix

PLANTED = {
    "error-poles": (
        Loop,
        "error_map",
        lambda real, loop: real(Loop(loop.forward * 101, loop.back)),
    ),
    "sensitivity-sum": (Loop, "error_map", lambda real, loop: real(loop).transpose()),
    "q-parametrization": (
        TransferMatrix,
        "feedback",
        lambda real, G, H: real(G, H.transpose() if H.shape == G.shape else H),
    ),
    "stability-indices": (
        StateSpace,
        "reachability_indices",
        lambda real, system: tuple(min(index, 2) for index in real(system)),
    ),
    "trace-invariance": (
        TransferMatrix,
        "pole_polynomial",
        lambda real, G: Poly([abs(x) for x in real(G).coefficients()]),
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_law_holds(name):
    result = check_law(name, seed=0, examples=40)
    assert (result.counterexample, result.examples) == (None, 40)


@pytest.mark.parametrize("name", LAWS)
def test_law_catches_a_planted_error(name, monkeypatch):
    owner, method, faulty = PLANTED[name]
    real = getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *arguments: faulty(real, *arguments))
    monkeypatch.setattr("lti_certify.engine.self_check._SHRINK_BUDGET", 20)
    result = check_law(name, seed=0, examples=200)
    assert result.counterexample is not None and result.error is None


@pytest.mark.parametrize(
    ("name", "feature"),
    [
        ("error-poles", "L is not unimodular"),
        ("error-poles", "R_e is not unimodular"),
        ("stability-indices", "σ_i < λ_i"),
        ("stability-indices", "σ_i = λ_i"),
        ("trace-invariance", "K moves the poles"),
    ],
)
def test_law_meets_its_interesting_cases(name, feature):
    assert check_law(name, seed=0, examples=40).features[feature] >= 2
