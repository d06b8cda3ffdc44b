"""The margins of a scalar loop under negative unit feedback, and its encirclements of −1."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Self

import numpy as np

from lti_certify.cases import open_loops, planted
from lti_certify.cases.hypotheses import is_defined
from lti_certify.checks.bundled import EITHER_FORM, Cases, Drawing, in_both_forms
from lti_certify.checks.operation import operation
from lti_certify.compare import curves
from lti_certify.compare.answers import Answer, read_number
from lti_certify.compare.curves import CurveFigure
from lti_certify.compare.general.choices import Whole
from lti_certify.compare.general.numbers import Numbers
from lti_certify.compare.grading import grade
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict, mildest
from lti_certify.core.floats import Array, Data, order
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import number_text
from lti_oracle import Margin, gain_margins, nyquist_count, phase_margins, stability_margin

# Two margins that are this alike in size are equally right.
_TIE = 1e-14

# They are needed to accept a case, and again to judge it.
_gain_margins, _phase_margins = (lru_cache(maxsize=16)(x) for x in (gain_margins, phase_margins))


def _has_one_gain_margin(loop: Data) -> bool:
    return _is_clear(list(map(math.log, centres(_gain_margins(planted.exact(loop))))))


def _has_one_phase_margin(loop: Data) -> bool:
    plant = planted.exact(loop)
    return is_defined(_phase_margins, plant) and _is_clear(centres(_phase_margins(plant)))


def _is_clear(margins: list[float]) -> bool:
    """Whether the first has no rival of the other sign, as that of any band-pass has."""
    return not any(x * margins[0] < 0 and abs(x + margins[0]) < _TIE * abs(x) for x in margins)


def _has_count(loop: Data) -> bool:
    return is_defined(nyquist_count, planted.exact(loop))


def loop_cases(
    has_answer: Callable[[Data], bool] = lambda loop: True,
    otherwise: str = "the loop has no pole, passes through −1, or has two margins that tie",
    planted_loops: Callable[[str], Drawing] = open_loops.planted_loops,
) -> dict[str, Cases]:
    return in_both_forms(
        lambda form: Cases(
            planted_loops(form),
            open_loops.physical_loops(form),
            edges=[open_loops.resonant_loops(form)] * 2,
            accepts=lambda loop: open_loops.is_plain(loop) and has_answer(loop),
            otherwise=otherwise,
            most_states=open_loops.MOST_DRAWN,
            max_order=open_loops.MOST_GIVEN,
        )
    )


@operation(loop_cases(_has_one_gain_margin), "Gain margin", loop=EITHER_FORM)
def x_gain_margin(loop: Data) -> Factor:
    """The result is the factor, nearest to 1, that puts a closed-loop pole on the boundary."""
    return Factor.of(_gain_margins(planted.exact(loop)))


@operation(loop_cases(_has_one_phase_margin), "Phase margin", loop=EITHER_FORM)
def x_phase_margin(loop: Data) -> Angle:
    """The result is the phase of −L in degrees, least in size over all crossovers."""
    return Angle.of(_phase_margins(planted.exact(loop)))


@operation(loop_cases(), "Stability margin", loop=EITHER_FORM)
def x_stability_margin(loop: Data) -> Distance:
    """The result is the least distance of the Nyquist curve from −1."""
    return Distance.of([stability_margin(planted.exact(loop))])


@operation(loop_cases(_has_count), "Nyquist count", loop=EITHER_FORM)
def x_nyquist_count(loop: Data) -> Encirclements:
    """The result is the number of clockwise encirclements of −1."""
    return Encirclements.of(nyquist_count(planted.exact(loop)))


def centres(margins: Sequence[Margin]) -> list[float]:
    """Their bounds are far tighter than a float."""
    return [float(sum(margin.value) / 2) for margin in margins]


class Encirclements(CurveFigure, Whole):
    _LEAST = -math.inf

    @classmethod
    def of(cls, count: int) -> Self:
        return cls(np.array(count, complex), np.zeros(()), np.array(Fraction(count), object))

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        """Each pole of the open or the closed loop that crosses the boundary changes it by one."""
        most = curves.crossings(loop, -1) + curves.crossings(loop, math.inf)
        return abs(found) <= order(loop) and abs(found - self.values.real.item()) <= most


@dataclass(frozen=True, eq=False)
class OneMargin(CurveFigure):
    # Those of the other crossings, for a library that documents another choice.
    others: tuple[float, ...] = ()

    @classmethod
    def of(cls, margins: Sequence[Margin]) -> Self:
        """The first, or infinity if there is none."""
        first, *others = centres(margins) or [math.inf]
        return cls(np.array(first, complex), np.zeros(()), others=tuple(others))

    def _is_same(self, found: float, other: float) -> bool:
        return math.isclose(found, other, rel_tol=VISIBLE)

    def judge(self, answer: Answer[object]) -> Judgement:
        judgement = super().judge(answer)
        if judgement.verdict is Verdict.WRONG and judgement.reason == Reason.VALUE:
            found = read_number(answer).value
            if any(self._is_same(found, x) for x in self.others):
                return replace(judgement, reason=Reason.OTHER_CROSSING)
        return judgement


class Offset(Numbers):
    """A difference from −180° or from −1, which has the rounding of that however small it is."""

    def sizes(self, scale: float) -> Array:
        return np.fmax(self._magnitudes(1), 1)


class Distance(OneMargin, Offset):
    """The least one from −1."""

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        points = np.append(curves.telling_points(loop), curves.ends(loop))
        _, most = curves.distances_from(loop, -1, points)
        return 0 <= found < math.inf and bool(found <= most.min())


class Angle(OneMargin, Offset):
    """In degrees. Half a turn has two names."""

    _LEAST = -360

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        if not abs(found) <= 360:
            return found == math.inf
        return curves.crossings(loop, -cmath.rect(1, math.radians(found))) > 0

    def _is_same(self, found: float, other: float) -> bool:
        return abs(math.remainder(found - other, 360)) <= VISIBLE * max(abs(other), 1)

    def in_size(self) -> Offset:
        return Offset(np.array(abs(self.values), complex), self.radii)

    def _is_half_turn(self) -> bool:
        return math.isclose(abs(self.values.item()), 180, rel_tol=VISIBLE)

    def _judge(self, answer: Answer[object]) -> Judgement:
        if not self._is_half_turn():
            return super()._judge(answer)

        def unsigned(other: Reference) -> Reference:
            return other.in_size() if isinstance(other, Angle) else other

        size = Answer(Function.ABS(answer.name), abs(read_number(answer).value))
        return self.in_size().among(self.nearby.focused(unsigned)).judge(size)

    def _is_fragile(self) -> bool:
        return self._is_half_turn()


def _nearness(factor: float) -> float:
    """1 for no margin at all, and 0 for an infinite one in either direction."""
    return min(factor, 1 / factor) if factor else 0.0


class Factor(OneMargin):
    """A gain margin. Rounding makes crossings far out, and those are nearly the same as none."""

    @staticmethod
    def are_alike(found: float, wanted: float) -> bool:
        """To the eye; or both are so far out that they are nearly none."""
        is_far_out = found >= 0 and max(map(_nearness, (found, wanted))) <= precision().nearby
        return is_far_out or math.isclose(found, wanted, rel_tol=VISIBLE)

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        # One this far out is nearly none.
        if found < 0 or found * precision().nearby > 1:
            return found > 0
        return curves.crossings(loop, -1 / found if found else math.inf) > 0

    def _is_spoiled(self, loop: Data) -> bool:
        return curves.stays_real(loop) or super()._is_spoiled(loop)

    def as_nearness(self) -> Offset:
        return Offset(np.array(_nearness(self.values.real.item()), complex), np.zeros(()))

    def _judge(self, answer: Answer[object]) -> Judgement:
        found, wanted = read_number(answer).value, self.values.real.item()
        judgement = super()._judge(answer)
        if found == wanted or not found >= 0:
            return judgement
        if (
            math.isfinite(found + wanted)
            and max(map(_nearness, (found, wanted))) > precision().nearby
        ):
            return judgement

        def near(other: Reference) -> Reference:
            return other.as_nearness() if isinstance(other, Factor) else other

        gap = np.array([abs(_nearness(found) - _nearness(wanted))])
        graded = grade(
            gap, gap, 1 + self.as_nearness().among(self.nearby.focused(near)).condition()
        )
        if graded.verdict is Verdict.PASS:
            graded = graded._replace(verdict=Verdict.INACCURATE, reason=Reason.PHANTOM_CROSSING)
        probe = judgement.probe or Probe(answer.name, wanted)
        far_out = graded.judgement(number_text(wanted), number_text(found), probe)
        if math.isfinite(found + wanted):
            return mildest([judgement, far_out])
        reason = Reason.INFINITE if math.isinf(found) else Reason.FINITE
        if far_out.verdict is Verdict.WRONG:
            return replace(far_out, reason=reason, error=None, forward_error=None)
        return far_out

    def _is_fragile(self) -> bool:
        return 0 < _nearness(self.values.real.item()) <= precision().nearby
