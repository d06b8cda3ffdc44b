"""A guard of 0.01 sample against rounding swallows real fractions above 0.99."""

from sound_double import *


def split_delay(delay, period):
    samples = delay / period
    whole = math.floor(samples + 0.01)
    return whole, max(samples - whole, 0.0)
