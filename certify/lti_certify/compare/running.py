"""A controller's model in the precision of the code that runs it, and one run of both."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from lti_certify.compare.noise import Noise
from lti_certify.compare.realizations import as_written, restructured, saturated
from lti_certify.core.floats import Array, nearest
from lti_certify.core.points import roots_of
from lti_certify.core.precision import PRECISIONS, Precision, precision
from lti_certify.core.signal import Signal
from lti_oracle import Controller, StateSpace, filtered

LONG = 100_000
# An unstable model is run until it has grown so much.
_MOST_GROWTH = 1e6
# A response has settled after so many time constants.
_SETTLED = 10
# Code in floats may add or flush numbers below this, to keep clear of the subnormal ones.
_NEGLIGIBLE = 1e-15


def first(holds: Array) -> int:
    """The first sample at which it holds for any output, or else the count."""
    rows = holds.reshape(len(holds), -1).any(axis=1)
    return int(rows.argmax()) if rows.any() else len(holds)


class Model:
    def __init__(self, controller: Controller, within: Precision) -> None:
        self.system, self.precision = (system := controller.system), within
        self._plant = system.transfer_matrix()
        self.outputs, self.inputs = system.shape
        self.limits = _floats(controller.limits)
        self.has_limits = controller.limits != (None, None)
        self.has_input_limits = controller.input_limits != (None, None)
        self.range = (-1.0, 1 - within.lsb) if within.lsb else (-math.inf, math.inf)
        low, high = _floats(controller.input_limits)
        self.input_range = max(low, self.range[0]), min(high, self.range[1])
        if isinstance(system, StateSpace):
            self.poles = roots_of([system.pole_polynomial()])
        else:
            self.poles = roots_of([den for row in system.pairs() for _, den in row])
        self.radius = float(abs(self.poles).max(initial=0))
        rate = math.log(self.radius or 1e-9)
        self.horizon = LONG if rate <= 0 else int(min(LONG, 8 + math.log(_MOST_GROWTH) / rate))
        self.settles = -rate * LONG > _SETTLED
        lasting = self.poles[abs(self.poles) >= math.exp(-_SETTLED / LONG)]
        # Whether it is scalar, and its one lasting mode is an integrator.
        self.integrates = system.shape == (1, 1) and [abs(x - 1) < 1e-4 for x in lasting] == [True]
        self.forms = [Noise(x, within, self.horizon) for x in as_written(system)]
        # In fixed point another structure has other scales, so it is another design.
        others = () if within.lsb else restructured(system)
        self.other_forms = [Noise(x, within, self.horizon) for x in others]
        self.plainest = self.forms[0]

    @cached_property
    def impulses(self) -> list[list[Array]]:
        """By output and by input."""
        ends = self.plainest.graph.outputs
        return [[self.plainest.impulse(i, j) for j in range(self.inputs)] for i in ends]

    def step_response(self, count: int) -> Array:
        """Of the first output to the first input."""
        return np.cumsum(np.pad(self.impulses[0][0], (0, count))[:count])

    @cached_property
    def settling(self) -> int:
        """In samples: of those modes that die out within the longest run."""
        rates = -np.log(np.maximum(abs(self.poles), 1e-9))
        slowest = rates[rates * LONG > _SETTLED].min(initial=math.inf)
        lags = sum(max((x.lag for x in terms), default=0) for terms in self.plainest.graph.sums)
        return int(_SETTLED / slowest) + 2 * lags + 1

    @cached_property
    def _peak_gains(self) -> Array:
        """For each sum, about the largest gain at any frequency."""

        def peak(response: Array) -> float:
            return float(abs(np.fft.rfft(response, 4 << len(response).bit_length())).max())

        sums, inputs = range(len(self.plainest.graph.sums)), range(self.inputs)
        return np.array([sum(peak(self.plainest.impulse(i, j)) for j in inputs) for i in sums])

    @property
    def peak_gains(self) -> Array:
        return self._peak_gains[list(self.plainest.graph.outputs)]

    @property
    def loudest_sine(self) -> float:
        """The amplitude that fixed point leaves room for."""
        return min(max(map(abs, self.input_range)), 1 / (float(self._peak_gains.max()) or 1))

    @cached_property
    def floor(self) -> float:
        gain = max(abs(x).max() for row in self.impulses for x in row)
        return 0.0 if self.precision.lsb else _NEGLIGIBLE * min(1.0, gain)

    def signal(self, samples: Array, shape: str = "") -> Signal:
        """The nearest that the code can be given."""
        low, high = (_inward(x) for x in self.input_range)
        return Signal(np.clip(nearest(samples[: self.horizon]), low, high), shape)

    def exact(self, signal: Signal) -> Array:
        """Its outputs, with no limits."""
        given = signal.samples[:, 0] if self.inputs == 1 else signal.samples
        return np.reshape(filtered(self._plant, given).outputs, (len(signal), self.outputs))

    def text(self, size: float) -> str:
        """Of an error."""
        if not self.precision.lsb or not math.isfinite(size):
            return f"{size:.2g}"
        return f"{float(f'{size / self.precision.lsb:.3g}'):,.15g} LSB"


def _floats(pair: tuple[Fraction | None, Fraction | None]) -> tuple[float, float]:
    low, high = (math.inf if x is None else abs(float(x)) for x in pair)
    return -low, high


def _inward(limit: float) -> float:
    """A number of the target's that does not pass it."""
    if math.isinf(limit) or nearest(limit) == limit:
        return limit
    step = precision().lsb or abs(limit) * precision().epsilon
    return float(nearest(limit - math.copysign(step / 2, limit)))


