"""A second batch of faults, written without sight of the checks that are meant to find them."""

import numpy as np
import scipy.linalg
import scipy.signal

from . import numerics, plants
from .registry import realistic

# Plants


def _by_columns(system):
    """As a MAT-file reader or a Fortran routine hands the matrices over."""
    return plants.StateSpace(*map(np.asfortranarray, system[:4]), system.dt)


def _pendulum(upright, mass=0.3, length=0.5, friction=0.01):
    """Pivot torque to angle."""
    stiffness = mass * 9.81 * length
    return plants.sprung_mass(mass * length**2, -stiffness if upright else stiffness, friction)


def _buried_waste(time_constant, capacity=2e12):
    """Decay heat to the temperature of the surrounding rock."""
    return plants.lag_chain(time_constant, gain=time_constant / capacity)


def _rig_with_two_sensors():
    """Force on the first of two masses to the positions of both."""
    return plants.mass_chain(coupling=150.0, damping=2.0)._replace(
        C=np.eye(4)[:2], D=np.zeros((2, 1))
    )


def _twin_axis_stage(lag=0.05, cross_coupling=0.1):
    """Two equal speed loops that leak into each other."""
    gains = [[1.0, cross_coupling], [cross_coupling, 1.0]]
    return plants.TransferMatrix(
        [[np.array([gain]) for gain in row] for row in gains],
        [[np.array([lag, 1.0]) for _ in row] for row in gains],
        0.0,
    )


def _fed_tanks(time_constants, fed):
    """Tanks that drain into each other in a row, some of them with a feed of their own."""
    chain = plants.lag_chain(*time_constants)
    return plants.state_space(chain.A, np.eye(len(chain.A))[:, fed], chain.C)


def _lead(zero_time=0.5, pole_time=0.1, gain=2.0):
    high = gain * zero_time / pole_time
    return plants.state_space([[-1 / pole_time]], [[1 / pole_time]], [[gain - high]], [[high]])


def _chattering_brake(mass=0.5, stiffness=2e4, friction_slope=-8.0):
    """A pad whose friction falls with speed, which makes it oscillate."""
    return plants.sprung_mass(mass, stiffness, friction_slope)


def _if_filter(resistance=12.0, inductance=2.2e-7, capacitance=4.7e-12, source_lag=1e-9):
    """A band-limited source to the voltage on the capacitor of a series resonator."""
    impedance, rate = np.sqrt(inductance / capacitance), 1 / np.sqrt(inductance * capacitance)
    A = [
        [-1 / source_lag, 0, 0],
        [rate, -rate * resistance / impedance, -rate],
        [0, rate, 0],
    ]
    return plants.state_space(A, [[1 / source_lag], [0], [0]], [[0, 0, 1]])


# Faults that need a second call, a look at the arguments, or another memory layout


@realistic("ss_poles", lambda: (_by_columns(plants.dc_motor()),))
def poles_that_let_lapack_overwrite_the_model(system):
    """Allows overwriting for speed, which reaches the caller's A when it is stored by columns."""
    A = numerics.with_states(system).A
    return scipy.linalg.eigvals(A, overwrite_a=True)


@realistic("tf_to_ss", lambda: (plants.lags(30.0, 5.0, gain=2.0),))
def realization_that_normalizes_the_callers_denominator(system):
    """Makes the denominator monic in place, which changes the gain of the caller's model."""
    num, own = numerics.scalar(system)
    numerics.require(len(own) > 1 and len(num) <= len(own), "a static or improper system")
    den = system.den[0][0][-len(own) :]
    num = np.concatenate([np.zeros(len(den) - len(num)), num / den[0]])
    if den[0] != 1:
        den /= den[0]
    A = np.eye(len(den) - 1, k=-1)
    A[0] = -den[1:]
    C = num[1:] - num[0] * den[1:]
    return plants.state_space(A, np.eye(len(A), 1), [C], [num[:1]], system.dt)


_last_gain = {}


@realistic(
    "lqr",
    lambda: (_pendulum(upright=True), np.eye(2), np.eye(1)),
    earlier=lambda: (_pendulum(upright=False), np.eye(2), np.eye(1)),
)
def lqr_warm_started_from_the_last_design(system, Q, R):
    """Starts Newton's iteration from the previous gain, which need not stabilize this plant."""
    A, B = numerics.with_states(numerics.continuous(system))[:2]
    K = _last_gain.pop(B.shape, None)
    if K is None:
        K = numerics.lqr(system, Q, R)
    else:
        for _ in range(60):
            K = np.linalg.solve(R, B.T @ numerics.lyapunov((A - B @ K).T, Q + K.T @ R @ K))
    if np.isfinite(K).all() and numerics.is_stable(np.linalg.eigvals(A - B @ K), 0):
        _last_gain[B.shape] = K.copy()
    return K


