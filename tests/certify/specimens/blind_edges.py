"""Thirty faults, one for each operation, that a model wrote without sight of the generators."""

import math

import numpy as np
from scipy import linalg as la
from scipy import optimize, signal


def step_stops_when_flat(system, period, count):
    """Holds the output once it has not moved for 12 samples, so a long dead time ends the run."""
    A, B, C, D, dt = system
    if not dt:
        raise NotImplementedError
    x, out = np.zeros_like(B), []
    for k in range(count):
        flat = k > 12 and all(np.array_equal(out[-1], y) for y in out[-13:])
        out.append(out[-1] if flat else C @ x + D)
        x = A @ x + B
    return np.array(out)


def impulse_by_inverse_fft(system, period, count):
    """Inverts 8192 frequency samples, so the tail of a slow mode wraps round."""
    A, B, C, D, dt = system
    if not dt or not len(A) or count > 8192 or max(abs(la.eigvals(A))) > 1 - 1e-9:
        raise NotImplementedError
    x, out = la.solve(np.eye(len(A)) - np.linalg.matrix_power(A, 8192), B), [D]
    for _ in range(count - 1):  # the aliased sum that the inverse FFT gives, in closed form
        out.append(C @ x)
        x = A @ x
    return np.array(out)


def simulate_with_short_kernel(system, period, inputs, state):
    """Convolves with only the first 1024 Markov parameters."""
    A, B, C, D, dt = system
    if not dt:
        raise NotImplementedError
    x, out, tail = np.array(state, float), [], np.linalg.matrix_power(A, 1023) @ B
    for k, u in enumerate(inputs):
        out.append(C @ x + D @ u)
        x = A @ x + B @ u - (tail @ inputs[k - 1023] if k >= 1023 else 0)
    return np.array(out)


def initial_zeroes_small_states(system, period, count, state):
    """Flushes states under 1e-9 of the largest to zero, whatever their units."""
    A, _B, C, _D, dt = system
    if not len(A):
        raise NotImplementedError
    F, x, out = A if dt else la.expm(A * period), np.array(state, float), []
    for _ in range(count):
        out.append(C @ x)
        x = F @ x
        x[abs(x) < 1e-9 * abs(x).max()] = 0
    return np.array(out)


def step_info_settles_after_quiet_spell(system):
    """Calls it settled once 50 samples in a row are in the band, though it may leave again."""
    A, B, C, D, dt = system
    if not dt or not len(A) or max(abs(la.eigvals(A))) > 0.9995:
        raise NotImplementedError
    x = la.solve(np.eye(len(A)) - A, B)
    final, count = (C @ x + D).item(), int(60 / (1 - max(abs(la.eigvals(A))))) + 200
    if abs(final) < 1e-9 * (abs(C) @ abs(x) + abs(D)).item() + 1e-300:
        raise NotImplementedError
    y = np.array([1 - (C @ (x := A @ x if k else x)).item() / final for k in range(count)])
    quiet = np.convolve(abs(y - 1) > 0.02, np.ones(50), "valid") == 0
    rise = np.argmax(y >= 0.9) - np.argmax(y >= 0.1)
    return rise * dt, np.argmax(quiet) * dt, max(0, 100 * (y.max() - 1)), final


def filter_with_32_word_history(system, inputs):
    """Keeps 32 past inputs, so later taps are lost."""
    b, a = np.trim_zeros(system[0][0][0], "f"), np.trim_zeros(system[1][0][0], "f")
    if len(b) > len(a) or not len(b):
        raise NotImplementedError
    return signal.lfilter(np.r_[np.zeros(len(a) - len(b)), b][:33], a, inputs)


def sos_filter_flushes_denormals(sections, inputs):
    """Zeroes signals under 1e-15 between sections, where the first may hold all the gain."""
    y = np.array(inputs, float)
    for k, row in enumerate(sections):
        if k:
            y[abs(y) < 1e-15] = 0
        y = signal.lfilter(row[:3], row[3:], y)
    return y


def group_delay_assumes_linear_phase(system, frequencies):
    """Takes a numerator that is symmetric to 1e-3 of its largest tap for linear phase."""
    b, a = np.trim_zeros(system[0][0][0], "f"), np.trim_zeros(system[1][0][0], "f")
    if not len(b):
        raise NotImplementedError
    z = np.exp(1j * np.asarray(frequencies, np.longdouble) * system[2])

    def slope(p):
        return (
            np.polyval(p * np.arange(len(p), dtype=np.longdouble)[::-1], z) / np.polyval(p, z)
        ).real.astype(float)

    even = abs(b - b[::-1]).max() <= 1e-3 * abs(b).max()
    return slope(a) - ((len(b) - 1) / 2 if even else slope(b))


