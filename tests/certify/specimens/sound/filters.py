"""A correct target for filters, by other routes than SciPy's. It computes in the type REAL."""

import math

import numpy as np

REAL = np.float64


def _taps(system):
    num, den = system.num[0][0], system.den[0][0]
    return np.pad(num, (len(den) - len(num), 0)).astype(REAL), den.astype(REAL)


def _canonical(b, a, inputs):
    """Direct form II: the poles first."""
    states = np.zeros(len(a) - 1 + len(inputs), REAL)
    older = a[:0:-1].copy()
    for k, x in enumerate(inputs):
        states[k + len(older)] = (x - older @ states[k : k + len(older)]) / a[0]
    return np.convolve(states, b, "valid")


def _direct(b, a, inputs):
    """Direct form I: the zeros first."""
    return _canonical(np.eye(1, len(a), dtype=REAL)[0], a, np.convolve(inputs, b)[: len(inputs)])


def tf_filter(system, inputs):
    return (_direct, _canonical)[len(inputs) % 2](*_taps(system), inputs.astype(REAL))


def sos_filter(sections, inputs):
    outputs = inputs.astype(REAL)
    for row in sections.astype(REAL):
        outputs = (_direct, _canonical)[len(inputs) % 2](row[:3], row[3:], outputs)
    return outputs


def sos_frequency_response(sections, frequencies):
    z = np.exp(1j * frequencies.astype(REAL))
    return np.prod([np.polyval(x[:3], z) / np.polyval(x[3:], z) for x in sections.astype(REAL)], 0)


def butterworth(order, cutoff, rate, band):
    k, one = np.tan(REAL(math.pi) * REAL(cutoff) / REAL(rate)), REAL(1)
    rows = [[k, k, 0] if band == "lowpass" else [1, -1, 0]] * (order % 2)
    rows = [np.array([*b, k + one, k - one, 0], REAL) for b in rows]
    for n in range(order // 2):
        damping = REAL(2 * math.sin(math.pi * (2 * n + 1) / (2 * order))) * k
        b = [k * k, 2 * k * k, k * k] if band == "lowpass" else [1, -2, 1]
        a = [one + damping + k * k, 2 * (k * k - one), one - damping + k * k]
        rows.append(np.array(b + a, REAL))
    return np.array([row / row[3] for row in rows])


def _quadratics(roots):
    real = [REAL(x.real) for x in roots if not x.imag]
    pairs = [(REAL(x.real), REAL(x.imag)) for x in roots if x.imag > 0]
    found = [[1, -2 * x, x * x + y * y] for x, y in pairs]
    found += [[1, -x - y, x * y] for x, y in zip(real[::2], real[1::2], strict=False)]
    return found + [[1, -x] for x in real[len(real) // 2 * 2 :]]


def zpk_to_sos(zeros, poles, gain):
    tops, rows = _quadratics(zeros), []
    for k, den in enumerate(_quadratics(poles) or [[1]]):
        num = tops[k] if k < len(tops) else [1]
        rows.append([*[0] * (len(den) - len(num)), *num, 0, 0][:3] + [*den, 0, 0][:3])
    rows = np.array(rows, REAL)
    rows[-1, :3] *= REAL(gain)
    return rows


def sos_to_tf(sections):
    num = den = np.ones(1, REAL)
    for row in sections.astype(REAL):
        num, den = np.convolve(num, row[:3]), np.convolve(den, row[3:])
    return [[num]], [[den]], 1.0


def group_delay(system, frequencies):
    def delay(taps):
        terms = taps * np.exp(-1j * angles[:, None] * (ramp := np.arange(len(taps), dtype=REAL)))
        return ((terms @ ramp) / terms.sum(axis=1)).real

    angles, (b, a) = frequencies.astype(REAL) * REAL(system.dt), _taps(system)
    return delay(b) - delay(a)


def pade(delay, order):
    den = [REAL(1)]
    for k in range(order):
        den.append(den[-1] * REAL(delay) * REAL((order - k) / ((2 * order - k) * (k + 1))))
    return [[(den * (-1.0) ** np.arange(order + 1))[::-1]]], [[np.array(den[::-1])]], 0.0
