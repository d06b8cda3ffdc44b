"""Coefficients under 1e-4 of the largest are cleaned to zero."""

from sound_double import *


def characteristic_polynomial(system):
    p = np.poly(system.A).real
    p[1:][np.abs(p[1:]) < 1e-4 * np.abs(p).max()] = 0
    return p
