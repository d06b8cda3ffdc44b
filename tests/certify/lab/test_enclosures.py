"""The error of an enclosure refutes no theorem, and hides no counterexample."""

import pytest

from tests.certify.lab.test_conjectures import investigate

OPENING = """
import math
from fractions import Fraction
from functools import cache
from lti_oracle import *

PLANTS = [StateSpace([[-1, k], [-1, -2]], [[1], [3]], [[1, 0]]) for k in (1, 2, 5)]
RINGING = [StateSpace([[0, k], [-k, 0]], [[0], [1]], [[1, 0]]) for k in (1, 2)]
HIDING = [StateSpace([[-k, 1], [0, -k - 1]], [[1], [-1]], [[1, 0]]) for k in (1, 2, 3)]
ROOT = AlgebraicNumber.roots(Poly([1, 0, -2]))[1]

def values(S):
    return enclose_hankel_singular_values(S).centre

def gramian(S):
    return enclose_gramians(S)[0].centre

def error(S):
    return linf_norm_squared(S - enclose_balanced_truncation(S, 1).centre)

def held(S):
    return zero_order_hold(S, 1).centre
"""
THEOREMS = {
    "bound": ("PLANTS", "error(S).upper <= (2 * values(S)[1]) ** 2"),
    "interval": ("PLANTS", "error(S).value.sqrt() <= 2 * values(S)[1]"),
    "floats": ("PLANTS", "math.sqrt(error(S).upper) <= 2 * float(values(S)[1])"),
    "equal": ("PLANTS", "final_value(held(S)) == final_value(S)"),
    "exact": ("PLANTS", "h2_norm_squared_bounds(S) == h2_norm_squared(S)"),
    "residual": ("PLANTS", "(S.A @ gramian(S) + (S.A @ gramian(S) + S.B @ S.B.transpose())"
                 ".transpose()).is_zero()"),
    "semidefinite": ("PLANTS", "(S.A @ gramian(S) * -1 - gramian(S) @ S.A.transpose())"
                     ".is_positive_semidefinite()"),
    "factor": ("[Poly([1, 3, 1])]", "Poly([1, -roots(S)[0].real]).divides(S)"),
    "boundary": ("[Poly([1, 0, -2])]", "HalfPlane().count_roots(Poly([1, S(roots(S)[0].real)]))"
                 ".on > 0"),
    "degree": ("HIDING", "held(S).mcmillan_degree() == S.mcmillan_degree()"),
    "marginal": ("RINGING", "held(S).stability_class() == 'marginal'"),
    "algebraic": ("[ROOT]", "complex(S).real ** 2 <= 2"),
    "decay": ("[10**6]", "zero_order_hold(PLANTS[0], S).centre.A[0, 0] != 0"),
    "given": ("[Interval(1, 3)]", "S.upper <= 2"),
}  # fmt: skip
FALSEHOODS = {
    "plainly": "error(S).lower <= values(S)[1] ** 2",
    "barely": "values(S)[0] <= values(S.transpose())[0] * (1 - Fraction(1, 10**30))",
    "in_floats": "float(values(S)[0]) <= float(values(S)[0]) * (1 - 1e-11)",
    "with_more_bits": "h2_norm_squared_bounds(S) > h2_norm_squared(S) + Fraction(1, 10**59)",
    "beside_a_tie": "max(x.real for x in S.poles()) < -2",
    "definite": "not gramian(S).is_positive_definite()",
    "no_norm": "h2_norm_squared(held(S)) < 0",
}


def stated(name, source, body):
    return f"\n@conjecture({source})\ndef {name}(S):\n    return {body}\n"


def test_theorems_are_undecided_and_falsehoods_fall(tmp_path):
    source = OPENING + "".join(stated(name, *parts) for name, parts in THEOREMS.items())
    source += "".join(stated(name, "PLANTS", body) for name, body in FALSEHOODS.items())
    ended, found = investigate(tmp_path, source)
    assert {name for name, x in found.items() if x["outcome"] == "refuted"} == set(FALSEHOODS)
    for name in THEOREMS:
        assert found[name]["undecided"] and found[name]["outcome"] in ("held", "undecided"), name
    assert f"{sum(x['undecided'] for x in found.values())} undecided." in ended.stdout


@pytest.mark.parametrize(
    "kept",
    [
        "PEAK = error(PLANTS[0]).upper\npeak = lambda: PEAK",
        "peak = cache(lambda: error(PLANTS[0]).upper)",
    ],
)
def test_an_enclosure_from_before_the_case_is_retested_too(tmp_path, kept):
    tail = "(2 * values(PLANTS[0])[1]) ** 2"
    source = OPENING + kept + stated("tight", "range(2)", f"peak() <= {tail}")
    _, found = investigate(tmp_path, source + stated("wrong", "range(2)", "peak() < 0"))
    assert (found["tight"]["outcome"], found["wrong"]["outcome"]) == ("undecided", "refuted")


def test_undecided_cases_are_no_proof_and_most_are_exit_2(tmp_path):
    source = OPENING + stated("listed", "range(5)", "Interval(0, 1) < S + 2")
    source += stated("some", "range(5)", "Interval(0, 1) < S + 1")
    ended, found = investigate(tmp_path, source)
    assert ended.returncode == 0 and "listed: proved for these 5 cases" in ended.stdout
    assert [found["some"][key] for key in ("outcome", "examples", "undecided")] == ["held", 4, 1]
    assert "1 more undecided" in ended.stdout
    ended, found = investigate(
        tmp_path, OPENING + stated("most", "range(5)", "Interval(0, 3) < S + 1")
    )
    assert (ended.returncode, found["most"]["outcome"]) == (2, "undecided")
