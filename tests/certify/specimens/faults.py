"""Faulty implementations. Each replaces one operation of the careful target and is often right."""

from typing import NamedTuple

import numpy as np

from tests.certify.specimens import careful_numpy as good


class Fault(NamedTuple):
    operation: str
    function: object
    # The law checks that must catch it too.
    laws: tuple


FAULTS = {}


def fault(operation, *laws):
    def register(function):
        FAULTS[function.__name__] = Fault(operation, function, laws)
        return function

    return register


def _map_entries(system, rewrite):
    def entry(i, j):
        return rewrite(system[0][i][j], system[1][i][j])

    return good._by_entry(good._shape(system), entry, system[2])


@fault("ss_poles", "error-poles/ss")
def repeated_poles_merged(system):
    return np.unique(np.round(good.ss_poles(system), 12))


@fault("ss_poles")
def hidden_poles_dropped(system):
    return good.ss_poles(good.ss_minreal(system))


@fault("ss_poles")
def poles_lose_imaginary_part(system):
    return good.ss_poles(system).real


@fault("ss_poles")
def poles_to_three_decimals(system):
    return np.round(good.ss_poles(system), 3)


@fault("ss_poles")
def wrong_multiplicities(system):
    poles = np.sort_complex(good.ss_poles(system))
    if len(poles) > 2 and poles[0] == poles[1]:
        poles[1] = poles[-1]
    return poles


@fault("ss_zeros")
def zeros_ignore_feedthrough(system):
    return good.ss_zeros(system._replace(D=0 * system.D))


@fault("ss_zeros")
def transmission_zeros_for_invariant(system):
    return good.ss_zeros(good.ss_minreal(system))


@fault("ss_zeros")
def no_zeros_unless_square(system):
    return good.ss_zeros(system) if len(system.D) == len(system.D.T) else []


@fault("ss_zeros")
def zeros_of_a_squared_down_system(system):
    k = min(system.D.shape)
    return good.ss_zeros((system.A, system.B[:, :k], system.C[:k], system.D[:k, :k], 0))


@fault("ss_zeros")
def zeros_at_origin_dropped(system):
    return [zero for zero in good.ss_zeros(system) if abs(zero) > 1e-9]


@fault("tf_poles", "trace-invariance/tf")
def poles_of_reversed_coefficients(system):
    if good._shape(system) != (1, 1) or not system[2]:
        return good.tf_poles(system)
    return np.roots(system[1][0][0][::-1])


@fault("tf_poles", "error-poles/tf")
def poles_assume_monic(system):
    if good._shape(system) != (1, 1):
        return good.tf_poles(system)
    return np.roots(np.r_[1, system[1][0][0][1:]])


@fault("tf_poles")
def poles_of_the_common_denominator(system):
    found = []
    for *_, den in good._entries(system):
        unmatched = list(found)
        for pole in np.roots(den):
            close = [k for k, other in enumerate(unmatched) if abs(other - pole) < 1e-3]
            unmatched.pop(close[0]) if close else found.append(pole)
    return found


@fault("tf_zeros")
def zeros_entry_by_entry(system):
    return [zero for *_, num, _ in good._entries(system) for zero in np.roots(num)]


@fault("tf_zeros")
def trailing_zero_coefficients_trimmed(system):
    if good._shape(system) != (1, 1):
        return good.tf_zeros(system)
    return np.roots(np.trim_zeros(system.num[0][0]))


@fault("ss_to_tf")
def conversion_forgets_the_period(system):
    return *good.ss_to_tf(system)[:2], float(bool(system.dt))


@fault("ss_to_tf")
def square_conversion_transposed(system):
    A, B, C, D, dt = system
    return good.ss_to_tf((A.T, C.T, B.T, D.T, dt) if len(D) == len(D.T) else system)


@fault("ss_to_tf")
def small_coefficients_chopped(system):
    return _map_entries(good.ss_to_tf(system), lambda num, den: (num * (abs(num) > 1e-2), den))


@fault("tf_to_ss")
def realization_assumes_monic(system):
    return good.tf_to_ss(_map_entries(system, lambda num, den: (num, den / den[0])))


@fault("tf_to_ss")
def static_gain_transposed(system):
    A, B, C, D, dt = good.tf_to_ss(system)
    return A, B, C, D if len(A) else D.T, dt


@fault("ss_minreal")
def unobservable_states_kept(system):
    A, B, C, D, dt = system
    Q = good._staircase(A, B)[0]
    return Q.T @ A @ Q, Q.T @ B, C @ Q, D, dt


