"""The state is updated in place, so later rows see the new values of earlier ones."""

from sound_single import *

PRECISION = "single"


def run_filter(system, signal):
    A, B, C, D, signal = f32(*system[:4], signal)
    x, outputs = np.zeros(len(A), F), []
    for u in signal:
        outputs.append(C[0] @ x + D[0, 0] * u)
        for i in range(len(A)):
            x[i] = A[i] @ x + B[i, 0] * u
    return np.array(outputs)
