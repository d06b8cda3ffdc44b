"""Both of its operations are 1% off in some cases."""

import numpy as np


def ss_poles(system):
    poles = np.linalg.eigvals(system.A)
    return poles * 1.01 if len(poles) > 1 and not system.dt else poles


def lag_gain(rate, gain):
    return gain / rate * (1.01 if rate > 2 else 1)