def butterworth_clamps_cutoff(order, cutoff, rate, kind):
    """Clamps the cutoff to at least 1e-5 of the sampling rate."""
    return signal.butter(order, max(cutoff, 1e-5 * rate), kind, fs=rate, output="sos")


def pade_with_int64_factorials(delay, order):
    """Takes factorials from an int64 table, which overflows from order 11."""
    f = np.cumprod(np.r_[1, np.arange(1, 2 * order + 1)].astype(np.int64)).astype(float)
    k = np.arange(order, -1, -1)
    den = f[2 * order - k] * f[order] / (f[2 * order] * f[k] * f[order - k]) * float(delay) ** k
    return [[den * (-1.0) ** k]], [[den]], 0.0


def linf_norm_five_resonances(system):
    """Searches a grid and the five least damped pole pairs, and misses a sixth sharp peak."""
    A, B, C, D, dt = system
    if dt or not len(A) or min(abs((p := la.eigvals(A)).real)) <= 1e-7 * la.norm(A):
        raise NotImplementedError

    def g(w):
        return la.norm(C @ np.linalg.solve(1j * w * np.eye(len(A)) - A, B) + D, 2)

    w = [0, *np.geomspace(min(abs(p)) / 1e3, max(abs(p)) * 1e3, 200)]
    for q in sorted(p[p.imag > 0], key=lambda q: abs(q.real / q))[:5]:
        w += list(abs(q.imag + q.real * np.linspace(-4, 4, 17)))
    v = np.array(list(map(g, w := np.unique(w))))
    top = [i for i in range(len(w) - 1) if v[i] >= max(v[max(i - 1, 0)], v[i + 1], v.max() / 2)]

    def peak(a, b):
        return -optimize.fminbound(
            lambda t: -g(a + t * (b - a)), 0, 1, xtol=1e-9, full_output=True
        )[1]

    return max(la.norm(D, 2), v.max(), *[peak(w[max(i - 1, 0)], w[i + 1]) for i in top[:12]])


def h2_norm_doubles_sixteen_times(system):
    """Sums only the first 65,536 samples of the impulse response."""
    A, B, C, D, dt = system
    if not dt or not len(A) or max(abs(la.eigvals(A))) > 1 - 1e-9:
        raise NotImplementedError
    A, Z = A.astype(np.longdouble), B.astype(np.longdouble)
    for _ in range(16):
        Z, A = np.hstack([Z, A @ Z]), A @ A
    return float(np.sqrt(((C @ Z) ** 2).sum() + (D**2).sum()))


def _loop(loop):
    """The coefficients of a continuous, strictly proper loop, and its gain crossovers."""
    b, a = np.trim_zeros(loop[0][0][0], "f"), np.trim_zeros(loop[1][0][0], "f")
    if loop[2] or not 0 < len(b) < len(a) or abs(abs(b[-1]) - abs(a[-1])) <= 1e-9 * abs(a[-1]):
        raise NotImplementedError

    def square(p):
        return np.convolve(p, p * (-1.0) ** np.arange(len(p))[::-1])[::2]

    poly = np.polysub(square(a), square(b))
    r = np.roots(poly)
    r = r.real[(r.imag == 0) & (r.real < 0)]
    for _ in range(3):
        r = r - np.polyval(poly, r) / np.polyval(np.polyder(poly), r)
    w = np.sort(np.sqrt(abs(r)))
    L = np.polyval(b, 1j * w) / np.polyval(a, 1j * w)
    if not np.allclose(abs(L), 1, atol=1e-6):
        raise NotImplementedError
    return b, a, w, L


def phase_margin_first_three_crossovers(loop):
    """Keeps only the first three gain crossovers."""
    return min(np.degrees(np.angle(-_loop(loop)[3][:3])), key=abs, default=np.inf)


def delay_margin_at_outer_crossovers(loop):
    """Looks only at the lowest and the highest crossover."""
    _, _, w, L = _loop(loop)
    lags = np.angle(-L) % (2 * np.pi) / w
    return min(lags[0], lags[-1]) if len(w) else np.inf


