"""Judges the outputs of a filter, by what the rounding in each of its stages can do to them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lti_certify.cases.filters import Stage, product_of
from lti_certify.compare.answers import Answer, read_list, require_finite
from lti_certify.compare.evidence import Samples
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.grading import Grade, grade
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import unless_lost
from lti_certify.compare.time_responses import sample_judgement
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict
from lti_certify.core.floats import Array, quotient, vector
from lti_certify.core.precision import precision
from lti_certify.core.signal import Signal
from lti_oracle import Poly, Sections, TransferCoefficients, filtered, impulse_samples

# An output this small beside the input times the gain is zero, but for rounding.
_CANCELLED = 1e-7


@dataclass(frozen=True)
class Sensitivity:
    """How far rounding moves the first `count` outputs, for inputs of at most 1."""

    system: TransferCoefficients
    count: int

    def _sums(self, stages: list[Stage]) -> Array:
        """Of the magnitudes of the impulse response up to each sample, until it has died out."""
        path = product_of(stages, self.system.dt).transfer_matrix()
        sums = np.cumsum(np.abs(impulse_samples(path, self.count, 8) or [0.0]))
        return np.asarray(np.nan_to_num(sums, nan=np.inf))

    @cached_property
    def gain(self) -> float:
        return float(self._sums(self.system.pairs()[0])[-1])

    @cached_property
    def _stages(self) -> list[Stage]:
        system = self.system
        return system.stages() if isinstance(system, Sections) else system.pairs()[0]

    @cached_property
    def is_stable(self) -> bool:
        return all(self.system.stability_region.is_stable(den) for _, den in self._stages)

    @cached_property
    def condition(self) -> Array:
        """For each sample. It covers direct and transposed forms, and changed coefficients.

        Each rounds its sums in proportion to their terms. That noise passes through the poles of
        the stage and all that follows, or else the state has passed through those poles.
        """
        stages, terms, feedback = self._stages, list[tuple[float, Array, Array]](), 0.0
        for k, (num, den) in enumerate(stages):
            before, after, own = stages[:k], stages[k + 1 :], [(num, den)]
            poles = [(Poly([1, 0]) ** den.degree(), den)]
            b, a = (float(abs(vector(x)).sum()) for x in (num, den))
            for near, far in ((before, after), (after, before)):
                through = self._sums(poles + far)
                terms += [(b, through, self._sums(near)), (a, through, self._sums(near + own))]
            feedback += a * self._sums(poles)[-1]
        length = max(len(x) for term in terms for x in term[1:])
        total = np.sum([w * _held(x, length) * _held(y, length) for w, x, y in terms], axis=0)
        # A method that works on all samples at once, as the FFT does, spreads its errors evenly.
        total = np.nan_to_num(total, nan=np.inf) + (self.gain if self.is_stable else 0)
        # Past this, a few roundings move a pole too far for a first-order bound.
        return _held(unless_lost(total, np.array(feedback * precision().noise)), self.count)

    def grade(
        self, found: Array, wanted: Array, reach: float, has_past: bool = False
    ) -> Grade | None:
        """None for a pass. `reach` is the size of the inputs, and of any before these."""
        gaps, peak = np.nan_to_num(abs(found - wanted), nan=np.inf), abs(wanted).max()
        if gaps.max() <= precision().rounding * peak:
            return None
        seen = quotient(gaps, max(peak, _CANCELLED * self.gain * reach))
        if gaps.max() <= precision().rounding * self.gain * reach and seen.max() <= VISIBLE:
            return None
        condition = self.condition[-1:] if has_past else self.condition[: len(gaps)]
        graded = grade(gaps, seen, condition * reach)
        return None if graded.verdict is Verdict.PASS else graded


def _held(values: Array, count: int) -> Array:
    return np.pad(values, (0, count - len(values)), "edge")


class FilterRun(Reference):
    def __init__(self, system: TransferCoefficients, inputs: Signal) -> None:
        self.system, self.sensitivity = system, Sensitivity(system, len(inputs))
        self.wanted = np.array(filtered(system.transfer_matrix(), inputs.samples[:, 0]).outputs)
        self.reach = float(abs(inputs.samples).max())
        if not abs(self.wanted).max() < precision().largest ** 0.5:
            raise OverflowError("the states may overflow")

    def judge(self, answer: Answer[object]) -> Judgement:
        wanted, found = self.wanted, read_list(answer, len(self.wanted))
        if not np.isfinite(found).all() and np.isfinite(self.sensitivity.condition).all():
            require_finite(answer.name, found, wanted)
        if (graded := self.sensitivity.grade(found, wanted, self.reach)) is None:
            return PASSED
        columns = wanted[:, None, None], found.real[:, None, None]
        evidence = Samples(*columns, float(self.system.dt), "Output of the filter", False)
        return replace(sample_judgement(graded, answer.name, found, wanted), evidence=evidence)

    def expect(self) -> Expectation:
        return Expectation(Near(self.wanted, self.sensitivity.condition[-1:] * self.reach))
