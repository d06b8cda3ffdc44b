"""The example of Hammer's section 3, and the plant on which Theorem 3.1 (i) overstates."""

import pytest
import sympy

from lti_oracle import SingularError, UndefinedError, assign_invariant_factors, degree_test
from tests.oracle.support import s, tf

PLANT = tf([["(s-1)*(s+1)^5/((s-2)*(s+2)^6)"]])


def test_the_indices_and_the_least_degrees():
    assert PLANT.reachability_indices() == PLANT.observability_indices() == (7,)
    assert (PLANT.stability_indices(), PLANT.latency_indices(), PLANT.pole_indices()) == (
        (2,),
        (2,),
        (1,),
    )
    kinds = "rosenbrock-hayton", "unity", "output"
    assert [degree_test(PLANT, kind).degrees for kind in kinds] == [(13,), (2,), (3,)]


@pytest.mark.parametrize(("configuration", "degree"), [("unity", 2), ("output", 3)])
def test_the_least_degree_is_assigned_and_a_lower_one_refused(configuration, degree):
    design = assign_invariant_factors(PLANT, [(s + 3) ** degree], configuration)
    assert design.verify(PLANT) and design.closed_loop.pole_polynomial() == (s + 3) ** degree
    with pytest.raises(UndefinedError, match=f"σ_j.*over j ≤ 1, but {degree - 1} < {degree}"):
        assign_invariant_factors(PLANT, [(s + 3) ** (degree - 1)], configuration)


TIGHT = tf([["1/((s-1)*(s-2))", "0"], ["s/((s-1)*(s-2))", "1/(s+1)^2"]])


def test_the_precompensator_may_have_to_be_singular():
    factors = [(s + 3) ** 2] * 2
    assert degree_test(TIGHT, "unity").degrees == (2, 2)
    with pytest.raises(SingularError, match="One more degree"):
        assign_invariant_factors(TIGHT, factors)
    design = assign_invariant_factors(TIGHT, factors, allow_singular=True)
    assert design.verify(TIGHT) and design.compensator.normal_rank() == 1
    for more in ([(s + 3) ** 3] * 2, [(s + 3) ** 3, (s + 3) ** 2]):
        assert assign_invariant_factors(TIGHT, more).compensator.normal_rank() == 2


def test_no_nonsingular_precompensator_exists_there():
    """The loop is H/φ with H polynomial. Ask SymPy for every H that is causal and stabilizes."""
    x = sympy.Symbol("x")
    f = sympy.Matrix([[1, 0], [x, (x - 1) * (x - 2) / (x + 1) ** 2]]) / ((x - 1) * (x - 2))
    # A strictly proper loop leaves H a degree of at most 1.
    unknowns = sympy.symbols("h0:8")
    H = sympy.Matrix(2, 2, [a + b * x for a, b in zip(unknowns[:4], unknowns[4:], strict=True)])
    control = (f.inv() * H).applyfunc(sympy.cancel)
    causal = [c for entry in control for (k,), c in sympy.Poly(entry, x).terms() if k > 2]
    disturbance = ((sympy.eye(2) - H / (x + 3) ** 2) * f * (x - 1) * (x - 2)).applyfunc(
        sympy.cancel
    )
    stable = [entry.subs(x, pole) for entry in disturbance for pole in (1, 2)]
    (solution,) = sympy.solve(causal + stable, unknowns, dict=True)
    assert sympy.expand(H.subs(solution).det()) == 0
