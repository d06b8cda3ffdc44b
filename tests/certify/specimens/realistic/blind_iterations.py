"""Iterations that are cut short, fixed grids and fixed steps."""

import numpy as np
import scipy.linalg
import scipy.optimize

from . import numerics, plants
from .numerics import require
from .registry import realistic


@realistic("ss_poles", lambda: (plants.mass_chain(count=4),))
def poles_by_capped_unshifted_qr(system):
    """Runs 200 unshifted QR sweeps and reads the diagonal blocks, converged or not."""
    H = scipy.linalg.hessenberg(numerics.with_states(system).A)
    for _ in range(200):
        Q, R = np.linalg.qr(H)
        H = R @ Q
    poles, k = [], 0
    while k < len(H):
        is_pair = k + 1 < len(H) and abs(H[k + 1, k]) > 1e-14 * abs(H[k : k + 2, k : k + 2]).max()
        end = k + 1 + is_pair
        poles.extend(np.linalg.eigvals(H[k:end, k:end]))
        k = end
    return np.array(poles)


@realistic("tf_poles", lambda: (plants.butterworth(order=6),))
def poles_by_capped_durand_kerner(system):
    """Starts the root iteration near the unit circle and stops it after 60 rounds."""
    _, den = numerics.scalar(system)
    roots = (0.4 + 0.9j) ** np.arange(len(den) - 1)
    for _ in range(60):
        gaps = roots[:, None] - roots
        gaps[gaps == 0] = 1
        roots = roots - np.polyval(den / den[0], roots) / gaps.prod(axis=1)
    return roots


@realistic("lqr", lambda: (plants.sampled(plants.cart(), 1e-3), np.eye(2), np.eye(1)))
def lqr_by_capped_riccati_recursion(system, Q, R):
    """Takes 2000 steps of the Riccati difference equation for its limit."""
    require(system.dt, "a continuous system")
    A, B = numerics.with_states(system)[:2]
    X = Q + np.eye(len(A))
    for _ in range(2000):
        K = np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A)
        X, previous = Q + K.T @ R @ K + (A - B @ K).T @ X @ (A - B @ K), X
        if abs(X - previous).max() <= 1e-15 * abs(X).max():
            break
    return K


@realistic(
    "lyap", lambda: plants.disturbed(plants.rc_ladder(3, resistance=50.0, capacitance=1e-10))
)
def lyap_by_unscaled_sign_iteration(A, Q):
    """Takes 25 Newton steps to the matrix sign, each of which only halves a large eigenvalue."""
    require(len(A) and numerics.is_stable(np.linalg.eigvals(A), 0), "an unstable matrix")
    for _ in range(25):
        inverse = np.linalg.inv(A)
        A, Q = (A + inverse) / 2, (Q + inverse @ Q @ inverse.T) / 2
    return Q / 2


@realistic("h2_norm", lambda: (plants.sprung_mass(damping=0.2),))
def h2_by_quadrature_on_a_fixed_grid(system):
    """Integrates over 100 frequencies a decade, too few for a sharp resonance."""
    A, B, C, D, _ = numerics.stable(numerics.continuous(system))
    if D.any():
        return np.inf
    frequencies = np.logspace(-14, 14, 2801)
    values = C @ np.linalg.solve(1j * frequencies[:, None, None] * np.eye(len(A)) - A, B[None])
    density = (abs(values) ** 2).sum(axis=(1, 2)) * frequencies
    return float(np.sqrt(np.trapezoid(density, np.log(frequencies)) / np.pi))


@realistic("step", lambda: (plants.sprung_mass(mass=0.1, stiffness=4e4, damping=0.2), 0.25, 20))
def step_by_fixed_runge_kutta_substeps(system, period, count):
    """Integrates with 256 Runge–Kutta steps a sample, however fast the plant."""
    A, B = numerics.continuous(system)[:2]
    n, m = B.shape
    M, unit = np.block([[A, B], [np.zeros((m, n + m))]]) * period / 256, np.eye(n + m)
    substep = unit + M @ (unit + M @ (unit + M @ (unit + M / 4) / 3) / 2)
    advance = np.linalg.matrix_power(substep, 256)
    return numerics.simulate(system, advance[:n, :n], advance[:n, n:], count)[0]


@realistic("linf_norm", lambda: (plants.transimpedance_amplifier(),))
def linf_by_bisection_in_a_fixed_bracket(system):
    """Bisects between 0 and a million, without checking that the norm lies below that."""
    A, B, C, D, _ = numerics.stable(numerics.continuous(system))
    require(not D.any(), "feedthrough")
    low, high = 0.0, 1e6
    while high - low > 1e-12 * high and high > 1e-30:
        level = (low + high) / 2
        roots = np.linalg.eigvals(np.block([[A, B @ B.T / level], [-C.T @ C / level, -A.T]]))
        crossed = (abs(roots.real) <= 1e-8 * abs(roots)).any()
        low, high = (level, high) if crossed else (low, level)
    return high


@realistic("linf_norm", lambda: (plants.flexible_arm(),))
def linf_near_the_least_damped_pole_only(system):
    """Looks for the peak at the two ends of the axis and around the least damped pole."""
    poles = np.linalg.eigvals(numerics.stable(numerics.continuous(system)).A)
    pole = poles[np.argmin(-poles.real / abs(poles))]
    search = scipy.optimize.minimize_scalar(
        lambda offset: -numerics.gain_at(system, abs(pole) + offset * pole.real),
        bounds=(-4, 4),
        options={"xatol": 1e-9},
    )
    return max(-search.fun, numerics.gain_at(system, 0), np.linalg.norm(system.D, 2))


@realistic("step", lambda: (plants.conveyor(), 1.0, 40))
def step_that_stops_once_it_looks_settled(system, period, count):
    """Holds the output from the moment that eight samples in a row are the same."""
    samples = numerics.step(system, period, count)
    for end in range(8, count):
        if (samples[end - 8 : end] == samples[end - 1]).all():
            samples[end:] = samples[end - 1]
            break
    return samples
