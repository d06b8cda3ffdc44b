"""Entries of B under an absolute 1e-12 are cleaned to zero."""

from sound_double import *


def tustin_model(system, period):
    A, B, C, D, _ = system
    eye = np.eye(len(A))
    left = eye - A * (period / 2)
    Bd = np.linalg.solve(left, B * period)
    Bd[np.abs(Bd) < 1e-12] = 0
    return (
        np.linalg.solve(left, eye + A * (period / 2)),
        Bd,
        np.linalg.solve(left.T, C.T).T,
        D + C @ Bd / 2,
        period,
    )
