"""Measures of a fault on its witness: the relative error that an engineer would see.

The reference is `fifty_digits`, with its limit on the order lifted. `sound_error` takes the same
measure of a sound float64 method, to show that the witness is a fair question.
"""

import copy
from functools import reduce
from unittest import mock

import numpy as np
import scipy.optimize
import scipy.signal

from .. import fifty_digits, slicot
from . import numerics
from .plants import StateSpace, TransferMatrix, transfer


def visible_error(fault) -> float:
    return _error_of(fault.function, fault)


def sound_error(fault) -> float:
    return _error_of(SOUND[fault.operation], fault)


def _error_of(function, fault):
    earlier_answer = function(*fault.earlier()) if fault.earlier else None
    earlier_copy = copy.deepcopy(earlier_answer)
    # The function gets the witness itself, since a copy would lose its memory layout.
    arguments = fault.witness()
    pristine = copy.deepcopy(arguments)
    answer = function(*arguments)
    if answer is None or not _same(arguments, pristine) or not _same(earlier_answer, earlier_copy):
        return 1.0
    with mock.patch.object(fifty_digits, "MAX_STATES", 100):
        error = float(_measure(fault.operation, pristine, answer))
    return error if np.isfinite(error) else 1.0


def _same(a, b):
    if isinstance(a, tuple | list):
        return len(a) == len(b) and all(map(_same, a, b))
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    return a is b or a == b


# Measures


def _kind(operation):
    return operation[3:] if operation[:3] in ("ss_", "tf_") else operation


def _measure(operation, arguments, answer):
    kind = _kind(operation)
    if kind in COMBINED:
        return _combination_error(kind, arguments, answer)
    if kind == "place":
        return _placement_error(*arguments, answer)
    if kind == "reachability_indices":
        return _reachability_error(arguments[0], answer)
    if operation == "ss_c2d" and arguments[2] == "matched":
        operation, arguments = "tf_c2d", (fifty_digits.ss_to_tf(arguments[0]), *arguments[1:])
    truth = getattr(fifty_digits, operation)(*arguments)
    if kind == "c2d":
        return _sampling_error(arguments, answer, truth)
    if kind == "minreal":
        return (
            1.0
            if _orders(answer) != _orders(truth)
            else _combination_error("to_tf", arguments, answer)
        )
    if kind in ("poles", "zeros"):
        return _root_error(answer, truth, arguments[0][-1])
    if isinstance(truth, bool | int):
        return answer != truth
    return _relative(answer, truth)


def _relative(answer, truth):
    answer, truth = np.atleast_2d(answer), np.atleast_2d(truth)
    finite = np.isfinite(truth)
    if answer.shape != truth.shape or (abs(answer[~finite]) < 1e12).any():
        return 1.0
    gap = abs(answer[finite] - truth[finite]).max(initial=0)
    size = abs(truth[finite]).max(initial=0)
    return gap / size if size else float(gap != 0)


def _root_error(answer, truth, dt):
    """Each root against its own distance from zero frequency, in the best pairing."""
    answer, truth = (np.asarray(roots, complex).ravel() for roots in (answer, truth))
    if len(answer) != len(truth) or not np.isfinite(answer).all():
        return 1.0
    sizes = abs(truth - bool(dt))
    sizes[sizes == 0] = sizes[sizes > 0].min() if sizes.any() else 1.0
    errors = abs(answer[:, None] - truth) / sizes
    return errors[scipy.optimize.linear_sum_assignment(errors)].max(initial=0)


def _placement_error(A, B, poles, K):
    if np.shape(K) != B.T.shape or not np.isfinite(K).all():
        return 1.0
    achieved = fifty_digits.ss_poles((A - B @ K,))
    if len(set(poles)) == len(poles):
        return _root_error(achieved, poles, 0)
    # Rounding alone splits a repeated pole, but leaves the polynomial in place.
    speed = max(abs(np.asarray(poles))) or 1.0
    return _relative(np.poly(achieved / speed), np.poly(np.asarray(poles) / speed))


def _reachability_error(system, answer):
    """Neither the order of the indices counts, nor the zeros of idle inputs."""
    return sorted(filter(None, answer)) != sorted(fifty_digits.krylov_chain_lengths(system))


