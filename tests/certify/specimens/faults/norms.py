import numpy as np

from tests.certify.specimens import careful_numpy as good
from tests.certify.specimens.faults.registry import fault


@fault("h2_norm", "timebase")
def discrete_feedthrough_left_out(system):
    return good.h2_norm(system._replace(D=0 * system.D) if system.dt else system)


@fault("h2_norm", "non-minimality")
def singular_gramian_taken_for_instability(system):
    return np.inf if good.controllable_rank(system) < len(system.A) else good.h2_norm(system)


@fault("h2_norm", "shape")
def channel_norms_added(system):
    if system.D.shape != (2, 2):
        return good.h2_norm(system)
    halves = (system._replace(C=system.C[[k]], D=system.D[[k]]) for k in (0, 1))
    return sum(map(good.h2_norm, halves))


@fault("linf_norm", "rounding")
def peak_on_a_fixed_grid(system):
    if system.dt or np.isinf(good.linf_norm(system)):
        return good.linf_norm(system)
    points = 1j * np.r_[0, np.geomspace(1e-3, 1e3, 60), 1e15]
    return max(np.linalg.norm(good.ss_evaluate(system, point), 2) for point in points)


@fault("linf_norm", "degenerate")
def static_gain_by_frobenius_norm(system):
    return good.linf_norm(system) if len(system.A) else np.linalg.norm(system.D)


@fault("linf_norm", "special points")
def unstable_means_infinite(system):
    return good.linf_norm(system) if good.ss_is_stable(system) else np.inf
