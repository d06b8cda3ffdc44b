"""Slips of index, buffers of fixed size, memory layouts, and state that outlives a call."""

import numpy as np

from . import numerics, plants
from .numerics import require
from .plants import StateSpace, TransferMatrix, transfer
from .registry import realistic


@realistic("step", lambda: (plants.sprung_mass(damping=0.5), 2e-3, 3000))
def step_that_repeats_a_sample_between_blocks(system, period, count):
    """Starts each block of 1024 samples from the last sample of the block before."""
    index = np.arange(count)
    return numerics.step(system, period, count)[index - index // 1024]


@realistic("step", lambda: (plants.two_rooms(), 600.0, 50))
def step_reshaped_instead_of_transposed(system, period, count):
    """Collects each sample input by input, then reshapes it as if output by output."""
    by_input = numerics.step(system, period, count).transpose(0, 2, 1)
    return by_input.reshape(count, *system.D.shape)


@realistic("tf_is_stable", lambda: (plants.loop_around_lags([10.0] * 6, gain=2.0),))
def routh_table_with_three_columns(system):
    """Keeps three columns of Routh's table, enough only up to the fifth order."""
    num, den = numerics.scalar(numerics.continuous(system))
    require(len(num) <= len(den), "an improper transfer function")
    den = den / den[0]
    upper, lower = (np.pad(den[start::2][:3], (0, 4))[:4] for start in (0, 1))
    for _ in den[1:]:
        if lower[0] <= 0:
            return False
        upper, lower = lower, np.append(upper[1:] - upper[0] / lower[0] * lower[1:], 0)
    return True


@realistic(
    "tf_series", lambda: (plants.lags(4.0, 2.0, 1.0, 0.5), plants.butterworth(4, cutoff=5.0))
)
def series_in_a_buffer_of_eight_coefficients(first, second):
    """Multiplies into eight coefficients, and drops the powers that do not fit."""
    pairs = zip(numerics.scalar(first), numerics.scalar(second), strict=True)
    return transfer(*(np.convolve(p, q)[-8:] for p, q in pairs), first.dt)


@realistic("ss_parallel", lambda: (plants.mass_chain(3, coupling=300.0), plants.flexible_arm()))
def parallel_clamped_to_eight_states(a, b):
    """Copies the result into arrays for eight states, without a word about the rest."""
    A, B, C, D, dt = numerics.parallel(a, b)
    return StateSpace(A[:8, :8], B[:8], C[:, :8], D, dt)


@realistic("tf_scale", lambda: (plants.gravity_gradient_satellite(), 57.3))
def scaling_a_shallow_copy(system, gain):
    """Copies the lists but not the arrays in them, and so scales the caller's system too."""
    num = [list(row) for row in system.num]
    for row in num:
        for entry in row:
            entry *= gain
    return TransferMatrix(num, system.den, system.dt)


def _motor_in_fortran_order():
    A, Q = plants.disturbed(plants.dc_motor())
    return np.asfortranarray(A), Q


@realistic("lyap", _motor_in_fortran_order)
def lyap_reading_memory_as_rows(A, Q):
    """Hands the matrix's memory to a row-major solver, whatever its order."""
    return numerics.lyapunov(A.ravel(order="K").reshape(A.shape), Q)


def _second_heater_alone():
    A, B, C, D, dt = plants.two_rooms()
    return (StateSpace(A, B[:, 1:], C, D[:, 1:], dt),)


def _as_if_contiguous(matrix):
    # Only a view with gaps, running forwards, is sure to own the memory that this reads.
    if matrix.flags.forc or min(matrix.strides) <= 0:
        return matrix
    strides = (matrix.shape[1] * matrix.itemsize, matrix.itemsize)
    return np.lib.stride_tricks.as_strided(matrix, strides=strides, writeable=False)


@realistic("ss_dcgain", _second_heater_alone)
def dcgain_ignoring_strides(system):
    """Reads each matrix from its first address on, though a slice has gaps."""
    misread = StateSpace(*map(_as_if_contiguous, system[:4]), system.dt)
    point = float(bool(system.dt))
    require(np.linalg.det(point * np.eye(len(misread.A)) - misread.A), "a pole at the point")
    return numerics.response(misread, point)


_last_run = {}


def _motor_step():
    return plants.dc_motor(), 0.005, 40


@realistic("step", _motor_step, earlier=_motor_step)
def step_that_resets_only_for_a_new_model(system, period, count):
    """Clears the simulator's state on loading a model, so a second run goes on from the first."""
    model = [(matrix.shape, matrix.tobytes()) for matrix in system[:4]]
    state = _last_run["state"] if _last_run.get("model") == model else None
    samples, state = numerics.simulate(system, *numerics.recurrence(system, period), count, state)
    _last_run.update(model=model, state=state)
    return samples


_result_buffers = {}


@realistic(
    "ss_evaluate", lambda: (plants.dc_motor(), 100j), earlier=lambda: (plants.dc_motor(), 10j)
)
def evaluation_into_a_shared_buffer(system, point):
    """Returns the same array from every call, so each answer overwrites the one before."""
    buffer = _result_buffers.setdefault(system.D.shape, np.empty(system.D.shape, complex))
    buffer[:] = numerics.response(system, point)
    return buffer


_workspaces = {}


@realistic(
    "ss_series",
    lambda: (plants.lag_chain(0.5), plants.lag_chain(2.0, 8.0)),
    earlier=lambda: (plants.sprung_mass(), plants.lag_chain(0.5)),
)
def series_in_an_uncleared_workspace(first, second):
    """Writes three blocks of a reused state matrix, and trusts the fourth to be zero still."""
    result, split = numerics.series(first, second), len(first.A)
    workspace = _workspaces.setdefault(len(result.A), np.zeros(result.A.shape))
    workspace[:split, :split], workspace[split:] = first.A, result.A[split:]
    return result._replace(A=workspace.copy())
