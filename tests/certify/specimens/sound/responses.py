"""A correct target for responses in time, reduction, expansion, LFTs, and two ways of sampling."""

import runpy
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.special

_good = runpy.run_path(str(Path(__file__).parents[1] / "careful_numpy.py"))


def _transition(system, period):
    return system[0] if system[4] else scipy.linalg.expm(system[0] * period)


def _free(system, period, count, state):
    step, samples = _transition(system, period), []
    for _ in range(count):
        samples.append(system[2] @ state)
        state = step @ state
    return np.array(samples)


def initial(system, period, count, state):
    return _free(system, period, count, state)


def impulse(system, period, count):
    samples = _free(system, period, count, system.B)
    return np.array([system.D, *samples[:-1]]) if system.dt else samples


def _ramp(A, B, period):
    """What the state, the input and its rise each add to the next state."""
    n, m = B.shape
    gain, whole = np.linalg.norm(B) * period or 1, np.zeros((n + 2 * m, n + 2 * m))
    whole[:n, : n + m] = np.hstack([A * period, B * period / gain])
    whole[n : n + m, n + m :] = np.eye(m)
    top = scipy.linalg.expm(whole)[:n]
    return top[:, :n], top[:, n : n + m] * gain, top[:, n + m :] * gain


def simulate(system, period, inputs, state):
    A, B, C, D, dt = system
    step, level, rise = (A, B, 0 * B) if dt else _ramp(A, B, period)
    states = [state]
    for now, change in zip(inputs, np.diff(inputs, axis=0), strict=False):
        states.append(step @ states[-1] + level @ now + rise @ change)
    return np.array(states) @ C.T + inputs @ D.T


def eliminate_states(system, indices, method):
    (A, B, C, D, dt), indices = system, np.asarray(indices, int)
    kept = np.setdiff1d(np.arange(len(A)), indices)
    whole, n = np.block([[A, B], [C, D]]), len(kept)
    rows, columns = (np.r_[kept, len(A) : size] for size in whole.shape)
    small = whole[np.ix_(rows, columns)]
    if method == "match_dc":
        at_rest = bool(dt) * np.eye(len(indices)) - A[np.ix_(indices, indices)]
        settled = np.linalg.solve(at_rest, whole[np.ix_(indices, columns)])
        small = small + whole[np.ix_(rows, indices)] @ settled
    return small[:n, :n], small[:n, n:], small[n:, :n], small[n:, n:], dt


def _merged(roots, reach):
    """Each root, replaced by the mean of those that a chain of near ones links it to."""
    linked = abs(roots[:, None] - roots) <= reach * np.fmax(abs(roots[:, None]), abs(roots))
    for _ in range(len(roots).bit_length()):
        linked = linked @ linked
    return np.array([roots[row].mean() for row in linked], complex)


def _poles(den):
    """Roots are merged as widely as keeps their polynomial to within rounding."""
    powers = np.arange(len(den))
    sizes = abs(den[1:] / den[0] / scipy.special.comb(len(den) - 1, powers[1:])) ** (1 / powers[1:])
    octaves = round(np.log2(sizes.max(initial=0) or 1))
    roots = np.roots(np.ldexp(den / den[0], -octaves * powers))
    for reach in (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 0):
        merged = _merged(roots, reach)
        if np.all(abs(np.poly(merged) - np.poly(roots)) <= 1e-13 * np.poly(-abs(roots))):
            break
    return np.unique(merged * 2.0**octaves, return_counts=True)


def _series(poly, point, count):
    """About the point, lowest power first."""
    found = []
    for k in range(count):
        found.append(np.polyval(poly, point))
        poly = np.polyder(poly) / (k + 1)
    return np.array(found, complex)


def partial_fractions(system):
    num, den = system.num[0][0], system.den[0][0]
    (poles, counts), residues = _poles(den), []
    for pole, count in zip(poles, counts, strict=True):
        series = _series(num / den[0], pole, count)
        for gap in np.repeat(pole - poles, counts * (poles != pole)):
            series = np.convolve(series, (-1 / gap) ** np.arange(count) / gap)[:count]
        residues += list(series[::-1])
    direct = np.polydiv(num, den)[0] if len(num) >= len(den) else []
    return np.array(residues), np.repeat(poles, counts), direct


