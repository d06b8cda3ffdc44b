"""A correct target: the careful methods, on and to states in random orthogonal bases."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np

_good = runpy.run_path(str(Path(__file__).with_name("careful_numpy.py")))


def _basis(size):
    return np.linalg.qr(np.random.default_rng(size).normal(size=(size, size)))[0]


def _rotated(system):
    A, B, C, D, dt = system
    T = _basis(len(A))
    parts = T.T @ A @ T, T.T @ B, C @ T, D, dt
    return type(system)(*parts) if hasattr(system, "dt") else parts


def _on_rotated(name):
    def operation(*arguments):
        return _good[name](*(_rotated(x) if hasattr(x, "A") else x for x in arguments))

    return operation


def _to_rotated(name):
    return lambda *arguments: _rotated(_good[name](*arguments))


ss_poles, ss_evaluate, ss_to_tf = map(_on_rotated, ("ss_poles", "ss_evaluate", "ss_to_tf"))
ss_c2d, step, h2_norm = map(_on_rotated, ("ss_c2d", "step", "h2_norm"))
ss_series, ss_parallel, ss_scale = map(_to_rotated, ("ss_series", "ss_parallel", "ss_scale"))
ss_feedback, ss_inverse, tf_to_ss = map(_to_rotated, ("ss_feedback", "ss_inverse", "tf_to_ss"))


def _in_rotated_basis(name):
    def solve(A, Q):
        T = _basis(len(A))
        return T @ _good[name](T.T @ A @ T, T.T @ Q @ T) @ T.T

    return solve


lyap, dlyap = map(_in_rotated_basis, ("lyap", "dlyap"))


def place(A, B, poles):
    if _good["controllable_rank"](SimpleNamespace(A=A, B=B)) < len(A):
        raise ValueError("the pair is not controllable")
    T = _basis(len(A))
    return _good["place"](T.T @ A @ T, T.T @ B, poles) @ T.T