@fault("ss_minreal")
def only_the_first_input_counts(system):
    A, B, C, D, dt = system
    Q = good._staircase(A, B[:, :1])[0]
    return good.ss_minreal((Q.T @ A @ Q, Q.T @ B, C @ Q, D, dt))


@fault("tf_minreal")
def minreal_loses_the_gain(system):
    return good.tf_minreal(_map_entries(system, lambda num, den: (num, den / den[0])))


@fault("tf_minreal")
def nothing_cancelled(system):
    return system


@fault("ss_series", "q-parametrization/ss")
def square_factors_swapped(first, second):
    swappable = first.D.shape == second.D.shape == first.D.shape[::-1]
    return good.ss_series(*((second, first) if swappable else (first, second)))


@fault("ss_series")
def third_factor_dropped(first, second, third=None):
    fits = third is not None and len(third.D) == len(second.D)
    return good.ss_series(first, second, None if fits else third)


@fault("tf_series", "q-parametrization/tf")
def product_made_monic_below_only(first, second):
    return _map_entries(good.tf_series(first, second), lambda num, den: (num, den / den[0]))


@fault("ss_parallel", "sensitivity-sum/ss")
def second_feedthrough_dropped(a, b):
    return good.ss_parallel(a, b._replace(D=0 * b.D))


@fault("ss_parallel")
def shared_dynamics_merged(a, b):
    if np.array_equal(a.A, b.A):
        return a.A, a.B, a.C + b.C, a.D + b.D, a.dt
    return good.ss_parallel(a, b)


@fault("tf_parallel", "sensitivity-sum/tf")
def numerators_aligned_on_the_left(a, b):
    def entry(i, j):
        terms = np.convolve(a.num[i][j], b.den[i][j]), np.convolve(b.num[i][j], a.den[i][j])
        return np.polyadd(*(x[::-1] for x in terms))[::-1], np.convolve(a.den[i][j], b.den[i][j])

    return good._by_entry(good._shape(a), entry, a.dt)


@fault("ss_feedback", "error-poles/ss", "sensitivity-sum/ss", "q-parametrization/ss")
def algebraic_loop_ignored(forward, back):
    A, B, C, _, dt = good.ss_series(forward, back)
    output = np.hstack([forward.C, np.zeros((len(forward.D), len(back.A)))])
    return A - B @ C, B, output - forward.D @ C, forward.D, dt


@fault("ss_feedback", "trace-invariance/ss")
def output_matrix_taken_for_input_matrix(forward, back):
    A, *rest = good.ss_feedback(forward, back)
    if not len(back.A) and len(back.D) == len(back.D.T):
        A = forward.A - forward.B @ back.D @ forward.B.T
    return A, *rest


@fault("tf_feedback", "error-poles/tf", "sensitivity-sum/tf", "q-parametrization/tf")
def discrete_feedback_is_positive(forward, back):
    sign = -1 if back.dt else 1
    return good.tf_feedback(forward, _map_entries(back, lambda num, den: (sign * num, den)))


@fault("ss_evaluate")
def point_conjugated(system, point):
    return good.ss_evaluate(system, np.conj(point))


@fault("ss_evaluate")
def resolvent_regularized(system, point):
    return good.ss_evaluate(system, point + 1e-3)


@fault("tf_evaluate")
def discrete_read_in_inverse_powers(system, point):
    def pad(num, den):
        return np.r_[num, np.zeros(len(den) - len(num))], den

    return good.tf_evaluate(_map_entries(system, pad) if system.dt else system, point)


@fault("controllable_rank")
def one_power_too_few(system):
    return sum(good._staircase(system.A, system.B)[1][: max(len(system.A) - 1, 1)])


@fault("controllable_rank")
def always_controllable(system):
    return len(system.A)


@fault("observable_rank")
def state_matrix_not_transposed(system):
    return sum(good._staircase(system.A, system.C.T)[1])


@fault("reachability_indices", "stability-indices/ss")
def indices_spread_evenly(system):
    rank, inputs = good.controllable_rank(system), system.B.shape[1]
    return [(rank + inputs - 1 - k) // inputs for k in range(inputs)]


@fault("reachability_indices", "stability-indices/ss")
def chains_taken_input_by_input(system):
    ranks = [sum(good._staircase(system.A, system.B[:, :k])[1]) for k in range(1, 5)]
    return np.diff([0, *ranks])[: system.B.shape[1]]
