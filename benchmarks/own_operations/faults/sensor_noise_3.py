"""The one-pass sum of squares cancels in float32."""

from sound_single import *

PRECISION = "single"


def sensor_noise(readings):
    x = np.array(readings, F)
    shifted = x - x[0]
    mean = shifted.sum() / len(x)
    return x[0] + mean, max((x * x).sum() - x.sum() ** 2 / len(x), F(0)) / (len(x) - 1)
