"""Sound methods for matrix equations and for balancing, in NumPy and SciPy."""

import numpy as np
import scipy.linalg


def _length(matrix):
    return np.linalg.norm(matrix) or 1.0


def _is_inside(A, discrete):
    poles = np.linalg.eigvals(A)
    return bool(np.all(abs(poles) < 1 if discrete else poles.real < 0))


def _stein_or_lyapunov(A, Q, discrete):
    """Column by column in a complex Schur basis."""
    T, U = scipy.linalg.schur(A, output="complex")
    side, one = U.conj().T @ Q @ U, np.eye(len(A))
    X = np.zeros_like(side)
    for k in reversed(range(len(A))):
        known, pole = X[:, k + 1 :] @ T[k, k + 1 :].conj(), T[k, k].conj()
        left, known = (pole * T - one, T @ known) if discrete else (T + pole * one, known)
        X[:, k] = scipy.linalg.solve_triangular(left, -side[:, k] - known)
    X = (U @ X @ U.conj().T).real
    return (X + X.T) / 2


def _best_gain(X, A, B, R, discrete):
    if not discrete:
        return np.linalg.solve(R, B.T @ X)
    if np.linalg.cond(weight := R + B.T @ X @ B) < 1e4 * np.linalg.cond(R):
        return np.linalg.solve(weight, B.T @ X @ A)
    # As least squares, since a large BᵀXB would round R away in their sum.
    units = np.sqrt(abs(np.diag(X)) + 1e-16 * _length(X))
    sizes, ways = np.linalg.eigh(X / units / units[:, None])
    root = np.sqrt(abs(sizes))[:, None] * ways.T * units
    basis, upper = np.linalg.qr(np.vstack([root @ B, np.linalg.cholesky(R).T]))
    return scipy.linalg.solve_triangular(upper, basis[: len(A)].T @ root @ A)


def _first_gain(A, B, Q, R, discrete):
    """SciPy's solvers want data of size 1. Any weights give a gain that stabilizes."""
    unit = 1.0 if discrete else _length(A if A.any() else B * np.sqrt(_length(Q) / _length(R)))
    inputs = np.linalg.norm(B, axis=0) / unit
    inputs[inputs == 0] = 1
    a, b, r = A / unit, B / unit / inputs, R / np.outer(inputs, inputs)
    solve = scipy.linalg.solve_discrete_are if discrete else scipy.linalg.solve_continuous_are
    one, effort = np.eye(len(A)), np.eye(len(R))
    for q, weight in ((Q / _length(r), r / _length(r)), (one, effort), (one * 1e-8, effort)):
        try:
            X = solve(a, b, (q + q.T) / 2, weight)
            gain = _best_gain(X, a, b, weight, discrete) / inputs[:, None]
        except (np.linalg.LinAlgError, ValueError):
            continue
        if _is_inside(A - B @ gain, discrete):
            return gain
    if _is_inside(A, discrete):
        return 0 * B.T
    raise NotImplementedError("no stabilizing gain to start from")


def _riccati(A, B, Q, R, S, discrete):
    """Newton's method, on the problem without its cross term."""
    offset = np.linalg.solve(R, S.T)
    A, Q, last = A - B @ offset, Q - S @ offset, np.inf
    gain = _first_gain(A, B, Q, R, discrete)
    for _ in range(200):
        X = _stein_or_lyapunov((A - B @ gain).T, Q + gain.T @ R @ gain, discrete)
        better = _best_gain(X, A, B, R, discrete)
        if not _is_inside(A - B @ better, discrete):
            raise NotImplementedError("the optimal loop is on the boundary, to within rounding")
        change, gain = np.linalg.norm(better - gain), better
        if change <= 1e-13 * _length(gain) or last <= change <= 1e-6 * _length(gain):
            break
        last = change
    return X, gain + offset


def care(A, B, Q, R, S):
    return _riccati(A, B, Q, R, S, False)[0]


def dare(A, B, Q, R, S):
    return _riccati(A, B, Q, R, S, True)[0]


def lqe(system, Q, R):
    A, B, C, _, dt = system
    return _riccati(A.T, C.T, B @ Q @ B.T, R, 0 * C.T, bool(dt))[1].T


def sylvester(A, B, C):
    return scipy.linalg.solve_sylvester(A, B, -C)


def gramians(system):
    A, B, C, _, dt = system
    return _stein_or_lyapunov(A, B @ B.T, dt), _stein_or_lyapunov(A.T, C.T @ C, dt)


def _factor(A, B, discrete):
    """A real square root of the Gramian, which is never formed (Hammarling 1982)."""
    T, U = scipy.linalg.schur(A, output="complex")
    if np.any(abs(np.diag(T)) >= 1 if discrete else np.diag(T).real >= 0):
        raise NotImplementedError("a pole is on the boundary, to within rounding")
    side, root = U.conj().T @ B, np.zeros_like(T)
    for k in reversed(range(len(A))):
        pole, rest, above, last, side = T[k, k], T[:k, :k], T[:k, k], side[k], side[:k]
        if (size := np.linalg.norm(last)) < 1e-140:
            continue
        decay = np.sqrt((1 - abs(pole)) * (1 + abs(pole)) if discrete else -2 * pole.real)
        root[k, k], way, one = size / decay, last / size, np.eye(k)
        along = side @ way.conj()
        if discrete:
            pull = decay * along + pole.conj() * root[k, k] * above
            root[:k, k] = np.linalg.solve(one - pole.conj() * rest, pull)
            left = decay * (rest @ root[:k, k] + root[k, k] * above) - pole * along
        else:
            pull = decay * along + root[k, k] * above
            root[:k, k] = np.linalg.solve(-rest - pole.conj() * one, pull)
            left = along - decay * root[:k, k]
        side = side + np.outer(left - along, way)
    root = U @ root
    return np.linalg.qr(np.hstack([root.real, root.imag]).T, mode="r").T


def _balancing(system):
    """The Hankel singular values, and the left and the right vectors that go with them."""
    A, B, C, _, dt = system
    reached, seen = _factor(A, B, dt), _factor(A.T, C.T, dt)
    left, values, right = np.linalg.svd(seen.T @ reached)
    return values, (seen @ left).T, reached @ right.T


def hankel_singular_values(system):
    return _balancing(system)[0]


def balanced_truncation(system, order):
    A, B, C, D, dt = system
    values, left, right = _balancing(system)
    if values[order - 1] <= 1e-13 * _length(left) * _length(right):
        raise NotImplementedError("the order is above the minimal one, to within rounding")
    scales = values[:order] ** -0.5
    left, right = scales[:, None] * left[:order], right[:, :order] * scales
    return left @ A @ right, left @ B, C @ right, D, dt


def process_noise(A, Q, period):
    """Van Loan's exponential over a step in which nothing decays, and then doubling."""
    size, unit = len(A), _length(Q)
    doublings = max(0, int(np.ceil(np.log2(np.linalg.norm(A) * period or 1))))
    step = period / 2**doublings
    whole = scipy.linalg.expm(np.block([[A * step, Q / unit], [0 * A, -A.T * step]]))
    F = whole[:size, :size]
    total = whole[:size, size:] @ F.T
    for _ in range(doublings):
        total, F = total + F @ total @ F.T, F @ F
    return total * unit * step
