"""A correct target: every answer is good to fifty digits or so, then rounded once to float64.

Roots, exponentials and Riccati equations are worked in mpmath, with more digits where they need
them. Steps that take only the four operations are done in rationals. That is as fast, and it leaves
no threshold to choose, so nothing depends on units. A yes-or-no answer or a rank that a few units
in the last place of the data would change is declined.
"""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import pairwise

import mpmath
import numpy as np

LIBRARIES = ["mpmath"]
MAX_STATES = 10
DIGITS = 50

# A private context, so that no other user of mpmath sees or sets the precision.
mp = mpmath.mp.clone()
mp.dps = DIGITS


def _require(condition, otherwise):
    if not condition:
        raise NotImplementedError(otherwise)


# Numbers


def _each(function, values, dtype=object):
    values = np.asarray(values)
    return np.array([function(x) for x in values.ravel().tolist()], dtype).reshape(values.shape)


def _exact(values):
    values = np.asarray(values, float)
    _require(np.isfinite(values).all(), "data that is not finite")
    return _each(Fraction, values)


def _to_mp(x):
    return mp.mpf(x.numerator) / x.denominator


def _to_fraction(x):
    sign, mantissa, exponent, bits = mp.mpf(x)._mpf_
    _require(exponent + bits < 4000, "overflow")
    if exponent + bits < -4000:  # exp(-1e15) would fill the memory
        return Fraction(0)
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def _to_float(x):
    _require(abs(x) < 1e308, "overflow")
    return float(x)


def _rounded(values):
    return _each(_to_float, values, float)


def _rounded_roots(roots):
    return np.array([complex(_to_float(z.real), _to_float(z.imag)) for z in roots], complex)


def _nudged(values, sign=1):
    """The data, with each entry moved by some units in its last place."""
    draw = random.Random(values.size).randint
    return _each(lambda x: x * Fraction(2**58 + sign * draw(-1024, 1024), 2**58), values)


# Rational matrices


def _eye(n):
    return np.eye(n, dtype=int).astype(object)


def _zeros(rows, columns):
    return np.zeros((rows, columns), object)


