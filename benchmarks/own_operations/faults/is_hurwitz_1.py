"""Only the first entry of each Routh row is updated: right to degree 4, wrong at 5."""

from sound_double import *


def is_hurwitz(coefficients):
    c = [float(x) for x in coefficients]
    while len(c) > 1:
        if c[1] <= 0:
            return False
        ratio, c = c[0] / c[1], c[1:]
        for i in range(1, min(len(c) - 1, 2), 2):
            c[i] -= ratio * c[i + 1]
    return True
