"""The L∞ norm. Where it is infinite, an error is a fair answer too."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import edge_plants, physical, planted
from lti_certify.cases.arguments import SS, Case
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_number
from lti_certify.compare.conditioning import by_measurement, measured_condition
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.grading import Grade, grade_whole
from lti_certify.compare.near_poles import least_peak
from lti_certify.compare.norms import (
    Finite,
    has_boundary_mode,
    is_near_boundary,
    judge_finite,
    judge_infinite,
    near_number,
    speed_and_gain,
    square_root,
    verdict_on_reaching_boundary,
)
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import rounded_values
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.floats import singular_values
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import modes, on_boundary
from lti_oracle import Peak, StateSpace, linf_norm_squared
from lti_strategies.draws import one_in

# The peak is nearly always at one of this many highest resonances.
_HINTS = 3
# A system is judged several times in a row, and its peak is dear.
_CACHED_PEAKS = 4
# This many times the fastest mode stands for infinite frequency.
_FAR = 1e9


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    return draw(planted.singles("ss", stable=not one_in(draw, 3)))


_EDGES = [physical.singles_of(edge_plants.resonant, "ss", stable=True)] * 3


@operation(Cases(_planted(), physical.mostly_stable(), edges=_EDGES), "L-infinity norm", system=SS)
def linf_norm(system: StateSpace) -> Reference:
    """The result is the peak of the largest singular value on the axis or the circle."""
    return LinfNorm(system)


@dataclass(frozen=True)
class LinfNorm(Reference):
    system: StateSpace

    def judge(self, raw: Answer[object]) -> Judgement:
        answer, system = read_number(raw), self.system
        peak = _peak(system)
        if peak is None:
            return judge_infinite(answer, system, least_peak)
        least = partial(least_peak, also_at=point_of(system, peak))
        finite = Finite(
            square_root(peak.lower), partial(_grade_linf, peak), least, speed_and_gain(system)[1]
        )
        return judge_finite(answer, system, finite, has_boundary_mode(system))

    def may_refuse(self) -> bool:
        system = self.system
        return has_boundary_mode(system) or is_near_boundary(system)

    def expect(self) -> Expectation:
        system = self.system
        peak = _peak(system)
        if peak is None:
            return Expectation(near_number(math.inf, 0), is_fragile=True)
        exact = math.sqrt(peak.lower)
        if has_boundary_mode(system):
            return Expectation(near_number(exact, exact), is_fragile=True)
        condition = float(measured_condition(exact, partial(_change_of_peak, system, peak)))
        is_fragile = verdict_on_reaching_boundary(system) is not Verdict.WRONG
        return Expectation(near_number(exact, condition), is_fragile)


def _grade_linf(peak: Peak, system: StateSpace, found: float) -> Grade:
    exact = square_root(peak.lower)
    return by_measurement(
        lambda condition: grade_whole(np.array(found), np.array(exact), float(condition)),
        exact,
        partial(_change_of_peak, system, peak),
    )


def _change_of_peak(system: StateSpace, peak: Peak, perturbation: Perturbation) -> float:
    moved = linf_norm_squared(perturbation.system(system), hints=[peak.place])
    return math.inf if moved is None else abs(square_root(moved.lower) - square_root(peak.lower))


def point_of(system: StateSpace, peak: Peak) -> complex:
    if peak.place is None:
        return complex(-1) if system.dt else 1j * _FAR * float(abs(modes(system)).max(initial=0))
    point = 1j * square_root(peak.place)
    return (1 + point) / (1 - point) if system.dt else point


@lru_cache(maxsize=_CACHED_PEAKS)
def _peak(system: StateSpace) -> Peak | None:
    """The highest resonances are tried first, which only spares the oracle some searching."""
    points = on_boundary(modes(system), bool(system.dt))
    points = np.unique(points[points.imag > 0])
    gains = singular_values(rounded_values(system, points))[:, 0]
    highest = points[np.argsort(-gains)[:_HINTS]]
    frequencies = np.tan(np.angle(highest) / 2) if system.dt else highest.imag
    return linf_norm_squared(system, hints=[Fraction(x**2) for x in frequencies])