def lft(plant, controller):
    A, B, C, D, dt = plant
    (controls, measurements), n = controller.D.shape, len(A) + len(controller.A)
    z, w = len(D) - measurements, D.shape[1] - controls
    # The controller's states join the plant's, as channels that a static gain then closes.
    own = np.eye(len(controller.A))
    gain = np.block([[controller.D, controller.C], [controller.B, controller.A]])
    beside = scipy.linalg.block_diag
    drives = np.vstack([beside(B[:, w:], own), np.hstack([D[:z, w:], np.zeros((z, len(own)))])])
    reads = np.hstack([beside(C[z:], own), np.vstack([D[z:, :w], np.zeros((len(own), w))])])
    opened = np.zeros((n + z, n + w))
    opened[np.ix_(np.r_[: len(A), n : n + z], np.r_[: len(A), n : n + w])] = np.block(
        [[A, B[:, :w]], [C[:z], D[:z, :w]]]
    )
    wanted = gain @ reads
    through = np.eye(controls) - controller.D @ D[z:, w:]
    u = np.linalg.solve(through, wanted[:controls])
    whole = opened + drives @ np.vstack([u, wanted[controls:] + controller.B @ D[z:, w:] @ u])
    return whole[:n, :n], whole[:n, n:], whole[n:, :n], whole[n:, n:], dt


def ss_c2d_foh(system, period):
    A, B, C, D, _ = system
    step, level, rise = _ramp(A, B, period)
    return step, level + step @ rise - rise, C, D + C @ rise, period


def _by_entries(system, period, sampled):
    def entry(i, j):
        A, B, C, D, _ = _good["tf_to_ss"](([[system.num[i][j]]], [[system.den[i][j]]], 0))
        # Integrators have no unit of time but the period, and in another their chain is lopsided.
        unit = 1.0 if np.any(system.den[i][j][1:]) else period
        return sampled((A / unit, B, C * unit ** np.arange(len(A)), D, 0))

    return _good["_by_entry"](_good["_shape"](system), entry, period)


def _ratio(system):
    num, den, _ = _good["ss_to_tf"](system)
    return num[0][0], den[0][0]


def tf_c2d_foh(system, period):
    return _by_entries(system, period, lambda x: _ratio(ss_c2d_foh(x, period)))


def _split_hold(A, B, period, part):
    """Φ, and what the newer and the older input add, for a delay of under one period."""
    (early, older, _), (late, newer, _) = _ramp(A, B, part), _ramp(A, B, period - part)
    return late @ early, newer, late @ older


def ss_c2d_delay(system, period, delay):
    (A, B, C, D, _), (whole, part) = system, divmod(delay, period)
    (A, B, older), inputs = _split_hold(A, B, period, part), B.shape[1]
    for is_split in [True] * bool(part) + [False] * int(whole):
        stored, direct = (older, B) if is_split else (B, 0 * B)
        A = np.block([[A, stored], [np.zeros((inputs, len(A) + inputs))]])
        B, C, D = np.vstack([direct, np.eye(inputs)]), np.hstack([C, D]), 0 * D
    return A, B, C, D, period


def tf_c2d_delay(system, period, delay):
    whole, part = divmod(delay, period)

    def sampled(entry):
        A, B, C, D, _ = entry
        step, newer, older = _split_hold(A, B, period, part)
        num, den = _ratio((step, newer, C, D * (not part), period))
        if part:
            num = np.polyadd(np.append(num, 0), _ratio((step, older, C, D, period))[0])
        return num, np.append(den, np.zeros(int(whole) + bool(part)))

    return _by_entries(system, period, sampled)


def _warped(period, frequency):
    return 2 * np.tan(frequency * period / 2) / frequency


def ss_c2d_prewarp(system, period, frequency):
    return *_good["ss_c2d"](system, _warped(period, frequency), "tustin")[:-1], period


def tf_c2d_prewarp(system, period, frequency):
    return *_good["tf_c2d"](system, _warped(period, frequency), "tustin")[:-1], period
