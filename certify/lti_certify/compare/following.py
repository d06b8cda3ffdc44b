"""Whether running code follows its model on one input. `docs/firmware.md` gives the rules."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from lti_certify.compare import answers, saturation
from lti_certify.compare.answers import Answer
from lti_certify.compare.evidence import Samples
from lti_certify.compare.expectations import LEEWAY, Expectation, Near
from lti_certify.compare.noise import Noise
from lti_certify.compare.probes import RESULT, Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.running import Model, Run, first
from lti_certify.compare.saturation import Breach
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict
from lti_certify.core.floats import Array
from lti_certify.core.precision import Q15
from lti_certify.core.reasons import Reason
from lti_certify.core.signal import Signal

# Runs the code on another input. Recorded answers have no such thing.
Again: TypeAlias = Callable[[Signal], Array]

# Of the output's swing. 16 bits leave no room for a thousandth, which is 33 LSB.
_VISIBLE_IN_Q15 = 0.02
# An integrator drifts by design, so only its response to a held input can be visibly off: by this
# part in floats and in fixed point, within so many samples.
_DRIFT, DRIFT_SAMPLES = (0.01, 0.1), 1000
# A form that overflows by the first factor is grossly off at half the amplitude too, if it is off
# by the second times the bound.
_FAR_PAST, _GROSS = 2.5, 16
# In samples.
_ECHO = 200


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
        bound = widest(run)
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


def widest(run: Run) -> Array:
    """The tolerance, at each sample of each output."""
    return np.minimum(run.bound(*run.model.forms, *run.model.other_forms), visible(run))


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
            return self._after(self.linear) or PASSED
        if any(self.run.overflow(x) <= self.off for x in self.model.forms):
            return self._on_overflow(self.off)
        return self._astray(self.off, len(self.found))

    def evidence(self, count: int | None = None) -> Samples:
        wanted = np.clip(np.clip(self.run.wanted, *self.model.limits), *self.model.range)
        shown = wanted[:count, :, None], self.found[:count, :, None]
        return Samples(*shown, float(self.model.system.dt), "Response", is_by_input=False)

    def _failure(self, breach: Breach) -> Judgement:
        reason, at, column, lowest, highest, why = breach
        entry = Function.RAVEL(RESULT)[int(at) * self.model.outputs + column]
        if math.isinf(highest):
            text, probe = (
                f"at least {lowest:.7g}",
                Probe(Function.IS_AT_MOST(float(lowest), entry), True),
            )
        elif math.isinf(lowest):
            text, probe = (
                f"at most {highest:.7g}",
                Probe(Function.IS_AT_MOST(entry, float(highest)), True),
            )
        else:
            middle, reach = float(lowest + highest) / 2, float(highest - lowest) / 2
            # A script prints two digits of the tolerance, and must not round them up.
            digit = 10.0 ** math.floor(math.log10(reach or 1) - 1)
            in_lsb = f" ({self.model.text(reach)})" * bool(self.model.precision.lsb)
            text, probe = (
                f"{middle:.9g} ± {reach:.2g}{in_lsb}",
                Probe(entry, middle, reach // digit * digit),
            )
        place = f" at sample {at:,}" + f" of output {column + 1}" * (self.model.outputs > 1)
        texts = text + place + f", {why}" * bool(why), f"{self.found[at, column]:.9g}"
        return Judgement(Verdict.WRONG, reason, *texts, probe=probe, evidence=self.evidence())

    def _failure_at(self, reason: Reason, at: int) -> Judgement:
        column = int(np.nan_to_num(self.errors[at] - self.tolerance[at], nan=math.inf).argmax())
        wanted, reach = self.run.wanted[at, column], min(self.tolerance[at, column], 1e300)
        if reason == Reason.WRAP_AROUND and abs(wanted) + reach > 1:
            wanted = np.clip(wanted, *self.model.range)
        return self._failure(Breach(reason, at, column, wanted - reach, wanted + reach))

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
        return self._after(at) or Judgement(Verdict.PASS, Reason.OVERFLOW)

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
        end = min(half.run.overflow(self.model.plainest), half.linear)
        if half.off is not None and half.off < end:
            return True
        return not half.run.shows_saturation(form, 2 * widest(half.run)[:end])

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

    def _after(self, start: int) -> Judgement | None:
        """From where the model reaches a limit, or the code overflows."""
        model, run, found = self.model, self.run, self.found
        if start == len(found):
            return None
        breach = saturation.past_limits(model, found) if model.has_limits else None
        # An overflow inside leaves no range in which the code is sure to be linear.
        if model.has_limits and self.off is None:
            breach = (
                breach or saturation.windup(run, found, start) or saturation.slip(run, found, start)
            )
        breach = breach or saturation.unrest(run, found, widest(run))
        return breach and self._failure(breach)