def _orders(system):
    if len(system) == 5:
        return len(system[0])
    return [[len(numerics.trimmed(den)) for den in row] for row in system[1]]


def _own_frequencies(system):
    """In rad/s: where the poles lie, and a transfer function's zeros."""
    if len(system) == 5:
        roots = np.linalg.eigvals(system[0])
    else:
        roots = np.concatenate([np.roots(p) for part in system[:2] for row in part for p in row])
    dt = system[-1]
    frequencies = abs(np.log(roots[roots != 0].astype(complex))) / dt if dt else abs(roots)
    return frequencies[frequencies > 1e-14 * frequencies.max(initial=0)]


def _points(systems, dt):
    own = np.concatenate([_own_frequencies(system) for system in systems])
    own = own if len(own) else np.array([0.3 / dt if dt else 1.0])
    # Just beside each frequency, so that an undamped pole is not hit.
    frequencies = np.unique(np.outer(own, [0.31, 1.013, 3.1]))
    return np.exp(1j * np.unique(np.minimum(frequencies * dt, 2.5))) if dt else 1j * frequencies


def _value(system, point):
    return (fifty_digits.ss_evaluate if len(system) == 5 else fifty_digits.tf_evaluate)(
        system, point
    )


def _response_error(answer, dt, points, truth_at):
    parts = (
        answer[:4] if len(answer) == 5 else [p for part in answer[:2] for row in part for p in row]
    )
    if answer[-1] != dt or not all(np.isfinite(part).all() for part in parts):
        return 1.0
    return max(_relative(_value(answer, point), truth_at(point)) for point in points)


def _sampling_error(arguments, answer, truth):
    system, period, _ = arguments
    return _response_error(answer, period, _points([system], period), lambda z: _value(truth, z))


# The value of the result at a point, from the values of the arguments there.
COMBINED = {
    "to_tf": lambda value: value,
    "to_ss": lambda value: value,
    "series": lambda *values: reduce(np.matmul, values[::-1]),
    "parallel": np.add,
    "scale": np.multiply,
    "feedback": lambda forward, back: forward @ np.linalg.inv(np.eye(len(back)) + back @ forward),
    "inverse": np.linalg.inv,
}


def _combination_error(kind, arguments, answer):
    def truth_at(point):
        return COMBINED[kind](*(_value(a, point) if isinstance(a, tuple) else a for a in arguments))

    systems = [argument for argument in arguments if isinstance(argument, tuple)]
    dt = systems[0][-1]
    return _response_error(answer, dt, _points(systems, dt), truth_at)


# Sound float64 methods. Those that return a system may return either kind.


def _is_scalar(system):
    return len(system) == 3 and len(system.num) == len(system.num[0]) == 1


def _realized(system):
    """A companion form holds little but the coefficients, so the reference's is as good as any."""
    return StateSpace(*(fifty_digits.tf_to_ss(system) if len(system) == 3 else system))


def _series(*systems):
    if not all(map(_is_scalar, systems)):
        return reduce(numerics.series, map(_realized, systems))
    parts = zip(*map(numerics.scalar, systems), strict=True)
    return transfer(*(reduce(np.convolve, part) for part in parts), systems[0].dt)


def _parallel(a, b):
    if not _is_scalar(a):
        return numerics.parallel(_realized(a), _realized(b))
    (n1, d1), (n2, d2) = numerics.scalar(a), numerics.scalar(b)
    return transfer(np.polyadd(np.convolve(n1, d2), np.convolve(n2, d1)), np.convolve(d1, d2), a.dt)


def _feedback(forward, back):
    if not _is_scalar(forward):
        forward, back = _realized(forward), _realized(back)
        loop = np.eye(len(back.D)) + back.D @ forward.D
        return numerics.close_loop(forward, back, np.linalg.inv(loop))
    (n1, d1), (n2, d2) = numerics.scalar(forward), numerics.scalar(back)
    den = np.polyadd(np.convolve(d1, d2), np.convolve(n1, n2))
    return transfer(np.convolve(n1, d2), den, forward.dt)


def _inverse(system):
    if _is_scalar(system):
        return TransferMatrix(system.den, system.num, system.dt)
    system = _realized(system)
    return numerics.invert(system, np.linalg.inv(system.D))


