"""A correct target: the exact answer for the numbers given, rounded once."""

import runpy
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np

import lti_oracle as lo
from lti_oracle.algebra import lyapunov
from lti_oracle.systems import norms, regulator, sampling
from lti_oracle.systems.responses import enclose_step_response

_careful = runpy.run_path(str(Path(__file__).with_name("careful_numpy.py")))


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


def ss_scale(system, gain):
    return _like(system, _exact(system) * gain)


def ss_inverse(system):
    return _like(system, _exact(system).inverse())


def ss_is_stable(system):
    return _exact(system).is_stable()


def ss_dcgain(system):
    point = int(bool(system.dt))
    rows = _exact(system).transfer_matrix().matrix.tolist()
    return [
        [
            float(x.numerator(point) / x.denominator(point)) if x.denominator(point) else np.inf
            for x in row
        ]
        for row in rows
    ]


def ss_c2d(system, period, method):
    plant, period = _exact(system), Fraction(period)
    if method == "zoh":
        realized = plant if len(system) == 5 else plant.minimal_realization()
        return _like(system, sampling.zero_order_hold(realized, period, 300).centre)
    if len(system) == 5 and method != "matched":
        return _ss(sampling.discretize(plant, period, method))
    if method == "matched":
        sampled = sampling.matched_pole_zero(plant.transfer_matrix(), period, 0).centre
    else:
        sampled = sampling.discretize(plant.transfer_matrix(), period, method)
    sampled = sampled.transfer_matrix()
    return _ss(sampled.minimal_realization()) if len(system) == 5 else _tf(sampled)


def step(system, period, count):
    samples = enclose_step_response(_exact(system), Fraction(period), count).centre
    return _array(samples).reshape(count, *system.D.shape)


def h2_norm(system):
    square = norms.h2_norm_squared_bounds(_exact(system))
    return np.inf if square is None else float(square.upper) ** 0.5


def linf_norm(system):
    peak = norms.linf_norm_squared(_exact(system), bits=60)
    return np.inf if peak is None else float(peak.upper) ** 0.5


def lyap(A, Q):
    return _array(lyapunov.enclose_lyapunov(lo.Matrix(A), lo.Matrix(Q), False).centre)


def dlyap(A, Q):
    return _array(lyapunov.enclose_lyapunov(lo.Matrix(A), lo.Matrix(Q), True).centre)


def _placing_gain(A, B, wanted):
    """Ackermann's formula, through a mix of the inputs that reaches every state."""
    (n, m), source = B.shape, Random(0)
    if regulator.uncontrollable_polynomial(A, B) != 1:
        raise ValueError("the pair is not controllable")
    size = max(abs(x) for row in A.tolist() for x in row) or 1
    size /= max(abs(x) for row in B.tolist() for x in row)
    first, mix = lo.Matrix.zeros(m, n), lo.Matrix([[1]] * m)
    while regulator.uncontrollable_polynomial(A - B @ first, B @ mix) != 1:
        first = lo.Matrix([[source.randint(-1, 1) for _ in range(n)] for _ in range(m)]) * size
        mix = lo.Matrix([[source.randint(-2, 2)] for _ in range(m)])
    F, columns, value = A - B @ first, [B @ mix], lo.Matrix.zeros(n, n)
    for _ in range(n - 1):
        columns.append(F @ columns[-1])
    for coefficient in wanted.coefficients():
        value = value @ F + lo.Matrix.identity(n) * coefficient
    return first + mix @ lo.Matrix.block([columns]).inverse()[[n - 1], :] @ value


def place(A, B, poles):
    wanted = lo.Poly(1)
    for pole in poles[poles.imag >= 0].tolist():
        a, b = Fraction(pole.real), Fraction(pole.imag)
        wanted *= lo.Poly([1, -2 * a, a * a + b * b] if b else [1, -a])
    return _array(_placing_gain(lo.Matrix(A), lo.Matrix(B), wanted))


def lqr(system, Q, R):
    """Newton's method in balls, from any stabilizing gain."""
    plant, weights = _exact(system), map(lo.Matrix, (Q, R))
    start = lo.Matrix(_careful["_stabilizing_gain"](system.A, system.B, Q, R, system.dt))
    if not lo.StateSpace(plant.A - plant.B @ start, plant.B, plant.C, dt=plant.dt).is_stable():
        raise NotImplementedError("no stabilizing gain to start from")
    return _array(regulator.enclose_lqr(plant, *weights, start).centre[1])


tf_scale, tf_inverse, tf_is_stable = ss_scale, ss_inverse, ss_is_stable
tf_dcgain, tf_c2d = ss_dcgain, ss_c2d


def _table(matrix):
    return [[entry.coefficients() for entry in row] for row in matrix.tolist()]


def det(matrix):
    return lo.PolyMatrix(matrix).det().coefficients()


def smith_form(matrix):
    return _table(lo.smith_form(lo.PolyMatrix(matrix)).form)


def gcrd(first, second):
    return _table(lo.gcrd(lo.PolyMatrix(first), lo.PolyMatrix(second)).divisor)


def right_fraction(system):
    return [_table(part) for part in _exact(system).right_fraction()]


def stability_indices(system):
    return _exact(system).stability_indices()
