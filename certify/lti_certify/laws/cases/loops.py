"""Loops that are stable, or that only look stable."""

from fractions import Fraction
from typing import Literal

from hypothesis import strategies as st

from lti_certify.laws.cases.plants import SHAPES, SQUARES, of_full_rank, shaped, stable_polynomial
from lti_oracle import (
    Loop,
    Matrix,
    Poly,
    RationalFunction,
    RationalMatrix,
    Region,
    TransferMatrix,
    UnityFeedback,
    assign_invariant_factors,
    decouple,
    pole_representation,
    zero_representation,
)
from lti_strategies import loops, periods
from lti_strategies.draws import between, one_in
from lti_strategies.factors import Factors

Configuration = Literal["unity", "output"]


def assignable_degrees(
    plant: TransferMatrix, configuration: Configuration, region: Region
) -> list[int]:
    """The least that Theorem 3.1 allows a design with rational coefficients."""
    represent = pole_representation if configuration == "unity" else zero_representation
    room = max(represent(plant, region, side="left").degrees[0] - 1, 0)
    return [degree + room for degree in zero_representation(plant, region).degrees]


def stable_loop(draw: st.DrawFn) -> Loop:
    """From a stable parameter, a decoupling design with integrators, or an unstable plant."""
    dt, kind = draw(periods()), between(draw, 0, 3)
    if kind < 2:
        shape = SHAPES.draw(draw)
        P, Q = (shaped(draw, x, dt, 3, stable=True) for x in (shape, shape[::-1]))
        while not (Matrix.identity(shape[0]) - P.D @ Q.D).det():
            Q = Q * 2
        return Loop(P, UnityFeedback.from_parameter(P, Q).controller)
    realized = shaped(draw, SQUARES.draw(draw), dt, 4, strictly_proper=True, stable=kind == 2)
    plant, region = of_full_rank(realized).transfer_matrix(), Region.default(dt)
    if kind == 2:
        return Loop(plant, decouple(plant).controller)
    factor = stable_polynomial(draw, assignable_degrees(plant, "output", region)[0], region)
    design = assign_invariant_factors(plant, [factor] * plant.ninputs, "output")
    return Loop(plant, design.compensator)


def cancelling_loop(draw: st.DrawFn, pole_in_forward: bool) -> Loop:
    """A stable loop, with a factor put on one output of the forward path and undone after it.

    Neither the loop gain nor H_e changes. With a stable pole in the factor, H_y stays stable.
    """
    loop = stable_loop(draw)
    dt, size = loop.forward.dt, loop.forward.noutputs
    stable: Poly = Factors(bool(dt), stable=True).one(draw, 1)
    factor = RationalFunction(Factors(bool(dt)).one(draw, 1), stable)
    gains: list[RationalFunction | Fraction] = [Fraction(1)] * size
    gains[between(draw, 0, size - 1)] = (
        1 / factor if pole_in_forward and one_in(draw, 2) else factor
    )
    lag = TransferMatrix(RationalMatrix.diagonal(gains), dt)
    return Loop(lag @ loop.forward, loop.back @ lag.inverse())


def loop_with_hidden_mode(draw: st.DrawFn) -> Loop:
    """As in Desoer and Schulman's Example 1: the forward path has a zero at a pole of H_e."""
    loop = draw(loops(max_states=3, max_outputs=2, max_inputs=2))
    modes = [factor for factor, _ in loop.return_difference().numerator.factors()] or [Poly(1)]
    mode, dt = modes[between(draw, 0, len(modes) - 1)], loop.forward.dt
    lag = RationalFunction(mode, stable_polynomial(draw, mode.degree(), Region.default(dt)))
    forward, back = loop.forward.matrix * lag, loop.back.matrix * lag**-1
    return Loop(TransferMatrix(forward, dt), TransferMatrix(back, dt))
