"""Well-known mistakes, written with the generators in view."""

import numpy as np
import scipy.linalg

from . import numerics, plants
from .numerics import require
from .registry import realistic


def _held(system, period, method):
    require(method == "zoh", "only the zero-order hold")
    return numerics.continuous(numerics.with_states(system))


@realistic("ss_c2d", lambda: (plants.dc_motor(), 0.01, "zoh"))
def hold_by_thirty_taylor_terms(system, period, method):
    """Sums the series of the exponential without scaling and squaring."""
    A, B, C, D, _ = _held(system, period, method)
    term = total = np.eye(len(A))
    for k in range(2, 31):
        term = term @ A * period / k
        total = total + term
    return np.eye(len(A)) + A @ total * period, total @ B * period, C, D, period


@realistic("ss_c2d", lambda: (plants.lag_chain(600.0), 1e-4, "zoh"))
def sampled_system_stored_in_float32(system, period, method):
    """Computes the hold in double precision, and keeps it in single."""
    A, B, C, D, _ = _held(system, period, method)
    return *map(np.float32, (*numerics.hold(A, B, period), C, D)), period


def _rod_and_poles():
    rod = plants.rc_ladder(6, resistance=1.0, capacitance=1.0)
    held = plants.sampled(rod, 1e-3)
    return held.A, held.B, np.exp(2e-3 * np.linalg.eigvals(rod.A).real)


@realistic("place", _rod_and_poles)
def place_by_ackermann(A, B, poles):
    """Inverts the controllability matrix, whose columns are nearly equal when sampling is fast."""
    require(B.shape[1] == 1, "one input only")
    numerics.place(A, B, poles)
    powers = [np.linalg.matrix_power(A, k) for k in range(len(A) + 1)]
    value = sum(x * power for x, power in zip(np.poly(poles).real[::-1], powers, strict=True))
    return np.linalg.solve(np.hstack([power @ B for power in powers[:-1]]), value)[-1:]


def _lc_filter():
    return (plants.state_space([[-1e4, -1e5], [1e5, 0]], [[1e5], [0]], [[0, 1]]),)


@realistic("linf_norm", _lc_filter)
def peak_on_a_grid_that_ends_too_soon(system):
    """Searches thoroughly, but only up to 10,000 rad/s."""
    poles = np.linalg.eigvals(numerics.stable(numerics.continuous(system)).A)
    best = np.linalg.norm(system.D, 2)
    for centre in np.fmin([0, *abs(poles), *abs(poles.imag)], 1e4):
        width = 1.0
        for _ in range(30):
            grid = np.fmin((centre or abs(poles).min()) * (1 + width * np.linspace(-1, 1, 9)), 1e4)
            gains = [numerics.gain_at(system, x) for x in grid]
            best, centre, width = max(best, *gains), grid[np.argmax(gains)], width / 2
    return best


@realistic("dlyap", lambda: plants.disturbed(plants.sampled(plants.lag_chain(60.0), 1e-3)))
def dlyap_by_sixteen_doublings(A, Q):
    """Sums 65,536 terms of the series, however slow the plant."""
    require(abs(np.linalg.eigvals(A)).max() < 1, "an unstable matrix")
    for _ in range(16):
        A, Q = A @ A, Q + A @ Q @ A.T
    return Q


def _piezo():
    return (plants.state_space([[0, 6e3], [-6e3, -600]], [[0], [6e3]], [[5e-9, 0]]),)


@realistic("ss_minreal", _piezo)
def minreal_with_an_absolute_tolerance(system):
    """Takes a coupling under 1e-8 for none."""
    A, B, C, D, dt = system
    for _ in range(2):
        basis, block = np.zeros((len(A), 0)), B
        while block.size and basis.shape[1] < len(A):
            for _ in range(2):
                block = block - basis @ (basis.T @ block)
            left, values, _ = np.linalg.svd(block, full_matrices=False)
            fresh = left[:, values > 1e-8][:, : len(A) - basis.shape[1]]
            basis, block = np.hstack([basis, fresh]), A @ fresh
        A, B, C = (basis.T @ A @ basis).T, (C @ basis).T, (basis.T @ B).T
    return A, B, C, D, dt


@realistic("step", lambda: (plants.lag_chain(5.0), 0.1, 100))
def step_indexed_by_truncated_time(system, period, count):
    """Looks a sample up by int(t / period), which is one short at t = 4.3 for a period of 0.1."""
    samples = numerics.step(system, period, count)
    return samples[[int(k * period / period) for k in range(count)]]


_GAINS = {}


@realistic(
    "lqr",
    lambda: (plants.cart(), np.eye(2), 100 * np.eye(1)),
    earlier=lambda: (plants.cart(), np.eye(2), np.eye(1)),
)
def lqr_cached_by_the_plant_alone(system, Q, R):
    """Remembers a gain by A and B, and forgets that the weights matter."""
    key = system.A.tobytes(), system.B.tobytes(), system.dt
    if key not in _GAINS:
        _GAINS[key] = numerics.lqr(system, Q, R)
    return _GAINS[key]


def _long_ladder():
    return (plants.rc_ladder(36, resistance=1.0, capacitance=1.0),)


@realistic("ss_dcgain", _long_ladder)
def dcgain_in_a_workspace_of_32_states(system):
    """Silently leaves out the states that do not fit."""
    A, B, C, D, dt = numerics.stable(system)
    shifted = (bool(dt) * np.eye(len(A)) - A)[:32, :32]
    return C[:, :32] @ scipy.linalg.solve(shifted, B[:32]) + D
