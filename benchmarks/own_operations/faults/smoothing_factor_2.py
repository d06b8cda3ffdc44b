"""1 - exp(-x) cancels in float32, down to a filter that never moves."""

from sound_single import *

PRECISION = "single"


def smoothing_factor(tau, period):
    return 1 - np.exp(-F(period) / F(tau))