def _whole(matrix):
    """Integers and their common denominator, which multiply far faster than fractions."""
    scale = math.lcm(*(x.denominator for x in matrix.flat))
    return _each(lambda x: x.numerator * (scale // x.denominator), matrix), scale


def _over(matrix, denominator):
    return _each(lambda x: Fraction(x, denominator), matrix)


def _eliminate(matrix):
    """Bareiss's fraction-free echelon form of an integer matrix: rows, pivot columns, sign."""
    rows, pivots, sign, previous = matrix.copy(), [], 1, 1
    for column in range(rows.shape[1]):
        top = len(pivots)
        found = next((i for i in range(top, len(rows)) if rows[i, column]), None)
        if found is None:
            continue
        if found != top:
            rows[[top, found]] = rows[[found, top]]
            sign = -sign
        pivot, below = rows[top, column], rows[top + 1 :]
        below[:] = (below * pivot - np.outer(below[:, column], rows[top])) // previous
        previous = pivot
        pivots.append(column)
    return rows, pivots, sign


def _det(matrix):
    if not len(matrix):
        return Fraction(1)
    whole, scale = _whole(matrix)
    rows, _, sign = _eliminate(whole)
    return Fraction(sign * rows[-1, -1], scale ** len(matrix))


def _solve(matrix, right):
    n = len(matrix)
    if not n:
        return right
    rows, pivots, _ = _eliminate(_whole(np.hstack([matrix, right]))[0])
    _require(pivots == list(range(n)), "a singular matrix")
    determinant = rows[-1, n - 1]
    solution = rows[:, n:] * determinant
    for i in reversed(range(n)):
        solution[i] = (solution[i] - rows[i, i + 1 : n] @ solution[i + 1 :]) // rows[i, i]
    return _over(solution, determinant)


def _characteristic(matrix):
    """det(sI - matrix), by Berkowitz's division-free method."""
    whole, scale = _whole(matrix)
    poly = np.array([1], object)
    for k in range(len(whole)):
        toeplitz, column = [1, -whole[k, k]], whole[:k, k]
        for _ in range(k):
            toeplitz.append(-(whole[k, :k] @ column))
            column = whole[:k, :k] @ column
        poly = np.convolve(poly, np.array(toeplitz, object))[: k + 2]
    return [Fraction(c, scale**k) for k, c in enumerate(poly)]


def _powers(matrix, highest):
    """Pairs of an integer matrix and its denominator, from the power 0 up."""
    whole, scale = _whole(matrix)
    powers = [(_eye(len(matrix)), 1)]
    for _ in range(highest):
        powers.append((powers[-1][0] @ whole, powers[-1][1] * scale))
    return powers


def _at_matrix(poly, powers):
    """The polynomial's value, as an integer matrix and its denominator."""
    terms = list(zip(reversed(poly), powers, strict=True))
    weights, scale = _whole(np.array([Fraction(c) / power[1] for c, power in terms]))
    return sum(power * w for w, (power, _) in zip(weights, powers, strict=True)), scale


# Rational polynomials: lists, highest power first. Zero is the empty list.


def _trim(p):
    p = list(p)
    return p[next((k for k, c in enumerate(p) if c), len(p)) :]


def _add(p, q):
    pad = len(p) - len(q)
    return _trim(a + b for a, b in zip([0] * -pad + p, [0] * pad + q, strict=True))


def _times(p, factor):
    return _trim(c * factor for c in p)


def _multiply(p, q):
    return list(np.convolve(np.array(p, object), np.array(q, object))) if p and q else []


def _divide(p, q):
    quotient, rest = [], list(p)
    while len(rest) >= len(q):
        quotient.append(Fraction(rest.pop(0)) / q[0])
        for k, c in enumerate(q[1:]):
            rest[k] -= quotient[-1] * c
    return quotient, _trim(rest)


def _monic(p):
    return [Fraction(c) / p[0] for c in p]


def _derivative(p):
    return [c * (len(p) - 1 - k) for k, c in enumerate(p[:-1])]


def _value(p, x):
    return reduce(lambda total, c: total * x + c, p, 0)


def _mirrored(p):
    """p(-s)."""
    return [-c if (len(p) - 1 - k) % 2 else c for k, c in enumerate(p)]


def _surely_coprime(p, q, prime=2**61 - 1):
    """Euclid modulo a prime, which spares the usual case the growth of coefficients."""
    p, q = ([c % prime for c in _whole(np.array(r, object))[0]] for r in (p, q))
    if not (p[0] and q[0]):
        return False
    while q:
        inverse = pow(q[0], -1, prime)
        while len(p) >= len(q):
            factor = p.pop(0) * inverse
            for k, c in enumerate(q[1:]):
                p[k] = (p[k] - factor * c) % prime
        p, q = q, _trim(p)
    return len(p) == 1


def _gcd(p, q):
    if p and q and _surely_coprime(p, q):
        return [Fraction(1)]
    while q:
        p, q = q, _monic(_divide(p, q)[1])
    return _monic(p)


def _lowest_terms(num, den):
    common = _gcd(num, den)
    return _divide(num, common)[0], _divide(den, common)[0]


def _substitute(p, top, bottom, degree):
    """bottom^degree · p(top / bottom)."""
    total, power = [], [1]
    for c in [0] * (degree + 1 - len(p)) + p:
        total = _add(_multiply(total, top), _times(power, c))
        power = _multiply(power, bottom)
    return total


def _interpolate(values):
    """The polynomial with these values at 0, 1, 2 and so on."""
    total, basis = [], [Fraction(1)]
    for k in range(len(values)):
        total = _add(total, _times(basis, values[0]))
        values = [b - a for a, b in pairwise(values)]
        basis = _multiply(basis, [Fraction(1, k + 1), Fraction(-k, k + 1)])
    return total


def _without_origin(p):
    """The polynomial without its roots at 0, and their number."""
    rest = _trim(p[::-1])[::-1]
    return rest, len(p) - len(rest)


def _is_stable_polynomial(p, dt):
    """Routh's test, after mapping the disc to the half plane in discrete time."""
    degree = len(p) - 1
    if dt:
        p = _substitute(p, [1, 1], [-1, 1], degree)
        if len(p) <= degree:
            return False
    p = _monic(p)
    upper, lower = p[0::2], p[1::2]
    while lower:
        if lower[0] <= 0:
            return False
        ratio = upper[0] / lower[0]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper, [*lower, 0], strict=False)][1:]
    return True


# Roots


def _first_guesses(poly):
    degree = len(poly) - 1
    size = mp.root(abs(poly[-1]), degree)
    scaled = [float(c / size**k) for k, c in enumerate(poly)]
    _require(np.isfinite(scaled).all(), "roots too far apart")
    guesses = list(np.roots(scaled))
    # Roots too small for float64 come back as 0. The last coefficients give their size.
    lost = guesses.count(0)
    if lost:
        tiny = abs(scaled[-1] / scaled[-1 - lost]) ** (1 / lost)
        guesses = [z for z in guesses if z] + [tiny * (0.4 + 0.9j) ** k for k in range(lost)]
    # The iteration can neither part equal guesses nor leave the real axis by itself.
    return [
        size * mp.mpc(z) * mp.mpc(1 + k * 1e-13, 1e-13 + k * 3e-14) for k, z in enumerate(guesses)
    ]


