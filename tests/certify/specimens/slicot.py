"""A correct target: SLICOT, called through slycot as a careful engineer would call it.

States, inputs, outputs and time are first scaled by powers of two, which rounds nothing. What a
routine excludes or warns of is declined, and so is a rank that depends on the tolerance.
"""

import functools
import warnings
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.optimize
import slycot
from slycot.exceptions import SlycotError, SlycotParameterError, SlycotResultWarning

LIBRARIES = ["slycot"]
MAX_STATES = 40
EPS = np.finfo(float).eps
RANK_TOLERANCES = (1e-11, 1e-14, 1e-7)


def _require(condition, otherwise):
    if not condition:
        raise NotImplementedError(otherwise)


def _declining_on_failure(operation):
    @functools.wraps(operation)
    def guarded(*arguments):
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", SlycotResultWarning)
            try:
                return operation(*arguments)
            except SlycotParameterError:
                raise  # A wrong call is this file's mistake, and must show.
            except (SlycotError, SlycotResultWarning, np.linalg.LinAlgError) as signal:
                raise NotImplementedError(str(signal)) from signal

    return guarded


def _own(*matrices):
    """Copies, since some wrappers let Fortran write into their arguments."""
    return [np.array(matrix, float, order="F") for matrix in matrices]


def _finite(values):
    _require(np.isfinite(values).all(), "overflow")
    return values


def _power_of_two(size):
    return np.exp2(np.round(np.log2(np.where(size > 0, size, 1.0))))


def _time_base(dt):
    return "D" if dt else "C"


class Scaled(NamedTuple):
    """The original is outputs · G((s - shift) / rate) / inputs, with x = states · x_scaled."""

    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    D: np.ndarray
    states: np.ndarray
    inputs: np.ndarray
    outputs: np.ndarray
    rate: float
    shift: float

    @property
    def sizes(self):
        return len(self.A), self.B.shape[1], len(self.C)

    def in_original_units(self, gain):
        return self.outputs[:, None] * gain / self.inputs


def _level_exponents(A, B, C):
    """State scales that bring the nonzero entries closest to 1 in logarithm, whatever the units."""
    (n, m), p = B.shape, len(C)
    graph = np.zeros((n + m + p, n + m + p))
    graph[:n, :n], graph[:n, n : n + m], graph[n + m :, :n] = A, B, C
    rows, columns = np.nonzero(graph)
    incidence = np.eye(n + m + p)[rows] - np.eye(n + m + p)[columns]
    logarithms = np.log2(abs(graph[rows, columns]))
    weights = np.ones(len(rows))
    for _ in range(4):
        fit = np.linalg.lstsq(incidence * weights[:, None], logarithms * weights, rcond=None)[0]
        # An entry that stays tiny is negligible, and must not push the others up.
        weights = 1 / np.maximum(1, incidence @ fit - logarithms)
    return np.round(fit[:n])


def _scaled(A, B, C, D=None, *, may_shift=False):
    n = len(A)
    _require(0 < n <= MAX_STATES, "no states, or too many")
    A, B, C = (_finite(matrix) for matrix in _own(A, B, C))
    # Fast sampling hides the dynamics in A - I, and this subtraction is exact.
    shift = float(may_shift and (abs(np.diag(A) - 1) <= 0.5).all())
    A -= shift * np.eye(n)
    # The spectral radius of |A| is the least norm that balancing can reach.
    rate = float(_power_of_two(abs(np.linalg.eigvals(abs(A))).max()))
    A, B = A / rate, B / rate
    states = np.exp2(_level_exponents(A, B, C))
    for _ in range(3):
        inputs = 1 / _power_of_two(abs(B / states[:, None]).max(axis=0, initial=0))
        outputs = _power_of_two(abs(C * states).max(axis=1, initial=0))
        compound = np.zeros((n + 1, n + 1))
        compound[:n, :n] = A * states / states[:, None]
        compound[:n, n] = abs(B * inputs).max(axis=1, initial=0) / states
        compound[n, :n] = abs(C / outputs[:, None]).max(axis=0, initial=0) * states
        factors = scipy.linalg.lapack.dgebal(compound, scale=1, permute=0)[3]
        states = states * factors[:n] / factors[n]
    A, B, C = A * states / states[:, None], B / states[:, None], C * states
    inputs = 1 / _power_of_two(abs(B).max(axis=0, initial=0))
    outputs = _power_of_two(abs(C).max(axis=1, initial=0))
    D = np.zeros((len(C), B.shape[1])) if D is None else D * inputs / outputs[:, None]
    B, C = B * inputs, C / outputs[:, None]
    return Scaled(A, B, C, D, states, inputs, outputs, rate, shift)


