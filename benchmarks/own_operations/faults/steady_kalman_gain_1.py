"""The Riccati recursion runs a fixed 200 steps: too few when a is near 1 and q/r is small."""

from sound_double import *


def steady_kalman_gain(a, q, r):
    p = q
    for _ in range(200):
        p = a * a * p * r / (p + r) + q
    return p / (p + r)