def _simple_roots(p, digits):
    """Weierstrass's iteration. Its corrections, times the degree, bound the errors."""
    if len(p) <= 2:
        return [mp.mpc(_to_mp(-c)) for c in p[1:]]
    centre = -p[1] / (len(p) - 1)
    centred = _substitute(p, [1, centre], [1], len(p) - 1)
    # Fast sampling packs the roots around one point. From there they look far apart.
    if all(4**k * abs(c) <= abs(centre) ** k for k, c in enumerate(centred)):
        rest, at_centre = _without_origin(centred)
        return [z + _to_mp(centre) for z in _simple_roots(rest, digits) + [mp.mpc(0)] * at_centre]
    roots, tolerance = None, mp.mpf(10) ** -digits
    for guard in (30, 120, 400):
        with mp.workdps(digits + guard):
            poly = [_to_mp(c) for c in p]
            roots = roots or _first_guesses(poly)
            for _ in range(guard + 30):
                converged = True
                for k, z in enumerate(roots):
                    spread = mp.fprod(z - other for j, other in enumerate(roots) if j != k)
                    _require(spread, "no convergence of the roots")
                    correction = _value(poly, z) / spread
                    converged = converged and abs(correction) <= tolerance * abs(z)
                    roots[k] = z - correction
                if converged:
                    return roots
    raise NotImplementedError("no convergence of the roots")


def _roots(p, digits=30):
    """Repeated roots are split off exactly. Convergence is quadratic, so most digits double."""
    p, at_origin = _without_origin(_monic(p))
    roots = []
    while len(p) > 1:
        repeated = _gcd(p, _derivative(p))
        roots += _simple_roots(_divide(p, repeated)[0], digits)
        p = repeated
    noise = mp.mpf(10) ** -digits
    clean = [
        mp.mpc(*(x if abs(x) > noise * abs(z) else 0 for x in (z.real, z.imag))) for z in roots
    ]
    return clean + [mp.mpc(0)] * at_origin


def _from_roots(roots):
    poly = reduce(_multiply, ([1, -z] for z in roots), [mp.mpc(1)])
    return [_to_fraction(c.real) for c in poly]


# Systems in and out


def _square(matrix):
    _require(len(matrix) <= MAX_STATES, "too many states")
    return _exact(matrix)


def _matrices(system):
    return _square(system[0]), *(_exact(matrix) for matrix in system[1:4])


def _state_space(A, B, C, D, dt):
    return *(_rounded(matrix) for matrix in (A, B, C, D)), float(dt)


def _entries(system):
    entries = [
        [(_trim(_exact(num)), _trim(_exact(den))) for num, den in zip(*rows, strict=True)]
        for rows in zip(system[0], system[1], strict=True)
    ]
    for num, den in _flat(entries):
        _require(den, "a zero denominator")
        _require(max(len(num), len(den)) <= MAX_STATES + 1, "too high an order")
    return entries


def _flat(entries):
    return [entry for row in entries for entry in row]


def _entrywise(function, entries):
    return [[function(num, den) for num, den in row] for row in entries]


def _scalar(system):
    entries = _flat(_entries(system))
    _require(len(entries) == 1, "a transfer matrix that is not scalar")
    return entries[0]


def _transfer_matrix(entries, dt):
    _require(all(den for _, den in _flat(entries)), "a zero denominator")
    return (
        _entrywise(lambda num, den: _rounded([c / den[0] for c in num] or [0]), entries),
        _entrywise(lambda _, den: _rounded(_monic(den)), entries),
        float(dt),
    )


def _time_base(*periods):
    _require(len(set(periods)) == 1, "mixed time bases")
    return periods[0]


def _transfer(A, B, C, D):
    """Every entry over the characteristic polynomial, by way of the Markov parameters."""
    den = _characteristic(A)
    (a, a_scale), (b, b_scale), (c, c_scale) = _whole(A), _whole(B), _whole(C)
    markov = [D]
    for k in range(len(A)):
        markov.append(_over(c @ b, b_scale * c_scale * a_scale**k))
        b = a @ b
    return [
        [(_trim(_multiply(den, list(series))[: len(den)]), den) for series in row]
        for row in np.stack(markov, axis=-1)
    ]


def _realize(entries):
    """One companion block for each entry."""
    n = sum(len(den) - 1 for _, den in _flat(entries))
    p, m = len(entries), len(entries[0])
    A, B, C, D = _zeros(n, n), _zeros(n, m), _zeros(p, n), _zeros(p, m)
    start = 0
    for i, j in np.ndindex(p, m):
        num, den = entries[i][j]
        _require(len(num) <= len(den), "an improper transfer function")
        direct, rest = _divide(num, den)
        D[i, j] = sum(direct)
        end = start + len(den) - 1
        if end > start:
            A[start, start:end] = [-c for c in _monic(den)[1:]]
            A[start + 1 : end, start : end - 1] = _eye(end - start - 1)
            B[start, j] = 1
            C[i, end - len(rest) : end] = [c / den[0] for c in rest]
        start = end
    return A, B, C, D


# Structure


def _krylov(A, B):
    """[B, AB, ...] in integers, and the factor by which each column is too large."""
    (a, a_scale), (b, b_scale) = _whole(A), _whole(B)
    blocks = [b]
    for _ in range(len(A) - 1):
        blocks.append(a @ blocks[-1])
    scales = [b_scale * a_scale**k for k in range(len(blocks)) for _ in range(B.shape[1])]
    return np.hstack(blocks), scales


