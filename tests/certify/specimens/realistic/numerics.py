"""Sound float64 building blocks, so that each fault holds its one mistake and no other."""

import numpy as np
import scipy.linalg

from .plants import StateSpace, transfer


def require(condition, otherwise):
    if not condition:
        raise NotImplementedError(otherwise)


def trimmed(poly):
    poly = np.trim_zeros(np.array(poly, float), "f")
    return poly if len(poly) else np.zeros(1)


def scalar(system):
    """Copies of the numerator and denominator of a scalar transfer function."""
    require(len(system.num) == len(system.num[0]) == 1, "a transfer matrix that is not scalar")
    return trimmed(system.num[0][0]), trimmed(system.den[0][0])


def with_states(system):
    require(len(system.A), "no states")
    return system


def continuous(system):
    require(not system.dt, "a sampled system")
    return system


def is_stable(poles, dt):
    return bool(np.all(abs(poles) < 1 if dt else np.real(poles) < 0))


def stable(system):
    require(is_stable(np.linalg.eigvals(with_states(system).A), system.dt), "an unstable system")
    return system


def response(system, point):
    """The value of either kind of system at a point."""
    if len(system) == 3:
        rows = zip(system[0], system[1], strict=True)
        return np.array(
            [
                [np.polyval(n, point) / np.polyval(d, point) for n, d in zip(*row, strict=True)]
                for row in rows
            ]
        )
    A, B, C, D, _ = system
    return C @ np.linalg.solve(point * np.eye(len(A)) - A, B) + D


def gain_at(system, frequency):
    point = np.exp(1j * frequency * system.dt) if system.dt else 1j * frequency
    return np.linalg.norm(response(system, point), 2)


def hold(A, B, period):
    n, m = B.shape
    size = abs(B).max(initial=0) * period or 1.0
    held = scipy.linalg.expm(np.block([[A, B / size], [np.zeros((m, n + m))]]) * period)
    return held[:n, :n], held[:n, n:] * size


def recurrence(system, period):
    """The matrices that advance a step response by one sample."""
    require(not system.dt or system.dt == period, "a period that is not the system's")
    return (system.A, system.B) if system.dt else hold(system.A, system.B, period)


def simulate(system, Ad, Bd, count, state=None):
    """The samples of the step response, and the state after the last."""
    state = np.zeros(Bd.shape) if state is None else state
    samples = np.empty((count, *system.D.shape))
    for k in range(count):
        samples[k] = system.C @ state + system.D
        state = Ad @ state + Bd
    return samples, state


def step(system, period, count):
    return simulate(system, *recurrence(system, period), count)[0]


def lyapunov(A, Q, discrete=False):
    require(len(A), "no states")
    balanced, (scales, _) = scipy.linalg.matrix_balance(A, permute=False, separate=True)
    units = np.outer(scales, scales)
    solve = (
        scipy.linalg.solve_discrete_lyapunov if discrete else scipy.linalg.solve_continuous_lyapunov
    )
    return solve(balanced, (Q if discrete else -Q) / units) * units


def lqr(system, Q, R):
    A, B = with_states(system)[:2]
    if system.dt:
        X = scipy.linalg.solve_discrete_are(A, B, Q, R)
        return np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A)
    return np.linalg.solve(R, B.T @ scipy.linalg.solve_continuous_are(A, B, Q, R))


def series(first, second):
    (A1, B1, C1, D1, dt), (A2, B2, C2, D2, _) = first, second
    A = np.block([[A1, np.zeros((len(A1), len(A2)))], [B2 @ C1, A2]])
    return StateSpace(A, np.vstack([B1, B2 @ D1]), np.hstack([D2 @ C1, C2]), D2 @ D1, dt)


def parallel(a, b):
    A = scipy.linalg.block_diag(a.A, b.A)
    return StateSpace(A, np.vstack([a.B, b.B]), np.hstack([a.C, b.C]), a.D + b.D, a.dt)


def close_loop(forward, back, loop_inverse):
    """Negative feedback, given (I + back.D · forward.D)⁻¹."""
    (A1, B1, C1, D1, dt), (A2, B2, C2, D2, _) = forward, back
    drive = -loop_inverse @ np.hstack([D2 @ C1, C2])
    C, D = np.hstack([C1, np.zeros((len(C1), len(A2)))]) + D1 @ drive, D1 @ loop_inverse
    A = scipy.linalg.block_diag(A1, A2) + np.vstack([B1 @ drive, B2 @ C])
    return StateSpace(A, np.vstack([B1 @ loop_inverse, B2 @ D]), C, D, dt)


def invert(system, feedthrough_inverse):
    A, B, C, _, dt = system
    B = B @ feedthrough_inverse
    return StateSpace(A - B @ C, B, -feedthrough_inverse @ C, feedthrough_inverse, dt)


def substitute(poly, top, bottom, degree):
    """bottom^degree · poly(top / bottom), from the terms up to that degree."""
    total, power = np.zeros(1), np.ones(1)
    for c in np.concatenate([np.zeros(degree + 1), poly])[-degree - 1 :]:
        total = np.polyadd(np.convolve(total, top), c * power)
        power = np.convolve(power, bottom)
    return trimmed(total)


def tustin(num, den, period, degree):
    num, den = (substitute(p, [1, -1], [period / 2, period / 2], degree) for p in (num, den))
    return transfer(num / den[0], den / den[0], period)


def from_roots(roots):
    return np.atleast_1d(np.poly(roots)).real


def matched(system, period):
    num, den = scalar(continuous(system))
    require(num.any() and len(num) <= len(den), "a zero or improper transfer function")
    zeros, poles = np.roots(num) * period, np.roots(den) * period
    added = max(len(poles) - len(zeros) - 1, 0)

    def slopes(roots):
        moving = roots[roots != 0]
        return np.prod(np.expm1(moving) / moving).real * period ** len(roots)

    gain = num[0] / den[0] * slopes(poles) / slopes(zeros) / 2**added
    return transfer(
        gain * from_roots([*np.exp(zeros), *[-1] * added]), from_roots(np.exp(poles)), period
    )


def channel(system, i, j):
    """One entry's numerator, from Markov parameters, and its denominator."""
    den = from_roots(np.linalg.eigvals(system.A))
    markov, column = [system.D[i, j]], system.B[:, j]
    for _ in system.A:
        markov.append(system.C[i] @ column)
        column = system.A @ column
    return np.convolve(den, markov)[: len(den)], den


def entry_by_entry(system, entry):
    p, m = system.D.shape
    entries = [[entry(i, j) for j in range(m)] for i in range(p)]
    return *([[pair[k] for pair in row] for row in entries] for k in (0, 1)), system.dt


def place(A, B, poles):
    """Single-input placement in controller Hessenberg form, one factor at a time."""
    require(len(A) and B.shape[1] == 1, "no states, or several inputs")
    reflector, triangle = np.linalg.qr(B, mode="complete")
    H, rotation = scipy.linalg.hessenberg(reflector.T @ A @ reflector, calc_q=True)
    links = np.append(np.diag(H, -1), triangle[0, 0])
    require(links[-1] and (abs(links[:-1]) > 1e-13 * abs(H).max()).all(), "an uncontrollable plant")
    row = np.eye(len(A))[-1].astype(complex)
    for pole, link in zip(poles, links, strict=True):
        row = (row @ H - pole * row) / link
    return row.real[None] @ (reflector @ rotation).T
