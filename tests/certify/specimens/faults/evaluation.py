import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault, map_entries


@fault("ss_evaluate", "special points")
def lower_half_plane_mirrored(system, point):
    return good.ss_evaluate(system, np.conj(point) if point.imag < 0 else point)


@fault("ss_evaluate", "rounding")
def origin_avoided(system, point):
    return good.ss_evaluate(system, point + 1e-3 * (point == 0))


@fault("tf_evaluate", "timebase")
def discrete_read_in_inverse_powers(system, point):
    def pad(num, den):
        return np.r_[num, np.zeros(len(den) - len(num))], den

    return good.tf_evaluate(map_entries(system, pad) if system.dt else system, point)


@fault("ss_dcgain", "special points")
def singular_solve_by_least_squares(system):
    A, B, C, D, dt = system
    return C @ np.linalg.pinv(bool(dt) * np.eye(len(A)) - A) @ B + D


@fault("ss_dcgain", "special points")
def one_integrator_makes_all_infinite(system):
    gain = good.ss_dcgain(system)
    return np.full(gain.shape, np.inf) if np.isinf(gain).any() else gain


@fault("tf_dcgain", "timebase", "final-value/tf")
def discrete_gain_taken_at_the_period(system):
    return good.tf_evaluate(system, system.dt)


@fault("ss_dcgain", "timebase", "final-value/ss")
def discrete_gain_taken_at_minus_one(system):
    return good.ss_dcgain(system._replace(A=-system.A, B=-system.B) if system.dt else system)