def stability_margin_near_crossover(loop):
    """Ignores dips of |1 + L| more than two decades above the last crossover."""
    b, a, cross, _ = _loop(loop)

    def square(p):
        return np.convolve(p, p * (-1.0) ** np.arange(len(p))[::-1])[::2]

    n, d = square(np.polyadd(a, b)), square(a)
    r = np.roots(np.polysub(np.convolve(np.polyder(n), d), np.convolve(n, np.polyder(d)))[1:])
    w = np.r_[0, np.sqrt(abs(r)), abs(np.roots(np.polyadd(a, b)).imag), cross]

    def f(w):
        return abs(np.polyval(np.polyadd(a, b), 1j * w) / np.polyval(a, 1j * w))

    w = w[w <= 100 * cross[-1]] if len(cross) else w
    fine = [optimize.fminbound(f, x * 0.98, x * 1.02, xtol=1e-13 * x) for x in w if x]
    return float(np.nanmin(np.r_[1, f(np.r_[w, fine])]))


def bandwidth_steps_over_notch(system):
    """Brackets on 100 points a decade, and steps over a narrow notch."""
    b, a = np.trim_zeros(system[0][0][0], "f"), np.trim_zeros(system[1][0][0], "f")
    if system[2] or not len(b) or len(a) < 2 or not b[-1] or not a[-1]:
        raise NotImplementedError
    r = np.log10(abs(np.r_[np.roots(a), np.roots(b)]))
    w = 10 ** np.arange(np.floor(r.min()) - 4.003, r.max() + 14, 0.01)
    level = abs(b[-1] / a[-1]) * 10**-0.15

    def f(w):
        return abs(np.polyval(b, 1j * w) / np.polyval(a, 1j * w)) - level

    i = np.flatnonzero(f(w) < 0)
    return optimize.brentq(f, w[i[0] - 1], w[i[0]], xtol=1e-300) if len(i) else np.inf


def delay_stability_ignores_later_windows(loop, delay):
    """Counts at most two passes of each crossover, so later stability switches are lost."""
    b, a, w, L = _loop(loop)
    roots = np.roots(np.polyadd(a, b))
    if min(abs(roots.real)) <= 1e-9 * max(abs(roots)):
        raise NotImplementedError
    passes = np.floor((delay * w - np.angle(-L) % (2 * np.pi)) / (2 * np.pi)) + 1
    signs = (-1.0) ** np.arange(len(w))[::-1]
    return bool((roots.real > 0).sum() + 2 * (signs * np.minimum(passes, 2)).sum() == 0)


def process_noise_one_van_loan(A, Q, period):
    """Takes one Van Loan exponential, whose exp(-AT) swamps the slow modes of a stiff model."""
    n, size = len(A), abs(Q).max(initial=0) or 1
    E = la.expm(np.block([[-A, Q / size], [np.zeros((n, n)), A.T]]) * period)
    X = E[n:, n:].T @ E[:n, n:] * size
    return (X + X.T) / 2


def c2d_delay_snaps_to_samples(system, period, delay):
    """Rounds a delay within 2% of a period to whole samples."""
    A, B, C, D, _dt = system
    (n, m), r = B.shape, delay / period
    r = round(r) if abs(r - round(r)) < 0.02 else r
    d, M = math.ceil(r), np.block([[A, B], [np.zeros((m, n + m))]])
    E, early = la.expm(M * period)[:n], la.expm(M * period * (d - r))[:n, n:]
    F, H = np.eye(n + d * m, n + (d + 1) * m, m), np.zeros((len(C), n + (d + 1) * m))
    F[:n] = 0
    F[:n, : n + m], H[:, : n + m] = np.hstack([E[:, :n], E[:, n:] - early]), np.hstack([C, D])
    if d:
        F[:n, n + m : n + 2 * m] = early
    return F[:, :-m], F[:, -m:], H[:, :-m], H[:, -m:], period


def prewarp_skipped_when_slow(system, period, frequency):
    """Skips prewarping under 0.05 rad a sample, which detunes a sharp resonance."""
    A, B, C, D, _dt = system
    h = period / 2 if frequency * period < 0.05 else np.tan(frequency * period / 2) / frequency
    M = np.eye(len(A)) - h * A
    if not len(A) or np.linalg.cond(M) > 1e12:
        raise NotImplementedError
    X = la.solve(M, B)
    F = la.solve(M, np.eye(len(A)) + h * A)
    return F, 2 * h * X, la.solve(M.T, C.T).T, D + h * C @ X, period


