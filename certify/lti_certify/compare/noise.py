"""A bound on the rounding errors of a realization, through the ℓ1 norms of its noise paths.

Each sum is off by its rounding, and by the errors of its coefficients times the values that they
multiply. Those values are themselves off, so the bound ε on all sums solves ε = q + Δ(x + Pε). P
holds the ℓ1 norms of the paths between the sums, up to the sample in question.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from lti_certify.compare.realizations import Form, Graph, Sum, paths
from lti_certify.core.floats import Array
from lti_certify.core.precision import Precision
from lti_oracle import RationalFunction, TransferMatrix, impulse_samples

_BITS = 24
# Covers the error of the norms, and of the floats in which the bound is added up.
_UPWARD = 1 + 2.0 ** (4 - _BITS)
# The bound is worked out at so many horizons in each octave, and each stands for those before it.
_PER_OCTAVE = 4
# Of a coefficient in floats, relative to its size. One that the code works out for itself has a
# few roundings, and one in double precision may have been typed with 14 digits.
_COEFFICIENT = {"double": 2.0**-43, "single": 2.0**-22}
_FLOAT_CONSTANT = 2.0**-24
# A word of more bits has no double word to spare, so only the high part of each product is kept.
_SHORT_WORD = 2.0**-15


@lru_cache(maxsize=512)
def _impulse(path: RationalFunction, horizon: int) -> Array:
    return np.array(impulse_samples(TransferMatrix([[path]], dt=1), horizon, _BITS) or [0.0])


def _convolved(kernel: Array, signal: Array) -> Array:
    kernel = kernel[: len(signal)]
    if len(kernel) < 256:
        return np.convolve(kernel, signal)[: len(signal)]
    size = 1 << (len(kernel) + len(signal)).bit_length()
    return np.fft.irfft(np.fft.rfft(kernel, size) * np.fft.rfft(signal, size))[: len(signal)]


def integer_bits(graph: Graph) -> int:
    """Those that all coefficients give up, so that the largest fits. A biquad needs one."""
    return max([1, *(int(abs(x.coefficient)).bit_length() for terms in graph.sums for x in terms)])


class Noise:
    """Of one form, in one precision, over runs of up to `horizon` samples.

    If its coefficients `are_stored`, the code has those very numbers.
    """

    def __init__(
        self, form: Form, precision: Precision, horizon: int, are_stored: bool = False
    ) -> None:
        self._are_stored = are_stored
        self.form, self.graph, self.precision, self.horizon = form, form.graph, precision, horizon
        self._impulses: dict[tuple[int, int], Array] = {}
        powers = np.arange(_PER_OCTAVE * horizon.bit_length() + 1) / _PER_OCTAVE
        self._counts = np.unique(np.minimum(np.ceil(2**powers), horizon)).astype(int)

    def impulse(self, to: int, source: int) -> Array:
        if (to, source) not in self._impulses:
            self._impulses[to, source] = _impulse(paths(self.graph)[to][source], self.horizon)
        return self._impulses[to, source]

    @cached_property
    def norms(self) -> Array:
        """By horizon, by sum, and by source."""

        def norms(to: int, source: int) -> Array:
            totals = np.cumsum(abs(self.impulse(to, source)))
            return np.asarray(totals[np.minimum(self._counts, len(totals)) - 1] * _UPWARD)

        size = len(self.graph.sums)
        table = [[norms(i, j) for j in range(self.graph.inputs + size)] for i in range(size)]
        return np.nan_to_num(np.moveaxis(np.array(table), -1, 0), nan=1e300)

    def _coefficient_error(self, coefficient: Fraction, terms: int) -> float:
        size, lsb = abs(float(coefficient)), self.precision.lsb
        if not lsb:
            own = 0 if self._are_stored else _COEFFICIENT[self.precision.name]
            return size * (own + terms * self.precision.epsilon / 2)
        if self._are_stored:
            return 0
        # It may be rounded either way.
        step = Fraction(lsb) * 2 ** integer_bits(self.graph)
        rest = coefficient % step
        as_float = size * _FLOAT_CONSTANT * (float(np.float32(size)) != abs(coefficient))
        return float(rest and max(rest, step - rest)) + as_float

    def _rounding(self, terms: Sum) -> float:
        """In fixed point, each product may be truncated; or the sum, before it is scaled up."""
        lsb, scale = self.precision.lsb, 2 ** integer_bits(self.graph)
        if lsb < _SHORT_WORD:
            return float(lsb * 2 * scale * len(terms))
        inexact = sum(x.coefficient.denominator > 1 for x in terms)
        return lsb * (inexact and max(inexact, scale))

    @cached_property
    def _gains(self) -> tuple[Array, Array]:
        """The error of each sum, by horizon: with no signal, and for each unit of each source."""
        inputs, size = self.graph.inputs, len(self.graph.sums)
        errors = np.zeros((size, inputs + size))
        for row, terms in zip(errors, self.graph.sums, strict=True):
            for coefficient, source, _ in terms:
                row[source] += self._coefficient_error(coefficient, len(terms))
        between = self.norms[:, :, inputs:]
        loop = errors[:, inputs:] @ between
        # Otherwise rounding may make it unstable, and nothing bounds its error.
        is_bounded = abs(np.linalg.eigvals(np.minimum(loop, 1e100))).max(axis=1) < 1 / _UPWARD
        gains = np.full(between.shape, np.nan)
        gains[is_bounded] = between[is_bounded] @ np.linalg.inv(np.eye(size) - loop[is_bounded])
        return abs(gains) @ list(map(self._rounding, self.graph.sums)), abs(gains) @ errors

    def bounds(self, peaks: Array) -> Array:
        """On the error of each sum, by horizon, if each source peaks at this by then."""
        steady, gains = (x[: len(peaks)] for x in self._gains)
        return np.asarray(
            np.nan_to_num(
                steady + (gains @ peaks[..., None])[..., 0], nan=math.inf, posinf=math.inf
            )
        )

    def largest_gain(self) -> float:
        """From inputs of at most 1 to any sum."""
        return float(self.norms[-1, :, : self.graph.inputs].sum(axis=1).max())

    def least_noise(self) -> float:
        """The root mean square of an output, if each sum is rounded once, with white errors."""
        sources = range(self.graph.inputs, self.graph.inputs + len(self.graph.sums))
        powers = (sum((self.impulse(i, j) ** 2).sum() for j in sources) for i in self.graph.outputs)
        return self.precision.lsb * math.sqrt(max(powers) / 12)

    def worst_bound(self, amplitude: float, count: int | None = None) -> float:
        """On the error of any output, for any input up to this amplitude and length."""
        gains = self.norms[:, :, : self.graph.inputs].sum(axis=2)
        peaks = amplitude * np.hstack([np.ones((len(gains), self.graph.inputs)), gains])
        at = np.searchsorted(self._counts, min(count or self.horizon, self.horizon))
        return float(self.bounds(peaks)[at, list(self.graph.outputs)].max())

    def values(self, inputs: Array) -> Array:
        """Of each source, with no rounding."""
        columns = [
            sum(_convolved(self.impulse(i, j), x) for j, x in enumerate(inputs.T))
            for i in range(len(self.graph.sums))
        ]
        return np.column_stack([inputs, *columns])

    def errors(self, values: Array) -> Array:
        """A bound on the error of each sum, at each sample. Nothing is rounded while all is 0."""
        found = np.zeros((len(values), len(self.graph.sums)))
        if len(active := np.flatnonzero(values[:, : self.graph.inputs].any(axis=1))):
            sizes = abs(values[active[0] :])
            places = np.searchsorted(self._counts, np.arange(len(sizes)) + 1)
            starts = np.append(0, self._counts[: places[-1]])
            peaks = np.maximum.accumulate(np.maximum.reduceat(sizes, starts)) * _UPWARD
            # The transform that gave the values spreads its error over all of them.
            found[active[0] :] = self.bounds(peaks + 2.0**-40 * peaks[-1])[places]
        return found

    def loads(self, values: Array) -> Array:
        """For each sum and sample, the largest magnitude that is stored."""
        loads = abs(values[:, self.graph.inputs :])
        for column, terms in enumerate(self.graph.sums if self.form.is_transposed else ()):
            for state in _partial_sums(terms, values):
                loads[:, column] = np.maximum(loads[:, column], abs(state))
        return loads


def _partial_sums(terms: Sum, values: Array) -> Iterator[Array]:
    state = np.zeros(len(values))
    for lag in range(max((x.lag for x in terms), default=0), 0, -1):
        state = np.append(0, state[:-1])
        state += sum(float(x.coefficient) * values[:, x.source] for x in terms if x.lag == lag)
        yield state
