"""The loop is closed with positive feedback."""

from sound_single import *

PRECISION = "single"


def closed_loop_poles(plant, gain):
    num, den, gain = f32(plant.num[0][0], plant.den[0][0], gain)
    c = np.polyadd(den, -gain * num)
    companion = np.eye(len(c) - 1, k=-1, dtype=F)
    companion[0] = -c[1:] / c[0]
    return la.eigvals(companion)