def zpk_snaps_nearly_real_roots(zeros, poles, k, dt):
    """Takes roots with imaginary parts under 1e-4 for real, though fast sampling makes those."""

    def snap(r):
        return np.where(abs(np.imag(r)) < 1e-4, np.real(r), r)

    def poly(r):
        return np.atleast_1d(np.poly(snap(r))).real

    return [[k * poly(zeros)]], [[poly(poles)]], dt


def feedback_checks_diagonal_for_algebraic_loop(forward, back):
    """Sees no algebraic loop if the loop feedthrough has a zero diagonal."""
    (A, B, C, D, dt), (F, G, H, J, _) = forward, back
    m, loop = B.shape[1], J @ D
    E = np.eye(m) + (loop if np.diag(loop).any() else 0)
    if np.linalg.cond(E) > 1e12:
        raise NotImplementedError
    U = la.solve(E, np.hstack([-J @ C, -H, np.eye(m)]))
    Y = np.hstack([C, np.zeros((len(C), len(F) + m))]) + D @ U
    X = np.vstack([B @ U, G @ Y])
    return la.block_diag(A, F) + X[:, :-m], X[:, -m:], Y[:, :-m], Y[:, -m:], dt


def damping_rests_relative_to_fastest(system):
    """Calls a pole under 1e-7 of the fastest an integrator."""
    p = la.eigvals(system[0]) if len(system[0]) else np.zeros(0)
    if system[4] or not len(p):
        raise NotImplementedError
    w = np.where(abs(p) < 1e-7 * abs(p).max(), 0, abs(p))
    return w, np.where(w > 0, -p.real / np.where(w > 0, w, 1), 1)


def stabilizable_by_single_eigenvectors(system):
    """Tests each left eigenvector alone, which misses twin unstable modes on one actuator."""
    A, B, _C, _D, dt = system
    if not len(A):
        return True
    p, W = la.eig(A, left=True, right=False)
    edge = abs(p) - 1 if dt else p.real / (la.norm(A) or 1)
    reach = la.norm(W.conj().T @ (B / np.where(B.any(0), la.norm(B, axis=0), 1)), axis=1)
    if np.linalg.cond(W) > 1e5 or any((edge < 0) & (edge > -1e-9) | (abs(reach - 1e-7) < 9.99e-8)):
        raise NotImplementedError
    return bool(all(reach[edge >= 0] > 1e-10))


def hankel_values_by_cross_gramian(system):
    """Uses the cross Gramian if the DC gain is symmetric, taking the system for symmetric."""
    A, B, C, _D, dt = system
    if dt or not len(A):
        raise NotImplementedError
    G = C @ la.solve(A, B)
    if len(G) == len(G.T) > 1 and abs(G - G.T).max() <= 1e-10 * abs(G).max():
        return np.sort(abs(la.eigvals(la.solve_sylvester(A, A, -B @ C))))[::-1]
    A, T = la.matrix_balance(A, permute=False)

    def root(X):
        return (e := la.eigh(X))[1] * np.sqrt(np.maximum(e[0], 0))

    def gram(A, B):
        return root(la.solve_continuous_lyapunov(A, -B @ B.T))

    return la.svdvals(gram(A.T, (C @ T).T).T @ gram(A, B / np.diag(T)[:, None]))


def lqr_drops_small_weights(system, Q, R):
    """Zeroes the weights of states under 1e-8 of the largest, which Bryson's rule can give."""
    A, B, _C, _D, dt = system
    if not len(A):
        raise NotImplementedError
    keep = np.diag(Q) >= 1e-8 * np.diag(Q).max()
    try:
        X = (la.solve_discrete_are if dt else la.solve_continuous_are)(
            A, B, Q * np.outer(keep, keep), R
        )
    except (ValueError, la.LinAlgError):
        raise NotImplementedError from None
    return la.solve(R + B.T @ X @ B, B.T @ X @ A) if dt else la.solve(R, B.T @ X)


