"""A factor that cancels and is not stable stays, and a way of writing one function hides none."""

import json
import pickle

import control
import pytest
import scipy.signal
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.physics import control as symbolic

import lti_oracle as lo
from lti_strategies import plants
from tests.oracle.support import s, tf

HIDING = lo.TransferMatrix(tf([["1/(s+3)"]]).matrix, hidden_modes=s - 1)
x = sympy.Symbol("s")


@pytest.fixture
def read(tmp_path):
    def read(file, text, **options):
        (tmp_path / file).write_text(text)
        return lo.load(tmp_path / file, **options)

    return read


@pytest.mark.parametrize(
    ("expression", "hidden"),
    [
        ("(s - 1)/((s - 1)*(s + 3))", s - 1),
        ("(s - 1)/(s + 2)*(1/(s - 1))", s - 1),
        ("(s + 1)*s^2/((s + 1)*s^2*(s + 3))", s**2),
        ("(s^2 + 4)/(s^3 + s^2 + 4*s + 4)", s**2 + 4),
        ("(s^2 - 2)/(s^2 - 2)", s**2 - 2),
        ("s/(s - 1) - 1/(s - 1)", s - 1),
        ("1/s - 1/s + 1/(s + 1)", s),
        ("(s + 1)/((s + 1)*(s + 3))", 1),
        ("(1 + 1/s)/(2 + 1/s)", 1),
        ("1/s + 1/s^2", 1),
        ("2 + 3/s + 4*s", 1),
        ("2 + 0/s", 1),
        ("(3/(s - 1))/(1 + 3/(s - 1))", 1),
    ],
)
def test_an_expression_and_a_script_follow_one_rule(read, expression, hidden):
    system = read("a.txt", expression)
    assert system.hidden_modes == hidden and system.transfer_matrix() == tf([[expression]])
    assert read("a.m", f"s = tf('s'); G = {expression};") == system
    assert system.is_stable() == (hidden == 1 and tf([[expression]]).is_stable())


@pytest.mark.parametrize(
    ("expression", "hidden"),
    [
        ("feedback(C*P, 1)", s - 1),
        ("feedback(C, P)", s - 1),
        ("feedback(series(C, P), 2, 1)", s - 1),
        ("C*P/(1 + C*P)", s - 1),
        ("parallel(P, P)", s - 1),
        ("inv(P)*P", s - 1),
        ("(s - 1)/s*P", s - 1),
        ("zpk(1, [1 -2], 3)", s - 1),
        ("tf(ss(C*P))", s - 1),
        ("tf(ss(C)*P)", s - 1),
        ("[C*P, 1; 0, P]", s - 1),
        ("[C*P, 1].'*2", s - 1),
        ("[C 0; 0 1]*[P 0; 0 1]", s - 1),
        ("feedback(1/s*[1/(s+1) 1/(s+1); 1/(s+2) 1/(2*s+2)], eye(2))", s),
        ("minreal(C*P)", 1),
        ("feedback(P, C)", 1),
        ("feedback(3*P, 1)", 1),
        ("3*P*inv(1 + 3*P)", 1),
        ("1/(1 + 3*P)*P", 1),
        ("P*(1 + 3*P)^-1", 1),
        ("(eye(2) + 3*P*eye(2))\\(P*eye(2))", 1),
        ("[s 0; 0 s]/s^2", 1),
        ("P*ones(2)", 1),
    ],
)
def test_the_connections_of_a_script(read, expression, hidden):
    text = f"s = tf('s'); P = 1/(s - 1); C = (s - 1)/(s + 2); G = {expression};"
    assert read("a.m", text, name="G").hidden_modes == hidden


def test_the_time_base_says_which_factors_stay(read):
    text = json.dumps({"num": [2, -1], "den": [4, 0, -1]})
    assert not read("a.json", text).is_stable() and read("a.json", text, dt=1).is_stable()
    text = json.dumps({"num": [1, 1], "den": [2, 3, 1]})
    assert read("a.json", text).is_stable() and not read("a.json", text, dt=1).is_stable()


