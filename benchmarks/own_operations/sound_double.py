"""A correct target in double precision: the usual formulas."""

import math

import numpy as np
import scipy.linalg as la


def pid_tustin(kp, ti, td, n, period):
    lag = td / n
    p = (2 * lag - period) / (2 * lag + period)
    bi, bd = period / (2 * ti), 2 * td / (2 * lag + period)
    den = np.array([1, -(1 + p), p])
    num = kp * (den + bi * np.array([1, 1 - p, -p]) + bd * np.array([1, -2, 1]))
    return [[num]], [[den]], period


def pid_to_series(kp, ki, kd):
    k = (kp + math.sqrt(max(kp * kp - 4 * ki * kd, 0))) / 2
    return k, k / ki, kd / k


def notch_biquad(f0, q, fs):
    w = 2 * math.pi * f0 / fs
    alpha, c = math.sin(w) / (2 * q), math.cos(w)
    return np.array([[1, -2 * c, 1], [1 + alpha, -2 * c, 1 - alpha]]) / (1 + alpha)


def lead_network(phase, crossover):
    sine = math.sin(math.radians(phase))
    ratio = math.sqrt((1 + sine) / (1 - sine))
    return ratio, crossover / ratio, crossover * ratio


def smoothing_factor(tau, period):
    return -math.expm1(-period / tau)


def tustin_model(system, period):
    A, B, C, D, _ = system
    eye = np.eye(len(A))
    left = eye - A * (period / 2)
    Bd = np.linalg.solve(left, B * period)
    return (
        np.linalg.solve(left, eye + A * (period / 2)),
        Bd,
        np.linalg.solve(left.T, C.T).T,
        D + C @ Bd / 2,
        period,
    )


def steady_kalman_gain(a, q, r):
    b = q + r * (a - 1) * (a + 1)
    root = math.sqrt(b * b + 4 * q * r)
    p = (b + root) / 2 if b >= 0 else 2 * q * r / (root - b)
    return p / (p + r)


def kalman_update(p, h, r):
    gain = p @ h.T / ((h @ p @ h.T)[0, 0] + r)
    rest = np.eye(3) - gain @ h
    return gain, rest @ p @ rest.T + r * gain @ gain.T


def _ackermann(a, b, poles):
    n = len(a)
    reach = np.hstack([np.linalg.matrix_power(a, k) @ b for k in range(n)])
    row = np.linalg.solve(reach.T, np.eye(n)[-1])
    for pole in poles:
        row = row @ a - pole * row
    return row[None, :]


def observer_gain(system, speed):
    return _ackermann(system.A.T, system.C.T, -speed * np.arange(1, len(system.A) + 1)).T


def sensor_noise(readings):
    return float(np.mean(readings)), float(np.var(readings, ddof=1))


def run_filter(system, signal):
    A, B, C, D, _ = system
    x, outputs = np.zeros(len(A)), []
    for u in signal:
        outputs.append(C[0] @ x + D[0, 0] * u)
        x = A @ x + B[:, 0] * u
    return np.array(outputs)


def rate_limit(signal, rise, fall, period):
    y, outputs = 0.0, []
    for u in signal:
        y = min(max(u, y - fall * period), y + rise * period)
        outputs.append(y)
    return np.array(outputs)


def saturated_pi(errors, kp, ki, period, limit):
    integral, outputs = 0.0, []
    for e in errors:
        demand = kp * e + integral
        outputs.append(min(max(demand, -limit), limit))
        if not ((demand > limit and e > 0) or (demand < -limit and e < 0)):
            integral += ki * period * e
    return np.array(outputs)


def lookup(table, x):
    return float(np.interp(x, table[:, 0], table[:, 1]))


def scheduled_gains(mode, rpm, base):
    kp = base * {"eco": 2 / 3, "normal": 1.0, "sport": 1.5}[mode]
    speed = abs(rpm)
    if speed < 500:
        return 2 * kp, kp / 100
    if speed < 3000:
        return kp, kp / 20
    return kp * 3000 / speed, kp / 50


def split_delay(delay, period):
    samples = delay / period
    whole = math.floor(samples)
    return whole, samples - whole


def damping_from_overshoot(percent):
    decay = -math.log(percent / 100)
    return decay / math.sqrt(math.pi**2 + decay**2)


def settling_samples(pole, band):
    return math.ceil(math.log(band) / math.log(abs(pole)))


def is_hurwitz(coefficients):
    c = [float(x) for x in coefficients]
    while len(c) > 1:
        if c[1] <= 0:
            return False
        ratio, c = c[0] / c[1], c[1:]
        for i in range(1, len(c) - 1, 2):
            c[i] -= ratio * c[i + 1]
    return True


def characteristic_polynomial(system):
    return np.poly(system.A).real


def closed_loop_poles(plant, gain):
    return np.roots(np.polyadd(plant.den[0][0], gain * np.asarray(plant.num[0][0]))).astype(complex)


def stabilizing_gain(a, b, decay):
    return _ackermann(a, b, -decay - np.array([1.0, 2.0, 3.0]))


def lyapunov_certificate(a):
    return la.solve_continuous_lyapunov(a.T, -np.eye(3))


def euler_step(wn, zeta):
    if zeta < 1:
        return zeta / wn
    return 1 / (wn * (zeta + math.sqrt(zeta * zeta - 1)))
