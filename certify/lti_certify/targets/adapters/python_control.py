"""python-control, called as its users call it. Slycot is used if it is installed."""

from typing import Any

import control
import numpy as np

LIBRARIES = ("control", "scipy", "slycot")

CONVENTIONS = [
    {
        "operation": "tf_minreal",
        "note": "A pole and a zero cancel within a default relative tolerance of 1.5e-5 a pair.",
        "source": "control.TransferFunction.minreal: the default for `tol`, in control/xferfcn.py",
        "tolerance": 1e-4,
    },
]


def _from_ss(system: Any) -> Any:
    return system.A, system.B, system.C, system.D, system.dt


def _from_tf(system: Any) -> Any:
    return system.num, system.den, system.dt


def ss_poles(system: Any) -> Any:
    return control.poles(control.ss(*system))


def ss_zeros(system: Any) -> Any:
    return control.zeros(control.ss(*system))


def tf_poles(system: Any) -> Any:
    return control.poles(control.tf(*system))


def tf_zeros(system: Any) -> Any:
    return control.zeros(control.tf(*system))


def ss_to_tf(system: Any) -> Any:
    return _from_tf(control.ss2tf(control.ss(*system)))


def tf_to_ss(system: Any) -> Any:
    return _from_ss(control.tf2ss(control.tf(*system)))


def ss_minreal(system: Any) -> Any:
    if not control.exception.slycot_check():
        raise NotImplementedError("the library refuses this without Slycot")
    return _from_ss(control.ss(*system).minreal())


def tf_minreal(system: Any) -> Any:
    return _from_tf(control.tf(*system).minreal())


def ss_series(*systems: Any) -> Any:
    return _from_ss(control.series(*(control.ss(*system) for system in systems)))


def tf_series(*systems: Any) -> Any:
    return _from_tf(control.series(*(control.tf(*system) for system in systems)))


def ss_parallel(a: Any, b: Any) -> Any:
    return _from_ss(control.parallel(control.ss(*a), control.ss(*b)))


def tf_parallel(a: Any, b: Any) -> Any:
    return _from_tf(control.parallel(control.tf(*a), control.tf(*b)))


def ss_feedback(forward: Any, back: Any) -> Any:
    return _from_ss(control.feedback(control.ss(*forward), control.ss(*back)))


def tf_feedback(forward: Any, back: Any) -> Any:
    return _from_tf(control.feedback(control.tf(*forward), control.tf(*back)))


def ss_evaluate(system: Any, point: complex) -> Any:
    return control.ss(*system)(point, squeeze=False)


def tf_evaluate(system: Any, point: complex) -> Any:
    return control.tf(*system)(point, squeeze=False)


def controllable_rank(system: Any) -> Any:
    # The library has no rank function. This is the example in the documentation of ctrb.
    return np.linalg.matrix_rank(control.ctrb(system.A, system.B))


def observable_rank(system: Any) -> Any:
    return np.linalg.matrix_rank(control.obsv(system.A, system.C))
