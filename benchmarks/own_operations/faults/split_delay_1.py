"""It rounds to the nearest sample, so the fraction may be negative."""

from sound_double import *


def split_delay(delay, period):
    samples = delay / period
    whole = round(samples)
    return whole, samples - whole
