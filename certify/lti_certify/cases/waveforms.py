"""The signals with which a test engineer would drive a controller, at amplitudes that suit it."""

import math
from collections.abc import Callable
from enum import StrEnum
from functools import partial

import numpy as np

from lti_certify.core.floats import Array

Random = np.random.RandomState
# From a count of samples, to that many with a peak of about 1.
Waveform = Callable[[int], Array]


class Shape(StrEnum):
    """What a signal was drawn as."""

    IMPULSE = "impulses"
    STEP = "steps"
    RAMP = "ramps"
    SINE = "sines"
    SQUARE = "square waves"
    NOISE = "noise"
    STAIRS = "stairs"
    LONG = "long runs"
    SILENCE = "silence"
    BURST = "bursts"
    WORST = "the worst signs"
    FULL_SCALE = "full scale"
    SATURATION = "saturation"


def impulse(count: int) -> Array:
    return np.eye(1, count).ravel()


def step(count: int) -> Array:
    return np.ones(count)


def ramp(count: int) -> Array:
    """Up, down through zero, and back."""
    return np.interp(np.arange(count), [0, count / 4, 3 * count / 4, count], [0, 1, -1, 0])


def sine(angle: float, count: int) -> Array:
    return np.asarray(np.cos(angle * np.arange(count)))


def square(angle: float, count: int) -> Array:
    return np.where(sine(angle, count) < 0, -1.0, 1.0)


def noise(random: Random, count: int) -> Array:
    return random.uniform(-1, 1, count)


def stairs(random: Random, count: int) -> Array:
    """Levels that are held, some of them zero and some faint."""
    edges = np.sort(random.randint(0, count, random.randint(1, 12)))
    sizes = random.choice([0, 0.001, 0.1, 1, 1, 1], len(edges) + 1)
    levels = sizes * random.uniform(-1, 1, len(sizes))
    levels[random.randint(len(levels))] = random.choice([-1, 1])
    return np.asarray(levels[np.searchsorted(edges, np.arange(count), "right")])


def then_silence(waveform: Waveform, silence: int, count: int) -> Array:
    return np.append(waveform(count), np.zeros(silence))


def after_silence(waveform: Waveform, silence: int, count: int) -> Array:
    return np.append(np.zeros(silence), waveform(count))


def worst_signs(response: Array, count: int) -> Array:
    """The input that makes the last sample of this impulse response's output largest."""
    return np.where(np.pad(response, (0, count))[:count][::-1] < 0, -1.0, 1.0)


def any_shape(random: Random, angles: list[float]) -> tuple[str, Waveform]:
    angle = random.choice([*angles, math.pi * 10 ** random.uniform(-3, 0)])
    shapes: dict[str, Waveform] = {
        Shape.IMPULSE: impulse,
        Shape.STEP: step,
        Shape.RAMP: ramp,
        Shape.SINE: partial(sine, angle),
        Shape.SQUARE: partial(square, angle),
        Shape.NOISE: partial(noise, random),
        Shape.STAIRS: partial(stairs, random),
    }
    name = random.choice([*shapes, Shape.NOISE, Shape.STAIRS, Shape.STAIRS])
    return str(name), shapes[name]
