"""A shortcut takes the forms as equal when td/ti is under 0.002."""

from sound_single import *

PRECISION = "single"


def pid_to_series(kp, ki, kd):
    kp, ki, kd = f32(kp, ki, kd)
    if ki * kd < F(0.002) * kp * kp:
        return kp, kp / ki, kd / kp
    k = (kp + np.sqrt(max(kp * kp - 4 * ki * kd, F(0)))) / 2
    return k, k / ki, kd / k
