"""A correct target: every operation by an ordinary backward-stable method in NumPy and SciPy."""

import numpy as np
import scipy.linalg

TOLERANCE = 1e-9
# Dropping a state changes the response, so that is done only at the level of rounding.
DROPPING = 1e-13


def _size(matrix):
    return np.linalg.norm(matrix) or 1.0


def _staircase(A, B, tolerance=TOLERANCE):
    """An orthonormal basis of the reachable subspace, and the size of each step."""
    basis, steps, block = np.zeros((len(A), 0)), [], B / _size(B)
    while basis.shape[1] < len(A):
        for _ in range(2):
            block = block - basis @ (basis.T @ block)
        left, values, _ = np.linalg.svd(block, full_matrices=False)
        rank = min(int(np.sum(values > tolerance)), len(A) - basis.shape[1])
        if not rank:
            break
        steps.append(rank)
        # The directions of a weak block carry its rounding, which must not spoil the basis.
        fresh = np.linalg.qr(np.hstack([basis, left[:, :rank]]))[0][:, -rank:]
        basis, block = np.hstack([basis, fresh]), A @ fresh / _size(A)
    return basis, steps


def controllable_rank(system):
    return sum(_staircase(system.A, system.B)[1])


def observable_rank(system):
    return sum(_staircase(system.A.T, system.C.T)[1])


def reachability_indices(system):
    steps = _staircase(system.A, system.B)[1]
    return [sum(step > k for step in steps) for k in range(system.B.shape[1])]


def ss_minreal(system):
    return _least(system, DROPPING)


def _least(system, tolerance=TOLERANCE):
    A, B, C, D, dt = system
    # States that exact zeros cut off go first, before a rotation blurs those zeros.
    kept = _connected(A, B.any(axis=1)) & _connected(A.T, C.any(axis=0))
    A, B, C, scale = A[kept][:, kept], B[kept], C[:, kept], _size(A)
    for _ in range(2):
        reference = _size(C)
        Q = _staircase(A, B, tolerance)[0]
        A, B, C = (Q.T @ A @ Q).T, (C @ Q).T, (Q.T @ B).T
        # What is left of a matrix may be rounding alone.
        B = B * (np.linalg.norm(B) > tolerance * reference)
        A = A * (np.linalg.norm(A) > 1e-14 * scale)
    return A, B, C, D, dt


def ss_poles(system):
    return np.linalg.eigvals(system[0])


def _compress_rows(matrix, tolerance):
    left, values, _ = np.linalg.svd(matrix)
    return left.T, int(np.sum(values > tolerance))


def _reduce(A, B, C, D, tolerance):
    while True:
        U, rank = _compress_rows(D, tolerance)
        C, D, rest = (U @ C)[:rank], (U @ D)[:rank], (U @ C)[rank:]
        V, bound = _compress_rows(rest.T, tolerance)
        if not bound:
            return A, B, C, D
        A, B, C = V @ A @ V.T, V @ B, C @ V.T
        C, D = np.vstack([A[:bound, bound:], C[:, bound:]]), np.vstack([B[:bound], D])
        A, B = A[bound:, bound:], B[bound:]


def ss_zeros(system):
    A, B, C, D, dt = system
    unit = max(_size(A), bool(dt))
    A, B = A / unit, B / unit
    into, out = _size(np.vstack([B, D * (not B.any())])), _size(np.hstack([C, D * (not C.any())]))
    B, C, D = B / into, C / out, D / into / out
    tolerance = TOLERANCE * _size(np.block([[A, B], [C, D]])) / 10
    A, B, C, D = _reduce(A, B, C, D, tolerance)
    A, B, C, D = _reduce(A.T, C.T, B.T, D.T, tolerance)
    if not len(A):
        return []
    kernel = np.linalg.svd(np.hstack([C, D]))[2][len(D) :].T
    return unit * scipy.linalg.eigvals(np.hstack([A, B]) @ kernel, kernel[: len(A)])


def ss_evaluate(system, point):
    A, B, C, D, _ = system
    return C @ np.linalg.solve(point * np.eye(len(A)) - A, B) + D


def _characteristic(A):
    return np.atleast_1d(np.poly(np.linalg.eigvals(A))).real


