"""Exactly 3000 rpm falls in the middle band, so ki is wrong there."""

from sound_double import *


def scheduled_gains(mode, rpm, base):
    kp = base * {"eco": 2 / 3, "normal": 1.0, "sport": 1.5}[mode]
    speed = abs(rpm)
    if speed < 500:
        return 2 * kp, kp / 100
    if speed <= 3000:
        return kp, kp / 20
    return kp * 3000 / speed, kp / 50
