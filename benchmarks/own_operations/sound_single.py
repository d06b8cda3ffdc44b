"""A correct target in float32 throughout. SciPy's LAPACK wrappers keep float32; NumPy's do not."""

import numpy as np
import scipy.linalg as la

PRECISION = "single"
F = np.float32
PI = F(np.pi)


def f32(*values):
    return [np.array(v, dtype=F)[()] for v in values]


def pid_tustin(kp, ti, td, n, period):
    kp, ti, td, n, T = f32(kp, ti, td, n, period)
    lag = td / n
    span = 2 * lag + T
    p, bi, bd = (2 * lag - T) / span, T / (2 * ti), 2 * td / span
    a1 = -(1 + p)
    den = np.array([1, a1, -1 - a1], F)  # Keeps the integrator at z = 1.
    num = kp * (den + bi * np.array([1, 2 * T / span, -p], F) + bd * np.array([1, -2, 1], F))
    return [[num]], [[den]], period


def pid_to_series(kp, ki, kd):
    kp, ki, kd = f32(kp, ki, kd)
    k = (kp + np.sqrt(max(kp * kp - 4 * ki * kd, F(0)))) / 2
    return k, k / ki, kd / k


def notch_biquad(f0, q, fs):
    f0, q, fs = f32(f0, q, fs)
    w = 2 * PI * (f0 / fs)
    alpha = np.sin(w) / (2 * q)
    g = 1 / (1 + alpha)
    b1 = -2 * np.cos(w) * g
    return np.array([[g, b1, g], [1, b1, (1 - alpha) * g]], F)


def lead_network(phase, crossover):
    phase, crossover = f32(phase, crossover)
    ratio = 1 / np.tan((90 - phase) * (PI / 360))
    return ratio, crossover / ratio, crossover * ratio


def smoothing_factor(tau, period):
    return -np.expm1(-F(period) / F(tau))


def tustin_model(system, period):
    A, B, C, D, T = f32(*system[:4], period)
    A, (scale, _) = la.matrix_balance(A, permute=False, separate=True)
    scale = scale.astype(F)
    B, C, eye = B / scale[:, None], C * scale, np.eye(len(A), dtype=F)
    lu = la.lu_factor(eye - A * (T / 2))
    Bd = la.lu_solve(lu, B * T)
    return eye + la.lu_solve(lu, A * T), Bd, la.lu_solve(lu, C.T, trans=1).T, D + C @ Bd / 2, period


def steady_kalman_gain(a, q, r):
    a, q, r = f32(a, q, r)
    b = q + r * (a - 1) * (a + 1)
    root = np.sqrt(b * b + 4 * q * r)
    p = (b + root) / 2 if b >= 0 else 2 * q * r / (root - b)
    return p / (p + r)


def kalman_update(p, h, r):
    p, h, r = f32(p, h, r)
    cross = p @ h.T
    gain = cross / ((h @ cross)[0, 0] + r)
    rest = np.eye(3, dtype=F) - gain @ h
    p = rest @ p @ rest.T + r * gain @ gain.T
    return gain, (p + p.T) / 2


def _place(a, b, poles):
    first, r = la.qr(b)
    H, second = la.hessenberg(first.T @ a @ first, calc_q=True)
    row = np.eye(len(a), dtype=F)[-1]
    for pole in poles:
        row = row @ H - pole * row
    return (first @ second.astype(F) @ row / (r[0, 0] * np.prod(np.diag(H, -1))))[None, :]


def observer_gain(system, speed):
    A, C, speed = f32(system.A, system.C, speed)
    return _place(A.T, C.T, -speed * np.arange(1, len(A) + 1, dtype=F)).T


def sensor_noise(readings):
    x = np.array(readings, F)
    shifted = x - x[0]
    mean = shifted.sum() / len(x)
    return x[0] + mean, ((shifted - mean) ** 2).sum() / (len(x) - 1)


def run_filter(system, signal):
    A, B, C, D, signal = f32(*system[:4], signal)
    x, outputs = np.zeros(len(A), F), []
    for u in signal:
        outputs.append(C[0] @ x + D[0, 0] * u)
        x = A @ x + B[:, 0] * u
    return np.array(outputs)


def rate_limit(signal, rise, fall, period):
    signal, rise, fall, period = f32(signal, rise, fall, period)
    y, outputs = F(0), []
    for u in signal:
        y = min(max(u, y - fall * period), y + rise * period)
        outputs.append(y)
    return np.array(outputs)


def saturated_pi(errors, kp, ki, period, limit):
    errors, kp, ki, period, limit = f32(errors, kp, ki, period, limit)
    integral, outputs = F(0), []
    for e in errors:
        demand = kp * e + integral
        outputs.append(min(max(demand, -limit), limit))
        if not ((demand > limit and e > 0) or (demand < -limit and e < 0)):
            integral += ki * period * e
    return np.array(outputs)


def lookup(table, x):
    table, x = f32(table, x)
    xs, ys = table.T
    if x <= xs[0]:
        return ys[0]
    if x >= xs[-1]:
        return ys[-1]
    i = np.searchsorted(xs, x, side="right") - 1
    return ys[i] + (ys[i + 1] - ys[i]) * ((x - xs[i]) / (xs[i + 1] - xs[i]))


def scheduled_gains(mode, rpm, base):
    kp = F(base) * F({"eco": 2 / 3, "normal": 1, "sport": 1.5}[mode])
    speed = abs(rpm)
    if speed < 500:
        return 2 * kp, kp * F(0.01)
    if speed < 3000:
        return kp, kp * F(0.05)
    return kp * (3000 / F(speed)), kp * F(0.02)


def split_delay(delay, period):
    samples = F(delay) / F(period)
    whole = np.floor(samples)
    return int(whole), samples - whole


def damping_from_overshoot(percent):
    decay = -np.log(F(percent) / 100)
    return decay / np.hypot(PI, decay)


def settling_samples(pole, band):
    return int(np.ceil(np.log(F(band)) / np.log(abs(F(pole)))))


def is_hurwitz(coefficients):
    c = np.array(coefficients, F)
    while len(c) > 1:
        if c[1] <= 0:
            return False
        ratio, c = c[0] / c[1], c[1:]
        for i in range(1, len(c) - 1, 2):
            c[i] -= ratio * c[i + 1]
    return True


def characteristic_polynomial(system):
    p = np.ones(1, np.complex64)
    for root in la.eigvals(np.array(system.A, F)):
        p = np.convolve(p, np.array([1, -root], np.complex64))
    return p.real


def closed_loop_poles(plant, gain):
    num, den, gain = f32(plant.num[0][0], plant.den[0][0], gain)
    c = np.polyadd(den, gain * num)
    companion = np.eye(len(c) - 1, k=-1, dtype=F)
    companion[0] = -c[1:] / c[0]
    return la.eigvals(companion)


def stabilizing_gain(a, b, decay):
    a, b, decay = f32(a, b, decay)
    return _place(a, b, -decay - np.array([1, 2.5, 4], F))


def lyapunov_certificate(a):
    p = la.solve_continuous_lyapunov(np.array(a, F).T, -np.eye(3, dtype=F))
    return (p + p.T) / 2


def euler_step(wn, zeta):
    wn, zeta = f32(wn, zeta)
    limit = 2 * zeta if zeta < 1 else 2 / (zeta + np.sqrt((zeta - 1) * (zeta + 1)))
    return F(0.7) * limit / wn