def ss_to_tf(system):
    A, B, C, D, dt = system
    den = _characteristic(A)

    def numerator(b, c, d):
        gain = _size(A) / _size(b) / _size(c)
        return (_characteristic(A - gain * np.outer(b, c)) - den) / gain + d * den

    num = [[numerator(B[:, j], C[i], D[i, j]) for j in range(D.shape[1])] for i in range(len(D))]
    return num, [[den] * D.shape[1]] * len(D), dt


def _entries(system):
    for i, (tops, bottoms) in enumerate(zip(system[0], system[1], strict=True)):
        for j, (num, den) in enumerate(zip(tops, bottoms, strict=True)):
            yield i, j, np.asarray(num, float), np.asarray(den, float)


def _shape(system):
    return len(system[0]), len(system[0][0])


def tf_to_ss(system):
    (p, m), blocks = _shape(system), [np.zeros((0, 0))]
    B, C, D = np.zeros((0, m)), np.zeros((p, 0)), np.zeros((p, m))
    for i, j, num, den in _entries(system):
        if len(num) > len(den):
            raise ValueError("an improper transfer function has no state-space form")
        num, den = np.concatenate([np.zeros(len(den)), num])[-len(den) :] / den[0], den / den[0]
        D[i, j], order = num[0], len(den) - 1
        if order and num.any():
            # Measuring time in the poles' own unit keeps the companion matrix balanced.
            unit = 1.0 if system[2] else 2.0 ** np.round(np.log2(max(abs(np.roots(den))) or 1))
            powers = unit ** np.arange(order)
            A = unit * np.eye(order, k=-1)
            A[0] = -den[1:] / powers
            blocks.append(A)
            B = np.vstack([B, np.outer(np.eye(order)[0], np.eye(m)[j])])
            C = np.hstack([C, np.outer(np.eye(p)[i], (num - num[0] * den)[1:] / powers)])
    n = len(B)
    return scipy.linalg.block_diag(*blocks).reshape(n, n), B, C, D, system[2]


def _clearly_least(system):
    """A minimal realization of a matrix, where the data leave no doubt about its order."""
    full = tf_to_ss(system)
    orders = {len(_least(full, tolerance)[0]) for tolerance in (1e-5, TOLERANCE, 1e-14)}
    sizes = abs(np.r_[full[0].ravel(), full[2].ravel()])
    sizes = sizes[sizes > 0]
    if len(orders) > 1 or sizes.min(initial=np.inf) < 1e-6 * sizes.max(initial=0):
        raise NotImplementedError("the order depends on the tolerance")
    return _least(full)


def tf_poles(system):
    if _shape(system) == (1, 1):
        return np.roots(system[1][0][0])
    return ss_poles(_clearly_least(system))


def tf_zeros(system):
    if _shape(system) == (1, 1):
        return np.roots(system[0][0][0])
    return ss_zeros(_clearly_least(system))


def _by_entry(shape, entry, dt):
    pairs = [[entry(i, j) for j in range(shape[1])] for i in range(shape[0])]
    return *([[pair[k] for pair in row] for row in pairs] for k in (0, 1)), dt


def tf_minreal(system):
    def entry(i, j):
        num, den = system[0][i][j], system[1][i][j]
        if not np.any(num):
            return [0.0], [1.0]
        while num[-1] == den[-1] == 0:
            num, den = num[:-1], den[:-1]
        turn = -1 if len(num) > len(den) else 1
        num, den = (num, den)[::turn]
        least = ss_minreal(tf_to_ss(([[num]], [[den]], system[2])))
        tops, bottoms, _ = ss_to_tf(least)
        # A companion form can be close to losing a state that the polynomials plainly have.
        points = 1j * np.unique(np.r_[abs(np.roots(den)), 1]) * (0.8 + 0.6j)
        points = np.r_[points, 1 + 1j * abs(np.roots(den) - 1)] if system[2] else points
        points = points[np.polyval(den, points) != 0]
        before = np.polyval(num, points) / np.polyval(den, points)
        after = np.polyval(tops[0][0], points) / np.polyval(bottoms[0][0], points)
        is_safe = len(least[0]) < len(den) - 1 and np.allclose(after, before, rtol=1e-6, atol=0)
        return ((tops[0][0], bottoms[0][0]) if is_safe else (num, den))[::turn]

    return _by_entry(_shape(system), entry, system[2])


def tf_evaluate(system, point):
    values = [np.polyval(num, point) / np.polyval(den, point) for *_, num, den in _entries(system)]
    return np.reshape(values, _shape(system))


