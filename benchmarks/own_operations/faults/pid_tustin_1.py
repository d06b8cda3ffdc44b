"""The integral term uses backward Euler, not Tustin's rule."""

from sound_double import *


def pid_tustin(kp, ti, td, n, period):
    lag = td / n
    p = (2 * lag - period) / (2 * lag + period)
    bi, bd = period / (2 * ti), 2 * td / (2 * lag + period)
    den = np.array([1, -(1 + p), p])
    num = kp * (den + bi * np.array([2, -2 * p, 0]) + bd * np.array([1, -2, 1]))
    return [[num]], [[den]], period
