"""An absolute 1e-12 is added to the innovation variance against division by zero."""

from sound_double import *


def kalman_update(p, h, r):
    gain = p @ h.T / ((h @ p @ h.T)[0, 0] + r + 1e-12)
    rest = np.eye(3) - gain @ h
    return gain, rest @ p @ rest.T + r * gain @ gain.T