def _reachable(A, B, must_be_firm):
    """The first independent columns of the Krylov matrix, and their positions."""
    krylov, scales = _krylov(A, B)
    echelon, columns, _ = _eliminate(krylov)
    basis = krylov[:, columns]
    if must_be_firm and columns:
        rows = _eliminate(basis.T)[1] if len(columns) < len(A) else list(range(len(A)))
        moved, moved_scales = _krylov(_nudged(A), _nudged(B))
        minor = _det(basis[rows]) if len(columns) < len(A) else echelon[-1, columns[-1]]
        ratio = abs(_det(moved[:, columns][rows]) / minor)
        ratio *= math.prod(Fraction(scales[k], moved_scales[k]) for k in columns)
        _require(abs(ratio - 1) < 0.01, "a rank that rounding decides")
    return basis, columns


def _reachable_part(A, B, C, must_be_firm):
    basis, columns = _reachable(A, B, must_be_firm)
    if len(columns) == len(A):
        return A, B, C
    # Keep original states, chosen by pivoting, so that the new coordinates stay well conditioned.
    basis, kept = _over(basis, 1), []
    for k in range(len(columns)):
        row = max(range(len(A)), key=lambda i: abs(basis[i, k]))
        column = basis[:, k] / basis[row, k]
        basis = basis - np.outer(column, basis[row])
        basis[:, k] = column
        kept.append(row)
    return A[kept] @ basis, B[kept], C @ basis


def _minimal(A, B, C, D, must_be_firm=False):
    A, B, C = _reachable_part(A, B, C, must_be_firm)
    A, C, B = _reachable_part(A.T, C.T, B.T, must_be_firm)
    return A.T, B.T, C.T, D


def controllable_rank(system):
    A, B, _, _ = _matrices(system)
    return len(_reachable(A, B, must_be_firm=True)[1])


def observable_rank(system):
    A, _, C, _ = _matrices(system)
    return len(_reachable(A.T, C.T, must_be_firm=True)[1])


def krylov_chain_lengths(system):
    """The reachability indices that are not zero, in no particular order."""
    A, B, _, _ = _matrices(system)
    return list(Counter(k % B.shape[1] for k in _reachable(A, B, must_be_firm=True)[1]).values())


def ss_minreal(system):
    return _state_space(*_minimal(*_matrices(system), must_be_firm=True), system[4])


def _nearly_vanishes(p, points):
    poly = [_to_mp(c) for c in p]
    sizes = [abs(c) for c in poly]
    return any(abs(_value(poly, z)) <= 1e-14 * _value(sizes, abs(z)) for z in points)


def tf_minreal(system):
    entries = _entrywise(_lowest_terms, _entries(system))
    for num, den in _flat(entries):
        if len(num) > 1 and len(den) > 1:
            close = _nearly_vanishes(num, _roots(den)) or _nearly_vanishes(den, _roots(num))
            _require(not close, "a cancellation that rounding decides")
    return _transfer_matrix(entries, system[2])


def ss_to_tf(system):
    return _transfer_matrix(_entrywise(_lowest_terms, _transfer(*_matrices(system))), system[4])


def tf_to_ss(system):
    return _state_space(*_realize(_entries(system)), system[2])


# Poles, zeros and stability


def _zero_polynomial(A, B, C, D):
    """The greatest common divisor of the largest nonzero minors of Rosenbrock's matrix."""
    n = len(A)
    constant, scale = _whole(np.block([[-A, -B], [C, D]]))
    slope = _zeros(*constant.shape)
    slope[:n, :n] = _eye(n) * scale
    pencils = [constant + slope * s for s in range(n + 1)]
    if D.shape[0] == D.shape[1]:
        determinant = _interpolate([_det(pencil) for pencil in pencils])
        if determinant:
            return determinant
    rank = max(len(_eliminate(pencil)[1]) for pencil in pencils)
    draw, divisor = np.random.default_rng(0).integers, []
    # By Cauchy and Binet, each squared-down determinant is a random combination of the minors.
    for _ in range(3):
        left = draw(-(2**30), 2**30, (rank, constant.shape[0])).astype(object)
        right = draw(-(2**30), 2**30, (constant.shape[1], rank)).astype(object)
        divisor = _gcd(_interpolate([_det(left @ pencil @ right) for pencil in pencils]), divisor)
        if len(divisor) == 1:
            break
    return divisor


def _minimal_realization(entries):
    realization = _realize(entries)
    _require(len(realization[0]) <= MAX_STATES, "too many states")
    return _minimal(*realization, must_be_firm=True)


def ss_poles(system):
    return _rounded_roots(_roots(_characteristic(_square(system[0]))))


def ss_zeros(system):
    return _rounded_roots(_roots(_zero_polynomial(*_matrices(system))))


def tf_poles(system):
    entries = _entrywise(_lowest_terms, _entries(system))
    if len(_flat(entries)) == 1:
        return _rounded_roots(_roots(entries[0][0][1]))
    return _rounded_roots(_roots(_characteristic(_minimal_realization(entries)[0])))


def tf_zeros(system):
    entries = _entrywise(_lowest_terms, _entries(system))
    if len(_flat(entries)) == 1:
        _require(entries[0][0][0], "the zero system")
        return _rounded_roots(_roots(entries[0][0][0]))
    return _rounded_roots(_roots(_zero_polynomial(*_minimal_realization(entries))))


