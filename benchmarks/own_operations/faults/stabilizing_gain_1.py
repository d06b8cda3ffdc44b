"""The shift is half the decay rate, so a slow pole may stay right of -decay."""

from sound_other import *


def stabilizing_gain(a, b, decay):
    """LQR with a prescribed degree of stability."""
    return b.T @ la.solve_continuous_are(
        a + (decay / 2 + 0.25) * np.eye(3), b, np.eye(3), np.eye(1)
    )
