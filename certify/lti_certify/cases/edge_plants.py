"""Physical plants with one feature that code tends to assume away, and that chance seldom draws."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.core.floats import array
from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import SMALL, between, numbers, one_in, table
from lti_strategies.physical.design import state_response
from lti_strategies.physical.plants import ordinary_plant
from lti_strategies.physical.timing import rates
from lti_strategies.quantities import decimal, shortened

Shape: TypeAlias = tuple[int, int]
# Takes the allowed numbers of states, the shape, and whether the plant must be stable.
Kind: TypeAlias = Callable[[st.DrawFn, range, Shape, bool], StateSpace]
# A scalar system, given a frequency that suits the plant and whether it must be stable.
Stage: TypeAlias = Callable[[st.DrawFn, Fraction, bool], StateSpace]

WIDE = range(5, 8)


def _small(draw: st.DrawFn, most: int, shape: Shape, stable: bool) -> StateSpace:
    assume(most > 0)
    return ordinary_plant(draw, range(1, min(most, 4) + 1), shape, stable)


def _rolled(size: int) -> Matrix:
    return Matrix(np.roll(np.eye(size), 1, axis=0))


def twins(draw: st.DrawFn, states: range, shape: Shape, stable: bool) -> StateSpace:
    """Two like machines, often unstable ones, that share their actuators or their sensors."""
    if stable or states[-1] < 4 or one_in(draw, 4):
        one = _small(draw, states[-1] // 2, shape, stable)
    else:
        one = ordinary_plant(draw, range(2, 3), shape, False, ["pendulum"])
    A, B, C = one.A, one.B, one.C
    into, out = B @ _rolled(shape[1]), _rolled(shape[0]) @ C
    options = (B, C), (B, C), (B * 2, C * 2), (B, out), (into, C), (B, C * 0), (B * 0, C)
    return one + StateSpace(A, *numbers(draw, 1, options)[0])


def near_twins(draw: st.DrawFn, states: range, shape: Shape, stable: bool) -> StateSpace:
    """Two machines of one make, whose poles differ in a late digit."""
    one = _small(draw, states[-1] // 2, shape, stable)
    return one + StateSpace(one.A * (1 + decimal(draw, 1e-5, 1e-2)), one.B, one.C)


def _gains(plant: StateSpace) -> Matrix:
    response = array(plant.C) @ state_response(plant, rates(plant).slowest)
    return Matrix([[shortened(x, 1) for x in row] for row in abs(response)])


def lopsided(draw: st.DrawFn, states: range, shape: Shape, stable: bool) -> StateSpace:
    """With a feedthrough that is a stray leak, or that dwarfs the dynamics."""
    plant = _small(draw, states[-1], shape, stable)
    share = decimal(draw, 1e2, 1e5) if one_in(draw, 3) else decimal(draw, 1e-9, 1e-4)
    return StateSpace(plant.A, plant.B, plant.C, _gains(plant) * share)


def wide(draw: st.DrawFn, states: range, shape: Shape, stable: bool) -> StateSpace:
    """Lags of like speed, with crosstalk between all the channels."""
    count = min(max(shape), states[-1])
    pace = decimal(draw, 0.01, 100)
    speeds = Matrix.diagonal([decimal(draw, 1, 10) * pace for _ in range(count)])
    B, C, D = (
        Matrix.diagonal([1] * min(size), size) + Matrix(table(draw, *size, SMALL)) * Fraction(1, 10)
        for size in ((count, shape[1]), (shape[0], count), shape)
    )
    return StateSpace(-speeds, speeds @ B, C, D * Fraction(int(not one_in(draw, 3)), 2))


def _behind(stage: Stage, draw: st.DrawFn, states: range, shape: Shape, stable: bool) -> StateSpace:
    """With the stage at its first input."""
    plant = _small(draw, states[-1] - 2, shape, stable)
    speeds, first = rates(plant), Matrix.identity(shape[1])[:1, :]
    x = stage(draw, decimal(draw, speeds.slowest / 10, speeds.fastest * 10), stable)
    D = Matrix.identity(shape[1]) + first.transpose() @ first * (x.D[0, 0] - 1)
    return plant @ StateSpace(x.A, x.B @ first, first.transpose() @ x.C, D)


def _mode(w: Fraction, damping: Fraction, taps: list[Fraction], through: int) -> StateSpace:
    return StateSpace([[0, w], [-w, -2 * damping * w]], [[0], [w]], [taps], [[through]])


def peak(draw: st.DrawFn, w: Fraction, height: Fraction) -> StateSpace:
    """A high peak that leaves no trace a percent away, at a frequency that no grid has."""
    damping = decimal(draw, 1e-6, 1e-4)
    w = shortened(w * (1 + Fraction(between(draw, 1, 99), 1000)), 3)
    return _mode(w, damping, [Fraction(0), 2 * damping * height], 1)


def _resonance(draw: st.DrawFn, w: Fraction, stable: bool) -> StateSpace:
    return peak(draw, w, decimal(draw, 3, 300))


def _dipole(draw: st.DrawFn, w: Fraction, stable: bool) -> StateSpace:
    """A pole that a zero all but cancels: a faint tail, and a small Hankel singular value."""
    return StateSpace([[-w]], [[w]], [[decimal(draw, 1e-6, 1e-3)]], [[1]])


def _blocking(draw: st.DrawFn, w: Fraction, stable: bool) -> StateSpace:
    """A notch with its zeros on the axis or just beside it; or an all-pass, which mirrors them."""
    damping = decimal(draw, 0.05, 1)
    depth = Fraction(numbers(draw, 1, ("1", "2", "0.9999", "1.0001"))[0])
    return _mode(w, damping, [Fraction(0), -2 * damping * depth], 1)


def _double_mode(draw: st.DrawFn, w: Fraction, stable: bool) -> StateSpace:
    """Two like stages in series: a complex pair that lacks an eigenvector."""
    one = _mode(w, decimal(draw, 0.01, 0.9), [Fraction(1), Fraction(0)], 0)
    return one @ one


def _restless(draw: st.DrawFn, w: Fraction, stable: bool) -> StateSpace:
    """An oscillation that barely dies out, or barely grows."""
    damping = decimal(draw, 1e-5, 1e-2) * (1 if stable or one_in(draw, 4) else -1)
    return _mode(w, damping, [Fraction(1), Fraction(0)], 0)


def _drifting(draw: st.DrawFn, w: Fraction, stable: bool) -> StateSpace:
    """Two integrators, or two that leak a little."""
    leak = w * decimal(draw, 1e-5, 1e-2) * (stable or one_in(draw, 3))
    return StateSpace([[-leak, w], [0, -leak]], [[0], [w]], [[1, 0]])


resonant, faint, restless = (partial(_behind, x) for x in (_resonance, _dipole, _restless))
KINDS: tuple[Kind, ...] = (
    twins,
    resonant,
    wide,
    faint,
    near_twins,
    lopsided,
    restless,
    *(partial(_behind, x) for x in (_blocking, _double_mode, _drifting)),
)
