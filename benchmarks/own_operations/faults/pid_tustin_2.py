"""The derivative's pole is clamped at 0 against ringing, without a matching gain: wrong when the
period exceeds 2 td/n."""

from sound_double import *


def pid_tustin(kp, ti, td, n, period):
    lag = td / n
    p = max((2 * lag - period) / (2 * lag + period), 0.0)
    bi, bd = period / (2 * ti), 2 * td / (2 * lag + period)
    den = np.array([1, -(1 + p), p])
    num = kp * (den + bi * np.array([1, 1 - p, -p]) + bd * np.array([1, -2, 1]))
    return [[num]], [[den]], period
