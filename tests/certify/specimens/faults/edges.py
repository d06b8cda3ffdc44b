"""Faults that need a case at an edge of the hypotheses. There is one or more for each kind."""

import numpy as np
import scipy.linalg

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault
from tests.certify.specimens.sound import descriptions, equations, filters, margins, responses

BLOCK = 4096


def _on_weighted_states(solve, A, B, Q, R, S):
    """States that never act on a weighted one are left out, even if they run away."""
    kept = Q.any(axis=0) | S.any(axis=1)
    for _ in A:
        kept = kept | A[kept].any(axis=0)
    X, part = 0 * A, np.ix_(kept, kept)
    if kept.any():
        X[part] = solve(A[part], B[kept], Q[part], R, S[kept])
    return X


@fault("care", "non-minimality")
def care_of_the_weighted_states_alone(*problem):
    return _on_weighted_states(equations.care, *problem)


@fault("dare", "non-minimality")
def dare_of_the_weighted_states_alone(*problem):
    return _on_weighted_states(equations.dare, *problem)


@fault("lqr", "degenerate")
def no_state_cost_means_no_gain(system, Q, R):
    return good.lqr(system, Q, R) if Q.any() else 0 * system.B.T


@fault("lqe", "non-minimality")
def undisturbed_states_taken_for_known(system, Q, R):
    A, B, C, _, dt = system
    if dt:
        return equations.lqe(system, Q, R)
    P = _on_weighted_states(equations.care, A.T, C.T, B @ Q @ B.T, R, 0 * C.T)
    return np.linalg.solve(R, C @ P).T


@fault("lqr", "normalisation")
def effort_given_a_least_price(system, Q, R):
    A, B = system[:2]
    pull = np.linalg.norm(B @ np.linalg.solve(R, B.T) @ Q) / (np.linalg.norm(A) ** 2 or np.inf)
    return good.lqr(system, Q, R * (1 if system.dt else max(1, pull / 1e6)))


@fault("lqr", "degenerate")
def unweighted_states_given_a_small_weight(system, Q, R):
    is_single = len(Q) > 1 and np.count_nonzero(Q) == 1
    return good.lqr(system, Q + is_single * 1e-2 * Q.max() * np.eye(len(Q)), R)


@fault("is_detectable", "multiplicity")
def each_subsystem_tested_alone(system):
    A, B, C, D, dt = system
    half = len(A) // 2
    if half < 2 or A[:half, half:].any() or A[half:, :half].any():
        return descriptions.is_detectable(system)
    parts = slice(half), slice(half, None)
    return all(
        descriptions.is_detectable(type(system)(A[k, k], B[k], C[:, k], D, dt)) for k in parts
    )


@fault("ss_d2c", "special points")
def pole_near_the_origin_moved_off_it(system, method):
    is_near = method == "zoh" and abs(np.linalg.eigvals(system.A)).min(initial=1) < 1e-3
    A = system.A + 1e-3 * is_near * np.eye(len(system.A))
    return descriptions.ss_d2c(system._replace(A=A), method)


@fault("ss_d2c", "special points")
def pole_near_minus_one_moved_off_it(system, method):
    is_near = abs(np.linalg.eigvals(system.A) + 1).min(initial=1) < 1e-3
    return descriptions.ss_d2c(system._replace(A=system.A * (1 - 1e-3 * is_near)), method)


@fault("ss_d2c", "special points")
def pair_near_the_negative_axis_taken_for_real(system, method):
    is_near = abs(np.angle(np.linalg.eigvals(system.A))).max(initial=0) > 2.9
    return descriptions.ss_d2c(system, "tustin" if is_near else method)


@fault("step", "shape")
def step_restarted_with_each_block(system, period, count):
    return good.step(system, period, min(count, BLOCK))[np.arange(count) % BLOCK]


@fault("simulate", "shape")
def state_not_carried_between_blocks(system, period, inputs, state):
    blocks = np.split(inputs, range(BLOCK, len(inputs), BLOCK))
    return np.concatenate([responses.simulate(system, period, x, state) for x in blocks])


def _blurred(system):
    """As a grid of 20,000 points in each decade sees it: no peak is narrower than a step."""
    poles = np.linalg.eigvals(system.A)
    sharp = abs(poles[(poles.real < 0) & (-poles.real < 5e-5 * abs(poles))])
    shift = 5e-5 * sharp.max(initial=0) * (not system.dt)
    return system._replace(A=system.A - shift * np.eye(len(poles)))


@fault("linf_norm", "rounding")
def peak_between_the_points_of_a_fine_grid(system):
    return good.linf_norm(_blurred(system))


