"""Poles within 2% of the real axis are made real."""

from sound_double import *


def closed_loop_poles(plant, gain):
    poles = np.roots(np.polyadd(plant.den[0][0], gain * np.asarray(plant.num[0][0]))).astype(
        complex
    )
    return np.where(np.abs(poles.imag) < 0.02 * np.abs(poles), poles.real, poles)
