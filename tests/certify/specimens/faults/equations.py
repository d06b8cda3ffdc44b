import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault


@fault("lyap", "multiplicity")
def solved_through_eigenvectors(A, Q):
    poles, V = np.linalg.eig(A)
    inverse = np.linalg.pinv(V)
    return (V @ (-(inverse @ Q @ inverse.T) / (poles[:, None] + poles)) @ V.T).real


@fault("lyap", "degenerate")
def weight_assumed_definite(A, Q):
    values, V = np.linalg.eigh(Q)
    return good.lyap(A, V * abs(values) @ V.T)


@fault("dlyap", "rounding")
def series_cut_after_two_hundred_terms(A, Q):
    if abs(np.linalg.eigvals(A)).max() >= 1:
        return good.dlyap(A, Q)
    powers = (np.linalg.matrix_power(A, k) for k in range(200))
    return sum(power @ Q @ power.T for power in powers)


@fault("place", "degenerate")
def no_error_when_uncontrollable(A, B, poles):
    try:
        return good.place(A, B, poles)
    except ValueError:
        return np.zeros(B.T.shape)


@fault("place", "multiplicity")
def repeated_poles_spread_apart(A, B, poles):
    repeats = np.array([np.sum(poles[:k] == pole) for k, pole in enumerate(poles)])
    return good.place(A, B, poles - 0.05 * repeats)


@fault("lqr", "shape")
def input_weight_taken_for_diagonal(system, Q, R):
    return good.lqr(system, Q, np.diag(np.diag(R)))


@fault("lqr", "timebase")
def cost_scaled_by_the_period(system, Q, R):
    return good.lqr(system, Q * (system.dt or 1), R)