def _firm(results, rank_of):
    _require(len({rank_of(result) for result in results}) == 1, "a rank that the tolerance decides")
    return results[0]


# Structure


def staircase_blocks(A, B, dt):
    s = _scaled(A, B, np.zeros((0, len(A))), may_shift=bool(dt))
    n, m, _ = s.sizes
    results = [slycot.ab01nd(n, m, *_own(s.A, s.B), tol=tol) for tol in RANK_TOLERANCES]
    # Balancing a nearly triangular matrix can scale a strong coupling away.
    if results[0][2] < n:
        results.append(slycot.ab01nd(n, m, *_own(A, B), tol=RANK_TOLERANCES[0]))
    _, _, _, count, sizes, *_ = _firm(results, lambda result: result[2])
    return sizes[:count].tolist()


@_declining_on_failure
def controllable_rank(system):
    return sum(staircase_blocks(system[0], system[1], system[4]))


@_declining_on_failure
def observable_rank(system):
    return sum(staircase_blocks(system[0].T, system[2].T, system[4]))


def _minimal(s):
    n, m, p = s.sizes
    # The routine uses the padding of B and C as workspace.
    B, C = np.zeros((n, max(m, p))), np.zeros((max(m, p), n))
    B[:, :m], C[:p] = s.B, s.C
    results = [
        slycot.tb01pd(n, m, p, *_own(s.A, B, C), equil="N", tol=tol) for tol in RANK_TOLERANCES
    ]
    A, B, C, order = _firm(results, lambda result: result[3])
    if order == n:
        return s
    return s._replace(A=A[:order, :order], B=B[:order, :m], C=C[:p, :order])


@_declining_on_failure
def ss_minreal(system):
    s = _minimal(_scaled(*system[:4], may_shift=bool(system[4])))
    A = s.A * s.rate + s.shift * np.eye(len(s.A))
    return A, s.B * s.rate / s.inputs, s.outputs[:, None] * s.C, *_own(system[3]), system[4]


@_declining_on_failure
def ss_zeros(system):
    s = _scaled(*system[:4], may_shift=bool(system[4]))
    n, m, p = s.sizes
    # A feedthrough that dwarfs the dynamics would set the tolerance for all of them.
    rows = _power_of_two(abs(np.hstack([s.C, s.D])).max(axis=1))[:, None]
    columns = _power_of_two(abs(np.vstack([s.B, s.D / rows])).max(axis=0))
    matrices = s.A, s.B / columns, s.C / rows, s.D / rows / columns
    results = [
        slycot.ab08nd(n, m, p, *_own(*matrices), tol=tol, ldwork=8 * (n + m + p))
        for tol in RANK_TOLERANCES
    ]
    count, *_, Af, Bf = _firm(results, lambda result: result[:2])
    if not count:
        return np.zeros(0, complex)
    return _finite(scipy.linalg.eigvals(Af[:count, :count], Bf[:count, :count]) * s.rate + s.shift)


@_declining_on_failure
def ss_to_tf(system):
    A, B, C, D = _own(*system[:4])
    nums, dens = ([[None] * D.shape[1] for _ in D] for _ in range(2))
    # One channel at a time, so that each has its own scale and its own denominator.
    for i, j in np.ndindex(D.shape):
        s = _scaled(A, B[:, [j]], C[[i]])
        *_, degrees, den, num = slycot.tb04ad(*s.sizes, *_own(s.A, s.B, s.C, s.D), EPS**2, EPS**2)
        powers = s.rate ** np.arange(degrees[0] + 1)
        dens[i][j] = _finite(den[0, : len(powers)] * powers)
        strictly_proper = num[0, 0, : len(powers)] * powers * s.outputs[0] / s.inputs[0]
        nums[i][j] = _finite(strictly_proper + D[i, j] * dens[i][j])
    return nums, dens, system[4]


# Values and sampling


@_declining_on_failure
def ss_evaluate(system, point):
    A, B, C, D, _ = system
    _require(0 < len(A) <= MAX_STATES, "no states, or too many")
    value = np.empty(D.shape, complex)
    # The wrapper's workspace is too small where channels outnumber states, so take one at a time.
    for i, j in np.ndindex(value.shape):
        matrices = _own(A, B[:, [j]], C[[i]])
        value[i, j] = slycot.tb05ad(len(A), 1, 1, complex(point), *matrices, job="NG")[3][0, 0]
    return _finite(value + D)


