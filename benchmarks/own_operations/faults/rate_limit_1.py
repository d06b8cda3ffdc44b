"""The rising limit is used for falling too."""

from sound_double import *


def rate_limit(signal, rise, fall, period):
    y, outputs = 0.0, []
    for u in signal:
        y = min(max(u, y - rise * period), y + rise * period)
        outputs.append(y)
    return np.array(outputs)
