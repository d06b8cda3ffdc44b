import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault


@fault("ss_c2d", "degenerate")
def hold_inverts_a_singular_matrix(system, period, method):
    A, B, C, D, dt = good.ss_c2d(system, period, method)
    if method == "zoh":
        B = np.linalg.pinv(system.A) @ (A - np.eye(len(A))) @ system.B
    return A, B, C, D, dt


@fault("ss_c2d", "rounding", "step-invariance/ss")
def exponential_cut_after_four_terms(system, period, method):
    A, *rest = good.ss_c2d(system, period, method)
    if method == "zoh":
        step, identity = system.A * period, np.eye(len(A))
        A = identity + step @ (identity + step @ (identity + step / 3) / 2)
    return A, *rest


@fault("ss_c2d", "interconnection")
def tustin_keeps_the_feedthrough(system, period, method):
    A, B, C, D, dt = good.ss_c2d(system, period, method)
    return A, B, C, system.D if method == "tustin" else D, dt


@fault("tf_c2d", "special points")
def matched_gain_at_an_integrator(system, period, method):
    sampled = good.tf_c2d(system, period, method)
    if method == "matched" and 0 in (system.num[0][0][-1], system.den[0][0][-1]):
        return good.tf_scale(sampled, np.nan)
    return sampled


@fault("tf_c2d", "timebase")
def backward_taken_for_forward(system, period, method):
    return good.tf_c2d(system, period, "euler" if method == "backward" else method)


@fault("step", "timebase")
def discrete_step_starts_late(system, period, count):
    late = int(system.dt > 1)
    return good.step(system, period, count + late)[late:]


@fault("step", "special points")
def first_sample_is_zero(system, period, count):
    samples = good.step(system, period, count)
    samples[0] *= bool(system.dt)
    return samples


@fault("ss_c2d", "timebase", "tustin-stability/ss")
def tustin_taken_for_backward(system, period, method):
    return good.ss_c2d(system, period, "backward" if method == "tustin" else method)
