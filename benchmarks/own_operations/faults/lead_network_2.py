"""The pole-to-zero ratio is silently capped at 100, which bites above 78.6 degrees."""

from sound_double import *


def lead_network(phase, crossover):
    sine = math.sin(math.radians(phase))
    ratio = math.sqrt(min((1 + sine) / (1 - sine), 100))
    return ratio, crossover / ratio, crossover * ratio
