"""What more runs of the code say: of a finding, and of its noise, headroom and limit cycles."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from lti_certify.cases import waveforms
from lti_certify.cases.arguments import Case
from lti_certify.checks.check import Remarks, Reviewer
from lti_certify.checks.model.signals import Bench
from lti_certify.checks.session import Session
from lti_certify.compare.following import DRIFT_SAMPLES, Comparison, read_outputs, widest
from lti_certify.compare.quantization import cure, dead_band
from lti_certify.compare.running import Model, Run, first, model_of
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.floats import Array
from lti_certify.core.precision import DOUBLE, PRECISIONS
from lti_certify.core.reasons import Reason
from lti_certify.core.signal import Signal
from lti_oracle import Controller

OPERATION = "run"
_FIT_SAMPLES, _MOST_GROWTH = 2000, 1e4
_HALVINGS, _BURSTS, _LONGEST_PERIOD = 12, 6, 1000
# The levels that are tried for a dead band, and the least part of full scale that is told.
_LEVELS, _COARSE, _FAINT = 160, 12, 1e-4
_REMEDIES = {
    Reason.WRAP_AROUND: "Saturate each sum before it is stored. If inputs are never that large, "
    'say so in the model, as in "input_limits": [-0.5, 0.5].',
    Reason.OVERFLOW: "Give the states more bits, or spread the gain evenly over the sections.",
    Reason.OVERFLOW_OSCILLATION: "Use sections of second order in direct form I, and saturate.",
    Reason.PAST_LIMITS: "Clamp the output on every path through the code.",
    Reason.NO_RECOVERY: "Update every state on the path that the code takes at a limit.",
    Reason.WINDUP: "Hold the integrator, or clamp it, while the output is at a limit.",
}


def outputs_of(session: Session, model: Model, signal: Signal) -> Array:
    """By a call that is no part of the session's case."""
    aside = Session(session.worker, session.numbers)
    return read_outputs(aside.call(OPERATION, signal), len(signal), model.outputs)


def _tried(session: Session, model: Model, signal: Signal) -> Comparison:
    again = partial(outputs_of, session, model)
    return Comparison(Run(model, signal), again(signal), again)


def _percent(part: float) -> str:
    return f"{100 * part:.2g}% of" if part < 0.995 else f"{part:.2g} times"


def _misdeclared(model: Model, found: Array) -> str:
    """The outputs show what arithmetic they came from."""
    if lsb := model.precision.lsb:
        is_raw = abs(found).max() > 1 and not (found % 1).any()
        return f"The outputs are whole numbers: divide them by {1 / lsb:.0f}." * bool(is_raw)
    fits = {name: not (found % x.lsb).any() for name, x in PRECISIONS.items() if x.lsb}
    fits = {"q15": fits["q15"], "single": (found.astype(np.float32) == found).all()} | fits
    name = next((x for x in fits if fits[x]), None)
    if model.precision is not DOUBLE or name is None or len(np.unique(found)) < 4:
        return ""
    return f'The outputs are exact in {name}. If the code is too, declare PRECISION = "{name}".'


