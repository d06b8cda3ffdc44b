"""Joseph's form lacks its K r K' term."""

from sound_double import *


def kalman_update(p, h, r):
    gain = p @ h.T / ((h @ p @ h.T)[0, 0] + r)
    rest = np.eye(3) - gain @ h
    return gain, rest @ p @ rest.T