def _firmly_stable(data, polynomial_of, dt):
    versions = (data, _nudged(data), _nudged(data, -1))
    verdicts = {_is_stable_polynomial(polynomial_of(version), dt) for version in versions}
    _require(len(verdicts) == 1, "a pole on the boundary, to within rounding")
    return verdicts.pop()


def ss_is_stable(system):
    return _firmly_stable(_square(system[0]), _characteristic, system[4])


def tf_is_stable(system):
    entries = _flat(_entries(system))
    _require(all(len(num) <= len(den) for num, den in entries), "a pole at infinity")
    for num, den in entries:
        if not _firmly_stable(np.array(den), list, system[2]):
            visible = not _is_stable_polynomial(_lowest_terms(num, den)[1], system[2])
            _require(visible, "an unstable factor that cancels")
            return False
    return True


# Interconnections


def _ss_series(first, second):
    (A1, B1, C1, D1), (A2, B2, C2, D2) = first, second
    A = np.block([[A1, _zeros(len(A1), len(A2))], [B2 @ C1, A2]])
    return A, np.vstack([B1, B2 @ D1]), np.hstack([D2 @ C1, C2]), D2 @ D1


def ss_series(*systems):
    dt = _time_base(*(system[4] for system in systems))
    return _state_space(*reduce(_ss_series, map(_matrices, systems)), dt)


def _block_diagonal(a, b):
    return np.block([[a, _zeros(len(a), b.shape[1])], [_zeros(len(b), a.shape[1]), b]])


def ss_parallel(a, b):
    (A1, B1, C1, D1), (A2, B2, C2, D2) = _matrices(a), _matrices(b)
    B, C = np.vstack([B1, B2]), np.hstack([C1, C2])
    return _state_space(_block_diagonal(A1, A2), B, C, D1 + D2, _time_base(a[4], b[4]))


def ss_scale(system, gain):
    A, B, C, D = _matrices(system)
    gain = Fraction(float(gain))
    return _state_space(A, B, C * gain, D * gain, system[4])


def ss_feedback(forward, back):
    (A1, B1, C1, D1), (A2, B2, C2, D2) = _matrices(forward), _matrices(back)
    n, m = len(A1) + len(A2), D1.shape[1]
    # The forward system's input, in terms of all states and the reference.
    drive = _solve(_eye(m) + D2 @ D1, np.hstack([-D2 @ C1, -C2, _eye(m)]))
    output = np.hstack([C1, _zeros(len(C1), len(A2) + m)]) + D1 @ drive
    motion = np.hstack([_block_diagonal(A1, A2), _zeros(n, m)])
    motion = motion + np.vstack([B1 @ drive, B2 @ output])
    dt = _time_base(forward[4], back[4])
    return _state_space(motion[:, :n], motion[:, n:], output[:, :n], output[:, n:], dt)


def ss_inverse(system):
    A, B, C, D = _matrices(system)
    _require(D.shape[0] == D.shape[1], "a system that is not square")
    inverse = _solve(D, _eye(len(D)))
    return _state_space(A - B @ inverse @ C, B @ inverse, -inverse @ C, inverse, system[4])


def tf_series(*systems):
    nums, dens = zip(*map(_scalar, systems), strict=True)
    dt = _time_base(*(system[2] for system in systems))
    return _transfer_matrix([[(reduce(_multiply, nums), reduce(_multiply, dens))]], dt)


def tf_parallel(a, b):
    (n1, d1), (n2, d2) = _scalar(a), _scalar(b)
    total = _add(_multiply(n1, d2), _multiply(n2, d1)), _multiply(d1, d2)
    return _transfer_matrix([[total]], _time_base(a[2], b[2]))


def tf_scale(system, gain):
    gain = Fraction(float(gain))
    scaled = _entrywise(lambda num, den: (_times(num, gain), den), _entries(system))
    return _transfer_matrix(scaled, system[2])


def tf_feedback(forward, back):
    (n1, d1), (n2, d2) = _scalar(forward), _scalar(back)
    loop = _multiply(n1, d2), _add(_multiply(d1, d2), _multiply(n1, n2))
    return _transfer_matrix([[loop]], _time_base(forward[2], back[2]))


def tf_inverse(system):
    return _transfer_matrix([[_scalar(system)[::-1]]], system[2])


# Values


def _evaluate(entries, point):
    x, y = _exact([complex(point).real, complex(point).imag])

    def at_point(p):
        real = imag = Fraction(0)
        for c in p:
            real, imag = real * x - imag * y + c, real * y + imag * x
        return real, imag

    def quotient(num, den):
        (a, b), (c, d) = at_point(num), at_point(den)
        size = c * c + d * d
        _require(size, "a pole at the point")
        return complex(_to_float((a * c + b * d) / size), _to_float((b * c - a * d) / size))

    return np.array(_entrywise(quotient, entries), complex)


def ss_evaluate(system, point):
    return _evaluate(_transfer(*_matrices(system)), point)


def tf_evaluate(system, point):
    return _evaluate(_entries(system), point)


