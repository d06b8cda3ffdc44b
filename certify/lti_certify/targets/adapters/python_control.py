"""python-control 0.9.4 or later, called as its users call it. Slycot is used if installed."""

import inspect
from json import loads
from pathlib import Path
from typing import Any

import control
import numpy as np

LIBRARIES = ("control", "scipy", "slycot")
INTEGER_ARRAYS = True

RECIPES = {
    "controllable_rank": "numpy.linalg.matrix_rank of control.ctrb, as its documentation shows",
    "observable_rank": "numpy.linalg.matrix_rank of control.obsv",
    "ss_disk_margin": "control.disk_margins, on a grid that closes in on each dip",
    "tf_disk_margin": "control.disk_margins, on a grid that closes in on each dip",
}

CONVENTIONS = loads(Path(__file__).with_suffix(".json").read_bytes())


def _from_ss(system: Any) -> Any:
    return system.A, system.B, system.C, system.D, system.dt


def _from_tf(system: Any) -> Any:
    return system.num, system.den, system.dt


def _needs_slycot() -> None:
    if not control.exception.slycot_check():
        raise NotImplementedError("the library refuses this without Slycot")


def _scalar(system: Any) -> Any:
    if not system.issiso():
        raise NotImplementedError("the library offers this for one input and one output")
    return system


def _norm(system: Any, kind: Any) -> Any:
    if not hasattr(control, "norm"):
        raise NotImplementedError("control.norm is new in 0.10")
    return control.norm(control.ss(*system), kind)


def _method(name: str) -> str:
    return "backward_diff" if name == "backward" else name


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
    plant = control.tf(*system)
    if not plant.issiso():
        _needs_slycot()
    return _from_ss(control.tf2ss(plant))


def ss_minreal(system: Any) -> Any:
    _needs_slycot()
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


def ss_scale(system: Any, gain: float) -> Any:
    return _from_ss(gain * control.ss(*system))


def tf_scale(system: Any, gain: float) -> Any:
    return _from_tf(gain * control.tf(*system))


def ss_feedback(forward: Any, back: Any) -> Any:
    return _from_ss(control.feedback(control.ss(*forward), control.ss(*back)))


def tf_feedback(forward: Any, back: Any) -> Any:
    return _from_tf(control.feedback(control.tf(*forward), control.tf(*back)))


def ss_inverse(system: Any) -> Any:
    if "__pow__" not in vars(control.StateSpace):
        raise NotImplementedError("powers of a state-space system are new in 0.10.2")
    return _from_ss(control.ss(*system) ** -1)


def tf_inverse(system: Any) -> Any:
    return _from_tf(1 / _scalar(control.tf(*system)))


def ss_evaluate(system: Any, point: complex) -> Any:
    return control.ss(*system)(point, squeeze=False)


def tf_evaluate(system: Any, point: complex) -> Any:
    return control.tf(*system)(point, squeeze=False)


def _sweep(system: Any, frequencies: Any) -> Any:
    magnitude, phase, _ = control.frequency_response(system, frequencies, squeeze=False)
    return np.moveaxis(magnitude * np.exp(1j * phase), 2, 0)


def ss_frequency_response(system: Any, frequencies: Any) -> Any:
    return _sweep(control.ss(*system), frequencies)


def tf_frequency_response(system: Any, frequencies: Any) -> Any:
    return _sweep(control.tf(*system), frequencies)


def damping(system: Any) -> Any:
    return control.damp(control.ss(*system), doprint=False)[:2]


def step_info(system: Any) -> Any:
    info = control.step_info(control.ss(*system))
    return [info[key] for key in ("RiseTime", "SettlingTime", "Overshoot", "SteadyStateValue")]


def zpk_to_tf(zeros: Any, poles: Any, gain: float, dt: float) -> Any:
    return _from_tf(control.zpk(zeros, poles, gain, dt))


def modal_form(system: Any) -> Any:
    _needs_slycot()
    return _from_ss(control.canonical_form(control.ss(*system), "modal")[0])


def reachable_form(system: Any) -> Any:
    return _from_ss(control.canonical_form(control.ss(*system), "reachable")[0])


def ss_dcgain(system: Any) -> Any:
    return control.dcgain(control.ss(*system))


def tf_dcgain(system: Any) -> Any:
    return control.dcgain(control.tf(*system))


def ss_c2d(system: Any, period: float, method: str) -> Any:
    if method == "matched":
        raise NotImplementedError("StateSpace.sample has no such method")
    return _from_ss(control.c2d(control.ss(*system), period, _method(method)))


def tf_c2d(system: Any, period: float, method: str) -> Any:
    return _from_tf(control.c2d(_scalar(control.tf(*system)), period, _method(method)))


