"""Pi is truncated to 3.14159265."""

from sound_double import *


def notch_biquad(f0, q, fs):
    w = 2 * 3.14159265 * f0 / fs
    alpha, c = math.sin(w) / (2 * q), math.cos(w)
    return np.array([[1, -2 * c, 1], [1 + alpha, -2 * c, 1 - alpha]]) / (1 + alpha)
