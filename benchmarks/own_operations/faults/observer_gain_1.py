"""A is not transposed for the dual problem."""

from sound_double import *
from sound_double import _ackermann


def observer_gain(system, speed):
    return _ackermann(system.A, system.C.T, -speed * np.arange(1, len(system.A) + 1)).T
