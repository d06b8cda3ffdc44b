"""The state is kept from the previous call with as many states."""

from sound_double import *

_STATES = {}


def run_filter(system, signal):
    A, B, C, D, _ = system
    x, outputs = _STATES.get(len(A), np.zeros(len(A))), []
    for u in signal:
        outputs.append(C[0] @ x + D[0, 0] * u)
        x = A @ x + B[:, 0] * u
    _STATES[len(A)] = x
    return np.array(outputs)