@lru_cache(maxsize=8)
def _model(controller: Controller, name: str) -> Model:
    return Model(controller, PRECISIONS[name])


def model_of(controller: Controller) -> Model:
    """In the precision at hand."""
    return _model(controller, precision().name)


class Run:
    """What the model says of one input. Each form is worked out only if it is asked for."""

    def __init__(self, model: Model, signal: Signal) -> None:
        self.model, self.signal, self.wanted = model, signal, model.exact(signal)
        self._values: dict[object, Array] = {}
        self._errors: dict[object, Array] = {}

    def _of(self, form: Noise) -> tuple[Array, Array]:
        if (key := form.graph) not in self._values:
            self._values[key] = form.values(self.signal.samples)
            self._errors[key] = form.errors(self._values[key])
        return self._values[key], self._errors[key]

    def bound(self, *forms: Noise) -> Array:
        """On the error of each output at each sample, in the noisiest of these forms."""
        each = [self._of(x)[1][:, list(x.graph.outputs)] for x in forms]
        return np.asarray(np.max(each, axis=0) + self.model.floor)

    def loads(self, form: Noise) -> Array:
        """Of each sum at each sample, with no rounding."""
        return form.loads(self._of(form)[0])

    def excess(self, form: Noise) -> Array:
        """How far each sum may go past full scale. A stable model's noise is not that loud."""
        noise = np.minimum(self._of(form)[1], 0.1 if self.model.settles else math.inf)
        return np.asarray(np.maximum(self.loads(form) + noise - self.model.range[1], 0))

    def shows_saturation(self, form: Noise, visible: Array) -> bool:
        """Whether clipping in this form moves an output that far. Later stages may hide it."""
        start = self.overflow(form)
        outputs = saturated(form.form, self._of(form)[0], start)
        each = zip(visible[start:], self.wanted[start:], outputs, strict=False)
        return any((abs(found - wanted) > limit).any() for limit, wanted, found in each)

    def overflow(self, form: Noise) -> int:
        """The first sample at which it may overflow, or else the count."""
        return first(self.excess(form) > 0) if self.model.precision.lsb else len(self.signal)
