"""The impulse response is cut to 16 taps."""

from sound_other import *


def run_filter(system, signal):
    """Convolves with the impulse response."""
    row, taps = system.C, [system.D[0, 0]]
    for _ in signal[1:16]:
        taps.append((row @ system.B)[0, 0])
        row = row @ system.A
    return np.convolve(taps, signal)[: len(signal)]
