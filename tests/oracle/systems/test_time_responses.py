from fractions import Fraction

import pytest
import sympy

from lti_oracle import (
    Matrix,
    ShapeError,
    StateSpace,
    UndefinedError,
    enclose_forced_response,
    enclose_impulse_response,
    enclose_initial_response,
    enclose_markov_factors,
    first_order_hold,
    prewarped_period,
)
from tests.oracle.support import tf

# A is singular and not diagonal, and no two dimensions are alike.
PLANT = StateSpace([[0, 1], [0, -2]], [[1, 0, 2], [3, -1, 0]], [[1, 2]], [[1, 0, -1]])
SAMPLED = StateSpace(
    [["1/3", 1], [-1, "1/2"]], [[1, 0, 2], [3, -1, 0]], [[1, 2], [0, 1]], [[1, 0, -1], [0, 2, 0]], 1
)
INPUTS = Matrix([[1, 0, 2], [-1, 3, 0], [0, "1/3", 1], [2, 2, -5]])
PERIOD, STATE = Fraction(3, 10), [2, "-1/7"]
t = sympy.Symbol("t", real=True)


def symbolic(matrix):
    return sympy.Matrix(matrix.tolist())


def assert_encloses(centre, radius, truth):
    assert centre.shape == truth.shape and radius < 2**-55
    for gap in symbolic(centre) - truth:
        assert abs(gap.evalf(120)) <= sympy.Rational(radius) + sympy.Rational(1, 10**100)


def by_recurrence(system, inputs, state):
    x, rows = Matrix([[value] for value in state]), []
    for row in inputs.tolist():
        u = Matrix([row]).transpose()
        rows.append([(system.C @ x + system.D @ u).transpose()])
        x = system.A @ x + system.B @ u
    return symbolic(Matrix.block(rows))


def by_integration(system, inputs, state):
    A, B, C, D, u = map(symbolic, (system.A, system.B, system.C, system.D, inputs))
    flow, x, rows = (A * t).exp(), sympy.Matrix(list(map(sympy.Rational, state))), []
    level, rise = ((flow * weight).integrate((t, 0, PERIOD)) * B for weight in (1, 1 - t / PERIOD))
    for k in range(u.rows):
        rows.append((C * x + D * u[k, :].T).T)
        change = u[min(k + 1, u.rows - 1), :] - u[k, :]
        x = flow.subs(t, PERIOD) * x + level * u[k, :].T + rise * change.T
    return sympy.Matrix.vstack(*rows)


@pytest.mark.parametrize(("system", "route"), [(PLANT, by_integration), (SAMPLED, by_recurrence)])
def test_responses_from_a_state(system, route):
    forced = enclose_forced_response(system, PERIOD, INPUTS, STATE)
    assert_encloses(forced.centre, forced.radius, route(system, INPUTS, STATE))
    free = enclose_initial_response(system, PERIOD, 4, STATE)
    assert_encloses(free.centre, free.radius, route(system, INPUTS * 0, STATE))


def test_a_long_oscillation_stays_tight():
    turning = StateSpace([["3/5", "4/5"], ["-4/5", "3/5"]], [[1], [0]], [[1, 1]], dt=1)
    inputs = Matrix([[k % 7 - 3] for k in range(400)])
    found = enclose_forced_response(turning, 1, inputs, STATE)
    assert_encloses(found.centre, found.radius, by_recurrence(turning, inputs, STATE))


def test_a_continuous_impulse_leaves_out_the_feedthrough():
    found, flow = enclose_impulse_response(PLANT, PERIOD, 3), (symbolic(PLANT.A) * t).exp()
    samples = [symbolic(PLANT.C) * flow.subs(t, k * PERIOD) * symbolic(PLANT.B) for k in range(3)]
    assert_encloses(found.centre, found.radius, sympy.Matrix.vstack(*samples))


@pytest.mark.parametrize("count", range(5))
def test_a_discrete_impulse_has_height_one_at_any_period(count):
    lag = StateSpace([["1/2"]], [[1]], [[4]], [[7]], "1/10")
    samples = enclose_impulse_response(lag, lag.dt, count).centre.tolist()
    assert samples == [[7], [4], [2], [1]][:count]


def test_inputs_that_cancel_give_exactly_the_feedthrough():
    twins = StateSpace([[-1]], [[1, 1]], [[1]], [[2, 0]])
    found = enclose_forced_response(twins, 1, Matrix([[1, -1], [3, -3]]), [0])
    assert (found.centre, found.radius) == (Matrix([[2], [6]]), 0)


def test_a_first_order_hold_is_exact_for_inputs_that_rise_from_rest():
    inputs = Matrix.block([[Matrix.zeros(1, 3)], [INPUTS]])
    held = first_order_hold(PLANT, PERIOD)
    gaps = by_recurrence(held.centre, inputs, [0, 0]) - by_integration(PLANT, inputs, [0, 0])
    assert held.centre.dt == PERIOD and 0 < held.radius < 2**-80
    assert max(abs(gap.evalf(60)) for gap in gaps) < 1000 * held.radius


def test_a_first_order_hold_of_an_integrator_is_the_trapezoid_rule():
    held = first_order_hold(tf([["1/s"]]), 2).centre
    assert abs(held.transfer_matrix().matrix(3)[0, 0] - 2) < 2**-70


@pytest.mark.parametrize("frequency", ["1e-30", 1, "3.14159265358979323846264338327950288"])
def test_the_prewarped_period(frequency):
    lower, upper = prewarped_period(1, Fraction(frequency))
    truth = 2 * sympy.tan(sympy.Rational(frequency) / 2) / sympy.Rational(frequency)
    assert lower <= Fraction(str(truth.evalf(200))) <= upper <= lower * (1 + Fraction(1, 2**80))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: enclose_forced_response(PLANT, 1, INPUTS[:, :2], STATE), ShapeError, "3 columns"),
        (lambda: enclose_forced_response(PLANT, 0, INPUTS, STATE), UndefinedError, "period 0"),
        (lambda: enclose_initial_response(PLANT, 1, 3, [1]), ShapeError, "needs 2 numbers"),
        (lambda: enclose_impulse_response(PLANT, 1, -1), UndefinedError, "-1 samples"),
        (lambda: enclose_impulse_response(tf([["1/s"]]), 1, 2), TypeError, "a StateSpace"),
        (lambda: first_order_hold(SAMPLED, 1), UndefinedError, "continuous"),
        (lambda: prewarped_period(1, 0), UndefinedError, "positive"),
        (lambda: prewarped_period(1, Fraction(22, 7)), UndefinedError, "Nyquist"),
    ],
)
def test_bad_arguments_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("count", [1, 7, 30])
def test_the_factors_multiply_to_the_markov_parameters(count):
    rows, columns = (x.centre for x in enclose_markov_factors(SAMPLED, count))
    blocks = rows.shape[0] // 2
    for k in range(count):
        leap, rest = divmod(k, blocks)
        found = rows[2 * rest : 2 * rest + 2, :] @ columns[3 * leap : 3 * leap + 3, :].transpose()
        exact = symbolic(SAMPLED.C) * symbolic(SAMPLED.A) ** k * symbolic(SAMPLED.B)
        assert max(abs(symbolic(found) - exact)) < 1e-15
