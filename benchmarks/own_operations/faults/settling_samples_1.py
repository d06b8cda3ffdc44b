"""It rounds down: one sample short."""

from sound_double import *


def settling_samples(pole, band):
    return math.floor(math.log(band) / math.log(abs(pole)))