def test_a_shared_denominator_hides_only_what_is_no_pole():
    assert lo.as_system(([[[1, 0], [0]], [[0], [1, 0]]], [1, 0, 0])).hidden_modes == 1
    assert lo.as_system(([[1, 0], [1]], [1, 1, 0])).hidden_modes == 1
    assert lo.as_system(([[1, 0], [2, 0]], [1, 1, 0])).hidden_modes == s
    assert lo.as_system({"tf": [["s/(s^2 + s)", "1/s"]]}).hidden_modes == s


def lag(num, den):
    return symbolic.TransferFunction(num, den, x)


@pytest.mark.parametrize(
    "given",
    [
        ([1, -1], [1, 2, -3]),
        control.feedback(control.tf([1, -1], [1, 2]) * control.tf(1, [1, -1])),
        scipy.signal.lti([1, -1], [1, 2, -3]),
        (x - 1) / (x**2 + 2 * x - 3),
        lag(x - 1, (x - 1) * (x + 3)),
        symbolic.Feedback(symbolic.Series(lag(x - 1, x + 2), lag(1, x - 1)), lag(1, 1)),
        symbolic.TransferFunctionMatrix([[lag(x - 1, (x - 1) * (x + 3))]]),
    ],
    ids=lambda given: type(given).__name__,
)
def test_each_library(given):
    assert lo.as_system(given) == HIDING


def test_sympys_own_algebra_hides_nothing():
    closed = tf([["4/(s+3)"]])
    assert lo.as_system(symbolic.Feedback(lag(4, x - 1), lag(1, 1))) == closed
    assert lo.as_system((4 / (x - 1)) / (1 + 4 / (x - 1))) == closed
    first, second = (
        symbolic.TransferFunctionMatrix([[lag(y, 1) for y in row] for row in rows])
        for rows in ([[1, 2]], [[3], [4]])
    )
    assert lo.as_system(symbolic.MIMOSeries(second, first)) == tf([["11"]])


@given(plants(max_states=2, max_inputs=2, max_outputs=2, dt=0), st.sampled_from([s, s**2 + 1]))
def test_no_way_out_and_back_loses_them(plant, hidden):
    system = lo.TransferMatrix(plant.matrix, hidden_modes=hidden)
    assert lo.as_system(lo.to_json_data(system)) == pickle.loads(pickle.dumps(system)) == system
    for convert in (lo.to_numpy, lo.to_control, lo.to_sympy, lo.TransferMatrix.realization):
        back = lo.as_system(convert(system))
        assert back.pole_polynomial() == plant.pole_polynomial() * hidden
        assert back.transfer_matrix() == plant


@pytest.mark.parametrize("plant", [HIDING, HIDING.realization()], ids=["tf", "ss"])
def test_no_connection_loses_them(plant):
    one = tf([["1"]])
    results = [
        lo.feedback(plant, one),
        lo.feedback(one, plant),
        lo.series(one, plant),
        (lo.parallel(plant, one) * 2).inverse().transpose(),
        lo.discretize(plant, 1),
        lo.zero_order_hold(plant, 1).centre,
        lo.Loop(plant, one).output_map(),
        lo.UnityFeedback(plant, one).complementary_sensitivity(),
        lo.as_system(lo.to_scipy(plant)),
    ]
    assert not any(result.is_stable() for result in results)
    assert not lo.Loop(plant, one).is_internally_stable()
    assert not lo.UnityFeedback(plant, one).is_internally_stable()
    assert plant.stability_class() == "unstable" and plant.mcmillan_degree() == 1
    assert plant.transfer_matrix().is_stable() and plant.minimal_realization().is_stable()
    for design in (lo.decouple, lambda G: lo.assign_invariant_factors(G, [s + 1])):
        with pytest.raises(lo.UndefinedError, match="hidden mode"):
            design(plant)