@_declining_on_failure
def ss_c2d(system, period, method):
    _require(not system[4], "a system that is sampled already")
    _require(method in ("zoh", "tustin"), f"the method {method}")
    s = _scaled(*system[:3])
    scaled_period = period * s.rate
    if method == "zoh":
        # The routine's own integral cancels at short periods, so exponentiate [A B; 0 0] instead.
        n, m, _ = s.sizes
        augmented = np.block([[s.A, s.B], [np.zeros((m, n + m))]])
        held, _ = slycot.mb05nd(*_own(augmented), scaled_period, tol=EPS**2)
        A, B, C, D = held[:n, :n], held[:n, n:], s.C, s.D
    else:
        A, B, C, D = slycot.ab04md("C", *s.sizes, *_own(s.A, s.B, s.C, s.D), beta=2 / scaled_period)
    return (
        _finite(s.states[:, None] * A / s.states),
        _finite(s.states[:, None] * B / s.inputs),
        _finite(s.outputs[:, None] * C / s.states),
        _finite(s.in_original_units(D) + system[3]),
        float(period),
    )


# Lyapunov equations and norms


def _lyapunov(A, Q, discrete, tolerated_bound=1e-5):
    s = _scaled(A, np.sqrt(abs(np.diag(Q)))[:, None], np.zeros((0, len(A))), may_shift=discrete)
    rate = 1.0 if discrete else s.rate
    units = np.outer(s.states, s.states)
    size = _power_of_two(abs(Q / units).max())
    A, right = _own(s.A * (s.rate / rate) + s.shift * np.eye(len(A)), -Q / units / size)
    _, _, X, scale, _, error_bound, _ = slycot.sb03md57(
        A, C=right, dico=_time_base(discrete), job="B", trana="T"
    )
    _require(error_bound < tolerated_bound, "an equation that is nearly singular")
    return _finite(X / scale * (size / rate) * units)


@_declining_on_failure
def lyap(A, Q):
    return _lyapunov(A, Q, discrete=False)


@_declining_on_failure
def dlyap(A, Q):
    return _lyapunov(A, Q, discrete=True)


def _for_norm(system):
    """A norm allows only one scale for all inputs, and one for all outputs."""
    s = _scaled(*system[:3], may_shift=bool(system[4]))
    rate = 1.0 if system[4] else s.rate
    A, B, C = s.A * (s.rate / rate), s.B * (s.rate / rate) / s.inputs, s.outputs[:, None] * s.C
    A = A + s.shift * np.eye(len(A))
    # An unused channel has no scale of its own, so take the sizes afresh.
    into, out = _power_of_two(abs(B).max()), _power_of_two(abs(C).max())
    poles = np.linalg.eigvals(A)
    margins = 1 - abs(poles) if system[4] else -poles.real
    # A defective pole is nearer to the boundary than its margin says.
    nearest = np.exp(1j * np.angle(poles)) if system[4] else 1j * poles.imag
    distances = np.linalg.svd(nearest[:, None, None] * np.eye(len(A)) - A, compute_uv=False)
    _require(distances.min() > 1e4 * EPS, "a pole on the boundary, to within rounding")
    return s.sizes, _own(A, B / into, C / out, system[3] / into / out), into * out, rate, margins


@_declining_on_failure
def h2_norm(system):
    if not system[4] and np.any(system[3]):
        return np.inf
    _, matrices, gain, rate, margins = _for_norm(system)
    _require(margins.min() > 0, "an unstable system")
    # ab13bd is wrong for some discrete systems with an unreachable mode, so take the Gramian.
    A, B, C, D = matrices
    norm = np.sqrt(abs(np.trace(C @ _lyapunov(A, B @ B.T, bool(system[4])) @ C.T + D @ D.T)))
    return float(_finite(norm * gain * np.sqrt(rate)))


def _swept_peak(A, B, C, D):
    """A lower bound on a continuous system's peak, from a sweep and a search around its best."""

    def gains(exponents):
        points = 1j * np.exp(np.atleast_1d(exponents))[:, None, None]
        values = C @ np.linalg.solve(points * np.eye(len(A)) - A, B[None]) + D
        return np.linalg.norm(values, 2, axis=(1, 2))

    corners = np.log(abs(np.linalg.eigvals(A)))
    grid = np.union1d(np.linspace(corners.min() - 4, corners.max() + 4, 120), corners)
    swept = gains(grid)
    best = grid[swept.argmax()]
    search = scipy.optimize.minimize_scalar(lambda x: -gains(best + x)[0], bounds=(-0.3, 0.3))
    return max(swept.max(), -search.fun)


@_declining_on_failure
def linf_norm(system):
    sizes, (A, B, C, D), gain, _, _ = _for_norm(system)
    if system[4]:
        # The bilinear map keeps the norm, and spreads out the poles that fast sampling packs.
        _require(abs(np.linalg.eigvals(A) + 1).min() > 1e-4, "a pole next to z = -1")
        return gain * linf_norm((*slycot.ab04md("D", *sizes, A, B, C, D), 0.0))
    swept = _swept_peak(A, B, C, D)
    # The Hamiltonian is well scaled only for a peak near 1.
    root = _power_of_two(np.sqrt(swept))
    matrices = _own(A, np.eye(len(A)), B / root, C / root, D / root**2)
    peak = slycot.ab13dd("C", "I", "N", "D", *sizes, *matrices, tol=1e-12)[0] * root**2
    # The routine can stop early, above all when its first bound is the feedthrough.
    _require(peak >= swept * (1 - 1e-9), "a peak that the routine missed")
    return float(_finite(peak * gain))