@dataclass(frozen=True)
class Review(Reviewer):
    controller: Controller

    def remarks(self, session: Session, case: Case, judgement: Judgement) -> Remarks:
        (signal,), model = case, model_of(self.controller)
        assert isinstance(signal, Signal)
        if judgement.reason not in (Reason.OFF_MODEL, Reason.DESIGN):
            return Remarks(remedy=_REMEDIES.get(judgement.reason, ""))
        # The shortest input shows only the start of the difference, so its last level is held.
        bench = Bench(model)
        held = np.pad(signal.samples, ((0, max(bench.count, len(signal) // 2)), (0, 0)), "edge")
        longer = _tried(session, model, model.signal(held))
        end = max(min(longer.linear, longer.run.overflow(model.plainest)), len(signal))
        wanted, found = longer.run.wanted[:end], longer.found[:end]
        said = []
        if (peak := abs(wanted).max()) and (worst := longer.errors[:end].max()) < math.inf:
            said.append(f"is off by up to {_percent(worst / peak)} the peak, if that input is held")
        if judgement.reason == Reason.DESIGN:
            said.append(
                "is within what rounding alone can do, so the design must change in any case"
            )
        elif fitted := self._implemented(
            session, bench, (longer.run.signal.samples, wanted, found)
        ):
            said.append(f"is linear, and implements {fitted}")
        elif end > 2 and np.ptp(found[-2:]) == 0 < abs(found[-1]).max() == abs(found).max() < peak:
            said.append(f'stays at {found[-1, 0]:.7g}; if that is a limit, give the model "limits"')
        remedy = cure(model) if judgement.reason == Reason.DESIGN else _misdeclared(model, found)
        return Remarks(".\nIt ".join(said) + "." * bool(said), remedy, longer.evidence(end))

    def _implemented(self, session: Session, bench: Bench, shown: tuple[Array, ...]) -> str | None:
        # SciPy's filters take a second to import.
        from lti_certify.checks.model.fitting import implemented

        model = bench.model
        if model.system.shape != (1, 1):
            return None
        records: list[tuple[Array, ...]] = []
        for level in (0.5, -0.25):
            unit = bench.spread(partial(waveforms.noise, bench.random), _FIT_SAMPLES)
            unit = (
                unit * 0.7
                + bench.spread(partial(waveforms.stairs, bench.random), _FIT_SAMPLES) * 0.3
            )
            tried = _tried(session, model, bench.at(level, "", unit))
            # Unstable code is linear only until it overflows.
            most = min(_MOST_GROWTH * abs(tried.run.wanted).max(), 0.99 * model.range[1])
            end = min(tried.linear, first(~(abs(tried.found) < most)))
            records.append(
                (tried.run.signal.samples[:end], tried.run.wanted[:end], tried.found[:end])
            )
        end = min(len(shown[2]), first(~(abs(shown[2]) < 0.99 * min(model.range[1], 1e100))))
        records.append(tuple(x[:end] for x in shown))
        if min(len(x[0]) for x in records[:2]) < 4 * len(model.poles) + 4 or end < 5:
            return None
        return implemented(model, [(u[:, 0], y[:, 0], found[:, 0]) for u, y, found in records])

    def facts(self, session: Session, reasons: Collection[Reason]) -> Iterator[str]:
        """None for code that is off its model, since they would then mean nothing."""
        bench = Bench(model := model_of(self.controller))
        if not set(reasons) <= set(_REMEDIES) or not (noise := self._noise(session, bench)):
            return
        yield noise
        if model.precision.lsb and model.settles:
            yield self._headroom(session, bench)
            yield self._limit_cycles(session, bench)
        if (
            model.precision.lsb
            and dead_band(model)
            and (band := self._dead_band(session, bench)) * model.precision.lsb > _FAINT
        ):
            effect = "is not integrated" if model.integrates else "has under half its effect"
            size = f"{band:,} LSB ({100 * band * model.precision.lsb:.2g}% of full scale)"
            yield f"Dead band: a held input of up to {size} {effect}."

    def _dead_band(self, session: Session, bench: Bench) -> int:
        """The largest of some levels that is not felt, in LSB."""
        model, count = bench.model, bench.count + DRIFT_SAMPLES * bench.model.integrates
        step = model.step_response(count)
        start = count // 2 if model.integrates else None

        def is_felt(level: int) -> bool:
            amplitudes = np.array([level, -level]) * model.precision.lsb
            runs = [
                outputs_of(session, model, model.signal(np.full(count, x)))[:, 0]
                for x in amplitudes
            ]
            found, wanted = np.array(runs), np.outer(amplitudes, step)
            moves = [x[:, -1] - (0 if start is None else x[:, start]) for x in (found, wanted)]
            # An output that ends at a limit has felt its input.
            is_beyond = wanted[:, -1] != np.clip(
                np.clip(wanted[:, -1], *model.limits), *model.range
            )
            return bool(
                (
                    (moves[0] / moves[1] >= 0.5)
                    | is_beyond
                    | (abs(moves[1]) < 2 * model.precision.lsb)
                ).all()
            )

        levels = np.unique(
            np.geomspace(1, 0.25 / model.precision.lsb, _LEVELS).astype(int)
        ).tolist()
        unfelt = [x for x in levels[::_COARSE] if not is_felt(x)]
        finer = levels[levels.index(unfelt[-1]) :][:_COARSE] if unfelt else []
        return int(max((x for x in finer if not is_felt(x)), default=0))

    def _noise(self, session: Session, bench: Bench) -> str | None:
        """None if the code is off its model, since the rest would then mean nothing."""
        model, count = bench.model, bench.count if bench.model.settles else DRIFT_SAMPLES
        shapes = waveforms.step, partial(waveforms.noise, bench.random)
        error = bound = 0.0
        for unit in (bench.spread(x, count) for x in shapes):
            tried = _tried(session, model, bench.at(0.9, "", unit))
            if tried.judgement().verdict.fails(strict=False):
                return None
            part = slice(tried.linear if tried.off is None else tried.off)
            error = max(error, tried.errors[part].max(initial=0))
            bound = max(bound, widest(tried.run)[part].max(initial=0))
        within = "" if model.settles else f", within {min(count, model.horizon):,} samples"
        grows = "" if model.settles else " The bound grows with time."
        return (
            f"Error on a loud step and on noise: up to {model.text(error)}{within}. "
            f"The bound that it is held to is {model.text(bound)}.{grows}"
        )

    def _headroom(self, session: Session, bench: Bench) -> str:
        """The code itself is asked, since it may store more than the model shows."""
        model, plainest = bench.model, bench.model.plainest
        safe = min(1 / (plainest.largest_gain() or 1), 1.0)
        most, beyond = min(safe, bench.full_scale), None
        for form in sorted(model.forms, key=lambda x: x.largest_gain()):
            unit = bench.worst(form, int(form.norms[-1, :, : model.inputs].sum(axis=1).argmax()))
            unit = unit[: len(unit) - bench.silence // 2]

            def at(amplitude: float, unit: Array = unit) -> Comparison:
                return _tried(session, model, model.signal(amplitude * unit))

            loudest = bench.full_scale if form is plainest else most
            if (tried := at(loudest)).off is None:
                continue
            low, high = min(1 / form.largest_gain(), loudest) / 2, loudest
            for _ in range(_HALVINGS):
                middle = math.sqrt(low * high)
                low, high = (middle, high) if at(middle).off is None else (low, middle)
            if form is plainest or low < 0.9 * most:
                reasons = {x.judgement().reason for x in (tried, at(min(1.05 * high, loudest)))}
                beyond = "wraps around" if Reason.WRAP_AROUND in reasons else "saturates"
                most = min(most, low if form is plainest else 1 / form.largest_gain())
        if beyond is None and most == bench.full_scale:
            return "No input overflows it."
        rest = f" Beyond that it {beyond}." if beyond else ""
        return f"Largest safe amplitude: {most:.3g} of full scale, for an input of any shape.{rest}"

    def _limit_cycles(self, session: Session, bench: Bench) -> str:
        model, tails = bench.model, []
        shapes = waveforms.step, waveforms.impulse, partial(waveforms.noise, bench.random)
        for k in range(_BURSTS):
            burst = partial(waveforms.then_silence, shapes[k % 3], 2 * bench.silence)
            signal = bench.at(0.5 * (-1) ** k / (1 + k // 3), "", bench.spread(burst, bench.count))
            tails.append(outputs_of(session, model, signal)[-min(bench.silence, _LONGEST_PERIOD) :])
        tail = max(tails, key=lambda x: abs(x).max())
        if not tail.any():
            return "Limit cycles: none seen."
        size = model.text(float(abs(tail).max()))
        period = next((k for k in range(1, len(tail) // 2) if (tail[k:] == tail[:-k]).all()), None)
        if period == 1:
            return f"Limit cycle: in silence the output sticks at {size} from zero."
        every = f", with a period of {period} samples" if period else ""
        return f"Limit cycle: in silence the output keeps swinging by up to {size}{every}."