def ss_series(first, second, third=None):
    (A1, B1, C1, D1, dt), (A2, B2, C2, D2, _) = first, second
    A = np.block([[A1, np.zeros((len(A1), len(A2)))], [B2 @ C1, A2]])
    both = A, np.vstack([B1, B2 @ D1]), np.hstack([D2 @ C1, C2]), D2 @ D1, dt
    return both if third is None else ss_series(both, third)


def ss_parallel(a, b):
    A = np.block([[a.A, np.zeros((len(a.A), len(b.A)))], [np.zeros((len(b.A), len(a.A))), b.A]])
    return A, np.vstack([a.B, b.B]), np.hstack([a.C, b.C]), a.D + b.D, a.dt


def ss_feedback(forward, back):
    A, B, C, D, dt = ss_series(forward, back)
    gain = np.linalg.inv(np.eye(len(D)) + D)
    output = np.hstack([forward[2], np.zeros((len(forward[3]), len(back[0])))])
    return A - B @ gain @ C, B @ gain, output - forward[3] @ gain @ C, forward[3] @ gain, dt


def _add(first, second):
    (n1, d1), (n2, d2) = first, second
    if np.array_equal(d1, d2):
        return np.polyadd(n1, n2), d1
    return np.polyadd(np.convolve(n1, d2), np.convolve(n2, d1)), np.convolve(d1, d2)


def tf_parallel(a, b):
    def entry(i, j):
        return _add((a[0][i][j], a[1][i][j]), (b[0][i][j], b[1][i][j]))

    return _by_entry(_shape(a), entry, a[2])


def tf_series(first, second, third=None):
    def entry(i, j):
        total = [0.0], [1.0]
        for k in range(_shape(first)[0]):
            num, den = (np.convolve(second[x][i][k], first[x][k][j]) for x in (0, 1))
            # A long product stays in range only if its coefficients are centred on 1.
            shift = -int(np.frexp(np.trim_zeros(den)[[0, -1]])[1].mean())
            total = _add(total, (np.ldexp(num, shift), np.ldexp(den, shift)))
        return total

    both = _by_entry((_shape(second)[0], _shape(first)[1]), entry, first[2])
    return both if third is None else tf_series(both, third)


def tf_feedback(forward, back):
    if _shape(forward) != (1, 1):
        raise NotImplementedError("scalar loops only")
    (n1, d1), (n2, d2) = ((x[0][0][0], x[1][0][0]) for x in (forward, back))
    den = np.polyadd(np.convolve(d1, d2), np.convolve(n1, n2))
    return [[np.convolve(n1, d2)]], [[den]], forward[2]


def tf_scale(system, gain):
    return _by_entry(
        _shape(system), lambda i, j: (gain * system[0][i][j], system[1][i][j]), system[2]
    )


def ss_scale(system, gain):
    return system.A, system.B, gain * system.C, gain * system.D, system.dt


def ss_inverse(system):
    A, B, C, D, dt = system
    gain = np.linalg.inv(D)
    return A - B @ gain @ C, B @ gain, -gain @ C, gain, dt


def tf_inverse(system):
    if _shape(system) != (1, 1):
        raise NotImplementedError("scalar systems only")
    return system[1], system[0], system[2]


def _inside(poles, dt):
    return bool(np.all(abs(poles) < 1 if dt else np.real(poles) < 0))


def ss_is_stable(system):
    return _inside(np.linalg.eigvals(system[0]), system[4])


def tf_is_stable(system):
    return all(_inside(np.roots(den), system[2]) for *_, den in _entries(system))


def _connected(A, start):
    for _ in A:
        start = start | (A[:, start] != 0).any(axis=1)
    return start


def ss_dcgain(system):
    A, B, C, D, dt = system
    shifted = bool(dt) * np.eye(len(A)) - A

    def entry(i, j):
        kept = _connected(A, B[:, j] != 0) & _connected(A.T, C[i] != 0)
        part = shifted[kept][:, kept]
        if kept.any() and not np.linalg.eigvals(part).all():
            return np.inf
        try:
            return C[i, kept] @ np.linalg.solve(part, B[kept, j]) + D[i, j]
        except np.linalg.LinAlgError:
            return np.inf

    return np.reshape([entry(i, j) for i, j in np.ndindex(*D.shape)], D.shape)