def step(system: Any, period: float, count: int) -> Any:
    response = control.step_response(control.ss(*system), np.arange(count) * period, squeeze=False)
    return np.moveaxis(response.outputs, 2, 0)


def impulse(system: Any, period: float, count: int) -> Any:
    times = np.arange(count) * period
    response = control.impulse_response(control.ss(*system), times, squeeze=False)
    # Its discrete impulse is documented to have unit area, and so the height 1/dt.
    return np.moveaxis(response.outputs, 2, 0) * (system.dt or 1)


def initial(system: Any, period: float, count: int, state: Any) -> Any:
    times = np.arange(count) * period
    return control.initial_response(control.ss(*system), times, state, squeeze=False).outputs.T


def simulate(system: Any, period: float, inputs: Any, state: Any) -> Any:
    plant, times = control.ss(*system), np.arange(len(inputs)) * period
    return control.forced_response(plant, times, inputs.T, state, squeeze=False).outputs.T


def eliminate_states(system: Any, indices: Any, method: str) -> Any:
    is_older = "warn_unstable" not in inspect.signature(control.modred).parameters
    if is_older and (np.linalg.eigvals(system.A).real >= 0).any():
        raise NotImplementedError("before 0.10.2, modred documents that it needs a stable system")
    return _from_ss(control.modred(control.ss(*system), list(indices), method.replace("_", "")))


def lft(plant: Any, controller: Any) -> Any:
    return _from_ss(control.ss(*plant).lft(control.ss(*controller)))


def h2_synthesis(plant: Any, measurements: int, controls: int) -> Any:
    _needs_slycot()
    return _from_ss(control.h2syn(control.ss(*plant), measurements, controls))


def _would_hang(plant: Any, measurements: int, controls: int) -> bool:
    """After its bisection, hinfsyn scans down from that gamma, or from 1e100 if there is none."""
    from slycot import sb10ad

    sizes = len(plant.A), *plant.D.shape[::-1], controls, measurements
    try:
        for gamma in (1e100, 100):
            sb10ad(*sizes, gamma, *plant[:4], job=4)
    except ArithmeticError as error:
        # These say that there is no controller for this gamma. It raises the others at once.
        return getattr(error, "info", None) in (6, 7, 8, 12)
    return False


def hinf_synthesis(plant: Any, measurements: int, controls: int) -> Any:
    _needs_slycot()
    if _would_hang(plant, measurements, controls):
        raise NotImplementedError("hinfsyn takes a time in proportion to gamma, or never returns")
    controller, _, gamma, _ = control.hinfsyn(control.ss(*plant), measurements, controls)
    return _from_ss(controller), gamma


def ss_c2d_foh(system: Any, period: float) -> Any:
    return _from_ss(control.c2d(control.ss(*system), period, "foh"))


def tf_c2d_foh(system: Any, period: float) -> Any:
    return _from_tf(control.c2d(_scalar(control.tf(*system)), period, "foh"))


def ss_c2d_prewarp(system: Any, period: float, frequency: float) -> Any:
    plant = control.ss(*system)
    return _from_ss(control.c2d(plant, period, "bilinear", prewarp_frequency=frequency))


def tf_c2d_prewarp(system: Any, period: float, frequency: float) -> Any:
    plant = _scalar(control.tf(*system))
    return _from_tf(control.c2d(plant, period, "bilinear", prewarp_frequency=frequency))


def h2_norm(system: Any) -> Any:
    return _norm(system, 2)


def linf_norm(system: Any) -> Any:
    if system.dt and np.isclose(np.linalg.eigvals(system.A), 0).any():
        _needs_slycot()
    return _norm(system, "inf")


def _encirclements(loop: Any) -> Any:
    if not hasattr(control, "nyquist_response"):
        raise NotImplementedError("control.nyquist_response is new in 0.10")
    return control.nyquist_response(loop).count


