"""A correct embedded target: ordinary methods in float32, for small stable plants."""

import numpy as np
import scipy.linalg

PRECISION = "single"
DOMAIN = {"min_states": 1, "max_states": 4, "max_inputs": 2, "max_outputs": 2, "stable": True}


def _narrow(*arrays):
    narrowed = [np.asarray(x, np.float32) for x in arrays]
    assert all(map(np.array_equal, narrowed, arrays)), "the input is not exact in float32"
    return narrowed


def _identity(A):
    return np.eye(len(A), dtype=np.float32)


def ss_poles(system):
    return scipy.linalg.eigvals(*_narrow(system.A))


def tf_poles(system):
    if len(system.den) > 1 or len(system.den[0]) > 1:
        raise NotImplementedError("scalar systems only")
    return np.roots(*_narrow(system.den[0][0]))


def ss_is_stable(system):
    poles = ss_poles(system)
    return bool(np.all(abs(poles) < 1 if system.dt else poles.real < 0))


def ss_evaluate(system, point):
    A, B, C, D = _narrow(*system[:4])
    factors = scipy.linalg.lu_factor(np.complex64(point) * _identity(A) - A)
    return C @ scipy.linalg.lu_solve(factors, B) + D


def ss_dcgain(system):
    return ss_evaluate(system, bool(system.dt)).real


def tf_evaluate(system, point):
    def value(poly):
        return np.polyval(*_narrow(poly), np.complex64(point))

    return [
        [value(num) / value(den) for num, den in zip(*rows, strict=True)]
        for rows in zip(system.num, system.den, strict=True)
    ]


def ss_series(first, second):
    (A1, B1, C1, D1), (A2, B2, C2, D2) = _narrow(*first[:4]), _narrow(*second[:4])
    A = np.block([[A1, np.zeros((len(A1), len(A2)))], [B2 @ C1, A2]])
    return A, np.vstack([B1, B2 @ D1]), np.hstack([D2 @ C1, C2]), D2 @ D1, first.dt


def ss_c2d(system, period, method):
    A, B, C, D, T = _narrow(*system[:4], period)
    n, m = B.shape
    if method == "matched":
        raise NotImplementedError("transfer functions only")
    if method == "zoh":
        size = abs(B).max() or np.float32(1)
        held = scipy.linalg.expm(np.block([[A * T, B / size], [np.zeros((m, n + m), np.float32)]]))
        return held[:n, :n], held[:n, n:] * (size * T), C, D, T
    weight = np.float32({"euler": 0, "tustin": 0.5, "backward": 1}[method])
    solve = scipy.linalg.inv(_identity(A) - weight * T * A)
    B = T * solve @ B
    return solve + (1 - weight) * T * solve @ A, B, C @ solve, D + weight * C @ B, T


def step(system, period, count):
    A, B, C, D = _narrow(*system[:4]) if system.dt else ss_c2d(system, period, "zoh")[:4]
    samples, state = [], np.zeros_like(B)
    for _ in range(count):
        samples.append(C @ state + D)
        state = A @ state + B
    return np.array(samples)


def _solved(operator, Q):
    return scipy.linalg.lu_solve(scipy.linalg.lu_factor(operator), Q.ravel()).reshape(Q.shape)


def lyap(A, Q):
    A, Q = _narrow(A, Q)
    return _solved(np.kron(A, _identity(A)) + np.kron(_identity(A), A), -Q)


def dlyap(A, Q):
    A, Q = _narrow(A, Q)
    return _solved(np.eye(A.size, dtype=np.float32) - np.kron(A, A), Q)
