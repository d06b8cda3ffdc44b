"""scipy.signal, and the matrix equations of scipy.linalg, called as their users call them."""

from functools import reduce
from json import loads
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg, signal

LIBRARIES = ("scipy",)
INTEGER_ARRAYS = True

RECIPES = {"lqr": "the gain from the solution of solve_continuous_are or solve_discrete_are"}

CONVENTIONS = loads(Path(__file__).with_suffix(".json").read_bytes())


def _period(system: Any) -> dict[str, float]:
    return {"dt": system.dt} if system.dt else {}


def _ss(system: Any) -> Any:
    return signal.StateSpace(*system[:4], **_period(system))


def _tf(system: Any) -> Any:
    if len(system.num) > 1 or len(system.num[0]) > 1:
        raise NotImplementedError("a TransferFunction has one input and one denominator")
    if 0 < abs(system.num[0][0][0] / system.den[0][0][0]) <= 1e-14:
        raise NotImplementedError("normalize documents that it drops so small a coefficient")
    return signal.TransferFunction(system.num[0][0], system.den[0][0], **_period(system))


def _from_ss(system: Any) -> Any:
    return system.A, system.B, system.C, system.D, system.dt


def _method(name: str) -> str:
    if name == "matched":
        raise NotImplementedError("cont2discrete has no such method")
    return {"tustin": "bilinear", "backward": "backward_diff"}.get(name, name)


def _response(system: Any, point: complex) -> Any:
    if system.dt is None and point.real == 0:
        return signal.freqresp(system, [point.imag])[1]
    if system.dt is not None and abs(point) == 1:
        return signal.dfreqresp(system, [np.angle(point)])[1]
    raise NotImplementedError("freqresp takes a frequency, not any point")


def ss_poles(system: Any) -> Any:
    return _ss(system).poles


def ss_zeros(system: Any) -> Any:
    if system.D.shape != (1, 1):
        raise NotImplementedError("zeros are those of one numerator")
    return _ss(system).zeros


def tf_poles(system: Any) -> Any:
    return _tf(system).poles


def tf_zeros(system: Any) -> Any:
    return _tf(system).zeros


def ss_to_tf(system: Any) -> Any:
    outputs, inputs = system.D.shape
    columns = [signal.ss2tf(*system[:4], input=j) for j in range(inputs)]
    num = [[num[i] for num, _ in columns] for i in range(outputs)]
    return num, [[den for _, den in columns]] * outputs, system.dt


def tf_to_ss(system: Any) -> Any:
    return _from_ss(_tf(system).to_ss())


def ss_series(*systems: Any) -> Any:
    return _from_ss(reduce(lambda first, second: second * first, map(_ss, systems)))


def ss_parallel(a: Any, b: Any) -> Any:
    return _from_ss(_ss(a) + _ss(b))


def ss_scale(system: Any, gain: float) -> Any:
    return _from_ss(gain * _ss(system))


def ss_evaluate(system: Any, point: complex) -> Any:
    if system.D.shape != (1, 1):
        raise NotImplementedError("freqresp documents that it takes one input and one output")
    return _response(_ss(system), point)


def tf_evaluate(system: Any, point: complex) -> Any:
    return _response(_tf(system), point)


def _sweep(system: Any, frequencies: Any) -> Any:
    if system.dt:
        return signal.dfreqresp(system, frequencies * system.dt)[1]
    return signal.freqresp(system, frequencies)[1]


def ss_frequency_response(system: Any, frequencies: Any) -> Any:
    if system.D.shape != (1, 1):
        raise NotImplementedError("freqresp documents that it takes one input and one output")
    return _sweep(_ss(system), frequencies)


def tf_frequency_response(system: Any, frequencies: Any) -> Any:
    return _sweep(_tf(system), frequencies)


def ss_to_zpk(system: Any) -> Any:
    return signal.ss2zpk(*system[:4])


def tf_to_zpk(system: Any) -> Any:
    factored = _tf(system).to_zpk()
    return factored.zeros, factored.poles, factored.gain


def zpk_to_tf(zeros: Any, poles: Any, gain: float, dt: float) -> Any:
    num, den = signal.zpk2tf(zeros, poles, gain)
    return [[num]], [[den]], dt


def ss_c2d(system: Any, period: float, method: str) -> Any:
    return _from_ss(_ss(system).to_discrete(period, _method(method)))


def tf_c2d(system: Any, period: float, method: str) -> Any:
    sampled = _tf(system).to_discrete(period, _method(method))
    return [[sampled.num]], [[sampled.den]], sampled.dt


