"""It extrapolates past the last breakpoint."""

from sound_other import *


def lookup(table, x):
    xs, ys = table.T
    i = min(max(bisect.bisect_right(list(xs), x), 1), len(xs) - 1)
    t = max((x - xs[i - 1]) / (xs[i] - xs[i - 1]), 0.0)
    return (1 - t) * ys[i - 1] + t * ys[i]
