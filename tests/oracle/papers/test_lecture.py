"""The worked examples of ETH lecture 3."""

from fractions import Fraction

import mpmath
import pytest

from lti_oracle import (
    Matrix,
    StateSpace,
    UndefinedError,
    UnityFeedback,
    minors,
    pole_directions,
    poles_and_zeros_by_minors,
    zero_directions,
    zero_order_hold,
)
from tests.oracle.support import over, s, tf


def free(A):
    return StateSpace(A, [[0]] * len(A), [[0] * len(A)], dt=1)


def test_example_1():
    system = free([[0, 0], [1, "1/2"]])
    assert [x.real for x in system.poles()] == [0, 0.5] and system.stability_class() == "asymptotic"


@pytest.mark.parametrize(
    ("A", "expected"),
    [([[-1]], "marginal"), ([[1, 0], [0, 1]], "marginal"), ([[1, 1], [0, 1]], "unstable")],
)
def test_the_classes_on_the_circle(A, expected):
    assert free(A).stability_class() == expected


HELD = zero_order_hold(tf([["9/(s+3)"]]), 1, bits=200)


def test_example_2_the_held_plant():
    H = HELD.centre.transfer_matrix()[0, 0]
    with mpmath.workdps(100):
        pole = Fraction(str(mpmath.exp(-3)))
    assert abs(H.denominator(0) + pole) <= HELD.radius < 2**-200
    assert abs(H.numerator(0) - 3 * (1 - pole)) <= 9 * HELD.radius


@pytest.mark.parametrize("gain", [Fraction(1, 10), Fraction("0.36826")])
def test_example_2_the_static_error(gain):
    error = UnityFeedback(HELD.centre, tf([[str(gain)]], 1)).step_error()[0, 0]
    assert abs(error - 1 / (1 + 3 * gain)) < 2**-190


def test_example_2_has_no_static_error_once_the_loop_is_unstable():
    with pytest.raises(UndefinedError, match="only if the loop is stable"):
        UnityFeedback(HELD.centre, tf([["0.36827"]], 1)).step_error()


def test_example_4():
    assert minors(Matrix([[2, 3, 5], [7, 11, 13]]), 2) == (1, -9, -16)


def test_example_5():
    P = tf([["(s+2)/(s+3)", "0"], ["0", "(s+1)*(s+3)/(s+2)"]])
    assert minors(P.matrix, 2) == (s + 1,)
    assert poles_and_zeros_by_minors(P.matrix) == ((s + 2) * (s + 3), (s + 1) * (s + 2) * (s + 3))
    # The pole and the zero at −3 do not cancel, since their directions differ.
    pole, zero = pole_directions(P)[0], zero_directions(P)[0]
    assert pole.point == zero.point == -3
    assert (pole.input, zero.input) == (Matrix([[1], [0]]), Matrix([[0], [1]]))


def test_example_6():
    P = tf([["1/(s+1)", "1/(s+2)", "2*(s+1)/((s+2)*(s+3))"], ["0", "(s+3)/(s+1)^2", "(s+4)/(s+1)"]])
    # The lecture gives the second of these the other sign.
    assert minors(P.matrix, 2) == (
        over(s + 3, (s + 1) ** 3),
        over(s + 4, (s + 1) ** 2),
        over(1, s + 1),
    )
    assert poles_and_zeros_by_minors(P.matrix) == (
        (s + 1) ** 3 * (s + 2) * (s + 3),
        (s + 2) * (s + 3),
    )
