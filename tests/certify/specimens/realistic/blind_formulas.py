"""Textbook formulas that lose their digits, or that hold only in a special case."""

import numpy as np
import scipy.linalg

from . import numerics, plants
from .numerics import require
from .plants import StateSpace, transfer
from .registry import realistic


@realistic("ss_c2d", lambda: (plants.lag_chain(60.0, 60.0, 60.0), 10.0, "zoh"))
def hold_by_diagonalization(system, period, method):
    """Exponentiates through the eigenvectors, which equal lags do not have."""
    require(method == "zoh", f"the method {method}")
    A, B, C, D, _ = numerics.with_states(numerics.continuous(system))
    poles, V = np.linalg.eig(A)
    integrals = np.array([np.expm1(p * period) / p if p else period for p in poles])
    inverse = np.linalg.pinv(V)
    Ad, Bd = (V * np.exp(poles * period)) @ inverse, (V * integrals) @ inverse @ B
    return StateSpace(Ad.real, Bd.real, C, D, period)


@realistic("ss_c2d", lambda: (plants.cart(), 0.05, "zoh"))
def hold_by_dividing_by_the_state_matrix(system, period, method):
    """Solves A·Bd = (Ad - I)·B by least squares, which loses the integrators."""
    require(method == "zoh", f"the method {method}")
    A, B, C, D, _ = numerics.with_states(numerics.continuous(system))
    Ad = scipy.linalg.expm(A * period)
    return StateSpace(Ad, np.linalg.lstsq(A, (Ad - np.eye(len(A))) @ B)[0], C, D, period)


@realistic("controllable_rank", lambda: (plants.rc_ladder(),))
def rank_of_the_raw_krylov_matrix(system):
    """Takes the numerical rank of [B, AB, ...], whose columns grow with the plant's speed."""
    A, B = numerics.with_states(system)[:2]
    blocks = [np.linalg.matrix_power(A, k) @ B for k in range(len(A))]
    return int(np.linalg.matrix_rank(np.hstack(blocks)))


@realistic("observable_rank", lambda: (plants.parallel_tanks(),))
def rank_by_counting_modes_that_pass_hautus(system):
    """Counts the eigenvalues that pass Hautus's test, so a repeated one passes or fails whole."""
    A, _, C, _, _ = numerics.with_states(system)
    A, C = A / (abs(A).max() or 1), C / (abs(C).max() or 1)
    tests = [np.vstack([A - pole * np.eye(len(A)), C]) for pole in np.linalg.eigvals(A)]
    return sum(int(np.linalg.matrix_rank(test, 1e-12) == len(A)) for test in tests)


@realistic("tf_poles", lambda: (plants.lags(1e-6, 30.0, 600.0),))
def poles_by_cardano(system):
    """Solves a cubic in closed form, where the slow roots cancel against the fast one."""
    _, den = numerics.scalar(system)
    if len(den) != 4:
        return np.roots(den)
    _, b, c, d = den / den[0]
    p, q = c - b * b / 3, 2 * b**3 / 27 - b * c / 3 + d
    root = np.sqrt(complex(q * q / 4 + p**3 / 27))
    u = max(-q / 2 + root, -q / 2 - root, key=abs) ** (1 / 3) * np.exp(
        2j * np.pi * np.arange(3) / 3
    )
    return (u - p / (3 * u) if u.all() else u) - b / 3


@realistic("ss_poles", lambda: (plants.heated_block(),))
def poles_through_faddeev_leverrier(system):
    """Builds the characteristic polynomial from traces, in which fast modes drown slow ones."""
    A = system.A
    poly, M = [1.0], np.eye(len(A))
    for k in range(1, len(A) + 1):
        poly.append(-np.trace(A @ M) / k)
        M = A @ M + poly[-1] * np.eye(len(A))
    return np.roots(poly)


@realistic("ss_to_tf", lambda: (plants.pressure_cell(),))
def numerator_as_a_difference_of_determinants(system):
    """Subtracts poly(A) from poly(A - BC), which leaves nothing of a small gain."""
    A, B, C, D, _ = numerics.with_states(system)
    den = np.poly(A).real
    return numerics.entry_by_entry(
        system, lambda i, j: (np.poly(A - np.outer(B[:, j], C[i])).real + (D[i, j] - 1) * den, den)
    )


@realistic(
    "ss_evaluate",
    lambda: (plants.sampled(plants.lag_chain(5.0, 8.0, 12.0, 20.0), 1e-3), np.exp(1e-4j)),
)
def evaluation_through_polynomials(system, point):
    """Converts to polynomials first, which cannot tell poles near z = 1 apart."""
    polynomials = numerics.entry_by_entry(system, lambda i, j: numerics.channel(system, i, j))
    return numerics.response(polynomials, point)


