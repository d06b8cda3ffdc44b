"""Degrees become radians by dividing by 57.3."""

from sound_double import *


def lead_network(phase, crossover):
    sine = math.sin(phase / 57.3)
    ratio = math.sqrt((1 + sine) / (1 - sine))
    return ratio, crossover / ratio, crossover * ratio