def tf_dcgain(system):
    rest = float(bool(system[2]))

    def limit(num, den):
        while np.polyval(num, rest) == np.polyval(den, rest) == 0:
            num, den = np.polyder(num), np.polyder(den)
        return np.polyval(num, rest) / np.polyval(den, rest)

    return np.reshape([limit(num, den) for *_, num, den in _entries(system)], _shape(system))


def ss_c2d(system, period, method):
    A, B, C, D, _ = system
    n, m = B.shape
    if method == "matched":
        raise NotImplementedError("transfer functions only")
    if method == "zoh":
        gain = _size(B) * period
        held = scipy.linalg.expm(
            np.block([[A * period, B * period / gain], [np.zeros((m, n + m))]])
        )
        return held[:n, :n], held[:n, n:] * gain, C, D, period
    weight = {"euler": 0, "tustin": 0.5, "backward": 1}[method]
    solve = np.linalg.inv(np.eye(n) - weight * period * A)
    B = period * solve @ B
    return solve + (1 - weight) * period * solve @ A, B, C @ solve, D + weight * C @ B, period


def _matched(num, den, period):
    def mapped(poly):
        rest = np.trim_zeros(poly, "b")
        places, origin = np.roots(rest) * period, len(poly) - len(rest)
        limit = np.prod(-np.expm1(places.astype(complex))).real * period**origin / rest[-1]
        return np.poly(np.r_[np.exp(places), np.ones(origin)]).real, limit

    (num, above), (den, below) = mapped(num), mapped(den)
    return np.atleast_1d(num * below / above), np.atleast_1d(den)


def _substituted(poly, degree, above, below):
    total = np.zeros(degree + 1)
    for k, coefficient in enumerate(poly[::-1]):
        term = np.ones(1)
        for factor in [above] * k + [below] * (degree - k):
            term = np.convolve(term, factor)
        total += coefficient * term
    return total


def tf_c2d(system, period, method):
    def entry(i, j):
        num, den = system[0][i][j], system[1][i][j]
        if method == "matched":
            return _matched(num, den, period)
        if method == "zoh":
            held = ss_to_tf(ss_c2d(tf_to_ss(([[num]], [[den]], 0)), period, method))
            return held[0][0][0], held[1][0][0]
        weight = {"euler": 0, "tustin": 0.5, "backward": 1}[method]
        below = period * np.array([weight, 1 - weight])
        return [_substituted(x, max(len(num), len(den)) - 1, [1, -1], below) for x in (num, den)]

    return _by_entry(_shape(system), entry, period)


def step(system, period, count):
    A, B, C, D, _ = system if system[4] else ss_c2d(system, period, "zoh")
    samples, state = [], np.zeros(B.shape)
    for _ in range(count):
        samples.append(C @ state + D)
        state = A @ state + B
    return np.array(samples)


def lyap(A, Q):
    if len(A) > 12:
        return scipy.linalg.solve_continuous_lyapunov(A, -Q)
    identity = np.eye(len(A))
    return np.linalg.solve(np.kron(A, identity) + np.kron(identity, A), -Q.ravel()).reshape(A.shape)


def dlyap(A, Q):
    if len(A) > 12:
        return scipy.linalg.solve_discrete_lyapunov(A, Q)
    return np.linalg.solve(np.eye(A.size) - np.kron(A, A), Q.ravel()).reshape(A.shape)


def h2_norm(system):
    A, B, C, D, dt = system
    if not ss_is_stable(system) or (D.any() and not dt):
        return np.inf
    gramian = (dlyap if dt else lyap)(A, B @ B.T)
    return np.sqrt(abs(np.trace(C @ gramian @ C.T + D @ D.T)))