def _dcgain(entries, dt):
    def gain(num, den):
        top, bottom = (_value(p, 1 if dt else 0) for p in _lowest_terms(num, den))
        return _to_float(top / bottom) if bottom else math.inf

    return np.array(_entrywise(gain, entries), float)


def ss_dcgain(system):
    return _dcgain(_transfer(*_matrices(system)), system[4])


def tf_dcgain(system):
    return _dcgain(_entries(system), system[2])


# Sampling

# The weight w in s = (z - 1) / (period · (w·z + 1 - w)).
IMPLICIT_WEIGHT = {"euler": Fraction(0), "tustin": Fraction(1, 2), "backward": Fraction(1)}


def _product(left, right):
    rows, columns = left.tolist(), right.T.tolist()
    entries = [mp.fdot(row, column) for row in rows for column in columns]
    return np.array(entries, object).reshape(len(rows), len(columns))


def _hold(A, B, period):
    """[Ad, Bd] in mpmath numbers, by a Taylor series and squaring."""
    n, m = B.shape
    norm = max((sum(abs(row)) for row in A * period), default=0)
    squarings = math.ceil(norm * 256).bit_length() if norm * 256 > 1 else 0
    # Each squaring may lose a bit, and the hump of a non-normal matrix as much again.
    with mp.workdps(mp.dps + 10 + squarings):
        scaled = _each(_to_mp, np.hstack([A, B]) * (period / 2**squarings))
        total, term = np.hstack([_eye(n), _zeros(n, m)]) + scaled, scaled
        k, bound = 1, mp.mpf(1)
        # An entry may have no term before the nth, and still needs its own digits.
        while k <= n + 8 or bound > mp.eps:
            k += 1
            bound /= 256 * k
            term = _product(scaled[:, :n], term) / k
            total = total + term
        for _ in range(squarings):
            doubled = _product(total[:, :n], total)
            doubled[:, n:] += total[:, n:]
            total = doubled
    return total


def ss_c2d(system, period, method):
    _require(not system[4], "a system that is sampled already")
    A, B, C, D = _matrices(system)
    n, T = len(A), Fraction(float(period))
    if method == "zoh":
        held = _hold(A, B, T)
        return _state_space(held[:, :n], held[:, n:], C, D, period)
    _require(method in IMPLICIT_WEIGHT, f"the method {method} in state space")
    weight = IMPLICIT_WEIGHT[method]
    inverse = _solve(_eye(n) - A * (weight * T), _eye(n))
    Ad, Bd = inverse @ (_eye(n) + A * ((1 - weight) * T)), inverse @ B * T
    return _state_space(Ad, Bd, C @ inverse, D + C @ Bd * weight, period)


def _held_entry(num, den, period):
    A, B, C, D = _realize([[(num, den)]])
    # Coefficients cancel to the order of (period / time constant)^n.
    with mp.workdps(DIGITS + 15 * len(A)):
        held = _each(_to_fraction, _hold(A, B, period))
    return _transfer(held[:, :-1], held[:, -1:], C, D)[0][0]


def _matched_entry(num, den, period):
    _require(num and len(num) <= len(den), "a zero or improper transfer function")
    (num, differentiators), (den, integrators) = _without_origin(num), _without_origin(den)
    T = _to_mp(period)
    zeros, poles = ([z * T for z in _roots(p, DIGITS)] for p in (num, den))
    aliased = any(abs(mp.expm1(z)) < 1e-12 * min(1, abs(z)) for z in zeros + poles)
    _require(not aliased, "a root at a multiple of the sampling frequency")
    added = max(len(poles) + integrators - len(zeros) - differentiators - 1, 0)
    gain = _to_mp(num[-1] / den[-1]) * T ** (integrators - differentiators) / 2**added
    gain *= mp.fprod(-mp.expm1(z) for z in poles) / mp.fprod(-mp.expm1(z) for z in zeros)
    top = _from_roots([mp.exp(z) for z in zeros] + [1] * differentiators + [-1] * added)
    bottom = _from_roots([mp.exp(z) for z in poles] + [1] * integrators)
    return _times(top, _to_fraction(gain.real)), bottom


def tf_c2d(system, period, method):
    _require(not system[2], "a system that is sampled already")
    T = Fraction(float(period))

    def sampled(num, den):
        if method == "zoh":
            return _held_entry(num, den, T)
        if method == "matched":
            return _matched_entry(num, den, T)
        _require(method in IMPLICIT_WEIGHT, f"the method {method}")
        weight, degree = IMPLICIT_WEIGHT[method], max(len(num), len(den)) - 1
        bottom = _trim([weight * T, (1 - weight) * T])
        return tuple(_substitute(p, [1, -1], bottom, degree) for p in (num, den))

    return _transfer_matrix(_entrywise(sampled, _entries(system)), period)


