"""Judges the samples of a response in time, by their measured sensitivity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from lti_certify.compare.answers import Answer, as_array, read_array, require_finite
from lti_certify.compare.conditioning import by_measurement, measured_condition
from lti_certify.compare.evidence import Samples
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.grading import Grade, forward_errors, grade
from lti_certify.compare.probes import Expression, Function
from lti_certify.compare.reference import Reference
from lti_certify.compare.values import halfway
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict, passed
from lti_certify.core.floats import Array, array, norms
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_oracle import (
    Enclosure,
    Matrix,
)

# Solves the problem as it is given, or as it is perturbed.
Simulation: TypeAlias = Callable[[Perturbation | None], Array]

# A longer response is shown by its worst sample alone.
_MOST_LISTED = 40


@dataclass(frozen=True)
class TimeResponse(Reference):
    solve: Simulation
    # Samples and outputs; and inputs, if each is driven in turn.
    shape: tuple[int, ...]
    period: Fraction
    name: str
    has_impulse: bool = False

    def may_refuse(self) -> bool:
        return self.has_impulse

    def _samples(self, perturbation: Perturbation | None = None) -> Array:
        return self.solve(perturbation).reshape((*self.shape, 1)[:3])

    def _experiment(self, wanted: Array) -> tuple[float, Callable[[Perturbation], float]]:
        """A method need not reach the samples one by one, so each may have the worst error."""

        def change(perturbation: Perturbation) -> float:
            return float(norms(self._samples(perturbation) - wanted).max())

        return float(norms(wanted).max()), change

    def expect(self) -> Expectation:
        condition = measured_condition(*self._experiment(wanted := self._samples()))
        return Expectation(Near(wanted.reshape(self.shape), np.array([condition])))

    def _read(self, answer: Answer[object]) -> Array:
        """The samples of one output may be a plain list."""
        is_plain = self.shape[1:] == (1,) and as_array(answer.value).shape == self.shape[:1]
        values = read_array(answer, self.shape[:1] if is_plain else self.shape).value
        return values.reshape((*self.shape, 1)[:3])

    def judge(self, answer: Answer[object]) -> Judgement:
        found, wanted, count = self._read(answer), self._samples(), self.shape[0]
        size, change = self._experiment(wanted)
        # Rounding can make a double integrator unstable, and then a long response overflows.
        if not np.isfinite(found).all():
            reach = measured_condition(size, change) * precision().rounding
            # The states, and the products that make them, overflow before the outputs do.
            if reach > max(size, precision().largest ** 0.5):
                return Judgement(Verdict.ILL_POSED, Reason.SENSITIVE)
        require_finite(answer.name, found.reshape(self.shape), wanted.reshape(self.shape))
        gaps, seen = norms(found - wanted), forward_errors(found, wanted, floor=1)
        if gaps.max() <= precision().rounding * size and seen.max() <= VISIBLE:
            return passed(gaps.max() / (size or 1))
        graded = by_measurement(
            lambda condition: grade(gaps, seen, np.full(count, condition)), size, change
        )
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        evidence = Samples(wanted, found.real, float(self.period), self.name, len(self.shape) > 2)
        found, wanted = found.reshape(self.shape), wanted.reshape(self.shape)
        return replace(sample_judgement(graded, answer.name, found, wanted), evidence=evidence)


def sample_judgement(graded: Grade, answer: Expression, found: Array, wanted: Array) -> Judgement:
    """The first axis is time."""
    name, place, shown = Function.RAVEL(answer), "", slice(None)
    if wanted.size > _MOST_LISTED:
        shown, place = slice(graded.at, graded.at + 1), f"sample {graded.at} of {len(wanted)}: "
        first = graded.at * wanted[0].size
        name = Function.STRETCH(name, first, wanted[0].size)
    return graded.judgement(
        place + array_text(wanted[shown]),
        place + array_text(found[shown]),
        halfway(name, wanted[shown].ravel(), found[shown].ravel()),
    )


def centres(enclose: Callable[[Perturbation | None], Enclosure[Matrix]]) -> Simulation:
    return lambda perturbation: array(enclose(perturbation).centre)


def column(state: Sequence[Fraction]) -> Matrix:
    return Matrix([[x] for x in state], (len(state), 1))


def entries_of(column: Matrix) -> list[Fraction]:
    return [row[0] for row in column.tolist()]
