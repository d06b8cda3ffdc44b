"""A system, by its values. An answer may be in any basis, and need cancel nothing."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lti_certify.cases.arguments import systems_of
from lti_certify.compare import answers
from lti_certify.compare.answers import Answer
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.general.measured import Measured
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import Response
from lti_certify.compare.values import Yardstick, judge_by
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, entries, norms, quadruple
from lti_certify.core.points import modes, points_around, rough_roots
from lti_certify.core.reasons import Reason
from lti_oracle import StateSpace, TransferCoefficients, TransferMatrix


@dataclass(frozen=True, eq=False)
class System(Measured):
    system: StateSpace | TransferMatrix
    is_enclosure: bool = False
    # Whether an answer may be in either form, have a rounded period, and be a plain scalar.
    is_lenient: bool = True
    # Other places at whose scale to compare.
    landmarks: tuple[complex, ...] = ()

    @cached_property
    def _written(self) -> Data:
        system = self.system
        return system if isinstance(system, StateSpace) else TransferCoefficients.of(system)

    @property
    def largest(self) -> float:
        if isinstance(written := self._written, StateSpace):
            parts = list(quadruple(written))
        else:
            parts = [poly for row in entries(written) for pair in row for poly in pair]
        return max(float(abs(part).max(initial=0)) for part in parts)

    @cached_property
    def _points(self) -> Array:
        places = np.append(modes(written := self._written), self.landmarks)
        if isinstance(written, TransferCoefficients):
            numerators = {x for row in written.num.tolist() for x in row if x}
            places = np.append(places, np.sort_complex(rough_roots(numerators)))
        return points_around(places, bool(written.dt))

    @cached_property
    def _values(self) -> Array:
        return exact_values(self._written, self._points)

    def is_like(self, other: Reference) -> bool:
        return isinstance(other, System) and other.system.shape == self.system.shape

    def change(self, other: Self) -> Array:
        return norms(exact_values(other._written, self._points) - self._values)

    def sizes(self, scale: float) -> Array:
        return norms(self._values) if self._values.any() else np.full(len(self._points), scale)

    def _yardstick(self, measured: Array | float = 0.0) -> Yardstick:
        """Any method may have the rounding of a plain realization."""
        if isinstance(self.system, StateSpace):
            own = Response.of(self.system, self._points).condition
        else:
            own = norms(self._values)
        return Yardstick(self.system, self._points, own + measured, self.is_enclosure)

    def _judge(self, answer: Answer[object]) -> Judgement:
        found = [self._read(answer)]
        if (judgement := judge_by(found, self._yardstick())).verdict is Verdict.PASS:
            return judgement
        judgement = judge_by(found, self._yardstick(self.condition()))
        jumps = judgement.verdict is Verdict.ILL_POSED and self.is_lost()
        if jumps and not self.landmarks:
            # Its own poles may be no more than what rounding has left of an integrator.
            given = tuple(x for system in systems_of(self.nearby.case) for x in modes(system))
            if given:
                return replace(self, landmarks=given).judge(answer)
        return replace(judgement, reason=Reason.JUMPS) if jumps else judgement

    def _read(self, answer: Answer[object]) -> Answer[Data]:
        form, shape, dt = answers.form_of(self._written), self.system.shape, self.system.dt
        if self.is_lenient or answers.are_sections(answer):
            return answers.read_any_system(answer, form, shape, dt)
        return answers.read_system(answer, form, shape, dt)

    def read(self, answer: Answer[object]) -> StateSpace | TransferMatrix:
        found = self._read(answer).value
        return found if isinstance(found, StateSpace) else found.transfer_matrix()

    def expect(self) -> Expectation:
        return Expectation(self._yardstick(self.condition()))