def linf_norm(system):
    """A dense grid around every pole's frequency, and a search in each of its best brackets."""
    A, B, C, D, dt = system
    poles = np.linalg.eigvals(A).astype(complex)
    if not len(A):
        return np.linalg.norm(D, 2)
    if np.any(abs(poles) == 1 if dt else poles.real == 0):
        return np.inf
    rates = np.log(poles[poles != 0]) if dt else poles
    offsets = np.geomspace(1e-3, 1e3, 40)
    grid = abs(rates.imag[:, None] + abs(rates.real[:, None]) * np.r_[-offsets, 0, offsets])
    span = np.linspace(0, np.pi, 64) if dt else np.r_[0, abs(rates).max() * offsets**2]
    grid = np.unique(np.minimum(np.r_[grid.ravel(), span], np.pi if dt else np.inf))
    grid = grid[np.r_[True, np.diff(grid) > 1e-9 * grid[1:]]]

    def gains(omegas):
        points = np.exp(1j * omegas) if dt else 1j * omegas
        inputs = np.broadcast_to(B, (len(points), *B.shape))
        values = C @ np.linalg.solve(points[:, None, None] * np.eye(len(A)) - A, inputs) + D
        return np.linalg.svd(values, compute_uv=False)[:, 0]

    heights = gains(grid)
    padded = np.r_[-1, heights, -1]
    peaks = np.flatnonzero((heights >= padded[:-2]) & (heights >= padded[2:]))
    best = 0 if dt else np.linalg.norm(D, 2)
    for k in peaks[np.argsort(-heights[peaks])[:4]]:
        near = grid
        for _ in range(8):
            near = np.linspace(near[max(k - 1, 0)], near[min(k + 1, len(near) - 1)], 17)
            found = gains(near)
            k, best = found.argmax(), max(best, found.max())
    return best


def place(A, B, poles):
    """Deflation: one eigenvector at a time, in complex arithmetic, through a single input."""
    n, m = B.shape
    if sum(_staircase(A, B)[1]) < n:
        raise ValueError("the pair is not controllable")
    # With a little feedback first, almost any mix of the inputs reaches every state.
    source = np.random.default_rng(0)
    first = source.normal(size=(m, n)) * (m > 1) * _size(A) / _size(B) / n
    mix = source.normal(size=m)
    F, b, basis, gain = A - B @ first + 0j, B @ mix + 0j, np.eye(n) + 0j, np.zeros(n, complex)
    for pole in poles:
        scale = _size(np.r_[F.ravel(), pole]) / _size(b)
        null = np.linalg.svd(np.c_[F - pole * np.eye(len(F)), -scale * b])[2][-1].conj()
        vector = null[:-1]
        row = scale * null[-1] * vector.conj() / np.vdot(vector, vector)
        gain += row @ basis.conj().T
        rest = np.linalg.qr(vector[:, None], mode="complete")[0][:, 1:]
        F, b, basis = rest.conj().T @ F @ rest, rest.conj().T @ b, basis @ rest
    return first + np.outer(mix, gain.real)


def _against(cost, A, B, R, dt):
    if dt:
        return np.linalg.solve(R + B.T @ cost @ B, B.T @ cost @ A)
    return np.linalg.solve(R, B.T @ cost)


def _stabilizing_gain(A, B, Q, R, dt):
    """SciPy's solvers want data of size 1, and a loop that stays clear of the boundary."""
    unit = 1.0 if dt else _size(A) if A.any() else _size(B) * np.sqrt(_size(Q) / _size(R))
    inputs = np.linalg.norm(B, axis=0) / unit
    inputs[inputs == 0] = 1
    scaled, weight = (A / unit, B / unit / inputs), R / np.outer(inputs, inputs)
    solve = scipy.linalg.solve_discrete_are if dt else scipy.linalg.solve_continuous_are
    plain = np.eye(len(A)), np.eye(len(R))
    for states, effort in (
        (Q / _size(weight), weight / _size(weight)),
        plain,
        (plain[0] * 1e-8, plain[1]),
    ):
        try:
            gain = _against(solve(*scaled, states, effort), *scaled, effort, dt) / inputs[:, None]
        except (np.linalg.LinAlgError, ValueError):
            continue
        if _inside(np.linalg.eigvals(A - B @ gain), dt):
            return gain
    if _inside(np.linalg.eigvals(A), dt):
        return np.zeros(B.T.shape)
    raise NotImplementedError("no stabilizing gain to start from")


def lqr(system, Q, R):
    """Newton's method, which mends what SciPy's solvers lose on badly scaled data."""
    A, B, _, _, dt = system
    gain, last = _stabilizing_gain(A, B, Q, R, dt), np.inf
    for _ in range(200):
        cost = (dlyap if dt else lyap)((A - B @ gain).T, Q + gain.T @ R @ gain)
        better = _against(cost, A, B, R, dt)
        if not _inside(np.linalg.eigvals(A - B @ better), dt):
            raise NotImplementedError("the optimal loop is on the boundary, to within rounding")
        change, gain = np.linalg.norm(better - gain), better
        if change <= 1e-13 * _size(gain) or last <= change <= 1e-6 * _size(gain):
            break
        last = change
    return gain
