"""The interpolation weight is truncated to Q10."""

from sound_single import *

PRECISION = "single"


def lookup(table, x):
    table, x = f32(table, x)
    xs, ys = table.T
    if x <= xs[0]:
        return ys[0]
    if x >= xs[-1]:
        return ys[-1]
    i = np.searchsorted(xs, x, side="right") - 1
    return ys[i] + (ys[i + 1] - ys[i]) * (np.floor((x - xs[i]) / (xs[i + 1] - xs[i]) * 1024) / 1024)
