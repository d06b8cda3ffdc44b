"""The input of a long run. It is held as floats, since it may have 100,000 samples."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.cases.arguments.kind import Encoding, Kind, register
from lti_certify.core.floats import Array, nearest
from lti_certify.core.signal import Signal

LONGEST = 2**17
_MOST_SHOWN, _MOST_COUNTED = 8, 1000


class Signals(Kind[Signal]):
    """A target gets the shape (count,) for one input, and (count, inputs) for more."""

    name = "signal"

    def rounded(self, value: Signal) -> Signal:
        return Signal(nearest(value.samples), value.shape)

    def sent(self, value: Signal, numbers: Encoding) -> Array:
        return _flat(value.samples)

    def text(self, value: Signal) -> str:
        levels, counts = value.runs()
        shown = [
            ", ".join(f"{x:.7g}" for x in level).join("[]" if len(level) > 1 else ("", ""))
            + f" for {count:,} samples" * (count > 1)
            for level, count in zip(levels[:_MOST_SHOWN], counts.tolist(), strict=False)
        ]
        rest = f", … ({len(value):,} samples)" * (len(counts) > _MOST_SHOWN)
        return (", then " if counts.max() > 1 else ", ").join(shown) + rest

    def source(self, value: Signal, numbers: Encoding) -> str:
        levels, counts = value.runs()
        if 2 * len(counts) >= len(value):
            return f"np.array({_flat(value.samples).tolist()})"
        return f"np.repeat({_flat(levels).tolist()}, {counts.tolist()}, axis=0)"

    def literal(self, value: Signal) -> object:
        levels, counts = value.runs()
        return {"levels": _flat(levels).tolist(), "counts": counts.tolist()}

    def exported(self, value: Signal) -> object:
        return _flat(value.samples).tolist()

    def read(self, stored: Any) -> Signal:
        levels = np.array(stored["levels"] if isinstance(stored, dict) else stored, float)
        counts = np.array(stored["counts"] if isinstance(stored, dict) else [1] * len(levels), int)
        if not (levels.size and levels.ndim < 3 and np.isfinite(levels).all()):
            raise ValueError("expected finite samples")
        if not 0 < np.clip(counts, 0, LONGEST + 1).sum() <= LONGEST:
            raise ValueError(f"a signal has 1 to {LONGEST:,} samples")
        return Signal(np.repeat(levels, counts, axis=0))

    def numbers(self, value: Signal) -> list[Fraction]:
        """They only stand for its size: one for each change of level, and for each doubling."""
        changes = min(len(value.runs()[1]), _MOST_COUNTED)
        return [Fraction(1)] * (changes + len(value).bit_length())

    def smaller(self, value: Signal) -> Iterator[Signal]:
        count, samples = len(value), value.samples
        ends = *range(1, _MOST_SHOWN), count // 8, count // 2, count * 7 // 8, count - 1
        parts = *(samples[:end] for end in ends), samples[count // 2 :], samples[1:]
        return (Signal(x) for x in parts if len(x))

    def plainer(self, value: Signal) -> Iterator[Signal]:
        return map(Signal, plainer_samples(value.samples))

    def siblings(self, value: Signal) -> Iterator[Signal]:
        yield Signal(value.samples / 2)


def plainer_samples(samples: Array) -> Iterator[Array]:
    peak, count = samples[abs(samples).max(axis=1).argmax()], len(samples)
    size = abs(peak).max() or 1
    shapes = [np.outer(x, peak) for x in (np.arange(count) == 0, np.ones(count))]
    shapes += [np.sign(samples) * size]
    shapes += [samples * (np.arange(count) >= count - x)[:, None] for x in (2, 8) if x < count]
    changes = len(Signal(samples).runs()[1])
    # A power of two is short to write, and exact in any precision.
    factors = 2 ** np.floor(np.log2(size)) / size, 1
    for shape in (*shapes, samples):
        if len(Signal(shape).runs()[1]) <= changes:
            yield from (shape * x for x in factors if (shape * x != samples).any())


def _flat(samples: Array) -> Array:
    return samples[:, 0] if samples.shape[1] == 1 else samples


SIGNAL = Signals()
register(SIGNAL, Signal)