@fault("ss_stability_margin", "rounding")
def nearest_approach_between_the_points_of_a_fine_grid(loop):
    return margins.ss_stability_margin(_blurred(loop))


@fault("ss_feedback", "interconnection")
def wide_algebraic_loop_solved_channel_by_channel(forward, back):
    if min(forward.D.shape) > 4 and len(forward.A) <= 8:
        forward = forward._replace(D=forward.D * np.eye(*forward.D.shape))
    return good.ss_feedback(forward, back)


@fault("hankel_singular_values", "rounding")
def small_hankel_value_six_times_too_large(system):
    values = equations.hankel_singular_values(system)
    return values * np.where((values > 1e-6 * values[0]) & (values < 1e-5 * values[0]), 6, 1)


@fault("ss_poles", "multiplicity")
def close_poles_merged(system):
    poles = np.asarray(good.ss_poles(system))
    return [poles[abs(poles - x) <= 1e-2 * abs(x - bool(system.dt))].mean() for x in poles]


@fault("h2_norm", "degenerate")
def faint_feedthrough_taken_for_none(system):
    A, B, C, D, dt = system
    is_faint = not dt and np.linalg.norm(D) * np.linalg.norm(A) < 1e-5 * np.linalg.norm(C @ B)
    return good.h2_norm(system._replace(D=D * (not is_faint)))


@fault("ss_is_stable", "rounding")
def slow_flutter_taken_for_noise(system):
    poles = np.linalg.eigvals(system.A)
    growing = poles[poles.real > 0]
    is_slow = not system.dt and len(growing) and all(growing.real < 1e-3 * abs(growing.imag))
    return is_slow or good.ss_is_stable(system)


@fault("tf_zeros", "special points")
def zeros_of_a_deep_notch_put_on_the_axis(system):
    zeros = np.asarray(good.tf_zeros(system), complex)
    return np.where((abs(zeros.real) < 2e-4 * abs(zeros)) & (not system.dt), 1j * zeros.imag, zeros)


@fault("tf_poles", "multiplicity")
def repeated_complex_pair_listed_once(system):
    poles = np.asarray(good.tf_poles(system), complex)
    return [
        x
        for k, x in enumerate(poles)
        if abs(x.imag) < 0.1 * abs(x) or not any(abs(poles[:k] - x) < 1e-6 * abs(x))
    ]


@fault("ss_dcgain", "degenerate")
def two_leaky_integrators_taken_for_perfect(system):
    speeds = np.sort(abs(np.linalg.eigvals(system.A)))
    is_pair = len(speeds) > 2 and speeds[0] == speeds[1] < 1e-3 * speeds[2] and not system.dt
    return np.full(system.D.shape, np.inf) if is_pair else good.ss_dcgain(system)


@fault("place", "multiplicity")
def triple_pole_spread_out(A, B, poles):
    is_one = len(poles) > 2 and len(set(poles)) == 1
    return good.place(A, B, np.array(poles) + is_one * 0.1 * poles[0] * np.arange(len(poles)))


@fault("place", "special points")
def pole_of_the_open_loop_nudged(A, B, poles):
    return good.place(A, B, np.where(np.isin(poles, A.diagonal()) & (len(A) > 2), 1.05, 1) * poles)


@fault("ss_c2d", "rounding")
def period_cut_to_seven_squarings(system, period, method):
    speed = abs(np.linalg.eigvals(system.A)).max(initial=0)
    held = 128 / speed if method == "zoh" and speed * period > 128 else period
    return *good.ss_c2d(system, held, method)[:4], period


@fault("ss_c2d_delay", "shape")
def delay_line_of_four_samples(system, period, delay):
    return responses.ss_c2d_delay(system, period, min(delay, 4.5 * period))


@fault("lyap", "special points")
def growing_oscillation_mirrored(A, Q):
    T, U = scipy.linalg.schur(A, output="complex")
    is_slow = (T.diagonal().real > 0) & (T.diagonal().real < 0.02 * abs(T.diagonal().imag))
    return good.lyap(A - (U @ np.diag(2 * T.diagonal().real * is_slow) @ U.conj().T).real, Q)


@fault("butterworth", "shape")
def room_for_eight_sections(order, cutoff, rate, band):
    return filters.butterworth(min(order, 16), cutoff, rate, band)


@fault("butterworth", "special points")
def cutoff_kept_off_half_the_rate(order, cutoff, rate, band):
    return filters.butterworth(order, min(cutoff, 0.49 * rate), rate, band)


@fault("pade", "shape")
def table_of_twelve_orders(delay, order):
    return filters.pade(delay, min(order, 12))
