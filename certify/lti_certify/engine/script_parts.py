"""Definitions that reproducers borrow as source text. A script gets only those that it uses."""

from collections import namedtuple
from typing import Any

import numpy as np

StateSpace = namedtuple("StateSpace", "A B C D dt")
TransferMatrix = namedtuple("TransferMatrix", "num den dt")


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


def ss_value(system: Any, s: complex) -> Any:
    A, B, C, D, _ = ss(*system)
    return C @ np.linalg.solve(s * np.eye(len(A)) - A, B) + D


def tf_value(system: Any, s: complex) -> Any:
    num, den = (np.array([[np.polyval(x, s) for x in row] for row in X]) for X in tf(*system)[:2])
    return num / den


def degree(poly: Any) -> int:
    return len(np.trim_zeros(np.ravel(poly), "f")) - 1


def finite(roots: Any) -> Any:
    return np.array([root for root in np.ravel(roots) if not np.isinf(root)])
