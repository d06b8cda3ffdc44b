"""Calls controls.so. Each function has the name and the arguments of one in specs.py."""

import ctypes
from ctypes import c_float
from pathlib import Path

PRECISION = "single"

_library = ctypes.CDLL(str(Path(__file__).with_name("controls.so")))
_library.kalman_gain.restype = c_float


def pid(kp, ki, kd, lag, period, limit, errors):
    samples = c_float * len(errors)
    settings, outputs = map(c_float, (kp, ki, kd, lag, period, limit)), samples()
    _library.pid(*settings, len(errors), samples(*errors), outputs)
    return list(outputs)


def notch(hertz, damping, depth, rate):
    num, den = (c_float * 3)(), (c_float * 3)()
    _library.notch(*map(c_float, (hertz, damping, depth, rate)), num, den)
    return list(num), list(den), 1 / rate


def kalman_gain(a, q, r):
    return _library.kalman_gain(*map(c_float, (a, q, r)))
