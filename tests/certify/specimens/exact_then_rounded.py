"""A correct target: the exact answer for the numbers given, rounded once."""

import numpy as np

import lti_oracle as lo


def _exact(system):
    if len(system) == 5:
        return lo.StateSpace(*system)
    return lo.TransferCoefficients(*system).transfer_matrix()


def _array(matrix):
    return np.array(matrix.tolist(), float).reshape(matrix.shape)


def _ss(system):
    return *map(_array, (system.A, system.B, system.C, system.D)), float(system.dt)


def _tf(system):
    written = lo.TransferCoefficients.of(system.transfer_matrix())
    num, den = (
        [[np.array(entry.coefficients(), float) for entry in row] for row in part.tolist()]
        for part in (written.num, written.den)
    )
    return num, den, float(system.dt)


def _like(given, system):
    return _ss(system) if len(given) == 5 else _tf(system)


def _listed(roots):
    return [complex(root) for root in roots for _ in range(root.multiplicity)]


def ss_poles(system):
    return _listed(_exact(system).poles())


def ss_zeros(system):
    return _listed(_exact(system).zeros())


def ss_to_tf(system):
    return _tf(_exact(system))


def ss_minreal(system):
    return _ss(_exact(system).minimal_realization())


def ss_series(*systems):
    return _like(systems[0], lo.series(*map(_exact, systems)))


def ss_parallel(a, b):
    return _like(a, _exact(a) + _exact(b))


def ss_feedback(forward, back):
    return _like(forward, lo.feedback(_exact(forward), _exact(back)))


def ss_evaluate(system, point):
    real, imag = _exact(system).transfer_matrix().evaluate(point.real, point.imag)
    return _array(real) + 1j * _array(imag)


def controllable_rank(system):
    return _exact(system).controllable_rank()


def observable_rank(system):
    return _exact(system).observable_rank()


def reachability_indices(system):
    return _exact(system).reachability_indices()


tf_poles, tf_zeros, tf_minreal, tf_to_ss = ss_poles, ss_zeros, ss_to_tf, ss_minreal
tf_series, tf_parallel, tf_feedback, tf_evaluate = ss_series, ss_parallel, ss_feedback, ss_evaluate
