"""Definitions that reproducers borrow as source text. A script gets only those that it uses."""

import json
import subprocess
from fractions import Fraction
from math import inf
from numbers import Number
from typing import Any

import numpy as np

from lti_certify.targets.wire import StateSpace, TransferMatrix, decode, encode


def ss(A: Any, B: Any, C: Any, D: Any, dt: float) -> StateSpace:
    D = np.array(D, float, ndmin=2)
    (p, m), n = D.shape, round(np.size(A) ** 0.5)
    A, B, C = (np.array(X, float).reshape(k) for X, k in ((A, (n, n)), (B, (n, m)), (C, (p, n))))
    return StateSpace(A, B, C, D, dt)


def coefficients(poly: Any) -> Any:
    poly = np.array(poly, float).ravel()
    return np.trim_zeros(poly, "f") if poly.any() else np.zeros(1)


def tf(num: Any, den: Any, dt: float) -> TransferMatrix:
    num, den = ([[coefficients(x) for x in row] for row in X] for X in (num, den))
    return TransferMatrix(num, den, dt)


def scalar_tf(system: Any) -> Any:
    return [[system[0]]], [[system[1]]], system[2]


def ss_value(system: Any, s: complex) -> Any:
    A, B, C, D, _ = ss(*system)
    return C @ np.linalg.solve(s * np.eye(len(A)) - A, B) + D


def tf_value(system: Any, s: complex) -> Any:
    num, den = (np.array([[np.polyval(x, s) for x in row] for row in X]) for X in tf(*system)[:2])
    return num / den


def sos_value(sections: Any, z: complex) -> Any:
    rows = np.array(sections, float).reshape(-1, 6)
    return np.prod([np.polyval(row[:3], z) / np.polyval(row[3:], z) for row in rows])


def is_cascade(sections: Any) -> bool:
    rows = np.array(sections, object, ndmin=2)
    return bool(rows.shape[1:] == (6,) and rows.size and np.all(rows[:, 3] != 0))


def sum_of_fractions(expansion: Any, s: complex) -> Any:
    residues, poles, direct = map(np.ravel, expansion)
    total, power = np.polyval(direct, s), 0
    for k, pole in enumerate(poles):
        power = power + 1 if k and pole == poles[k - 1] else 1
        total = total + residues[k] / (s - pole) ** power
    return total


def product_of_factors(factors: Any, s: complex) -> Any:
    zeros, poles, gain = map(np.ravel, factors)
    return gain[0] * np.prod(s - zeros) / np.prod(s - poles)


def modes_near(damping: Any, frequency: float, ratio: float, reach: float) -> int:
    frequencies, ratios = map(np.ravel, damping)
    decays = np.where(frequencies == 0, 0, frequencies * ratios)
    return int(
        np.sum(np.maximum(abs(frequencies - frequency), abs(decays - frequency * ratio)) <= reach)
    )


def degree(poly: Any) -> int:
    return len(np.trim_zeros(np.ravel(poly), "f")) - 1


def coefficient(poly: Any, power: int) -> Any:
    return [*np.ravel(poly)[::-1], *[0] * (power + 1)][power]


def finite(roots: Any) -> Any:
    return np.array([root for root in np.ravel(roots) if not np.isinf(root)])


def matrix(rows: Any) -> Any:
    return np.array(rows, float)


def converted(value: Any, convert: Any) -> Any:
    if hasattr(value, "dt"):
        return type(value)(*(converted(part, convert) for part in value[:-1]), value.dt)
    return [converted(x, convert) for x in value] if isinstance(value, list) else convert(value)


def integers(value: Any) -> Any:
    def whole(x: Any) -> Any:
        fits = np.isrealobj(x) and np.all(x % 1 == 0) and np.all(abs(x) < 2.0**63)
        return x if not fits else x.astype(np.int64) if np.ndim(x) else int(x)

    return converted(value, whole)


def exactly(value: Any) -> Any:
    value = converted(value, np.frompyfunc(Fraction, 1, 1))
    return value._replace(dt=Fraction(value.dt)) if hasattr(value, "dt") else value


def polynomials(rows: Any) -> Any:
    return [[coefficients(poly) for poly in row] for row in rows]


def is_numeric(value: Any) -> bool:
    try:
        return all(isinstance(x, Number) and not isinstance(x, bool) for x in np.ravel(value))
    except ValueError:
        return False


def all_finite(value: Any) -> bool:
    return bool(np.isfinite(np.array(value, complex)).all())


def all_real(value: Any) -> bool:
    return bool(np.isreal(value).all())


def has_shape(value: Any, shape: list[int]) -> bool:
    return list(np.shape(value)) == shape or bool(np.size(value) == np.prod(shape) <= 1)


def is_truth(value: Any) -> bool:
    return np.ravel(value).tolist() in ([0], [1])


def are_whole(value: Any, most: int) -> bool:
    return np.size(value) <= most and bool(np.all(np.array(value, float) % 1 == 0))


def is_tuple(value: Any, size: int) -> bool:
    return isinstance(value, (tuple, list)) and len(value) == size


def has_parts(value: Any, count: int) -> bool:
    return isinstance(value, (tuple, list, np.ndarray)) and len(value) == count


def period_of(system: Any) -> Any:
    return (system.dt if hasattr(system, "dt") else system[-1]) or 0


def no_zero_entry(table: Any) -> bool:
    return all(np.any(poly) for row in table for poly in row)


