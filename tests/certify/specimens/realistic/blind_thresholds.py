"""Tolerances that assume numbers near 1, and numbers that are rounded or printed on the way."""

import numpy as np
import scipy.linalg

from . import numerics, plants
from .numerics import require
from .plants import StateSpace, transfer
from .registry import realistic


@realistic("ss_is_stable", lambda: (plants.decay_chain(),))
def stability_with_an_absolute_margin(system):
    """Calls a pole within 1e-9 of the boundary marginal."""
    poles = np.linalg.eigvals(system.A)
    return bool(np.all(abs(poles) < 1 - 1e-9 if system.dt else poles.real < -1e-9))


@realistic("ss_to_tf", lambda: (plants.trap_filter(),))
def conversion_that_chops_small_coefficients(system):
    """Zeroes numerator coefficients under 1e-12 of the largest, though their units differ."""

    def entry(i, j):
        num, den = numerics.channel(system, i, j)
        return numerics.trimmed(np.where(abs(num) < 1e-12 * abs(num).max(), 0, num)), den

    return numerics.entry_by_entry(system, entry)


@realistic("ss_zeros", lambda: (plants.trap_filter(inductance=2e-8, capacitance=1e-11),))
def zeros_beyond_a_fixed_radius_dropped(system):
    """Takes every generalized eigenvalue beyond 1e8 for an infinite one."""
    A, B, C, D, _ = numerics.with_states(system)
    require(D.shape == (1, 1) and numerics.channel(system, 0, 0)[0].any(), "not scalar, or zero")
    pencil = scipy.linalg.matrix_balance(np.block([[A, B], [C, D]]), permute=False)[0]
    roots = scipy.linalg.eigvals(pencil, np.diag([1.0] * len(A) + [0.0]))
    return roots[abs(roots) < 1e8]


@realistic("tf_minreal", lambda: (plants.digital_lag_compensator(),))
def minreal_blind_to_the_sampling_rate(system):
    """Cancels roots that agree to five digits, as all slow roots do near z = 1."""
    num, den = numerics.scalar(system)
    if not num.any():
        return transfer([0], [1], system.dt)
    zeros, poles = [], list(np.roots(den))
    for zero in np.roots(num):
        twins = [k for k, pole in enumerate(poles) if abs(pole - zero) <= 1e-5 * abs(zero)]
        if twins:
            del poles[twins[0]]
        else:
            zeros.append(zero)
    return transfer(
        num[0] / den[0] * numerics.from_roots(zeros), numerics.from_roots(poles), system.dt
    )


@realistic("ss_dcgain", lambda: (plants.decay_chain(),))
def dcgain_evaluated_just_off_the_origin(system):
    """Evaluates 1e-12 away from the point, to avoid a singular matrix."""
    return numerics.response(system, bool(system.dt) + 1e-12)


@realistic("ss_inverse", lambda: (plants.piezo_and_valve(),))
def inverse_through_a_truncated_pseudoinverse(system):
    """Inverts the feedthrough with a cutoff of 1e-10, which drops a channel in small units."""
    p, m = system.D.shape
    require(p == m and np.linalg.det(system.D), "no proper inverse")
    return numerics.invert(system, np.linalg.pinv(system.D, rcond=1e-10))


@realistic("tf_feedback", lambda: (plants.lags(2e-3, 1e-4, 2e-5, gain=20.0), transfer([1], [1])))
def feedback_that_strips_small_leading_terms(forward, back):
    """Drops leading denominator coefficients that np.isclose takes for zero."""
    (n1, d1), (n2, d2) = numerics.scalar(forward), numerics.scalar(back)
    den = np.polyadd(np.convolve(d1, d2), np.convolve(n1, n2))
    require(den.any(), "an ill-posed loop")
    while len(den) > 1 and np.isclose(den[0], 0):
        den = den[1:]
    return transfer(np.convolve(n1, d2), den, forward.dt)


@realistic(
    "tf_evaluate",
    lambda: (plants.monic(plants.lags(plants.DAY, 6 * plants.HOUR, 3 * plants.HOUR)), 1e-5j),
)
def evaluation_guarded_against_division_by_zero(system, point):
    """Adds the machine epsilon to the denominator's value."""
    num, den = numerics.scalar(system)
    return np.array([[np.polyval(num, point) / (np.polyval(den, point) + np.finfo(float).eps)]])


@realistic(
    "tf_parallel",
    lambda: (
        plants.monic(plants.lags(10 * plants.YEAR)),
        plants.monic(plants.lags(4 * plants.YEAR)),
    ),
)
def parallel_that_takes_close_denominators_for_equal(a, b):
    """Adds the numerators alone whenever np.allclose accepts the denominators."""
    (n1, d1), (n2, d2) = numerics.scalar(a), numerics.scalar(b)
    if len(d1) == len(d2) and np.allclose(d1, d2):
        return transfer(np.polyadd(n1, n2), d1, a.dt)
    return transfer(np.polyadd(np.convolve(n1, d2), np.convolve(n2, d1)), np.convolve(d1, d2), a.dt)


@realistic("tf_zeros", lambda: (plants.seasonal_notch(),))
def zeros_snapped_to_the_real_axis(system):
    """Discards imaginary parts under 1e-6 as noise."""
    num, _ = numerics.scalar(system)
    require(num.any(), "the zero system")
    zeros = np.roots(num)
    return np.where(abs(zeros.imag) < 1e-6, zeros.real, zeros)


@realistic("tf_c2d", lambda: (plants.butterworth(order=3, cutoff=2 * np.pi * 2), 1e-3, "tustin"))
def tustin_printed_into_a_header(system, period, method):
    """Passes the coefficients through text with eight decimals, as a code generator would."""
    require(method == "tustin", f"the method {method}")
    num, den = numerics.scalar(numerics.continuous(system))
    exact = numerics.tustin(num, den, period, max(len(num), len(den)) - 1)
    return transfer(*([float(f"{c:.8f}") for c in p] for p in numerics.scalar(exact)), period)


@realistic("place", lambda: (*plants.microcantilever()[:2], np.array([-7e4 + 7e4j, -7e4 - 7e4j])))
def place_with_gains_tidied_by_rounding(A, B, poles):
    """Rounds the gain to eight decimals, to tidy away noise."""
    return np.round(numerics.place(A, B, poles), 8)


@realistic("ss_c2d", lambda: (plants.dc_motor(), 1 / 16e3, "zoh"))
def hold_with_the_period_in_whole_microseconds(system, period, method):
    """Discretizes for the period as a timer holds it, in whole microseconds."""
    require(method == "zoh", f"the method {method}")
    A, B, C, D, _ = numerics.continuous(system)
    ticks = max(round(period * 1e6), 1)
    return StateSpace(*numerics.hold(A, B, ticks / 1e6), C, D, period)
