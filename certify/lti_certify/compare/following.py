"""Whether running code follows its model on one input. `docs/firmware.md` gives the rules."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from lti_certify.compare import answers
from lti_certify.compare.answers import Answer
from lti_certify.compare.evidence import Samples
from lti_certify.compare.expectations import LEEWAY, Expectation, Near
from lti_certify.compare.noise import Noise
from lti_certify.compare.probes import RESULT, Expression, Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.running import Model, Run, first
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict
from lti_certify.core.floats import Array
from lti_certify.core.precision import Q15
from lti_certify.core.reasons import Reason
from lti_certify.core.signal import Signal

# Runs the code on another input. Recorded answers have no such thing.
Again: TypeAlias = Callable[[Signal], Array]
# Makes the probe of one output sample.
_Test: TypeAlias = Callable[[Expression], Probe]

# Of the output's swing. 16 bits leave no room for a thousandth, which is 33 LSB.
_VISIBLE_IN_Q15 = 0.02
# An integrator drifts by design, so only its response to a held input can be visibly off: by this
# part in floats and in fixed point, within so many samples.
_DRIFT, DRIFT_SAMPLES = (0.01, 0.1), 1000
# A form that overflows by the first factor is grossly off at half the amplitude too, if it is off
# by the second times the bound.
_FAR_PAST, _GROSS = 2.5, 16
# In samples.
_ECHO, _LEAST_STUCK = 200, 50


def read_outputs(answer: Answer[object], count: int, outputs: int) -> Array:
    """One output may lack its axis. Raises Decided for another shape."""
    is_flat = outputs == 1 and answers.as_array(answer.value).ndim < 2
    found = answers.read_array(answer, (count,) if is_flat else (count, outputs)).value
    return np.where(found.imag == 0, found.real, np.nan).reshape(count, outputs)


@dataclass(frozen=True)
class Following(Reference):
    run: Run
    again: Again | None = None

    def judge(self, answer: Answer[object]) -> Judgement:
        found = read_outputs(answer, *self.run.wanted.shape)
        return Comparison(self.run, found, self.again).judgement()

    def expect(self) -> Expectation:
        run, model = self.run, self.run.model
        bound = np.minimum(run.bound(*model.forms, *model.other_forms), visible(run))
        is_plain = min(linear_part(run), *map(run.overflow, model.forms)) == len(run.signal)
        wanted = np.clip(np.clip(run.wanted, *model.limits), *model.range)
        near = Near(wanted[:, 0] if model.outputs == 1 else wanted, bound.max()[None] / LEEWAY)
        return Expectation(near, is_fragile=not is_plain)


def linear_part(run: Run) -> int:
    """The samples before the model may reach a limit."""
    if not run.model.has_limits:
        return len(run.signal)
    (low, high), bound = run.model.limits, np.minimum(run.bound(run.model.plainest), visible(run))
    noise = np.where(run.wanted, bound, 0)
    return first((run.wanted - noise < low) | (run.wanted + noise > high))


def visible_part(model: Model) -> float:
    if not model.settles:
        return _DRIFT[bool(model.precision.lsb)]
    return _VISIBLE_IN_Q15 if model.precision is Q15 else VISIBLE


def visible(run: Run) -> Array:
    """The error that an engineer would see, at each sample of each output."""
    model, inputs, lsb = run.model, run.signal.samples, run.model.precision.lsb
    found = np.full(run.wanted.shape, math.inf)
    if model.settles:
        amplitude = model.loudest_sine if lsb else abs(inputs).max()
        swing = np.maximum(amplitude * model.peak_gains, abs(run.wanted).max(axis=0))
        found[:] = visible_part(model) * swing + model.floor + 2 * lsb
    elif abs(inputs[0]).max() >= bool(lsb) / 2:
        count = min(first(inputs != inputs[0]), DRIFT_SAMPLES, run.overflow(model.plainest))
        swing = abs(run.wanted[count // 2 : count]).max(axis=0, initial=0)
        is_loud = (swing > bool(lsb) / 8) & (count > model.settling)
        found[count // 2 : count] = np.where(is_loud, visible_part(model) * swing, math.inf)
    return found


class Comparison:
    """Of the code's outputs with the model's."""

    def __init__(self, run: Run, found: Array, again: Again | None = None) -> None:
        self.run, self.model, self.found, self._again = run, run.model, found, again
        self.errors = np.nan_to_num(abs(found - run.wanted), nan=math.inf, posinf=math.inf)
        self.linear = linear_part(run)

    @cached_property
    def tolerance(self) -> Array:
        """The bound of as few forms as cover the errors, or else of all."""
        bound = np.zeros(1)
        for form in (*self.model.forms, *self.model.other_forms):
            bound = np.maximum(bound, self.run.bound(form))
            if first(self.errors > bound) >= self.linear:
                break
        return np.asarray(np.minimum(bound, visible(self.run)))

    @cached_property
    def off(self) -> int | None:
        """The first sample that is."""
        at = first((self.errors > self.tolerance) | ~np.isfinite(self.found))
        return at if at < self.linear else None

    def judgement(self) -> Judgement:
        if self.off is None:
            return self._at_limits() or self._after_overload(self.linear) or PASSED
        if any(self.run.overflow(x) <= self.off for x in self.model.forms):
            return self._on_overflow(self.off)
        return self._at_limits() or self._astray(self.off, len(self.found))

    def evidence(self, count: int | None = None) -> Samples:
        wanted = np.clip(np.clip(self.run.wanted, *self.model.limits), *self.model.range)
        shown = wanted[:count, :, None], self.found[:count, :, None]
        return Samples(*shown, float(self.model.system.dt), "Response", is_by_input=False)

    def _failure(self, reason: Reason, at: int, column: int, text: str, probe: _Test) -> Judgement:
        place = f" at sample {at:,}" + f" of output {column + 1}" * (self.model.outputs > 1)
        entry = Function.RAVEL(RESULT)[at * self.model.outputs + column]
        texts = text + place, f"{self.found[at, column]:.9g}"
        return Judgement(
            Verdict.WRONG, reason, *texts, probe=probe(entry), evidence=self.evidence()
        )

    def _failure_at(self, reason: Reason, at: int) -> Judgement:
        column = int(np.nan_to_num(self.errors[at] - self.tolerance[at], nan=math.inf).argmax())
        wanted, tolerance = self.run.wanted[at, column], self.tolerance[at, column]
        if reason == Reason.WRAP_AROUND and abs(wanted) + tolerance > 1:
            wanted = np.clip(wanted, *self.model.range)
        text = f"{wanted:.9g} ± {self.model.text(tolerance)}"
        return self._failure(reason, at, column, text, _near(wanted, tolerance))

    def _astray(self, at: int, end: int) -> Judgement:
        """The design is to blame if rounding explains it all, in the structure of the model."""
        end = min(
            end, self.linear, *(x for x in map(self.run.overflow, self.model.forms) if x > at)
        )
        is_explained = first(self.errors > self.run.bound(*self.model.forms)) >= end
        return self._failure_at(Reason.DESIGN if is_explained else Reason.OFF_MODEL, at)

    def _on_overflow(self, at: int) -> Judgement:
        model, run = self.model, self.run
        narrow = [x for x in model.forms[1:] if run.overflow(x) <= at]
        is_unavoidable = run.overflow(model.plainest) <= at
        if not is_unavoidable and self._again is None:
            return Judgement(Verdict.ILL_POSED, Reason.OVERFLOW)
        forms = [model.plainest] * is_unavoidable + [x for x in narrow if self._may_be(x)]
        if not forms:
            return self._astray(at, at + 1)
        if self._wraps(at, forms):
            return self._failure_at(Reason.WRAP_AROUND, at)
        if model.has_input_limits and first(abs(run.wanted) + self.tolerance > 1) > at:
            return self._failure_at(Reason.OVERFLOW, at)
        return (
            self._at_limits()
            or self._after_overload(at)
            or Judgement(Verdict.PASS, Reason.OVERFLOW)
        )

    def _scaled(self, factor: float) -> Comparison:
        assert self._again is not None
        # An overflow in the last samples needs time to reach the output.
        longer = np.pad(self.run.signal.samples, ((0, min(self.model.settling, _ECHO)), (0, 0)))
        signal = self.model.signal(longer * factor)
        return Comparison(Run(self.model, signal), self._again(signal))

    def _may_be(self, form: Noise) -> bool:
        """Whether the code has this form's noise where that fits, and no more room than it."""
        if self._again is None:
            return True
        load = float(self.run.loads(form).max())
        quiet = self._scaled(min(0.9 / load, 0.9))
        if first(quiet.errors > quiet.run.bound(form)) < min(
            quiet.run.overflow(form), quiet.linear
        ):
            return False
        part = slice(min(self.run.overflow(self.model.plainest) + 1, self.linear))
        is_gross = (self.errors[part] > _GROSS * self.tolerance[part]).any()
        if not is_gross or self.run.loads(form)[part].max() < _FAR_PAST:
            return True
        half = self._scaled(0.5)
        return half.off is not None and half.off < half.run.overflow(self.model.plainest)

    def _wraps(self, at: int, forms: list[Noise]) -> bool:
        """Saturation changes a sum only by its excess, and wrap-around by the whole range."""
        wanted, found = self.run.wanted[at], self.found[at]
        is_folded = abs(abs(found - wanted) - 2) < np.minimum(2 * self.tolerance[at], 0.1)
        if (is_folded & (abs(wanted) < 1.25)).any():
            return True
        saturation = np.max([self._saturation(x, at) for x in forms], axis=0)
        bound = self.run.bound(*self.model.forms)[at]
        return bool((self.errors[at] > bound + 4 * saturation).any())

    def _saturation(self, form: Noise, at: int) -> Array:
        """What clipping each sum can have done to the outputs by then."""
        total = np.zeros(self.model.outputs)
        for k, excess in enumerate(self.run.excess(form)[: at + 1].T):
            since = len(excess) - first(excess > 0)
            impulses = (form.impulse(x, form.graph.inputs + k) for x in form.graph.outputs)
            total += [abs(x[:since]).sum() * excess.max() for x in impulses]
        return total

    def _at_limits(self) -> Judgement | None:
        (low, high), within = self.model.limits, self.model.precision
        if not self.model.has_limits:
            return None
        # The code has its limits in its own precision.
        lowest, highest = (
            x + math.copysign(within.lsb or 4 * within.epsilon * x, x) for x in (low, high)
        )
        is_past = ~((lowest <= self.found) & (self.found <= highest))
        if (at := first(is_past)) == len(self.found) or (self.off is not None and self.off < at):
            return self._windup()
        column = int(is_past[at].argmax())
        if self.found[at, column] < low:
            return self._failure(
                Reason.PAST_LIMITS, at, column, f"at least {low:.9g}", _above(lowest)
            )
        return self._failure(Reason.PAST_LIMITS, at, column, f"at most {high:.9g}", _below(highest))

    def _windup(self) -> Judgement | None:
        """Any anti-windup lets go of a limit before the integral could have crossed the range."""
        model, (levels, counts) = self.model, self.run.signal.runs()
        (low, high), turn = model.limits, len(self.found) - int(counts[-1])
        if model.system.shape != (1, 1) or model.settles or turn <= self.linear:
            return None
        is_high = self.run.wanted[turn - 1, 0] > high
        if not is_high and self.run.wanted[turn - 1, 0] >= low:
            return None
        limit, away = (high, -1) if is_high else (low, 1)
        step = away * np.cumsum(np.pad(model.impulses[0][0], (0, counts[-1]))[: counts[-1]])
        step, width = step * levels[-1, 0], min(high - low, 4 * abs(limit) or math.inf)
        crossed = first((step - step[np.arange(len(step)) // 2] >= width / 2) & (step > 0))
        at = turn + max(crossed, model.settling, _LEAST_STUCK, (turn - self.linear) // 4)
        margin = VISIBLE * width
        if at >= len(self.found) or (abs(self.found[turn : at + 1, 0] - limit) > margin).any():
            return None
        text = f"the input turned at sample {turn:,}, so the output leaves {limit:.9g}"
        probe = _below(limit - margin) if is_high else _above(limit + margin)
        return self._failure(Reason.WINDUP, at, 0, text, probe)

    def _after_overload(self, at: int) -> Judgement | None:
        """Saturated code may go its own way, but a stable model comes to rest."""
        model, count = self.model, len(self.found)
        silence = first(self.run.signal.samples[::-1] != 0)
        if at == count or not model.settles or silence < 4 * model.settling:
            return None
        bound = np.minimum(self.run.bound(*model.forms, *model.other_forms), visible(self.run))
        is_off = self.errors > bound + VISIBLE * abs(self.found).max()
        is_off[: count - silence + 3 * model.settling] = False
        if (at := first(is_off)) == count:
            return None
        column = int(is_off[at].argmax())
        text = f"0 ± {model.text(bound[at, column])} after the overload has ended,"
        return self._failure(
            Reason.OVERFLOW_OSCILLATION, at, column, text, _near(0, bound[at, column])
        )


def _near(wanted: float, tolerance: float) -> _Test:
    """A script prints two digits of the tolerance, and must not round them up."""
    tolerance = min(tolerance, 1e300)
    digit = 10.0 ** math.floor(math.log10(tolerance or 1) - 1)
    return lambda entry: Probe(entry, float(wanted), float(tolerance // digit * digit))


def _above(least: float) -> _Test:
    return lambda entry: Probe(Function.IS_AT_MOST(least, entry), True)


def _below(most: float) -> _Test:
    return lambda entry: Probe(Function.IS_AT_MOST(entry, most), True)