# Design


@_declining_on_failure
def place(A, B, poles):
    poles = np.asarray(poles, complex)
    upper, lower = np.sort(poles[poles.imag > 0]), np.sort(poles[poles.imag < 0].conj())
    _require(len(poles) == len(A) and np.array_equal(upper, lower), "poles that no real gain gives")
    _require(controllable_rank((A, B, None, None, 1.0)) == len(A), "an uncontrollable plant")
    poles = np.concatenate([np.column_stack([upper, upper.conj()]).ravel(), poles[poles.imag == 0]])
    shift = float((abs(np.diag(A) - 1) <= 0.5).all())
    A, poles = A - shift * np.eye(len(A)), poles - shift
    # Balance for the speed of the closed loop, which a chain of integrators does not show.
    speed = _power_of_two(abs(poles).max())
    s = _scaled(abs(A) + speed * np.eye(len(A)), B, np.zeros((0, len(A))))
    n, m, _ = s.sizes
    A = A * s.states / s.states[:, None] / s.rate
    with warnings.catch_warnings():
        # This warning says only that the gain is large.
        warnings.filterwarnings("ignore", r"(?s).*violations of the numerical stability")
        # No eigenvalue lies to the left of this bound, so all of them are moved.
        bound = -2 * np.linalg.norm(A, 1) - 1
        *_, assigned, _, F, _ = slycot.sb01bd(n, m, n, bound, *_own(A, s.B), poles / s.rate, "C")
    _require(assigned == n, "poles that could not be assigned")
    # With dependent inputs the routine can take rounding noise for a direction to push in.
    miss = np.poly(A + s.B @ _finite(F)) - np.poly(poles / s.rate)
    sizes = np.poly(np.full(n, -max(1.0, abs(poles).max() / s.rate)))
    _require((abs(miss) <= 1e-8 * sizes).all(), "poles that the gain misses")
    return _finite(-s.inputs[:, None] * F / s.states)


def _balanced_riccati(A, B, Q, R, dt):
    """Scales of states, inputs and time that balance the Hamiltonian and keep its structure."""
    n = len(A)
    inputs = 1 / _power_of_two(np.sqrt(abs(np.diag(R))))
    B, R = B * inputs, R * np.outer(inputs, inputs)
    G = B @ np.linalg.solve(R, B.T)
    coupling = abs(A - np.diag(np.diag(A)))
    pattern = _finite(np.block([[coupling, abs(G)], [abs(Q), coupling.T]]))
    factors = scipy.linalg.lapack.dgebal(pattern, scale=1, permute=0)[3]
    states = _power_of_two(np.sqrt(factors[:n] / factors[n:]))
    A, B, Q = A * states / states[:, None], B / states[:, None], Q * np.outer(states, states)
    size = max(abs(A).max(), abs(B).max() * np.sqrt(abs(Q).max()))
    root = 1.0 if dt else float(_power_of_two(np.sqrt(size)))
    return A / root**2, B / root, Q / root**2, R, states, inputs * root


@_declining_on_failure
def lqr(system, Q, R):
    dt = system[4]
    _require(0 < len(system[0]) <= MAX_STATES, "no states, or too many")
    A, B, Q, R, states, inputs = _balanced_riccati(*_own(system[0], system[1], Q, R), dt)

    def gain_from(X):
        return np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A) if dt else np.linalg.solve(R, B.T @ X)

    X, rcond, *_ = slycot.sb02od(*B.shape, *_own(A, B, Q, R), _time_base(dt))
    _require(rcond > EPS, "a singular basis of the stable subspace")
    K = gain_from(_finite(X))
    # The routine gives no error bound. Newton steps refine its answer and show what it is worth.
    for _ in range(6):
        closed = A - B @ K
        poles = np.linalg.eigvals(closed)
        _require((abs(poles) < 1 if dt else poles.real < 0).all(), "no stabilizing solution")
        cost = Q + K.T @ R @ K
        X = _lyapunov(closed.T, (cost + cost.T) / 2, bool(dt), tolerated_bound=1.0)
        previous, K = K, gain_from(X)
        if abs(K - previous).max() <= 1e-9 * abs(K).max():
            return _finite(inputs[:, None] * K / states)
    raise NotImplementedError("no convergence of the gain")
