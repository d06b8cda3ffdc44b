"""C is solved against the untransposed matrix."""

from sound_double import *


def tustin_model(system, period):
    A, B, C, D, _ = system
    eye = np.eye(len(A))
    left = eye - A * (period / 2)
    Bd = np.linalg.solve(left, B * period)
    return (
        np.linalg.solve(left, eye + A * (period / 2)),
        Bd,
        np.linalg.solve(left, C.T).T,
        D + C @ Bd / 2,
        period,
    )
