"""An absolute margin of 1e-3 calls slow stable poles unstable."""

from sound_other import *


def is_hurwitz(coefficients):
    return bool(np.all(np.roots(coefficients).real < -1e-3))