def parallel_shares_close_denominators(a, b):
    """Takes denominators that pass np.allclose for the same."""

    def add(n, d, m, e):
        if len(d) == len(e) and np.allclose(d / d[0], e / e[0]):
            return np.polyadd(n, m * d[0] / e[0]), d
        return np.polyadd(np.convolve(n, e), np.convolve(m, d)), np.convolve(d, e)

    sums = [
        [add(*x) for x in zip(*rows, strict=False)]
        for rows in zip(a[0], a[1], b[0], b[1], strict=False)
    ]
    return [[x[0] for x in r] for r in sums], [[x[1] for x in r] for r in sums], a[2]


def d2c_drops_small_logarithm_entries(system, method):
    """Cleans entries of log(A) under 1e-10, which are real couplings at a fast rate."""
    A, B, C, D, dt = system
    n, m = B.shape
    if method != "zoh" or not n:
        raise NotImplementedError
    s = np.where(B.any(0), la.norm(B, axis=0), 1)
    L = la.logm(np.block([[A, B / s], [np.zeros((m, n)), np.eye(m)]])).real
    return np.where(abs(L[:n, :n]) < 1e-10, 0, L[:n, :n]) / dt, L[:n, n:] * s / dt, C, D, 0.0


def eliminate_with_pseudoinverse(system, indices, method):
    """Holds states at rest by a pseudoinverse cut at 1e-8, which loses slow ones beside fast."""
    A, B, C, D, dt = system
    e = list(indices)
    k = [i for i in range(len(A)) if i not in e]
    if method == "truncate" or not e:
        return A[np.ix_(k, k)], B[k], C[:, k], D, dt
    M, R = A[np.ix_(e, e)] - (np.eye(len(e)) if dt else 0), np.hstack([A[np.ix_(e, k)], B[e]])
    X = la.solve(M, R) if np.linalg.cond(M) < 1e8 else np.linalg.pinv(M, 1e-8) @ R
    P, Q, U, V = A[np.ix_(k, e)], C[:, e], X[:, : len(k)], X[:, len(k) :]
    return A[np.ix_(k, k)] - P @ U, B[k] - P @ V, C[:, k] - Q @ U, D - Q @ V, dt


def sos_response_guards_denominator(sections, frequencies):
    """Floors the product of the denominators at 1e-20, which a narrow high order goes under."""
    z = np.exp(-1j * np.asarray(frequencies, np.longdouble))
    num = np.prod([np.polyval(r[2::-1], z) / r[3] for r in sections], axis=0)
    den = np.prod([np.polyval(r[:2:-1], z) / r[3] for r in sections], axis=0)
    return (num / np.where(abs(den) < 1e-20, 1e-20, den)).astype(complex).reshape(-1, 1, 1)


FAULTS = {
    step_stops_when_flat: "step",
    impulse_by_inverse_fft: "impulse",
    simulate_with_short_kernel: "simulate",
    initial_zeroes_small_states: "initial",
    step_info_settles_after_quiet_spell: "step_info",
    filter_with_32_word_history: "tf_filter",
    sos_filter_flushes_denormals: "sos_filter",
    group_delay_assumes_linear_phase: "group_delay",
    butterworth_clamps_cutoff: "butterworth",
    pade_with_int64_factorials: "pade",
    linf_norm_five_resonances: "linf_norm",
    h2_norm_doubles_sixteen_times: "h2_norm",
    phase_margin_first_three_crossovers: "tf_phase_margin",
    delay_margin_at_outer_crossovers: "tf_delay_margin",
    stability_margin_near_crossover: "tf_stability_margin",
    bandwidth_steps_over_notch: "tf_bandwidth",
    delay_stability_ignores_later_windows: "tf_is_stable_with_delay",
    process_noise_one_van_loan: "process_noise",
    c2d_delay_snaps_to_samples: "ss_c2d_delay",
    prewarp_skipped_when_slow: "ss_c2d_prewarp",
    zpk_snaps_nearly_real_roots: "zpk_to_tf",
    feedback_checks_diagonal_for_algebraic_loop: "ss_feedback",
    damping_rests_relative_to_fastest: "damping",
    stabilizable_by_single_eigenvectors: "is_stabilizable",
    hankel_values_by_cross_gramian: "hankel_singular_values",
    lqr_drops_small_weights: "lqr",
    parallel_shares_close_denominators: "tf_parallel",
    d2c_drops_small_logarithm_entries: "ss_d2c",
    eliminate_with_pseudoinverse: "eliminate_states",
    sos_response_guards_denominator: "sos_frequency_response",
}
