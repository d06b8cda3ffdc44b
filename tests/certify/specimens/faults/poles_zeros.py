import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault


@fault("ss_poles", "multiplicity", "error-poles/ss")
def repeated_poles_merged(system):
    return np.unique(np.round(good.ss_poles(system), 12))


@fault("ss_poles", "non-minimality")
def hidden_poles_dropped(system):
    return good.ss_poles(good.ss_minreal(system))


@fault("ss_poles", "special points")
def poles_lose_imaginary_part(system):
    return good.ss_poles(system).real


@fault("ss_poles", "rounding")
def poles_to_three_decimals(system):
    return np.round(good.ss_poles(system), 3)


@fault("ss_poles", "multiplicity")
def wrong_multiplicities(system):
    poles = np.sort_complex(good.ss_poles(system))
    if len(poles) > 2 and poles[0] == poles[1]:
        poles[1] = poles[-1]
    return poles


@fault("ss_zeros", "degenerate", "directions/ss")
def zeros_ignore_feedthrough(system):
    return good.ss_zeros(system._replace(D=0 * system.D))


@fault("ss_zeros", "non-minimality")
def transmission_zeros_for_invariant(system):
    return good.ss_zeros(good.ss_minreal(system))


@fault("ss_zeros", "shape")
def no_zeros_unless_square(system):
    return good.ss_zeros(system) if len(system.D) == len(system.D.T) else []


@fault("ss_zeros", "shape")
def zeros_of_a_squared_down_system(system):
    k = min(system.D.shape)
    return good.ss_zeros((system.A, system.B[:, :k], system.C[:k], system.D[:k, :k], 0))


@fault("ss_zeros", "special points", "cascade-zeros/ss")
def zeros_at_origin_dropped(system):
    return [zero for zero in good.ss_zeros(system) if abs(zero) > 1e-9]


@fault("tf_poles", "timebase", "trace-invariance/tf")
def poles_of_reversed_coefficients(system):
    if good._shape(system) != (1, 1) or not system[2]:
        return good.tf_poles(system)
    return np.roots(system[1][0][0][::-1])


@fault("tf_poles", "normalisation", "error-poles/tf")
def poles_assume_monic(system):
    if good._shape(system) != (1, 1):
        return good.tf_poles(system)
    return np.roots(np.r_[1, system[1][0][0][1:]])


@fault("tf_poles", "multiplicity")
def poles_of_the_common_denominator(system):
    found = []
    for *_, den in good._entries(system):
        unmatched = list(found)
        for pole in np.roots(den):
            close = [k for k, other in enumerate(unmatched) if abs(other - pole) < 1e-3]
            unmatched.pop(close[0]) if close else found.append(pole)
    return found


@fault("tf_zeros", "shape")
def zeros_entry_by_entry(system):
    return [zero for *_, num, _ in good._entries(system) for zero in np.roots(num)]


@fault("tf_zeros", "special points")
def trailing_zero_coefficients_trimmed(system):
    if good._shape(system) != (1, 1):
        return good.tf_zeros(system)
    return np.roots(np.trim_zeros(system.num[0][0]))


@fault("ss_poles", "shape")
def poles_of_six_states_at_most(system):
    return np.r_[np.linalg.eigvals(system.A[:6, :6]), np.linalg.eigvals(system.A[6:, 6:])]


@fault("ss_poles", "rounding")
def slow_poles_taken_for_zero(system):
    poles = good.ss_poles(system)
    return poles * (abs(poles) > 1e-3)


@fault("ss_zeros", "rounding")
def fast_zeros_taken_for_infinite(system):
    return [zero for zero in good.ss_zeros(system) if abs(zero) < 100]


@fault("ss_is_stable", "special points", "discrete-stability/ss")
def boundary_counts_as_stable(system):
    poles = good.ss_poles(system)
    return np.all(abs(poles) <= 1 if system.dt else poles.real <= 0)


@fault("ss_is_stable", "non-minimality")
def hidden_modes_ignored(system):
    return good.ss_is_stable(good.ss_minreal(system))


@fault("ss_is_stable", "rounding")
def fixed_stability_margin(system):
    poles = good.ss_poles(system)
    return np.all(abs(poles) < 1 - 1e-3 if system.dt else poles.real < -1e-3)


@fault("tf_is_stable", "timebase", "tustin-stability/tf")
def discrete_only_at_period_one(system):
    return good.tf_is_stable(system._replace(dt=system.dt == 1))


@fault("tf_is_stable", "shape")
def only_the_first_row_is_stable(system):
    return good.tf_is_stable((system.num[:1], system.den[:1], system.dt))
