"""The one-pass sum of squares cancels under a large offset."""

from sound_double import *


def sensor_noise(readings):
    x, n = np.asarray(readings), len(readings)
    return x.mean(), (np.sum(x * x) - x.sum() ** 2 / n) / (n - 1)
