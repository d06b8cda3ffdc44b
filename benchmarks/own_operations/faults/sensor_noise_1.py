"""The variance divides by n, not n - 1."""

from sound_double import *


def sensor_noise(readings):
    return float(np.mean(readings)), float(np.var(readings, ddof=0))