def step(system, period, count):
    _require(not system[4] or system[4] == period, "a period that is not the system's")
    # A hidden unstable mode would amplify the rounding errors without limit.
    A, B, C, D = _minimal(*_matrices(system))
    (n, m), p = B.shape, len(C)
    response = np.zeros((count, p, m))
    with mp.workdps(DIGITS + 30):
        if system[4]:
            top = _each(_to_mp, np.hstack([A, B]))
        else:
            top = _hold(A, B, Fraction(float(period)))
        state = _each(_to_mp, np.hstack([_zeros(m, n), _eye(m)]).T)
        advance = np.vstack([top, state.T])
        # Baby steps on the outputs and giant steps on the state leave one dot product a sample.
        outputs, leap = _each(_to_mp, np.hstack([C, D])), advance
        stride = 1
        while stride * stride < count:
            outputs = np.vstack([outputs, _product(outputs, leap)])
            leap, stride = _product(leap, leap), 2 * stride
        for start in range(0, count, stride):
            samples = min(stride, count - start)
            block = _rounded(_product(outputs[: samples * p], state))
            response[start : start + samples] = block.reshape(samples, p, m)
            state = _product(leap, state)
    return response


# Lyapunov equations and norms


def _lyapunov(A, Q, discrete):
    """Cayley and Hamilton reduce the equation to X · left = right, of the order of A."""
    (a, scale), (q, q_scale) = _whole(A), _whole(Q)
    n = len(a)
    poly = [int(c) for c in _characteristic(a)]
    left, right, partial, power = _zeros(n, n), _zeros(n, n), _zeros(n, n), _eye(n)
    for k, c in enumerate(reversed(poly)):
        if discrete:  # partial = scale^(2k) · (X - A^k X A'^k)
            left = left @ a.T + _eye(n) * (c * scale ** (2 * k))
            right = right @ a.T + partial * c
            partial = (partial + power @ q @ power.T) * scale**2
            power = a @ power
        else:  # partial = X (-a')^k - a^k X
            left = left + power * c
            right = right + partial * c
            partial = a @ partial + q @ power * scale
            power = -power @ a.T
    return _solve(left.T * q_scale, right.T).T


def lyap(A, Q):
    return _rounded(_lyapunov(_square(A), _exact(Q), discrete=False))


def dlyap(A, Q):
    return _rounded(_lyapunov(_square(A), _exact(Q), discrete=True))


def h2_norm(system):
    A, B, C, D = _matrices(system)
    dt = system[4]
    if not dt and any(D.flat):
        return math.inf
    if not ss_is_stable(system):
        visible = _characteristic(_minimal(A, B, C, D)[0])
        _require(not _is_stable_polynomial(visible, dt), "a hidden unstable mode")
        return math.inf
    energy = np.trace(C @ _lyapunov(A, B @ B.T, bool(dt)) @ C.T + D @ D.T)
    return _to_float(mp.sqrt(_to_mp(Fraction(energy))))


def _in_squared_frequency(even):
    """An even polynomial in s, as one in x = -s²."""
    return _mirrored(even[::2])


def _singular_value_curve(nums, den):
    """Polynomials e[k] in x = ω², with Σ e[k](x) · λ^(m-k) = 0 at squared singular values λ."""
    if len(nums) < len(nums[0]):
        nums = list(zip(*nums, strict=True))
    size = range(len(nums[0]))

    def dot(left, right):
        return reduce(_add, map(_multiply, left, right), [])

    columns = list(zip(*nums, strict=True))
    gram = [[dot(map(_mirrored, columns[i]), columns[j]) for j in size] for i in size]
    weight = _multiply(_mirrored(den), den)
    curve, matrix = [weight], gram
    # Faddeev and LeVerrier. A minor of a transfer matrix needs the denominator only once.
    for k in size:
        curve.append(_times(reduce(_add, (matrix[i][i] for i in size)), Fraction(-1, k + 1)))
        if k < size[-1]:
            shifted = [
                [_add(matrix[i][j], curve[-1] if i == j else []) for i in size] for j in size
            ]
            matrix = [[_divide(dot(row, column), weight)[0] for column in shifted] for row in gram]
    return [_in_squared_frequency(p) for p in curve]


def _short(x):
    """Thirty digits are plenty for a trial point, and keep the rationals small."""
    with mp.workdps(30):
        return _to_fraction(x)


def _positive_roots(p):
    return sorted(z.real for z in _roots(p) if z.real > 0 and not z.imag) if p else []


