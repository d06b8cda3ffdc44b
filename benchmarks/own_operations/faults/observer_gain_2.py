"""The Hessenberg form passes through float32 in double code."""

from sound_other import *


def observer_gain(system, speed):
    """Placement in the observer Hessenberg form."""
    n = len(system.A)
    first, r = la.qr(system.C.T)
    H, second = la.hessenberg(first.T @ system.A.T @ first, calc_q=True)
    H = H.astype(np.float32).astype(float)
    row = np.eye(n)[-1]
    for k in range(n, 0, -1):
        row = row @ H + k * speed * row
    return (first @ second @ row / (r[0, 0] * np.prod(np.diag(H, -1))))[:, None]
