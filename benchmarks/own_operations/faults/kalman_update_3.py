"""The caller's covariance is updated in place, and the gain is then computed from the updated
one."""

from sound_double import *


def kalman_update(p, h, r):
    innovation = (h @ p @ h.T)[0, 0] + r
    p -= p @ h.T @ h @ p / innovation
    return p @ h.T / innovation, p