def linf_norm(system):
    A, B, C, D = _minimal(*_matrices(system))
    n = len(A)
    entries = _transfer(A, B, C, D)
    if system[4]:
        entries = _entrywise(lambda *ps: [_substitute(p, [1, 1], [-1, 1], n) for p in ps], entries)
    den = entries[0][0][1]
    if len(den) <= n or not den[-1]:
        return math.inf
    poles = _roots(den)
    _require(all(abs(z.real) > 1e-15 * abs(z) for z in poles), "a pole on the boundary")
    curve = _singular_value_curve(_entrywise(lambda num, _: num, entries), den)

    def largest(coefficients):
        return max(z.real for z in _roots(coefficients))

    def squared_gain(x):
        return largest([_value(p, x) for p in curve])

    peak = max(squared_gain(0), largest([p[0] if len(p) > n else 0 for p in curve]))
    if len(curve) == 2:  # One singular value: try its stationary points.
        bottom, top = curve
        slope = _add(
            _multiply(_derivative(top), bottom), _times(_multiply(top, _derivative(bottom)), -1)
        )
        peak = max([peak, *(squared_gain(_short(x)) for x in _positive_roots(slope))])
        return _to_float(mp.sqrt(peak))
    # Bruinsma and Steinbuch: raise a level until the curve no longer crosses it.
    trials = {_short(abs(z) ** 2 * factor) for z in poles for factor in (1, 1.37)}
    for _ in range(80):
        peak = max([peak, *map(squared_gain, trials)])
        level = _short(peak * (1 + mp.mpf(10) ** -20))
        crossings = _positive_roots(reduce(lambda total, p: _add(_times(total, level), p), curve))
        if not crossings:
            _require(peak or not n, "no frequency with a gain found")
            return _to_float(mp.sqrt(peak))
        trials = {_short(mp.sqrt(low * high)) for low, high in pairwise(crossings)}
    raise NotImplementedError("no convergence to the peak")


# Design


def place(A, B, poles):
    """Ackermann's formula, which is harmless without rounding, through one mix of the inputs."""
    A, B = _square(A), _exact(B)
    n, m = B.shape
    poles = [complex(z) for z in poles]
    upper = sorted((z.real, z.imag) for z in poles if z.imag > 0)
    lower = sorted((z.real, -z.imag) for z in poles if z.imag < 0)
    _require(len(poles) == n and upper == lower, "poles that no real gain gives")
    if not n:
        return np.zeros((m, 0))
    factors = [[1, -Fraction(z.real)] for z in poles if not z.imag]
    factors += [[1, -2 * x, x * x + y * y] for x, y in _exact(upper)]
    wanted, wanted_scale = _at_matrix(reduce(_multiply, factors), _powers(A, n))
    blend = [Fraction(2 * j + 3, j + 5) / (max(abs(B[:, j])) or 1) for j in range(m)]
    for mix in [np.array(blend), *_eye(m)]:
        krylov, scales = _krylov(A, (B @ mix)[:, None])
        if _det(krylov):
            last_row = _solve(krylov.T, _eye(n)[:, -1:] * scales[-1]).T
            return _rounded(mix[:, None] @ (last_row @ wanted) / wanted_scale)
    raise NotImplementedError("no single input controls the plant")


def _consistent_solution(matrix, right):
    """Gauss and Jordan with row pivoting, on equations of which some are redundant."""
    rows, n = np.hstack([matrix, right]), matrix.shape[1]
    for k in range(n):
        best = max(range(k, len(rows)), key=lambda i: abs(rows[i, k]))
        _require(rows[best, k], "no stabilizing solution")
        rows[[k, best]] = rows[[best, k]]
        pivot_row = rows[k, k:] / rows[k, k]
        rows[:, k:] -= np.outer(rows[:, k], pivot_row)
        rows[k, k:] = pivot_row
    return rows[:n, n:]


def lqr(system, Q, R):
    """The Hamiltonian's stable subspace is the kernel of its stable factor, defective or not."""
    A, B, _, _ = _matrices(system)
    Q, R, dt = _exact(Q), _exact(R), system[4]
    n, m = B.shape
    if not n or (not any(Q.flat) and ss_is_stable(system)):
        return np.zeros((m, n))
    weighted = _solve(R, B.T)
    if dt:  # The Cayley transform of the symplectic pencil has the same stable subspace.
        now = np.block([[A, _zeros(n, n)], [-Q, _eye(n)]])
        later = np.block([[_eye(n), B @ weighted], [_zeros(n, n), A.T]])
        hamiltonian = _solve(now + later, now - later)
    else:
        hamiltonian = np.block([[A, -B @ weighted], [-Q, -A.T]])
    in_squares, powers = _characteristic(hamiltonian)[::2], _powers(hamiltonian, n)

    def gain_at(digits):
        with mp.workdps(digits):
            poles = [-mp.sqrt(z) for z in _roots(in_squares, digits)]
            _require(all(z.real for z in poles), "a pole that must stay on the boundary")
            kernel = _each(mp.mpf, _at_matrix(_from_roots(poles), powers)[0])
            X = _consistent_solution(kernel[:, n:], -kernel[:, :n])
            if not dt:
                return _product(_each(_to_mp, weighted), X)
            a, b, r = (_each(_to_mp, matrix) for matrix in (A, B, R))
            return _consistent_solution(r + b.T @ X @ b, b.T @ X @ a)

    previous = gain_at(DIGITS)
    for digits in (2 * DIGITS, 4 * DIGITS, 8 * DIGITS):
        gain = gain_at(digits)
        if max(abs(gain - previous).flat) <= 1e-30 * max(abs(gain).flat):
            closed = _characteristic(A - B @ _each(_to_fraction, gain))
            _require(_is_stable_polynomial(closed, dt), "no stabilizing solution")
            return _rounded(gain)
        previous = gain
    raise NotImplementedError("no convergence of the gain")