_last_hold = {}


@realistic(
    "ss_c2d",
    lambda: (_buried_waste(40 * plants.YEAR), plants.YEAR, "zoh"),
    earlier=lambda: (_buried_waste(15 * plants.YEAR), plants.YEAR, "zoh"),
)
def hold_reused_while_the_model_looks_unchanged(system, period, method):
    """Skips the exponential when `allclose` finds A and B the same as in the previous call."""
    numerics.require(method == "zoh", "another method")
    A, B, C, D, _ = numerics.with_states(numerics.continuous(system))
    model, key = np.hstack([A, B]), (B.shape, period)
    if _last_hold.get("key") != key or not np.allclose(model, _last_hold["model"]):
        _last_hold.update(key=key, model=model, held=numerics.hold(A, B, period))
    return plants.state_space(*_last_hold["held"], C, D, period)


# Faults with improper transfer functions


@realistic("tf_feedback", lambda: (plants.pid(), plants.transfer([0.5], [1.0])))
def feedback_summed_over_the_open_loop_denominator(forward, back):
    """Adds the loop's numerator only as far as its denominator reaches."""
    (n1, d1), (n2, d2) = numerics.scalar(forward), numerics.scalar(back)
    den, loop = np.convolve(d1, d2), np.convolve(n1, n2)
    for k in range(1, min(len(den), len(loop)) + 1):
        den[-k] += loop[-k]
    return plants.transfer(np.convolve(n1, d2), den, forward.dt)


@realistic("tf_evaluate", lambda: (plants.pid(), 30j))
def evaluation_with_a_constant_direct_term(system, point):
    """Splits off the polynomial part and keeps only its constant, as if it were a feedthrough."""
    num, den = numerics.scalar(system)
    direct = np.polydiv(num, den)[0]
    rest = np.polysub(num, np.convolve(direct, den)) if len(num) > len(den) else num
    constant = direct[-1] if len(num) > len(den) else 0.0
    return np.array([[constant + np.polyval(rest, point) / np.polyval(den, point)]])


@realistic("tf_zeros", lambda: (plants.pid(),))
def zeros_from_a_numerator_fitted_to_the_order(system):
    """Stores the numerator in as many slots as the denominator has, so a longer one is cut."""
    num, den = numerics.scalar(system)
    numerics.require(num.any(), "a zero transfer function")
    return np.roots(np.concatenate([np.zeros(len(den)), num])[-len(den) :])


# Stability, poles and zeros


