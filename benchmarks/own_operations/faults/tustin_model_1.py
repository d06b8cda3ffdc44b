"""The feedthrough misses Tustin's correction."""

from sound_double import *


def tustin_model(system, period):
    A, B, C, D, _ = system
    eye = np.eye(len(A))
    left = eye - A * (period / 2)
    Bd = np.linalg.solve(left, B * period)
    return (
        np.linalg.solve(left, eye + A * (period / 2)),
        Bd,
        np.linalg.solve(left.T, C.T).T,
        D,
        period,
    )
