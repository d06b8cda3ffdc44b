"""The general judge, on one answer at a time: what passes, what is wrong, and what jumps."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb, fmpq
from hypothesis import assume

from lti_certify import Predicate, operation, precise
from lti_oracle import (
    AlgebraicNumber,
    Interval,
    Matrix,
    Poly,
    PolyMatrix,
    RationalFunction,
    StateSpace,
    TransferMatrix,
    roots,
    zero_order_hold,
)
from lti_strategies import decimals

ANY = decimals(-10, 10)
LAG = StateSpace([[-2]], [[1]], [[3]])


def verdict(function, answer, *arguments, precision="double"):
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    function.__name__ = "specified"
    return operation(**dict.fromkeys(names, ANY))(function).verdict(
        answer, *arguments, precision=precision
    )


def lag(a):
    return TransferMatrix([[RationalFunction(a, Poly([1, a]))]])


def pole_at(a):
    return Predicate(lambda gain: a - gain + 1, like=Fraction(0))


def stabilizes(a):
    return Predicate(lambda K: (Matrix([[a]]) - K)[0, 0] < 0, like=Matrix([[0]]))


KINDS = {
    "fraction": (lambda x: x / 3, 2 / 3, 0.667),
    "ball": (lambda x: arb(fmpq(x.numerator, x.denominator)).exp(), math.exp(2), 7.39),
    "precise": (lambda x: precise.tan(x), math.tan(2), -math.tan(2)),
    "interval": (lambda x: Interval(x, x + Fraction(1, 10**30)), 2, 2.1),
    "algebraic": (lambda x: AlgebraicNumber.roots(Poly([1, 0, x]))[0] ** 2, -2, 2),
    "symbolic": (lambda x: sympy.sqrt(x), 2**0.5, 1.41),
    "infinite": (lambda x: math.inf, math.inf, 1e300),
    "zero": (lambda x: precise.sin(precise.pi), math.sin(math.pi), 1e-3),
    "truth": (lambda x: x > 1, np.True_, False),
    "label": (lambda x: "fast" if x > 1 else "slow", "fast", "slow"),
    "count": (lambda x: 10**7 + math.ceil(x / 3), 10**7 + 1.0, 10**7),
    "words": (lambda x: [2**62, 2], [2**62, 2], [2**62 + 1, 2]),
    "list": (lambda x: [x, 1 / x], np.array([[2], [0.5]]), [0.5, 2]),
    "empty list": (lambda x: [], [], [0]),
    "row": (lambda x: Matrix([[x, 1]]), [2, 1], [[2], [1]]),
    "matrix": (lambda x: Matrix([[x, 1], [0, 1]]), [[2, 1], [1e-17, 1]], [[2, 0], [1, 1]]),
    "tuple": (lambda x: (x * 10**15, 1 / x), np.array([2e15, 0.5]), (2e15, 0.6)),
    "too few parts": (lambda x: (x, x > 0), [2, 1], 2),
    "polynomial": (lambda x: Poly([1, x * 10**8, 10**16]), [0, 1, 2e8, 1e16], [2, 2e8, 1e16]),
    "padded": (lambda x: Poly([x, 0]), [1e-17, 2, 1e-17], [1, 2, 0]),
    "polynomials": (lambda x: PolyMatrix([[[1, x], 1]]), [[[1, 2], [1]]], [[[1], [1, 2]]]),
    "roots": (lambda x: roots(Poly([1, 0, x * x])), [2j, -2j], [2j, 2j]),
    "double root": (lambda x: roots(Poly([1, x]) ** 2), [-2 + 1e-8j, -2 - 1e-8j], [-2]),
    "no roots": (lambda x: roots(Poly([x])), [], [0]),
    "transfer": (lag, ([[[4]]], [[[2, 4]]], 0), ([[[2]]], [[[1, 2.1]]], 0)),
    "plain scalar": (lag, ([2], [1, 2], 0), ([2], [1, 2], 1)),
    "other form": (lag, ([[-2]], [[4]], [[0.5]], [[0]], 0), ([[-2]], [[1]], [[1]], [[0]], 0)),
    "enclosure": (
        lambda x: zero_order_hold(LAG, x / 20),
        ([1.5 * -math.expm1(-0.2)], [1, -math.exp(-0.2)], 0.1),
        ([0.3], [1, -0.8], 0.1),
    ),
    "predicate": (stabilizes, [7], [1]),
    "residual": (pole_at, 3 + 1e-15, 3.001),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_result_passes_a_right_answer_and_no_other(kind):
    function, right, wrong = KINDS[kind]
    assert verdict(function, right, 2.0) == "pass"
    for answer in (wrong, None, "text", math.nan, [[1, 2], [3]], (1, 2, 3), [None] * 5):
        assert verdict(function, answer, 2.0) == "wrong", answer


@pytest.mark.parametrize(
    ("precision", "error", "expected"),
    [
        ("double", 1e-14, "pass"),
        ("double", 1e-7, "inaccurate"),
        ("double", 1e-4, "wrong"),
        ("single", 1e-6, "pass"),
        ("single", 3e-4, "inaccurate"),
        ("single", 1e-2, "wrong"),
    ],
)
def test_the_precision_decides_how_far_off_an_answer_may_be(precision, error, expected):
    assert verdict(lambda x: x * x, 4 * (1 + error), 2.0, precision=precision) == expected


def test_a_sensitive_problem_earns_a_tolerance_and_a_careless_formula_does_not():
    x = 1 + 2.0**-30
    assert verdict(lambda x: x * x - 1, (x * x - 1) * (1 + 1e-6), x) == "pass"
    assert verdict(lambda x: x * x - 1, 1e-3, x) == "wrong"
    assert verdict(lambda x: 1 - precise.cos(x), 1 - math.cos(3e-8), 3e-8) == "wrong"


JUMPS = {
    "floor": (lambda a, b: math.floor(a / b), 3, 2),
    "threshold": (lambda a, b: a >= 3 * b, False, True),
    "branch": (lambda a, b: a if a >= 3 * b else -a, -0.3, 0.3),
    "length": (lambda a, b: [a] * math.floor(a / b), [0.3] * 2, [0.3] * 3),
    "pole": (lambda a, b: 1 / (a - 3 * b), math.inf, 1e16),
    "coincidence": (lambda a, b: a == 3 * b, True, False),
    "system": (lambda a, b: lag(1 + (a >= 3 * b)), ([1], [1, 1], 0), ([2], [1, 2], 0)),
}


@pytest.mark.parametrize("name", JUMPS)
def test_at_a_jump_either_side_is_fair_and_away_from_it_only_one(name):
    function, one, other = JUMPS[name]
    verdicts = {verdict(function, answer, 0.3, 0.1) for answer in (one, other)}
    assert "ill_posed" in verdicts <= {"pass", "ill_posed"}
    assert "wrong" in {verdict(function, answer, 0.3, 0.07) for answer in (one, other)}


def test_whole_numbers_are_not_moved_so_their_thresholds_are_decided():
    assert verdict(lambda count: count >= 3, False, 3) == "wrong"


def test_a_rank_that_zeros_show_is_decided_and_one_that_rounding_hides_is_not():
    assert verdict(lambda A: A.rank(), 2, Matrix([[1, 0], [1, 0]])) == "wrong"
    assert verdict(lambda A: A.rank(), 2, Matrix([[1, 1], [1, 1]])) == "ill_posed"


def test_an_answer_far_under_its_data_may_have_the_rounding_of_that_data():
    def turned(a, b, degrees):
        return a * precise.cos(precise.pi * degrees / 180) + b

    def slope(samples):
        return (samples[2] - samples[0]) / 2

    assert verdict(turned, math.cos(math.pi / 2) + 2e-16, 1.0, 2e-16, 90) == "ill_posed"
    assert verdict(slope, 2e-17, [0.0, 1.0, 7e-27]) == "ill_posed"
    assert verdict(lambda x: Poly([x, 1]), [7e-17, 1e-40, 1], 1e-40) == "pass"
    assert verdict(slope, 1e-9, [0.0, 1.0, 7e-27]) == "wrong"


def test_an_exact_target_has_no_tolerance_unless_the_specification_has_rounded():
    third, off = Fraction(1, 3), Fraction(1, 10**30)
    scope = {"Predicate": Predicate, "Poly": Poly}
    for source, right in (
        ("x / 3", third),
        ("Poly([x / 3])", [third]),
        ("Predicate(lambda y: 3 * y - x, x)", third),
    ):
        function = eval(f"lambda x: {source}", scope)
        assert verdict(function, right, 1.0, precision="exact") == "pass"
        assert verdict(function, np.add(right, off), 1.0, precision="exact") == "wrong"
    assert verdict(lambda x: precise.sqrt(x) ** 2, Fraction(2), 2.0, precision="exact") == "pass"


def test_a_predicate_gets_an_int_if_its_example_is_one():
    assert verdict(lambda x: Predicate(lambda n: len(range(n)) > x, like=1), 3.0, 2.0) == "pass"


def test_a_predicate_that_rounding_can_tip_is_ill_posed():
    assert verdict(stabilizes, [2], 2.0) == "ill_posed"
    assert verdict(stabilizes, [2 - 1e-7], 2.0) == "inaccurate"


def test_a_loose_enclosure_confirms_nothing():
    def loosely(x):
        return Interval(x - 1, x + 1)

    assert [verdict(loosely, answer, 2.0) for answer in (2.5, 4)] == ["ill_posed", "wrong"]


def test_a_specification_may_fail_beside_its_case():
    def damped(zeta):
        return precise.sqrt(1 - zeta * zeta)

    def on_the_edge(x):
        assume(x == 2)
        return x

    assert [verdict(damped, answer, 1.0) for answer in (1e-8, 0.5)] == ["pass", "wrong"]
    assert verdict(on_the_edge, 2.5, 2.0) == "wrong"


def test_an_answer_that_underflows_is_right():
    assert verdict(lambda x: precise.exp(-x), 0, 120.0, precision="single") == "pass"
    assert verdict(lambda x: precise.exp(-x), 0, 20.0, precision="single") == "wrong"


@pytest.mark.parametrize("name", sorted(set(precise.__all__) - {"pi", "filtered", "recursion"}))
def test_precise_functions_agree_with_sympy_to_70_digits(name):
    numbers = {"acosh": [3], "atan2": [Fraction(1, 3), -2], "pow": [3, Fraction(1, 3)]}
    given = numbers.get(name, [Fraction(1, 3)])
    others = {"log10": lambda x: sympy.log(x, 10), "pow": pow}
    wanted = (others.get(name) or getattr(sympy, name))(*map(sympy.Rational, given))
    assert abs(sympy.Rational(getattr(precise, name)(*given)) / wanted.evalf(90) - 1) < 1e-70


def test_precise_functions_are_exact_where_they_can_be_and_refuse_what_has_no_value():
    assert (precise.sqrt(Fraction(9, 4)), precise.sin(0), precise.log(1)) == (1.5, 0, 0)
    with pytest.raises(ValueError, match=r"sqrt\(-1\) is no real number"):
        precise.sqrt(-1)
    with pytest.raises(TypeError, match="float"):
        precise.exp(0.1)