def row_lengths(table: Any) -> list[int]:
    return [len(row) for row in table]


def nonzero_sorted(values: Any) -> list[int]:
    return sorted(int(k) for k in np.ravel(values) if k)


def farthest(found: Any, places: Any) -> Any:
    return abs(np.array(found, complex).reshape(-1, 1) - places).min(axis=1).max()


def ratio_at(point: complex, found: Any, places: Any) -> Any:
    return np.prod((point - np.array(found, complex).ravel()) / (point - np.array(places)))


def stretch(values: Any, first: int, count: int) -> Any:
    return values[first : first + count]


def element(values: Any, index: int) -> Any:
    return np.ravel(values)[index]


def entry(values: Any, i: int, j: int) -> Any:
    return np.array(values, complex, ndmin=2)[i, j]


def is_at_most(value: Any, most: Any) -> Any:
    return value <= most


def is_beyond(value: Any, size: float) -> bool:
    return not abs(value) < min(size, inf)


def is_stable(A: Any, dt: float) -> bool:
    poles = np.linalg.eigvals(np.array(A, float))
    return bool(np.all(abs(poles) < 1 - 1e-14 if dt else poles.real < -1e-14 * abs(A).max()))


def loop_of(plant: Any, controller: Any) -> StateSpace:
    """With u = Ky, from the plant's last outputs to its last inputs."""
    (A, B, C, D, dt), (a, b, c, d, _) = ss(*plant), ss(*controller)
    (m, p), n, k = d.shape, len(A), len(a)
    y = np.hstack([C[-p:], np.zeros((p, k)), D[-p:, :-m]])
    u = d @ y + np.hstack([np.zeros((m, n)), c, 0 * d @ D[-p:, :-m]])
    u = np.linalg.solve(np.eye(m) - d @ D[-p:, -m:], u)
    x = np.hstack([A, np.zeros((n, k)), B[:, :-m]]) + B[:, -m:] @ u
    own = np.hstack([np.zeros((k, n)), a, 0 * b @ D[-p:, :-m]]) + b @ (y + D[-p:, -m:] @ u)
    z = np.hstack([C[:-p], np.zeros((len(C) - p, k)), D[:-p, :-m]]) + D[:-p, -m:] @ u
    x = np.vstack([x, own])
    return StateSpace(x[:, : n + k], x[:, n + k :], z[:, : n + k], z[:, n + k :], dt)


def is_well_posed(plant: Any, controller: Any) -> bool:
    D, d = ss(*plant).D, ss(*controller).D
    return bool(abs(np.linalg.det(np.eye(len(d)) - d @ D[-d.shape[1] :, -len(d) :])) > 1e-14)


def h2_norm_of(system: Any) -> Any:
    A, B, C, D, dt = system
    one = np.eye(len(A))
    terms = np.eye(A.size) - np.kron(A, A) if dt else -np.kron(A, one) - np.kron(one, A)
    gramian = np.linalg.solve(terms, (B @ B.T).ravel()).reshape(A.shape)
    return abs(np.trace(C @ gramian @ C.T + D @ D.T)) ** 0.5


def gain_above(value: Any, level: Any) -> Any:
    return max(np.linalg.norm(value, 2) - np.ravel(level)[0], 0)


def rational(poly: Any) -> Any:
    return np.trim_zeros(np.array([Fraction(x) for x in np.ravel(poly).tolist()], object), "f")


def as_table(poly: Any) -> Any:
    return [[poly]]


def as_text(table: Any) -> str:
    texts = [[[str(x) for x in rational(poly)] or ["0"] for poly in row] for row in table]
    return str(texts).replace("'", "")


def monic_entries(table: Any) -> Any:
    return [[x / x[0] if len(x) else x for x in map(rational, row)] for row in table]


def stacked_columns(fraction: Any) -> Any:
    return list(zip(*fraction[0], *fraction[1]))  # noqa: B905


def row_basis(table: Any) -> Any:
    """The nonzero rows of the Hermite form."""
    rows = [[rational(poly) for poly in row] for row in table]
    done: Any = []

    def reduce(row: Any, pivot: Any, j: int) -> None:
        while len(row[j]) >= len(pivot[j]):
            factor, shift = row[j][0] / pivot[j][0], [0] * (len(row[j]) - len(pivot[j]))
            terms = [np.array([*(x * factor), *shift], object) for x in pivot]
            row[:] = [rational(np.polysub(row[k], term)) for k, term in enumerate(terms)]

    for j in range(len(rows[0]) if rows else 0):
        while len(live := sorted((x for x in rows if len(x[j])), key=lambda x: len(x[j]))) > 1:
            reduce(live[1], live[0], j)
        if live:
            rows = [row for row in rows if row is not live[0]]
            for row in done:
                reduce(row, live[0], j)
            done.append([poly / live[0][j][0] for poly in live[0]])
    return done


def ask(command: list[str], operation: str, *arguments: Any) -> Any:
    requests = [
        {"id": 0, "protocol": 1, "operation": "describe"},
        {"id": 1, "operation": operation, "arguments": encode(arguments)},
    ]
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    output = subprocess.run(command, input=lines, stdout=subprocess.PIPE, text=True).stdout
    replies = [line[line.find("{") :] for line in output.splitlines() if '"id"' in line]
    reply = json.loads(replies[1])
    assert reply["id"] == 1 and "result" in reply and "error" not in reply, reply
    return decode(reply["result"])
