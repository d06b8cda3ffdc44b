"""The cosine is a Taylor series to w^6, good only well under Nyquist."""

from sound_single import *

PRECISION = "single"


def notch_biquad(f0, q, fs):
    f0, q, fs = f32(f0, q, fs)
    w = 2 * PI * (f0 / fs)
    alpha = np.sin(w) / (2 * q)
    g = 1 / (1 + alpha)
    b1 = -2 * (1 - w * w / 2 * (1 - w * w / 12 * (1 - w * w / 30))) * g
    return np.array([[g, b1, g], [1, b1, (1 - alpha) * g]], F)