@realistic("tf_is_stable", lambda: (plants.transfer([0.5], [1.0, 0.0, 400.0]),))
def routh_with_epsilon_for_every_zero_pivot(system):
    """Replaces a zero pivot by a small positive number, so poles on the axis count as stable."""
    den = numerics.scalar(numerics.continuous(system))[1]
    rows = np.zeros((2, len(den) // 2 + 2))
    for k, coefficient in enumerate(den / den[0]):
        rows[k % 2, k // 2] = coefficient
    upper, lower = rows
    for _ in den[1:]:
        lower[0] = lower[0] or 1e-12
        if lower[0] < 0:
            return False
        upper, lower = lower, np.append(upper[1:] - upper[0] / lower[0] * lower[1:], 0.0)
    return True


@realistic("ss_is_stable", lambda: (plants.sampled(_chattering_brake(), 2e-3),))
def sampled_stability_from_the_real_parts(system):
    """Holds only the real parts of the eigenvalues against the unit circle."""
    real = np.linalg.eigvals(system.A).real
    return bool(np.all(abs(real) < 1 if system.dt else real < 0))


@realistic("ss_zeros", lambda: (_rig_with_two_sensors(),))
def zeros_of_the_leading_square_part(system):
    """Drops the surplus inputs or outputs to get a square pencil, which invents zeros."""
    A, B, C, D, _ = numerics.with_states(system)
    n, k = len(A), min(D.shape)
    pencil = np.block([[A, B[:, :k]], [C[:k], D[:k, :k]]])
    top, bottom = scipy.linalg.eigvals(
        pencil, np.diag([1.0] * n + [0.0] * k), homogeneous_eigvals=True
    )
    finite = abs(bottom) > 1e-12
    numerics.require((finite | (top != 0)).all(), "a singular pencil")
    return top[finite] / bottom[finite]


@realistic("tf_poles", lambda: (_twin_axis_stage(),))
def poles_of_the_least_common_denominator(system):
    """Counts a pole that several entries share once, whatever the rank of its residue."""
    poles = []
    for row in system.den:
        for den in row:
            unmatched = list(poles)
            for root in np.roots(den):
                same = [p for p in unmatched if abs(p - root) <= 1e-7 * abs(root)]
                if same:
                    unmatched.remove(same[0])
                else:
                    poles.append(root)
    return np.array(poles, complex)


# Structure


@realistic("ss_minreal", lambda: (plants.parallel_tanks(),))
def minreal_by_following_the_wiring(system):
    """Removes only the states that no chain of nonzero entries joins to an input and an output."""
    A, B, C, D, dt = system
    driven, seen = B.any(axis=1), C.any(axis=0)
    for _ in A:
        driven, seen = driven | A[:, driven].any(axis=1), seen | A[seen].any(axis=0)
    keep = driven & seen
    return plants.StateSpace(A[np.ix_(keep, keep)], B[keep], C[:, keep], D.copy(), dt)


def _grown(basis, vector):
    """The orthonormal basis, with one more column if the vector leaves its span."""
    rest = vector - basis @ (basis.T @ vector)
    rest = rest - basis @ (basis.T @ rest)
    size = np.linalg.norm(rest)
    return np.column_stack([basis, rest / size]) if size > 1e-11 * np.linalg.norm(vector) else basis


def _chain(A, basis, vector, limit):
    """The basis, extended by at most `limit` vectors of one Krylov sequence."""
    for _ in range(limit):
        longer = _grown(basis, vector)
        if longer is basis:
            break
        basis, vector = longer, A @ longer[:, -1]
    return basis


@realistic("controllable_rank", lambda: (_fed_tanks((40.0, 60.0, 90.0, 120.0), [0, 3]),))
def rank_from_just_enough_blocks_to_be_square(system):
    """Stops the controllability matrix once it has as many columns as there are states."""
    A, B = numerics.with_states(system)[:2]
    blocks, basis = -(-len(A) // B.shape[1]), np.zeros((len(A), 0))
    for column in B.T:
        for vector in _chain(A, basis[:, :0], column, blocks).T:
            basis = _grown(basis, vector)
    return basis.shape[1]


@realistic("reachability_indices", lambda: (_fed_tanks((40.0, 60.0, 90.0, 120.0), [0, 2]),))
def indices_that_exhaust_one_input_at_a_time(system):
    """Follows each input's chain to its end before the next, which gives the Hermite indices."""
    A, B = numerics.with_states(system)[:2]
    basis, indices = np.zeros((len(A), 0)), []
    for column in B.T:
        basis = _chain(A, basis, column, len(A))
        indices.append(basis.shape[1] - sum(indices))
    return sorted(indices, reverse=True)


@realistic("observable_rank", lambda: (plants.heated_block(driver_lag=1e-4),))
def rank_of_the_observability_gramian(system):
    """Takes the numerical rank of the Gramian, which squares the conditioning of the question."""
    A, _, C, _, dt = numerics.stable(system)
    return int(np.linalg.matrix_rank(numerics.lyapunov(A.T, C.T @ C, bool(dt))))


# Interconnection and sampling


@realistic("ss_feedback", lambda: (_lead(), plants.static_gain([[0.5]])))
def feedback_that_ignores_the_algebraic_loop(forward, back):
    """Leaves out the inverse of I + D₂D₁, which matters once both paths have feedthrough."""
    return numerics.close_loop(forward, back, np.eye(len(back.D)))


@realistic(
    "tf_series",
    lambda: (plants.butterworth(3, 2 * np.pi * 200), plants.butterworth(3, 2 * np.pi * 50)),
)
def series_by_fast_convolution(first, second):
    """Multiplies polynomials by FFT, whose rounding swamps the small coefficients."""
    pairs = zip(numerics.scalar(first), numerics.scalar(second), strict=True)
    return plants.transfer(*(scipy.signal.fftconvolve(*pair) for pair in pairs), first.dt)


@realistic("tf_inverse", lambda: (plants.pi_controller(),))
def inverse_that_trims_zeros_at_both_ends(system):
    """Strips padding with `trim_zeros` in its default mode, which also takes roots at zero."""
    num, den = numerics.scalar(system)
    numerics.require(num.any(), "a zero transfer function")
    return plants.transfer(np.trim_zeros(den), np.trim_zeros(num), system.dt)


@realistic("tf_c2d", lambda: (plants.lags(120.0, 15.0, gain=-0.8), 2.0, "matched"))
def matched_gain_from_magnitudes(system, period, method):
    """Matches the magnitude of the low-frequency gain, so a reverse-acting plant changes sign."""
    numerics.require(method == "matched", "another method")
    num, den = numerics.scalar(numerics.matched(system, period))
    return plants.transfer(num * np.sign(num[0]), den, period)


# Responses and norms


@realistic("ss_dcgain", lambda: (plants.cart(),))
def dcgain_by_least_squares(system):
    """Falls back on least squares when the solve fails, so an integrator gets a finite gain."""
    A, B, C, D, dt = system
    shifted = bool(dt) * np.eye(len(A)) - A
    try:
        return C @ np.linalg.solve(shifted, B) + D
    except np.linalg.LinAlgError:
        return C @ np.linalg.lstsq(shifted, B, rcond=None)[0] + D


@realistic("step", lambda: (plants.sprung_mass(), 0.01, 56))
def step_on_a_floating_point_range(system, period, count):
    """Builds the time axis with `arange` up to the end time, which can round to an extra sample."""
    return numerics.step(system, period, len(np.arange(0, count * period, period)))


@realistic("h2_norm", lambda: (_chattering_brake(),))
def h2_without_a_stability_test(system):
    """Trusts the Lyapunov equation for any A, and takes the absolute value before the root."""
    A, B, C, D, dt = numerics.with_states(system)
    if D.any() and not dt:
        return np.inf
    return np.sqrt(abs(np.trace(C @ numerics.lyapunov(A, B @ B.T, bool(dt)) @ C.T + D @ D.T)))


@realistic("linf_norm", lambda: (_if_filter(resistance=120.0),))
def linf_with_an_absolute_test_for_the_axis(system):
    """Calls a Hamiltonian eigenvalue imaginary below a fixed real part, whatever the time scale."""
    A, B, C, D, _ = numerics.stable(numerics.continuous(system))
    numerics.require(not D.any(), "feedthrough")
    peak = max(numerics.gain_at(system, w) for w in [0.0, *abs(np.linalg.eigvals(A))])
    numerics.require(peak > 0, "no gain at the starting frequencies")
    for _ in range(50):
        level = peak * (1 + 1e-10)
        roots = np.linalg.eigvals(np.block([[A, B @ B.T / level], [-C.T @ C / level, -A.T]]))
        crossings = np.sort(roots[abs(roots.real) < 1e-8].imag)
        middles = (crossings[1:] + crossings[:-1]) / 2
        best = max((numerics.gain_at(system, w) for w in middles), default=0.0)
        if best <= peak:
            break
        peak = best
    return peak


# Equations and design


@realistic("lyap", lambda: plants.disturbed(plants.sprung_mass()))
def lyap_that_takes_the_real_schur_form_for_triangular(A, Q):
    """Substitutes back through the real Schur form as if complex poles left no 2-by-2 blocks."""
    numerics.require(len(A), "no states")
    T, U = scipy.linalg.schur(A)
    right, Y = -U.T @ Q @ U, np.zeros(A.shape)
    for j in reversed(range(len(A))):
        known = right[:, j] - Y[:, j + 1 :] @ T[j, j + 1 :]
        Y[:, j] = scipy.linalg.solve_triangular(T + T[j, j] * np.eye(len(A)), known)
    return U @ Y @ U.T


@realistic(
    "place",
    lambda: (*plants.flexible_arm()[:2], np.array([-8 + 12j, -30 + 70j, -8 - 12j, -30 - 70j])),
)
def place_that_expects_conjugates_side_by_side(A, B, poles):
    """Takes the entry after a complex pole for its conjugate, without looking at it."""
    wanted, remaining = [], list(poles)
    while remaining:
        wanted.append(remaining.pop(0))
        if np.imag(wanted[-1]) and remaining:
            remaining.pop(0)
            wanted.append(np.conj(wanted[-1]))
    return numerics.place(A, B, wanted)
