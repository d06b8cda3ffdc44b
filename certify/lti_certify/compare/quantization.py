"""What a precision does to a filter before there is code, and what would cure it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lti_certify.compare.following import DRIFT_SAMPLES, visible_part
from lti_certify.compare.noise import Noise, integer_bits
from lti_certify.compare.realizations import stage_of
from lti_certify.compare.running import Model
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, order
from lti_certify.core.precision import PRECISIONS, Precision, working_in
from lti_oracle import Controller, Matrix, Poly, Sections, StateSpace, TransferCoefficients

_FREQUENCIES = 200
_WIDER = {"q15": ("q31",), "q31": ("double",), "single": ("double",), "double": ()}
AS_POLYNOMIAL, AS_SECTIONS, AS_SCALED, AS_STATES = (
    "one polynomial",
    "sections",
    "scaled sections",
    "state space",
)


class Effect(NamedTuple):
    """Of rounding each coefficient of one structure to the nearest."""

    structure: str
    system: Data
    stability: str
    poles: Array
    # Of a scalar model. None at a pole.
    dc_gain: Fraction | None
    # The largest change in the frequency response, and where, in Hz.
    change: float
    hertz: float
    # The largest safe amplitude, in fixed point and if it settles.
    headroom: float | None
    # In fixed point, the held input that 1 LSB lost in each sum can undo.
    dead_band: float | None
    # The bound on the error of each sample, in direct form I or as state space, at that amplitude
    # or at 1. And the same as a part of the output's swing.
    noise: float
    noise_part: float
    is_sound: bool


def rounded(model: Model) -> Data:
    """Each denominator starts with 1. In fixed point all coefficients share one scale."""
    system, within = model.system, model.precision
    step = Fraction(within.lsb) * 2 ** integer_bits(model.plainest.graph)

    def near(values: list[Fraction]) -> list[Fraction]:
        if step:
            return [round(x / step) * step for x in values]
        return list(map(Fraction, np.array(values, float).astype(within.dtype).tolist()))

    if isinstance(system, StateSpace):
        parts = (Matrix(list(map(near, x.tolist())), x.shape) for x in system.matrices().values())
        A, B, C, D = parts
        return StateSpace(A, B, C, D, system.dt)
    if isinstance(system, Sections):
        return Sections(
            [near([x / row[3] for x in row]) for row in system.rows.tolist()], system.dt
        )

    def entry(num: Poly, den: Poly) -> tuple[Poly, Poly]:
        b, a = stage_of(num, den)
        return Poly(near(b)), Poly(near(a))

    return system.rewritten(entry)


def _points(model: Model) -> tuple[Array, Array]:
    """Angles on a grid and at each pole, and their points on the unit circle."""
    lowest = np.clip(abs(model.poles - 1).min(initial=1) / 100, 1e-5, 1e-2)
    angles = np.union1d(np.geomspace(lowest, math.pi, _FREQUENCIES), abs(np.angle(model.poles)))
    if model.settles:
        angles = np.union1d(angles, [0])
    else:
        angles = angles[abs(np.exp(1j * angles)[:, None] - model.poles).min(axis=1) > lowest / 2]
    return angles, np.exp(1j * angles)


def _scaled(sections: Sections, model: Model) -> Sections:
    """With the gain spread so that the output of each section has the peak gain of the whole."""
    points, rows = _points(model)[1], sections.rows.tolist()
    heads = (Sections(rows[: k + 1], sections.dt) for k in range(len(rows)))
    peaks = [Fraction(abs(exact_values(x, points)).max() or 1) for x in heads]
    for row, before, after in zip(rows, [peaks[-1], *peaks], peaks, strict=False):
        row[:3] = [x * before / after for x in row[:3]]
    return Sections(rows, sections.dt)


def structures(model: Model) -> Iterator[tuple[str, Data]]:
    """The model as it is written comes first."""
    system = model.system
    is_sections = isinstance(system, Sections)
    own = (
        AS_SECTIONS
        if is_sections
        else AS_STATES
        if isinstance(system, StateSpace)
        else AS_POLYNOMIAL
    )
    yield own, system
    if system.shape != (1, 1) or (order(system) <= 2 and own != AS_STATES):
        return
    if own != AS_POLYNOMIAL:
        plain = TransferCoefficients.of(system.transfer_matrix())
        yield AS_POLYNOMIAL, system.coefficients() if isinstance(system, Sections) else plain
    if order(system) > 2 and model.radius:
        sections = system if isinstance(system, Sections) else Sections.of(system.transfer_matrix())
        if model.precision.lsb:
            yield AS_SCALED, _scaled(sections, model)
        elif not is_sections:
            yield AS_SECTIONS, sections


def effect(structure: str, system: Data, within: Precision) -> Effect:
    with working_in(within.name), np.errstate(all="ignore"):
        model = Model(Controller(system), within)
        after = Model(Controller(stored := rounded(model)), within)
        angles, points = _points(model)
        wanted, found = exact_values(system, points), exact_values(stored, points)
        sizes = abs(wanted).max(axis=(1, 2))
        # An integrator has no peak to measure against, so it has the gain at and above each point.
        sizes = sizes.max() if model.settles else np.maximum.accumulate(sizes[::-1])[::-1]
        changes = np.nan_to_num(
            abs(found - wanted).max(axis=(1, 2)) / sizes, nan=0, posinf=math.inf
        )
        safe = min(1.0, 1 / (model.plainest.largest_gain() or 1))
        amplitude = safe if within.lsb and model.settles else 1.0
        running = Noise(after.plainest.form, within, after.horizon, are_stored=True)
        noise = running.worst_bound(amplitude, None if model.settles else DRIFT_SAMPLES)
        swing = amplitude * float(model.peak_gains.max() if model.settles else math.inf)
    stability, at = _stability(stored), int(changes.argmax())
    noise = math.inf if stability == "unstable" and model.settles else noise
    is_kept = stability == "asymptotic" or _stability(system) != "asymptotic"
    most = visible_part(model)
    # Signals in fixed point are rounded too, by half an LSB in each sum as a rule.
    hiss = model.plainest.least_noise() / (swing or 1) if model.settles else 0
    return Effect(
        structure,
        stored,
        stability,
        after.poles,
        dc_gain(stored),
        float(changes[at]),
        float(angles[at] / (2 * math.pi * system.dt)),
        safe if within.lsb and model.settles else None,
        dead_band(model),
        noise,
        noise / (swing or 1),
        bool(is_kept and max(changes[at], hiss) <= most),
    )


def dead_band(model: Model) -> float | None:
    """None unless it is in fixed point, scalar, and passes or integrates a held input."""
    if not model.precision.lsb or model.system.shape != (1, 1):
        return None
    form, gain = model.plainest, abs(model.impulses[0][0].sum())
    if not (model.integrates or (model.settles and gain > model.peak_gains[0] / 10)):
        return None
    paths = (form.impulse(form.graph.outputs[0], 1 + k) for k in range(len(form.graph.sums)))
    return float(model.precision.lsb * sum(abs(x.sum()) for x in paths) / gain)


def _stability(system: Data) -> str:
    if isinstance(system, StateSpace):
        return system.stability_class()
    own = system.rewritten(lambda num, den: (Poly(1), den)).transfer_matrix()
    return own.stability_class()


def dc_gain(system: Data) -> Fraction | None:
    value = system.transfer_matrix()[0, 0]
    return value(1) if system.shape == (1, 1) and value.denominator(1) else None


def cure(model: Model) -> str:
    """The changes of structure or of precision that leave no visible error, as a sentence."""
    own, *others = structures(model)
    now = effect(*own, model.precision)
    causes, wanted, found = [], dc_gain(model.system), now.dc_gain
    peak = model.peak_gains.max()
    if now.stability == "unstable" and model.settles:
        causes.append("Rounding the coefficients makes it unstable.")
    elif wanted and found is not None and abs(found - wanted) > visible_part(model) * peak:
        gains = f"{float(found):.4g} in place of {float(wanted):.4g}"
        causes.append(f"Rounding the coefficients makes the DC gain {gains}.")

    def helps(name: str, system: Data, within: Precision) -> bool:
        found = effect(name, system, within)
        return found.is_sound and (not model.settles or found.noise_part < 10 * visible_part(model))

    ways = [f"run it as {name}" for name, x in others if helps(name, x, model.precision)][:1]
    for wider in map(PRECISIONS.__getitem__, _WIDER[model.precision.name]):
        fitting = (name for name, x in (own, *others) if helps(name, x, wider))
        if name := next(fitting, None):
            precision = wider.name + " precision" * (not wider.lsb)
            ways.append(f"use {precision}" + f" and {name}" * (name != own[0]))
    if abs(model.poles - 1).min(initial=1) < 0.1:
        ways.append("lower the sample rate, which moves the poles away from z = 1")
    listed = "; or ".join(ways) or "use more bits"
    return " ".join([*causes, f"To cure it, {listed}."])
