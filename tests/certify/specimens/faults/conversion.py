import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault, map_entries


@fault("ss_to_tf", "timebase")
def conversion_forgets_the_period(system):
    return *good.ss_to_tf(system)[:2], float(bool(system.dt))


@fault("ss_to_tf", "shape")
def square_conversion_transposed(system):
    A, B, C, D, dt = system
    return good.ss_to_tf((A.T, C.T, B.T, D.T, dt) if len(D) == len(D.T) else system)


@fault("ss_to_tf", "rounding")
def small_coefficients_chopped(system):
    return map_entries(good.ss_to_tf(system), lambda num, den: (num * (abs(num) > 1e-2), den))


@fault("tf_to_ss", "normalisation")
def realization_assumes_monic(system):
    return good.tf_to_ss(map_entries(system, lambda num, den: (num, den / den[0])))


@fault("tf_to_ss", "shape")
def static_gain_transposed(system):
    A, B, C, D, dt = good.tf_to_ss(system)
    return A, B, C, D if len(A) else D.T, dt


@fault("ss_minreal", "non-minimality")
def unobservable_states_kept(system):
    A, B, C, D, dt = system
    Q = good._staircase(A, B)[0]
    return Q.T @ A @ Q, Q.T @ B, C @ Q, D, dt


@fault("ss_minreal", "shape", "fraction-poles/tf", "output-poles/ss")
def only_the_first_input_counts(system):
    A, B, C, D, dt = system
    Q = good._staircase(A, B[:, :1])[0]
    return good.ss_minreal((Q.T @ A @ Q, Q.T @ B, C @ Q, D, dt))


@fault("tf_minreal", "normalisation")
def minreal_loses_the_gain(system):
    return good.tf_minreal(map_entries(system, lambda num, den: (num, den / den[0])))


@fault("tf_minreal", "non-minimality")
def nothing_cancelled(system):
    return system


@fault("ss_to_tf", "shape")
def fourth_input_reads_the_third(system):
    columns = np.minimum(np.arange(system.B.shape[1]), 2)
    return good.ss_to_tf(system._replace(B=system.B[:, columns]))


@fault("tf_minreal", "timebase")
def minreal_resets_the_period(system):
    return *good.tf_minreal(system)[:2], float(bool(system.dt))
