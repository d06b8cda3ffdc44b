"""Pi squared is typed as 9.8696."""

from sound_double import *


def damping_from_overshoot(percent):
    decay = -math.log(percent / 100)
    return decay / math.sqrt(9.8696 + decay**2)
