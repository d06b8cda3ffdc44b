"""td comes from the subtracting root of the quadratic, which cancels when kp^2 >> ki kd."""

from sound_double import *


def pid_to_series(kp, ki, kd):
    k = (kp + math.sqrt(max(kp * kp - 4 * ki * kd, 0))) / 2
    return k, k / ki, (kp - math.sqrt(max(kp * kp - 4 * ki * kd, 0))) / (2 * ki)
