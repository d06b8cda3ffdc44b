"""Judges a filter by its values, in whichever form it comes."""

from dataclasses import dataclass

import numpy as np

from lti_certify.compare.answers import Answer, read_any_system, read_sections
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import Response
from lti_certify.compare.values import Yardstick, judge_by
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.floats import Array
from lti_certify.core.points import modes, on_boundary, points_around, signed_distances
from lti_oracle import Sections

# A pole this near to the boundary is on it, but for rounding.
ON_BOUNDARY = 1e-12
_ACROSS = 7


def band_points(poles: Array, discrete: bool, across: int = _ACROSS) -> Array:
    """On the boundary, where a filter is used: beside each pole, and all over the band."""
    poles = poles[poles.imag >= 0]
    gaps, nearest = abs(signed_distances(poles, discrete)), on_boundary(poles, discrete)
    is_clear = gaps > ON_BOUNDARY * abs(poles)
    own = (np.angle(nearest) if discrete else nearest.imag)[is_clear]
    beside = own[:, None] + gaps[is_clear, None] * np.array([-1, 0, 1, 4])
    rates = np.append(
        abs(beside), np.linspace(0, np.pi if discrete else 4 * own.max(initial=0), across)
    )
    points = np.unique(np.exp(1j * rates) if discrete else 1j * rates)
    clearance = abs(points[:, None] - poles[~is_clear]).min(axis=1, initial=np.inf)
    return np.asarray(points[clearance > ON_BOUNDARY**0.5 * abs(points)])


@dataclass(frozen=True)
class SameFilter(Reference):
    """Any method may have the rounding of these sections."""

    sections: Sections
    is_enclosure: bool = False
    # "sos" or "tf", if no other form will do.
    form: str = ""

    def _yardstick(self) -> Yardstick:
        poles = modes(self.sections)
        points = np.append(band_points(poles, True), points_around(poles, True))
        condition = Response.of(self.sections, points).condition
        return Yardstick(self.sections.transfer_matrix(), points, condition, self.is_enclosure)

    def judge(self, answer: Answer[object]) -> Judgement:
        dt = self.sections.dt
        if self.form == "sos":
            return judge_by([read_sections(answer, dt)], self._yardstick())
        found = read_any_system(answer, "tf", (1, 1), dt, may_be_sections=not self.form)
        return judge_by([found], self._yardstick())

    def expect(self) -> Expectation:
        return Expectation(self._yardstick())