def _ss_to_tf(system):
    return TransferMatrix(
        *numerics.entry_by_entry(system, lambda i, j: numerics.channel(system, i, j))
    )


def _c2d(system, period, method):
    if method == "matched":
        return numerics.matched(_ss_to_tf(system) if len(system) == 5 else system, period)
    weight = float(fifty_digits.IMPLICIT_WEIGHT.get(method, 0))
    if method != "zoh" and _is_scalar(system):
        polynomials = numerics.scalar(system)
        bottom, degree = [weight * period, (1 - weight) * period], max(map(len, polynomials)) - 1
        return transfer(
            *(numerics.substitute(p, [1, -1], bottom, degree) for p in polynomials), period
        )
    A, B, C, D, _ = _realized(system)
    if method == "zoh":
        sampled = StateSpace(*numerics.hold(A, B, period), C, D, period)
    else:
        sampled = StateSpace(*scipy.signal.cont2discrete((A, B, C, D), period, "gbt", weight))
    return _ss_to_tf(sampled) if len(system) == 3 else sampled


def _tf_minreal(system):
    def entry(i, j):
        original = transfer(system.num[i][j], system.den[i][j], system.dt)
        realized = _realized(original)
        least = StateSpace(*slicot.ss_minreal(realized)) if len(realized.A) else realized
        return (
            numerics.scalar(original)
            if len(least.A) == len(realized.A)
            else numerics.channel(least, 0, 0)
        )

    return numerics.entry_by_entry(_realized(system), entry)


def _poles(system):
    if _is_scalar(system):
        return np.roots(system.den[0][0])
    return np.linalg.eigvals(
        system.A if len(system) == 5 else slicot.ss_minreal(_realized(system))[0]
    )


def _tf_zeros(system):
    if _is_scalar(system):
        return np.roots(system.num[0][0])
    return slicot.ss_zeros(slicot.ss_minreal(_realized(system)))


def _dcgain(system):
    point = float(bool(system.dt))
    if len(system) == 5 and np.linalg.det(point * np.eye(len(system.A)) - system.A):
        return numerics.response(system, point)
    with np.errstate(divide="ignore"):
        return numerics.response(
            _tf_minreal(_ss_to_tf(system)) if len(system) == 5 else system, point
        )


def _reachability_indices(system):
    blocks = slicot.staircase_blocks(system.A, system.B, system.dt)
    return [sum(size > k for size in blocks) for k in range(system.B.shape[1])]


def _h2_norm(system):
    A, B, C, D, dt = system
    if (D.any() and not dt) or not numerics.is_stable(np.linalg.eigvals(A), dt):
        return np.inf
    return np.sqrt(np.trace(C @ numerics.lyapunov(A, B @ B.T, bool(dt)) @ C.T + D @ D.T))


_FOR_BOTH_KINDS = {
    "poles": _poles,
    "is_stable": lambda system: numerics.is_stable(_poles(system), system.dt),
    "series": _series,
    "parallel": _parallel,
    "feedback": _feedback,
    "inverse": _inverse,
    "evaluate": numerics.response,
    "dcgain": _dcgain,
    "c2d": _c2d,
}
SOUND = {
    **{f"{x}_{kind}": method for kind, method in _FOR_BOTH_KINDS.items() for x in ("ss", "tf")},
    "ss_zeros": slicot.ss_zeros,
    "tf_zeros": _tf_zeros,
    "ss_to_tf": _ss_to_tf,
    "tf_to_ss": _realized,
    "ss_minreal": slicot.ss_minreal,
    "tf_minreal": _tf_minreal,
    "ss_scale": lambda system, gain: system._replace(C=gain * system.C, D=gain * system.D),
    "tf_scale": lambda system, gain: system._replace(
        num=[[gain * p for p in row] for row in system.num]
    ),
    "step": numerics.step,
    "h2_norm": _h2_norm,
    "linf_norm": slicot.linf_norm,
    "controllable_rank": slicot.controllable_rank,
    "observable_rank": slicot.observable_rank,
    "reachability_indices": _reachability_indices,
    "lyap": numerics.lyapunov,
    "dlyap": lambda A, Q: numerics.lyapunov(A, Q, discrete=True),
    "place": slicot.place,
    "lqr": slicot.lqr,
}
