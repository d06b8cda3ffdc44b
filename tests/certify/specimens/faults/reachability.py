import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault


@fault("controllable_rank", "degenerate")
def one_power_too_few(system):
    return sum(good._staircase(system.A, system.B)[1][: max(len(system.A) - 1, 1)])


@fault("controllable_rank", "non-minimality")
def always_controllable(system):
    return len(system.A)


@fault("observable_rank", "non-minimality")
def state_matrix_not_transposed(system):
    return sum(good._staircase(system.A, system.C.T)[1])


@fault("reachability_indices", "degenerate", "stability-indices/ss", "pole-indices/ss")
def indices_spread_evenly(system):
    rank, inputs = good.controllable_rank(system), system.B.shape[1]
    return [(rank + inputs - 1 - k) // inputs for k in range(inputs)]


@fault("reachability_indices", "shape", "stability-indices/ss")
def chains_taken_input_by_input(system):
    ranks = [sum(good._staircase(system.A, system.B[:, :k])[1]) for k in range(1, 5)]
    return np.diff([0, *ranks])[: system.B.shape[1]]