@realistic("place", lambda: (*plants.lag_chain(2.0, 0.25)[:2], np.array([-2.0, -4.0])))
def place_by_closed_loop_eigenvectors(A, B, poles):
    """Solves (A - pole·I)·v = B for each pole, which fails for one that the plant has already."""
    require(len(A) and B.shape[1] == 1, "no states, or several inputs")
    require(len(set(poles)) == len(poles), "repeated poles")
    numerics.place(A, B, poles)  # Declines an uncontrollable plant.
    vectors = np.hstack([np.linalg.lstsq(A - pole * np.eye(len(A)), B)[0] for pole in poles])
    return np.linalg.lstsq(vectors.T, np.ones((len(A), 1)))[0].real.T


@realistic("dlyap", lambda: plants.disturbed(plants.sampled(plants.lag_chain(40.0, 40.0), 5.0)))
def dlyap_in_modal_coordinates(A, Q):
    """Divides by 1 - λμ in the basis of eigenvectors, however nearly parallel they are."""
    require(len(A), "no states")
    poles, V = np.linalg.eig(A)
    divisors = 1 - np.outer(poles, poles.conj())
    require(divisors.all(), "a singular equation")
    inverse = np.linalg.pinv(V)
    return (V @ (inverse @ Q @ inverse.conj().T / divisors) @ V.conj().T).real


@realistic("h2_norm", lambda: (plants.exponential_smoother(),))
def h2_without_the_first_sample(system):
    """Uses the continuous formula's trace in discrete time too, and so omits the feedthrough."""
    A, B, C, D, dt = numerics.stable(system)
    if D.any() and not dt:
        return np.inf
    return float(np.sqrt(abs(np.trace(C @ numerics.lyapunov(A, B @ B.T, bool(dt)) @ C.T))))


@realistic("lqr", lambda: (plants.two_rooms(), 1e4 * np.eye(2), np.array([[2.0, 1.0], [1.0, 2.0]])))
def lqr_with_one_weight_per_input(system, Q, R):
    """Keeps only the diagonal of the input weight."""
    return numerics.lqr(system, Q, np.diag(np.diag(R)))


@realistic(
    "ss_feedback", lambda: (plants.resistor_network(), plants.static_gain(np.diag([0.01, 0.1])))
)
def feedback_with_the_loop_taken_backwards(forward, back):
    """Inverts I + D1·D2 where I + D2·D1 is needed."""
    p, m = forward.D.shape
    require(p == m, "a system that is not square")
    loop = np.eye(m) + forward.D @ back.D
    require(np.linalg.det(loop), "an ill-posed loop")
    return numerics.close_loop(forward, back, np.linalg.inv(loop))


@realistic("tf_c2d", lambda: (plants.pi_controller(), 0.01, "matched"))
def matched_gain_that_forgets_the_period(system, period, method):
    """Matches the gain after removing roots at the origin, as if s were z - 1."""
    require(method == "matched", f"the method {method}")
    num, den = numerics.scalar(numerics.matched(system, period))
    differentiators, integrators = (
        len(p) - len(np.trim_zeros(p, "b")) for p in numerics.scalar(system)
    )
    return transfer(num * period ** (differentiators - integrators), den, period)


@realistic("tf_c2d", lambda: (plants.pid(), 0.01, "tustin"))
def tustin_sized_by_the_denominator(system, period, method):
    """Takes the order from the denominator, and so loses an improper numerator's top terms."""
    require(method == "tustin", f"the method {method}")
    num, den = numerics.scalar(numerics.continuous(system))
    return numerics.tustin(num, den, period, len(den) - 1)


@realistic("tf_inverse", lambda: (plants.lags(1e-6, gain=10.0),))
def inverse_with_a_hidden_roll_off(system):
    """Makes an improper inverse proper with unannounced poles at 1e9 rad/s."""
    num, den = numerics.scalar(numerics.continuous(system))
    require(num.any(), "the zero system")
    while len(num) < len(den):
        num = np.convolve(num, [1e-9, 1])
    return transfer(den, num)


@realistic("tf_evaluate", lambda: (plants.pid(), 30j))
def evaluation_in_reciprocal_powers(system, point):
    """Works in 1/s at large points to avoid overflow, and assumes that the system is proper."""
    num, den = numerics.scalar(system)
    if abs(point) <= 1:
        return numerics.response(system, point)
    num = np.pad(num, (max(len(den) - len(num), 0), 0))
    return np.array([[np.polyval(num[::-1], 1 / point) / np.polyval(den[::-1], 1 / point)]])
