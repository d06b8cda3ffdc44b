"""The source of cases of `run`: a fixed programme of signals, and then random ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

import numpy as np
from hypothesis.strategies import SearchStrategy

from lti_certify.cases import waveforms
from lti_certify.cases.arguments import Case
from lti_certify.cases.arguments.signals import plainer_samples
from lti_certify.cases.scaling import Plant
from lti_certify.cases.waveforms import Random, Shape, Waveform
from lti_certify.checks.check import CaseSource, Check, Drawn, GivenCases, Move, Origin, Shrinker
from lti_certify.compare import saturation
from lti_certify.compare.following import DRIFT_SAMPLES
from lti_certify.compare.noise import Noise
from lti_certify.compare.running import LONG, Model, first, model_of
from lti_certify.core.floats import Array
from lti_certify.core.signal import Signal
from lti_certify.targets.offer import Offer
from lti_oracle import Controller

# In samples: of the programme's usual signals, and of random ones.
_SHORTEST, _LONGEST, _LONGEST_RANDOM = 64, 20_000, 2000
# Of the amplitude at which something overflows or reaches a limit.
_LOUD, _JUST_PAST = 0.9, 1.1
# Floats have no full scale, so unless the model has limits these stand for its ends.
_TINY, _HUGE = 1e-6, 1e5
_MOST_ANGLES = 6


class Bench:
    """Makes signals for one model."""

    def __init__(self, model: Model, seed: int = 0) -> None:
        self.model, self.random = model, Random(seed % 2**32)
        self.count = min(max(model.settling, _SHORTEST), _LONGEST)
        by_radius = model.poles[np.argsort(-abs(model.poles), kind="stable")]
        self.angles = [x for x in dict.fromkeys(abs(np.angle(by_radius)).round(9)) if x]
        del self.angles[_MOST_ANGLES:]
        low, high = model.input_range
        self.full_scale = max(-low, high)

    def spread(self, waveform: Waveform, count: int, column: int | None = None) -> Array:
        """On one input, or on all."""
        driven = range(self.model.inputs) if column is None else [column]
        columns = {k: waveform(count)[: self.model.horizon] for k in driven}
        silence = 0 * columns[driven[0]]
        return np.column_stack([columns.get(k, silence) for k in range(self.model.inputs)])

    def most(self, unit: Array, form: Noise | None = None) -> float:
        """The amplitude of this shape at which a sum overflows, or an output meets a limit."""
        model, form = self.model, form or self.model.plainest
        room = self.full_scale
        if model.precision.lsb or model.has_limits:
            values = form.values(unit)
            outputs = values[:, [model.inputs + k for k in form.graph.outputs]]
            limits = np.where(outputs < 0, -model.limits[0], model.limits[1])
            loads = [(abs(outputs) / np.where(limits, limits, math.inf)).max()]
            loads += [form.loads(values).max()] if model.precision.lsb else []
            room = min(2 * room, 1 / (max(loads) or 1))
        return room if room < math.inf else 1.0

    def at(self, level: float, name: str, unit: Array) -> Signal:
        """`level` is a part of the most that this shape may have."""
        amplitude = min(abs(level) * self.most(unit), self.full_scale)
        amplitude = max(amplitude, self.model.precision.lsb)
        return self.model.signal(math.copysign(amplitude, level) * unit, name)

    def worst(self, form: Noise, to: int) -> Array:
        """The signs that drive this sum furthest, and then silence."""
        responses = (form.impulse(to, k) for k in range(self.model.inputs))
        signs = np.column_stack([waveforms.worst_signs(x, self.count) for x in responses])
        return np.pad(signs, ((0, self.silence), (0, 0)))[: self.model.horizon]

    @property
    def silence(self) -> int:
        return min(4 * self.model.settling + 8, _LONGEST) if self.model.settles else _SHORTEST

    def programme(self) -> Iterator[Signal]:
        """The most telling first, for a short run."""
        model, count, hiss = self.model, self.count, partial(waveforms.noise, self.random)
        shapes: dict[str, Waveform] = {
            Shape.STEP: waveforms.step,
            Shape.NOISE: hiss,
            Shape.IMPULSE: waveforms.impulse,
        }
        for column in range(model.inputs):
            for name, waveform in shapes.items():
                yield self.at(_LOUD, name, self.spread(waveform, count, column))
        yield self.at(0.5, Shape.LONG, self.spread(hiss, LONG))
        yield from self._overloads()
        yield Signal(np.zeros((min(count, model.horizon), model.inputs)), Shape.SILENCE)
        burst = partial(waveforms.then_silence, hiss, self.silence)
        shapes |= {Shape.BURST: burst, Shape.RAMP: waveforms.ramp}
        for level in (-_LOUD, 0.05, *self._extremes()):
            for name, waveform in shapes.items():
                yield self.at(level, name, self.spread(waveform, count))
        for angle in (*self.angles, math.pi):
            yield self.at(_LOUD, Shape.SINE, self.spread(partial(waveforms.sine, angle), 2 * count))
        yield self.at(_LOUD, Shape.RAMP, self.spread(waveforms.ramp, _LONGEST))
        yield self.at(_LOUD / 2, Shape.LONG, self.spread(waveforms.step, LONG))
        late = partial(waveforms.after_silence, hiss, min(LONG, model.horizon) * 7 // 10)
        yield self.at(_LOUD, Shape.LONG, self.spread(late, count))
        if not model.settles:
            yield model.signal(
                self.spread(waveforms.step, DRIFT_SAMPLES) * min(0.5, self.full_scale), Shape.STEP
            )

    def _extremes(self) -> list[float]:
        if lsb := self.model.precision.lsb:
            return [4 * lsb, 200 * lsb]
        return [_TINY, _HUGE]

    def _overloads(self) -> Iterator[Signal]:
        model = self.model
        for to in range(len(model.plainest.graph.sums))[-8:]:
            for level in (_LOUD, _JUST_PAST, -_JUST_PAST, _HUGE):
                if level == _LOUD or model.precision.lsb or model.has_limits:
                    yield self.at(level, Shape.WORST, self.worst(model.plainest, to))
        if self.full_scale < math.inf:
            held = partial(waveforms.then_silence, waveforms.step, self.silence)
            swinging = partial(waveforms.square, math.pi / self.count)
            for unit in (self.spread(held, self.count), self.spread(swinging, 3 * self.count)):
                yield from (
                    model.signal(x * self.full_scale * unit, Shape.FULL_SCALE) for x in (1, -1)
                )
        for side in (1, -1) if model.has_limits and model.integrates else ():
            # Held for twenty times as long as it takes to cross the range, and then turned.
            level, count = self._crossing
            samples = np.repeat([side * level, -side * level], [20 * count, 10 * count])
            yield model.signal(samples, Shape.SATURATION)
            yield self._with_recovery(samples[: 4 * count, None], side, Shape.SATURATION)

    @cached_property
    def _crossing(self) -> tuple[float, int]:
        """A gentle input, and the samples in which it takes the output across its range."""
        model, longest = self.model, self.model.horizon // 30
        response, times = model.step_response(longest), np.arange(longest)
        # By then the integral is most of the response.
        is_ramp = abs(response - response[times // 2]) > 0.45 * abs(response)
        count = min(first(is_ramp & (times > max(4 * model.settling, 60))), longest - 1)
        level = saturation.width(model) / (abs(response[count]) or 1)
        size = min(max(level, 16 * model.precision.lsb), self.full_scale)
        return size, min(math.ceil(count * level / size), longest) + 1

    def _with_recovery(self, samples: Array, side: int, name: str) -> Signal:
        """Then silence, and gentle pushes that take the output through the middle of its range."""
        level, count = self._crossing
        counts = [
            2 * self.model.settling,
            count // 2,
            2 * self.model.settling,
            count // 4,
            3 * count,
        ]
        pushes = np.repeat(np.array([0, -1, 0, 1, -1]) * side * level, counts)
        return self.model.signal(np.append(samples, pushes), name)

    def random_signal(self) -> Signal:
        random, model = self.random, self.model
        name, waveform = waveforms.any_shape(random, self.angles)
        count = int(4 * (min(4 * self.count, _LONGEST_RANDOM) / 4) ** random.uniform() ** 0.5)
        wrap = (waveforms.then_silence, waveforms.after_silence)[random.randint(2)]
        pause = random.randint(count) * (random.uniform() < 0.3)
        column = [None, *range(model.inputs)][random.randint(model.inputs + 1)]
        unit = self.spread(partial(wrap, waveform, pause), count, column)
        faint, loud = (model.precision.lsb * 8, 3) if model.precision.lsb else (_TINY, _HUGE)
        if model.has_limits or self.full_scale < math.inf:
            loud = 3
        usual = random.uniform(0.1, _LOUD)
        level = (
            usual if random.uniform() < 0.4 else faint * (loud / faint) ** random.uniform() ** 0.7
        )
        side = random.choice([-1, 1])
        if model.has_limits and random.uniform() < 0.25:
            past = self.at(side * random.uniform(1, 4), name, unit)
            return (
                self._with_recovery(past.samples, random.choice([-1, 1]), name)
                if model.integrates
                else past
            )
        return self.at(side * level, name, unit)


@dataclass(frozen=True)
class Signals(CaseSource):
    controller: Controller

    progress: ClassVar[float] = 1
    most_triggers: ClassVar[int] = 1
    least_size: ClassVar[int] = 0
    may_run_out: ClassVar[bool] = False

    @property
    def takes_improper(self) -> bool:
        return False

    def listed(self, seed: int) -> Iterator[Case]:
        bench = Bench(model_of(self.controller), seed)
        yield from ((x,) for x in bench.programme())
        while True:
            yield (bench.random_signal(),)

    def strategy(self, check: Check, offer: Offer, origin: Origin) -> SearchStrategy[Case] | None:
        return None

    def given(self, check: Check, offer: Offer, systems: Mapping[str, Plant]) -> GivenCases:
        return GivenCases({}, "it takes no systems")

    def siblings(self, check: Check, offer: Offer, last: Drawn, turn: int) -> Iterator[Drawn]:
        return iter(())

    def moves(self, check: Check, offer: Offer, keep_plant: bool) -> list[Move]:
        return []

    def shrunk(self, shrinker: Shrinker) -> Case:
        """The shortest, and then the one with the fewest changes of level."""
        (signal,) = shrinker.smallest()
        assert isinstance(signal, Signal)
        model = model_of(self.controller)

        def fails(samples: Array) -> bool:
            return shrinker.fails((model.signal(samples),))

        samples = _shortest(signal.samples, fails)
        for _ in range(2):
            samples = _shortest(samples, fails)
            for plainer in plainer_samples(samples):
                if fails(plainer):
                    samples = _shortest(plainer, fails)
                    break
        return (model.signal(samples),)

    def why_none(self, check: Check) -> str:
        return "it has no signals"


def _shortest(samples: Array, fails: Callable[[Array], bool]) -> Array:
    """Cut at its end and then at its start, by bisection."""
    for is_end in (True, False):
        passing, failing = 0, len(samples)
        while failing - passing > 1:
            count = (passing + failing) // 2
            if fails(samples[:count] if is_end else samples[-count:]):
                failing = count
            else:
                passing = count
        samples = samples[:failing] if is_end else samples[-failing:]
    return samples
