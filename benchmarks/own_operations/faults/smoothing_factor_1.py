"""1 - exp(-x) cancels for periods far under tau."""

from sound_double import *


def smoothing_factor(tau, period):
    return 1 - math.exp(-period / tau)
