from fractions import Fraction

import pytest
import sympy

from lti_oracle import Poly, ShapeError, partial_fractions
from tests.oracle.support import tf

s = sympy.Symbol("s")


def test_rational_poles_have_exact_residues_in_rising_powers():
    terms, direct = partial_fractions(tf([["2*s + 1 + 3/(s+1)**3 - 1/(s+1) + 1/(7*s)"]]))
    assert direct == Poly([2, 1]) and not any(x.residue.radius for x in terms)
    assert [(x.residue.centre[0], x.pole.real, x.power) for x in terms] == [
        (-1, -1, 1),
        (0, -1, 2),
        (3, -1, 3),
        (Fraction(1, 7), 0, 1),
    ]


@pytest.mark.parametrize(
    "text", ["s/(s**2+1)**2", "(s**5+3)/((s**2-2)**2*(3*s+1))", "1/((s-1)**2 - 2/10**60)"]
)
def test_each_residue_is_that_of_the_derivative_formula(text):
    terms, _ = partial_fractions(tf([[text]]))
    num, den = sympy.fraction(sympy.together(sympy.sympify(text)))
    poles = sympy.roots(den, s)
    assert len(terms) == sum(poles.values())
    for residue, disc, power in terms:
        pole = min(poles, key=lambda x: abs((x - disc.real - sympy.I * disc.imag).evalf(100)))
        others = sympy.prod((s - x) ** k for x, k in poles.items() if x != pole) * sympy.LC(den, s)
        order = poles[pole] - power
        truth = sympy.diff(num / others, s, order).subs(s, pole) / sympy.factorial(order)
        gap = truth - residue.centre[0] - sympy.I * residue.centre[1]
        assert abs(gap.evalf(200)) <= residue.radius + Fraction(1, 10**150)
        assert residue.radius * 2**64 <= abs((num / others).subs(s, pole).evalf(100))


def test_a_polynomial_has_no_terms():
    assert partial_fractions(tf([["(s**2-1)/(s+1)"]])) == ((), Poly([1, -1]))


def test_a_matrix_is_refused():
    with pytest.raises(ShapeError, match="one input and one output"):
        partial_fractions(tf([["1/s", "1"]]))