def _disk_margin(loop: Any) -> Any:
    """The library takes the least over the caller's frequencies, so the caller must refine them."""
    if not hasattr(control, "disk_margins"):
        raise NotImplementedError("control.disk_margins is new in 0.10.2")
    modes = np.append(loop.poles(), loop.feedback().poles()).astype(complex)
    modes = np.log(modes[modes != 0]) / loop.dt if loop.dt else modes
    speeds = abs(modes[modes != 0]) if modes.any() else np.ones(1)
    last = np.pi / loop.dt if loop.dt else 1e8 * speeds.max()
    wide = np.geomspace(speeds.min() / 100, last if loop.dt else 100 * speeds.max(), 60)
    near = abs(modes.imag) + np.outer([-2, -1, -0.3, 0.3, 1, 2], modes.real)
    grid = np.sort(np.r_[1e-8 * speeds.min(), wide, near[(near > 0) & (near < last)], last])
    grid = grid[np.diff(grid, prepend=0) > 1e-9 * grid]
    margins = control.disk_margins(loop, grid, returnall=True)[0]
    least, walls = margins.min(), np.r_[np.inf, margins, np.inf]
    is_dip = (margins <= walls[:-2]) & (margins <= walls[2:]) & (margins < 1.2 * least)
    for dip in sorted(np.flatnonzero(is_dip), key=margins.item)[:3]:
        finer = grid
        for _ in range(9):
            finer = np.linspace(finer[max(dip - 1, 0)], finer[min(dip + 1, len(finer) - 1)], 17)
            found = control.disk_margins(loop, finer, returnall=True)[0]
            dip, least = found.argmin(), min(least, found.min())
            if np.ptp(found) < 1e-10 * least or found.min() - np.ptp(found) > least:
                break
    return least


def ss_gain_margin(loop: Any) -> Any:
    return control.margin(control.ss(*loop))[0]


def ss_phase_margin(loop: Any) -> Any:
    return control.margin(control.ss(*loop))[1]


def ss_stability_margin(loop: Any) -> Any:
    return control.stability_margins(control.ss(*loop))[2]


def ss_disk_margin(loop: Any) -> Any:
    return _disk_margin(control.ss(*loop))


def ss_nyquist_count(loop: Any) -> Any:
    return _encirclements(control.ss(*loop))


def ss_bandwidth(system: Any) -> Any:
    return control.bandwidth(control.ss(*system))


def tf_gain_margin(loop: Any) -> Any:
    return control.margin(control.tf(*loop))[0]


def tf_phase_margin(loop: Any) -> Any:
    return control.margin(control.tf(*loop))[1]


def tf_stability_margin(loop: Any) -> Any:
    return control.stability_margins(control.tf(*loop))[2]


def tf_disk_margin(loop: Any) -> Any:
    return _disk_margin(control.tf(*loop))


def tf_nyquist_count(loop: Any) -> Any:
    return _encirclements(control.tf(*loop))


def tf_bandwidth(system: Any) -> Any:
    return control.bandwidth(control.tf(*system))


def _rank(matrix: Any) -> Any:
    return np.linalg.matrix_rank(matrix) if matrix.size else 0


def controllable_rank(system: Any) -> Any:
    return _rank(control.ctrb(system.A, system.B))


def observable_rank(system: Any) -> Any:
    return _rank(control.obsv(system.A, system.C))


def lyap(A: Any, Q: Any) -> Any:
    return control.lyap(A, Q)


def dlyap(A: Any, Q: Any) -> Any:
    return control.dlyap(A, Q)


def place(A: Any, B: Any, poles: Any) -> Any:
    if max(np.unique(poles, return_counts=True)[1]) > np.linalg.matrix_rank(B):
        raise NotImplementedError("place documents that no pole may repeat more than rank(B) times")
    return control.place(A, B, poles)


def lqr(system: Any, Q: Any, R: Any) -> Any:
    return (control.dlqr if system.dt else control.lqr)(system.A, system.B, Q, R)[0]


def _cross_term(S: Any) -> Any:
    # A user without one leaves it out, and the library then takes another route.
    return S if S.any() else None


def care(A: Any, B: Any, Q: Any, R: Any, S: Any) -> Any:
    return control.care(A, B, Q, R, _cross_term(S))[0]


def dare(A: Any, B: Any, Q: Any, R: Any, S: Any) -> Any:
    return control.dare(A, B, Q, R, _cross_term(S))[0]


def lqe(system: Any, Q: Any, R: Any) -> Any:
    return (control.dlqe if system.dt else control.lqe)(system.A, system.B, system.C, Q, R)[0]


def sylvester(A: Any, B: Any, C: Any) -> Any:
    return control.lyap(A, B, C)


def gramians(system: Any) -> Any:
    _needs_slycot()
    return control.gram(control.ss(*system), "c"), control.gram(control.ss(*system), "o")


def hankel_singular_values(system: Any) -> Any:
    _needs_slycot()
    return control.hsvd(control.ss(*system))


def balanced_truncation(system: Any, order: int) -> Any:
    _needs_slycot()
    return _from_ss(control.balred(control.ss(*system), order))


def pade(delay: float, order: int) -> Any:
    num, den = control.pade(delay, order)
    return [[num]], [[den]], 0


def tf_filter(system: Any, inputs: Any) -> Any:
    if len(inputs) < 2:
        raise NotImplementedError("forced_response needs two times")
    return control.forced_response(control.tf(*system), U=inputs).outputs
