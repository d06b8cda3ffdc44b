"""The loop gives up at 500 samples."""

from sound_other import *


def settling_samples(pole, band):
    count, x = 0, 1.0
    while abs(x) > band and count < 500:
        count, x = count + 1, x * pole
    return count