def step(system: Any, period: float, count: int) -> Any:
    if system.dt:
        return np.stack(signal.dstep(_ss(system), n=count)[1], axis=2)
    if system.D.shape[1] > 1:
        raise NotImplementedError("step drives one input")
    return signal.step(_ss(system), T=np.arange(count) * period)[1]


def impulse(system: Any, period: float, count: int) -> Any:
    if system.dt:
        return np.stack(signal.dimpulse(_ss(system), n=count)[1], axis=2)
    if system.D.shape[1] > 1:
        raise NotImplementedError("impulse drives one input")
    return signal.impulse(_ss(system), T=np.arange(count) * period)[1]


def initial(system: Any, period: float, count: int, state: Any) -> Any:
    if system.dt:
        return signal.dlsim(_ss(system), np.zeros((count, system.D.shape[1])), x0=state)[1]
    return signal.lsim(_ss(system), None, np.arange(count) * period, state)[1]


def simulate(system: Any, period: float, inputs: Any, state: Any) -> Any:
    run = signal.dlsim if system.dt else signal.lsim
    return run(_ss(system), inputs, np.arange(len(inputs)) * period, state)[1]


def partial_fractions(system: Any) -> Any:
    return signal.residue(system.num[0][0], system.den[0][0])


def ss_c2d_foh(system: Any, period: float) -> Any:
    return _from_ss(_ss(system).to_discrete(period, "foh"))


def tf_c2d_foh(system: Any, period: float) -> Any:
    sampled = _tf(system).to_discrete(period, "foh")
    return [[sampled.num]], [[sampled.den]], sampled.dt


def lyap(A: Any, Q: Any) -> Any:
    return linalg.solve_continuous_lyapunov(A, -Q)


def dlyap(A: Any, Q: Any) -> Any:
    return linalg.solve_discrete_lyapunov(A, Q)


def place(A: Any, B: Any, poles: Any) -> Any:
    if max(np.unique(poles, return_counts=True)[1]) > np.linalg.matrix_rank(B):
        raise NotImplementedError("place_poles refuses a pole repeated more than rank(B) times")
    return signal.place_poles(A, B, poles).gain_matrix


def lqr(system: Any, Q: Any, R: Any) -> Any:
    A, B = system.A, system.B
    if not system.dt:
        return linalg.solve(R, B.T @ linalg.solve_continuous_are(A, B, Q, R))
    P = linalg.solve_discrete_are(A, B, Q, R)
    return linalg.solve(R + B.T @ P @ B, B.T @ P @ A)


def care(A: Any, B: Any, Q: Any, R: Any, S: Any) -> Any:
    return linalg.solve_continuous_are(A, B, Q, R, s=S if S.any() else None)


def dare(A: Any, B: Any, Q: Any, R: Any, S: Any) -> Any:
    return linalg.solve_discrete_are(A, B, Q, R, s=S if S.any() else None)


def sylvester(A: Any, B: Any, C: Any) -> Any:
    return linalg.solve_sylvester(A, B, -C)


def _taps(system: Any) -> Any:
    """In powers of 1/z."""
    num, den = system.num[0][0], system.den[0][0]
    return np.pad(num, (len(den) - len(num), 0)), den


def _normalized(sections: Any) -> Any:
    if (sections[:, 3] != 1).any():
        raise NotImplementedError("the library refuses a section whose a0 is not 1")
    return sections


def tf_filter(system: Any, inputs: Any) -> Any:
    return signal.lfilter(*_taps(system), inputs)


def sos_filter(sections: Any, inputs: Any) -> Any:
    return signal.sosfilt(_normalized(sections), inputs)


def sos_frequency_response(sections: Any, frequencies: Any) -> Any:
    return signal.sosfreqz(_normalized(sections), frequencies)[1]


def group_delay(system: Any, frequencies: Any) -> Any:
    return signal.group_delay(_taps(system), frequencies * system.dt)[1]


def butterworth(order: int, cutoff: float, rate: float, band: str) -> Any:
    return signal.butter(order, cutoff, band, output="sos", fs=rate)


def zpk_to_sos(zeros: Any, poles: Any, gain: float) -> Any:
    if len(zeros) < len(poles):
        raise NotImplementedError("zpk2sos documents that it adds zeros at the origin")
    return signal.zpk2sos(zeros, poles, gain)


def sos_to_tf(sections: Any) -> Any:
    num, den = signal.sos2tf(sections)
    return [[num]], [[den]], 1
