import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from lti_oracle import Loop, Matrix, PolyMatrix, RationalMatrix, TransferMatrix, feedback
from tests.oracle.support import (
    ZERO_SHAPES,
    agrees,
    eye,
    in_ring,
    inverse,
    over,
    periods,
    poles_and_zeros_by_minors,
    s,
    sizes,
    state_spaces,
    sympy_transfer,
    tf,
)


def diagonal(*entries):
    return TransferMatrix(RationalMatrix.diagonal(entries))


def test_desoer_schulman_example_1():
    loop = Loop(
        diagonal(over(s - 1, s * (s + 2)), over(s - 2, s + 1)),
        diagonal(over(-(s + 2), s - 1), over(-2 * (s + 1), s * (s - 2))),
    )
    assert loop.is_well_posed()
    assert loop.forward.right_fraction() == (
        PolyMatrix.diagonal([s - 1, s - 2]),
        PolyMatrix.diagonal([s * (s + 2), s + 1]),
    )
    assert loop.back.left_fraction() == (
        PolyMatrix.diagonal([-(s + 2), -2 * (s + 1)]),
        PolyMatrix.diagonal([s - 1, s * (s - 2)]),
    )
    assert loop.error_map() == diagonal(over(s, s - 1), over(s, s - 2))
    assert loop.output_map() == diagonal(over(1, s + 2), over(s, s + 1))
    assert loop.return_difference() == over((s - 1) * (s - 2), s**2)
    assert loop.error_factors()[1] == PolyMatrix.diagonal([s - 1, s - 2])
    assert loop.output_factors()[1] == PolyMatrix.diagonal([s + 2, s + 1])
    assert loop.output_map().is_stable() and not loop.error_map().is_stable()


def test_desoer_schulman_example_2():
    loop = Loop(
        diagonal(over(s + 2, s * (s - 1)), over(s + 1, s - 2)),
        diagonal(over(2 * (s - 1), s + 2), over(s - 2, s * (s + 1))),
    )
    assert loop.is_well_posed()
    assert loop.omega() == PolyMatrix.diagonal([(s - 1) * (s + 2) ** 2, (s - 2) * (s + 1) ** 2])
    assert loop.error_map() == diagonal(over(s, s + 2), over(s, s + 1))
    assert loop.output_map() == diagonal(over(1, s - 1), over(s, s - 2))
    assert loop.return_difference() == over((s + 1) * (s + 2), s**2)
    assert loop.error_factors()[1] == PolyMatrix.diagonal([s + 2, s + 1])
    assert loop.output_factors()[1] == PolyMatrix.diagonal([s - 1, s - 2])
    assert loop.error_map().is_stable() and not loop.output_map().is_stable()


@st.composite
def loops(draw):
    """The forward path has poles and zeros that the return path may cancel."""
    outputs, inputs, dt = draw(sizes), draw(sizes), draw(periods)
    forward = draw(state_spaces(outputs, inputs, dt, max_states=2)).transfer_matrix()
    back = draw(state_spaces(inputs, outputs, dt, max_states=2)).transfer_matrix()
    lead = RationalMatrix.diagonal(
        [over(s + draw(st.integers(0, 2)), s + 1) for _ in range(outputs)]
    )
    lead = TransferMatrix(lead, dt)
    return Loop(lead @ forward, back @ lead.inverse())


@given(loops())
def test_the_factors_of_omega_give_the_poles_of_the_error_map(loop):
    assume(loop.is_well_posed())
    forward, back = sympy_transfer(loop.forward), sympy_transfer(loop.back)
    error = inverse(eye(loop.forward.ninputs) + back * forward)
    assert agrees(loop.error_map().matrix, error)
    assert agrees(loop.output_map().matrix, forward * error)
    L, omega_e, R = loop.error_factors()
    assert L @ omega_e @ R == loop.omega()
    assert in_ring(omega_e.det().monic()) == poles_and_zeros_by_minors(error)[0]
    closed = feedback(loop.forward.minimal_realization(), loop.back.minimal_realization())
    assert loop.omega().det().monic() == closed.pole_polynomial()


def test_stable_maps_can_hide_an_unstable_mode():
    loop = Loop(tf([["(s-1)/(s+1)"]]), tf([["1/(s-1)"]]))
    assert loop.error_map().is_stable() and loop.output_map().is_stable()
    assert loop.omega().det() == (s - 1) * (s + 2)


def test_an_ill_posed_loop_has_an_improper_error_map():
    loop = Loop(tf([["-s/(s+1)"]]).minimal_realization(), tf([["1"]]))
    assert not loop.is_well_posed()
    assert loop.error_map() == tf([["s+1"]])


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_loops(shape):
    Z = TransferMatrix(Matrix.zeros(*shape))
    loop, unit = Loop(Z, Z.transpose()), PolyMatrix.identity(shape[1])
    assert loop.is_well_posed()
    assert (loop.error_map(), loop.output_map()) == (TransferMatrix(unit), Z)
    assert loop.error_factors() == (unit, unit, unit)
