"""A correct target in double precision: other algorithms, realizations and orderings."""

import bisect
import math

import numpy as np
import scipy.linalg as la


def pid_tustin(kp, ti, td, n, period):
    """Substitutes in the continuous coefficients, and leaves the denominator unnormalized."""
    lag, k = td / n, 2 / period
    basis = np.array([[k * k, -2 * k * k, k * k], [k, 0, -k], [1, 2, 1]])
    num = kp * np.array([ti * (lag + td), ti + lag, 1]) @ basis
    return [[num]], [[np.array([ti * lag, ti, 0]) @ basis]], period


def pid_to_series(kp, ki, kd):
    ti, td = kp / ki, kd / kp
    factor = 0.5 + math.sqrt(max(0.25 - td / ti, 0))
    return kp * factor, ti * factor, td / factor


def notch_biquad(f0, q, fs):
    k = math.tan(math.pi * (f0 / fs))
    norm = 1 / (1 + k / q + k * k)
    b0, b1 = (1 + k * k) * norm, 2 * (k * k - 1) * norm
    return np.array([[b0, b1, b0], [1, b1, (1 - k / q + k * k) * norm]])


def lead_network(phase, crossover):
    ratio = math.tan(math.pi / 4 + phase * math.pi / 360)
    return ratio, crossover / ratio, ratio * crossover


def smoothing_factor(tau, period):
    t = math.tanh(0.5 * period / tau)
    return 2 * t / (1 + t)


def tustin_model(system, period):
    """Balances first, and shares the period between B and C."""
    A, (scale, _) = la.matrix_balance(system.A, permute=False, separate=True)
    B, C = system.B / scale[:, None], system.C * scale
    k, eye = 2 / period, np.eye(len(A))
    lu = la.lu_factor(k * eye - A)
    X, root = la.lu_solve(lu, B), math.sqrt(2 * k)
    return (
        la.lu_solve(lu, k * eye + A),
        root * X,
        root * la.lu_solve(lu, C.T, trans=1).T,
        system.D + C @ X,
        period,
    )


def steady_kalman_gain(a, q, r):
    """The gain's own quadratic: a^2 K^2 + (1 - a^2 + q/r) K - q/r = 0."""
    ratio = q / r
    b = (1 - a) * (1 + a) + ratio
    root = math.hypot(b, 2 * a * math.sqrt(ratio))
    return 2 * ratio / (b + root) if b > 0 else (root - b) / (2 * a * a)


def kalman_update(p, h, r):
    """Potter's square-root update."""
    root = np.linalg.cholesky(p)
    f = root.T @ h.T
    a = 1 / (np.sum(f * f) + r)
    gain = a * (root @ f)
    root = root - gain @ f.T / (1 + math.sqrt(a * r))
    return gain, root @ root.T


def observer_gain(system, speed):
    """Placement in the observer Hessenberg form."""
    n = len(system.A)
    first, r = la.qr(system.C.T)
    H, second = la.hessenberg(first.T @ system.A.T @ first, calc_q=True)
    row = np.eye(n)[-1]
    for k in range(n, 0, -1):
        row = row @ H + k * speed * row
    return (first @ second @ row / (r[0, 0] * np.prod(np.diag(H, -1))))[:, None]


def sensor_noise(readings):
    """Welford's update."""
    mean = squares = 0.0
    for count, x in enumerate(readings, 1):
        step = x - mean
        mean += step / count
        squares += step * (x - mean)
    return mean, squares / (len(readings) - 1)


def run_filter(system, signal):
    """Convolves with the impulse response."""
    row, taps = system.C, [system.D[0, 0]]
    for _ in signal[1:]:
        taps.append((row @ system.B)[0, 0])
        row = row @ system.A
    return np.convolve(taps, signal)[: len(signal)]


def rate_limit(signal, rise, fall, period):
    outputs = [0.0]
    for u in signal:
        rate = (u - outputs[-1]) / period
        outputs.append(
            u if -fall <= rate <= rise else outputs[-1] + period * (rise if rate > 0 else -fall)
        )
    return np.array(outputs[1:])


def saturated_pi(errors, kp, ki, period, limit):
    total, outputs = 0.0, np.empty(len(errors))
    for i, e in enumerate(errors):
        demand = ki * (total * period) + e * kp
        outputs[i] = np.clip(demand, -limit, limit)
        if (demand - outputs[i]) * e <= 0:
            total += e
    return outputs


def lookup(table, x):
    xs, ys = table.T
    i = min(max(bisect.bisect_right(list(xs), x), 1), len(xs) - 1)
    t = min(max((x - xs[i - 1]) / (xs[i] - xs[i - 1]), 0.0), 1.0)
    return (1 - t) * ys[i - 1] + t * ys[i]


def scheduled_gains(mode, rpm, base):
    band = bisect.bisect_right([500, 3000], abs(rpm))
    kp = base / {"eco": 1.5, "normal": 1.0, "sport": 2 / 3}[mode]
    return (2.0, 1.0, 3000 / max(abs(rpm), 1))[band] * kp, (0.01, 0.05, 0.02)[band] * kp


def split_delay(delay, period):
    whole, rest = divmod(delay, period)
    return int(whole), rest / period


def damping_from_overshoot(percent):
    return math.sin(math.atan2(math.log(100 / percent), math.pi))


def settling_samples(pole, band):
    count, x = 0, 1.0
    while abs(x) > band:
        count, x = count + 1, x * pole
    return count


def is_hurwitz(coefficients):
    return bool(np.all(np.roots(coefficients).real < 0))


def characteristic_polynomial(system):
    """La Budde's recurrence on the Hessenberg form."""
    H, polys = la.hessenberg(system.A), [np.ones(1)]
    for i in range(len(H)):
        p, chain = np.convolve([1, -H[i, i]], polys[i]), 1.0
        for j in range(i - 1, -1, -1):
            chain *= H[j + 1, j]
            p[-len(polys[j]) :] -= H[j, i] * chain * polys[j]
        polys.append(p)
    return polys[-1]


def closed_loop_poles(plant, gain):
    c = np.polyadd(gain * np.asarray(plant.num[0][0]), plant.den[0][0])
    return np.sort_complex(la.eigvals(la.companion(c).T[::-1, ::-1]))[::-1]


def stabilizing_gain(a, b, decay):
    """LQR with a prescribed degree of stability."""
    return b.T @ la.solve_continuous_are(a + (decay + 0.25) * np.eye(3), b, np.eye(3), np.eye(1))


def lyapunov_certificate(a):
    eye = np.eye(3)
    p = np.linalg.solve(
        np.kron(a.T, eye) + np.kron(eye, a.T), -np.diag([1.0, 2.0, 3.0]).ravel()
    ).reshape(3, 3)
    return (p + p.T) / np.trace(p)


def euler_step(wn, zeta):
    poles = np.roots([1, 2 * zeta * wn, wn * wn])
    return 0.9 * float(np.min(-2 * poles.real / np.abs(poles) ** 2))
