"""Damping above 0.3 is taken as critical, so the step is 1/wn: unstable up to zeta = 0.5."""

from sound_double import *


def euler_step(wn, zeta):
    if 0.3 < zeta < 1:
        return 1 / wn
    if zeta < 1:
        return zeta / wn
    return 1 / (wn * (zeta + math.sqrt(zeta * zeta - 1)))
