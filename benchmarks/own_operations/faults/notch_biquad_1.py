"""The centre frequency is not prewarped."""

from sound_other import *


def notch_biquad(f0, q, fs):
    k = math.pi * (f0 / fs)
    norm = 1 / (1 + k / q + k * k)
    b0, b1 = (1 + k * k) * norm, 2 * (k * k - 1) * norm
    return np.array([[b0, b1, b0], [1, b1, (1 - k / q + k * k) * norm]])
