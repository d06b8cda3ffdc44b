import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    Matrix,
    RationalMatrix,
    ShapeError,
    SingularError,
    StateSpace,
    TransferMatrix,
    feedback,
    parallel,
    series,
)
from tests.oracle.support import (
    ZERO_SHAPES,
    agrees,
    eye,
    in_field,
    inverse,
    invertibles,
    periods,
    rationals,
    sizes,
    state_spaces,
    sympy_transfer,
    tf,
    to_sympy,
)


def operands(*shapes):
    def systems(dt):
        return st.tuples(*(state_spaces(*shape, dt, max_states=2) for shape in shapes))

    return periods.flatmap(systems)


def check(connect, systems, expected):
    """The answer is the same from realizations, from transfer matrices, and from a mixture."""
    transfers = [system.transfer_matrix() for system in systems]
    realized, result = connect(*systems), connect(*transfers)
    assert agrees(result.matrix, expected)
    assert result.dt == systems[0].dt
    assert realized.transfer_matrix() == result
    assert realized.nstates == sum(system.nstates for system in systems)
    if len(systems) > 1:
        for k in (0, 1):
            mixed = connect(*transfers[:k], systems[k], *transfers[k + 1 :])
            assert mixed.transfer_matrix() == result
            hidden = systems[k].pole_polynomial() // transfers[k].pole_polynomial()
            assert mixed.is_stable() == (
                result.is_stable() and result.stability_region.is_stable(hidden)
            )


@given(st.data(), sizes, sizes, sizes)
def test_series_matches_sympy(data, outputs, middle, inputs):
    first, second = systems = data.draw(operands((middle, inputs), (outputs, middle)))
    check(series, systems, sympy_transfer(second) * sympy_transfer(first))


@given(st.data(), sizes, sizes, rationals)
def test_parallel_difference_and_gain_match_sympy(data, outputs, inputs, gain):
    systems = data.draw(operands((outputs, inputs), (outputs, inputs)))
    a, b = map(sympy_transfer, systems)
    check(parallel, systems, a + b)
    check(lambda x, y: gain * x - y, systems, a * in_field(gain) - b)


@given(st.data(), sizes, sizes)
def test_feedback_matches_sympy(data, outputs, inputs):
    forward, back = systems = data.draw(operands((outputs, inputs), (inputs, outputs)))
    a, b = map(sympy_transfer, systems)
    if (eye(inputs) + to_sympy(back.D) * to_sympy(forward.D)).det():
        check(feedback, systems, a * inverse(eye(inputs) + b * a))
    else:
        with pytest.raises(SingularError, match="ill-posed"):
            feedback(forward, back)


@given(st.data(), sizes)
def test_inverse_matches_sympy(data, size):
    system = data.draw(state_spaces(size, size, max_states=3))
    if not system.D.det():
        with pytest.raises(SingularError, match="D is singular"):
            system.inverse()
        system += StateSpace([], [], [], data.draw(invertibles(size)) - system.D, system.dt)
    check(lambda x: x.inverse(), [system], inverse(sympy_transfer(system)))


def test_longer_chains_keep_their_order():
    a, b, c = tf([["1", "s"]]), tf([["1/s"], ["2"]]), tf([["0", "1"], ["1", "0"]])
    assert series(a, b, c) == tf([["2", "2*s"], ["1/s", "1"]])
    assert parallel(a, a, a) == 3 * a
    assert series(a) == parallel(a) == a


def test_transfer_matrices_may_leave_the_proper_ones():
    assert tf([["1/z"]], 1).inverse() == tf([["z"]], 1)
    assert feedback(tf([["-s/(s+1)"]]), tf([["1"]])) == tf([["-s"]])


def test_singular_connections_are_named():
    with pytest.raises(SingularError, match="no solution"):
        feedback(tf([["1/s"]]), tf([["-s"]]))
    with pytest.raises(SingularError, match="ill-posed"):
        feedback(tf([["-s/(s+1)"]]).minimal_realization(), StateSpace([], [], [], [[1]]))
    with pytest.raises(SingularError, match="singular"):
        tf([["1", "s"], ["1/s", "1"]]).inverse()
    with pytest.raises(ShapeError, match="not square"):
        StateSpace([], [], [], [[1, 2]]).inverse()


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
@pytest.mark.parametrize("form", ["transfer_matrix", "minimal_realization"])
def test_zero_and_empty_systems(shape, form):
    Z = getattr(TransferMatrix(Matrix.zeros(*shape)), form)()
    assert parallel(Z, Z) == feedback(Z, Z.transpose()) == -Z == Z
    assert series(Z, Z.transpose()).transfer_matrix().matrix == RationalMatrix.zeros(
        shape[1], shape[1]
    )
