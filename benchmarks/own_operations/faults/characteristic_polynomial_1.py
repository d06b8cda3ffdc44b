"""The recurrence stops three columns above the diagonal: wrong from five states."""

from sound_other import *


def characteristic_polynomial(system):
    """La Budde's recurrence on the Hessenberg form."""
    H, polys = la.hessenberg(system.A), [np.ones(1)]
    for i in range(len(H)):
        p, chain = np.convolve([1, -H[i, i]], polys[i]), 1.0
        for j in range(i - 1, max(i - 4, -1), -1):
            chain *= H[j + 1, j]
            p[-len(polys[j]) :] -= H[j, i] * chain * polys[j]
        polys.append(p)
    return polys[-1]
