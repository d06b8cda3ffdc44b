"""The textbook quadratic formula cancels for a stable plant with small q/r."""

from sound_single import *

PRECISION = "single"


def steady_kalman_gain(a, q, r):
    a, q, r = f32(a, q, r)
    b = q + r * (a - 1) * (a + 1)
    root = np.sqrt(b * b + 4 * q * r)
    p = (b + root) / 2
    return p / (p + r)
