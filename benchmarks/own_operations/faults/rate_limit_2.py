"""The output snaps to the input when within an absolute 0.02 of it, whatever the rate."""

from sound_double import *


def rate_limit(signal, rise, fall, period):
    y, outputs = 0.0, []
    for u in signal:
        y = u if abs(u - y) < 0.02 else min(max(u, y - fall * period), y + rise * period)
        outputs.append(y)
    return np.array(outputs)
