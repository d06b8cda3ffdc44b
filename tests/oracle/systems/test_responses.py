from fractions import Fraction

import numpy as np
import pytest
import scipy.signal

from lti_oracle import (
    CausalMap,
    Matrix,
    ShapeError,
    SingularError,
    StateSpace,
    UndefinedError,
    UnityFeedback,
    discretize,
    final_value,
    ring_identities,
    step_response,
    zero_order_hold,
)
from tests.oracle.support import tf

SYSTEM = StateSpace([[0, 1], [-2, -3]], [[0, 1], [1, 0]], [[1, 2]], [[3, 0]])


@pytest.mark.parametrize(
    ("method", "theirs"),
    [("tustin", "bilinear"), ("euler", "euler"), ("backward", "backward_diff")],
)
def test_discretize_keeps_the_states_as_scipy_does(method, theirs):
    def parts(system):
        return [np.array(x.tolist(), float) for x in (system.A, system.B, system.C, system.D)]

    found = discretize(SYSTEM, "1/4", method)
    wanted = scipy.signal.cont2discrete(parts(SYSTEM), 0.25, theirs)
    assert all(map(np.allclose, parts(found), wanted))
    assert found.transfer_matrix() == discretize(SYSTEM.transfer_matrix(), "1/4", method)


def test_the_final_value_ignores_a_hidden_mode():
    assert final_value(StateSpace([[-2, 0], [0, 1]], [[1], [0]], [[1, 1]])) == Matrix([["1/2"]])
    assert final_value(tf([["1/(z-1/2)"]], 1)) == Matrix([[2]])


def test_a_causal_map_is_inverted_sample_by_sample():
    def rule(past):
        return Matrix([[past[0, -1] + (past[0, -2] ** 2 if past.shape[1] > 1 else 0)]])

    found = CausalMap(rule, (1, 1)).inverse()([[1, Fraction(1, 2), 0]])
    assert found == Matrix([[1, "-1/2", "-1/4"]])


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: discretize(tf([["1/z"]], 1), 1), UndefinedError, "continuous"),
        (lambda: zero_order_hold(SYSTEM, 0), UndefinedError, "positive period"),
        (lambda: zero_order_hold(tf([["s"]]), 1), UndefinedError, "improper"),
        (lambda: discretize(SYSTEM, 1, "zoh"), ValueError, "zero_order_hold"),
        (lambda: discretize(StateSpace([[2]], [[1]], [[1]]), 1), SingularError, "pole at 2"),
        (lambda: step_response(SYSTEM, 3), UndefinedError, "discrete time"),
        (lambda: final_value(tf([["1/(z+1)"]], 1)), UndefinedError, "stable"),
        (lambda: final_value(Matrix([[1]])), TypeError, "got Matrix"),
        (lambda: SYSTEM.stability_class("disc"), TypeError, "HalfPlane or a Disc"),
        (lambda: UnityFeedback.from_parameter(*[tf([["1"]])] * 2), SingularError, "I − PQ"),
        (lambda: ring_identities(Matrix([[1]]), Matrix([[-1]])), UndefinedError, "invertible"),
        (lambda: CausalMap(lambda past: 1, (1, 1))([[1]]), ShapeError, "1×1 Matrix"),
        (
            lambda: CausalMap(lambda past: past[:, -1:] * 3, (1, 1)).inverse()([[1]]),
            UndefinedError,
            "strictly causal",
        ),
    ],
)
def test_a_missing_hypothesis_is_named(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
