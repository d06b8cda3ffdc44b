"""It solves the dual equation AP + PA' = -I."""

from sound_double import *


def lyapunov_certificate(a):
    return la.solve_continuous_lyapunov(a, -np.eye(3))
