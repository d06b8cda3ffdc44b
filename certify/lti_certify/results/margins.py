"""Margins, which are numbers with a scale of their own."""

from __future__ import annotations

import cmath
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from lti_certify.arguments import kind_of, systems_of
from lti_certify.judge import curves
from lti_certify.judge.answers import Answer, read_number
from lti_certify.judge.exact_values import exact_values
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Array, Data, number_text, order, vector
from lti_certify.judge.grading import grade
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.precision import precision
from lti_certify.judge.verdicts import VISIBLE, Judgement, Probe, Verdict, mildest
from lti_certify.results.choices import Whole
from lti_certify.results.nearby import Nearby
from lti_certify.results.numbers import Numbers
from lti_certify.results.reading import result_of
from lti_certify.results.result import Result
from lti_oracle import Interval, Margin, TransferCoefficients

PHANTOM = "phantom-crossing"
OTHER_CROSSING = "other-crossing"
_THREE_DB = 10 ** (-3 / 20)


def is_curve_lost(loop: Data) -> bool:
    """Whether a few roundings move the Nyquist curve visibly, as near z = 1 if sampling is fast.

    Distances are on the Riemann sphere, so that a value which stays huge has not moved.
    """
    points, size = curves.telling_points(loop), precision().rounding * precision().noise
    if isinstance(loop, TransferCoefficients):
        # Rounding can cancel a denominator altogether, which no random move would do.
        noise = size * np.polyval(abs(vector(loop.den[0, 0])), abs(points))
        num, den = (abs(np.polyval(vector(x[0, 0]), points)) for x in (loop.num, loop.den))
        if ((den <= noise) & (noise > VISIBLE * num)).any():
            return True
    moved = (kind_of(loop).nudged(loop, Nudge(seed, size)) for seed in range(2))
    first, *others = (_on_sphere(exact_values(x, points).ravel()) for x in (loop, *moved))
    return any(np.linalg.norm(first - other, axis=0).max() > VISIBLE for other in others)


def _on_sphere(values: Array) -> Array:
    tilt, turn = 2 * np.arctan(abs(values)), np.angle(values)
    return np.array([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)])


def centres(margins: Sequence[Margin]) -> list[float]:
    """Their bounds are far tighter than a float."""
    return [float(sum(margin.value) / 2) for margin in margins]


class _OfCurve(Numbers):
    """A figure of a Nyquist curve. Whatever rounding does, a nearby curve must have the answer."""

    # No loop has a lower one.
    _LEAST = 0.0

    @abstractmethod
    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        """False only if no nearby loop has this figure."""

    def _is_spoiled(self, loop: Data) -> bool:
        """In a way that no random move of the data may show."""
        return is_curve_lost(loop)

    def _can_jump_to(self, found: Array, nearby: Nearby) -> Array:
        # A few moves do not show every crossing that rounding can make.
        return np.full(found.shape, True)

    def judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        found, (loop,) = read_number(answer).value, systems_of(nearby.case)
        judgement = super().judge(answer, nearby)
        if found < self._LEAST and judgement.verdict is not Verdict.WRONG:
            texts = number_text(self.values.item()), number_text(found)
            probe = Probe(f"min({answer.name}, 0)", 0)
            return Judgement(Verdict.WRONG, "impossible", *texts, probe=probe)
        if judgement.verdict is Verdict.PASS:
            return judgement
        is_close = math.isclose(found, self.values.real.item(), rel_tol=VISIBLE)
        if not is_close and (math.isnan(found) or not self._is_of_nearby(loop, found)):
            if judgement.verdict is Verdict.WRONG:
                return judgement
            # The measured sensitivity has explained too much, so the error counts as it is seen.
            reason, exact = self._reason_for(found), self.values.real.item()
            miss = abs(found / exact - 1) if reason == "value" and exact else None
            return replace(judgement.because(Verdict.WRONG, reason, miss), miss=miss)
        if judgement.verdict.fails(strict=True) and self._is_spoiled(loop):
            return judgement.because(Verdict.ILL_POSED, "sensitive")
        return judgement

    def _reason_for(self, found: float) -> str:
        if not math.isfinite(found):
            return "not-finite"
        return "value" if np.isfinite(self.values) else "finite"

    def is_lost(self, nearby: Nearby) -> bool:
        return super().is_lost(nearby) or self._is_spoiled(*systems_of(nearby.case))

    def _is_fragile(self) -> bool:
        return False

    def expect(self, nearby: Nearby) -> Expectation:
        is_fragile = self._is_fragile() or self._is_spoiled(*systems_of(nearby.case))
        return super().expect(nearby)._replace(is_fragile=is_fragile)


class Encirclements(_OfCurve, Whole):
    _LEAST = -math.inf

    @classmethod
    def of(cls, count: int) -> Self:
        return cls(np.array(count, complex), np.zeros(()), np.array(Fraction(count), object))

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        """Each pole of the open or the closed loop that crosses the boundary changes it by one."""
        most = curves.crossings(loop, -1) + curves.crossings(loop, math.inf)
        return abs(found) <= order(loop) and abs(found - self.values.real.item()) <= most


class Bandwidth(_OfCurve):
    @classmethod
    def of(cls, bounds: Interval | None) -> Self:
        exact = result_of(bounds or math.inf)
        assert isinstance(exact, Numbers)
        return cls(exact.values, exact.radii, exact.rationals)

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        angle = found * float(loop.dt)
        if found == math.inf or found <= 0 or angle > math.pi * (1 + VISIBLE):
            return found == math.inf
        points = np.array([loop.dc_point, cmath.rect(1, angle) if loop.dt else 1j * found])
        least, most = curves.distances_from(loop, 0, points)
        return bool(least[1] <= most[0] * _THREE_DB and least[0] * _THREE_DB <= most[1])


@dataclass(frozen=True, eq=False)
class _Margin(_OfCurve):
    # Those of the other crossings, for a library that documents another choice.
    others: tuple[float, ...] = ()

    @classmethod
    def of(cls, margins: Sequence[Margin]) -> Self:
        """The first, or infinity if there is none."""
        first, *others = centres(margins) or [math.inf]
        return cls(np.array(first, complex), np.zeros(()), others=tuple(others))

    def _is_same(self, found: float, other: float) -> bool:
        return math.isclose(found, other, rel_tol=VISIBLE)

    def judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        judgement = super().judge(answer, nearby)
        if judgement.verdict is Verdict.WRONG and judgement.reason == "value":
            found = read_number(answer).value
            if any(self._is_same(found, x) for x in self.others):
                return replace(judgement, reason=OTHER_CROSSING)
        return judgement


class Offset(Numbers):
    """A difference from −180° or from −1, which has the rounding of that however small it is."""

    def sizes(self, scale: float) -> Array:
        return np.fmax(self._magnitudes(1), 1)


class Distance(_Margin, Offset):
    """The least one from −1."""

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        points = np.append(curves.telling_points(loop), curves.ends(loop))
        _, most = curves.distances_from(loop, -1, points)
        return 0 <= found < math.inf and bool(found <= most.min())


class Angle(_Margin, Offset):
    """In degrees. Half a turn has two names."""

    _LEAST = -360

    def _is_of_nearby(self, loop: Data, found: float) -> bool:
        if not abs(found) <= 360:
            return found == math.inf
        return curves.crossings(loop, -cmath.rect(1, math.radians(found))) > 0

    def _is_same(self, found: float, other: float) -> bool:
        return abs(math.remainder(found - other, 360)) <= VISIBLE * max(abs(other), 1)

    def _is_half_turn(self) -> bool:
        return math.isclose(abs(self.values.item()), 180, rel_tol=VISIBLE)

    def _judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        if not self._is_half_turn():
            return super()._judge(answer, nearby)

        def unsigned(other: Result) -> Result:
            return (
                Offset(np.array(abs(other.values), complex), other.radii)
                if isinstance(other, Angle)
                else other
            )

        size = Answer(f"abs({answer.name})", abs(read_number(answer).value))
        return unsigned(self).judge(size, nearby.focused(unsigned))

    def _is_fragile(self) -> bool:
        return self._is_half_turn()


def _nearness(factor: float) -> float:
    """1 for no margin at all, and 0 for an infinite one in either direction."""
    return min(factor, 1 / factor) if factor else 0.0


class Factor(_Margin):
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

    def _near(self) -> Offset:
        return Offset(np.array(_nearness(self.values.real.item()), complex), np.zeros(()))

    def _judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        found, wanted = read_number(answer).value, self.values.real.item()
        judgement = super()._judge(answer, nearby)
        if found == wanted or not found >= 0:
            return judgement
        if (
            math.isfinite(found + wanted)
            and max(map(_nearness, (found, wanted))) > precision().nearby
        ):
            return judgement

        def near(other: Result) -> Result:
            return other._near() if isinstance(other, Factor) else other

        gap = np.array([abs(_nearness(found) - _nearness(wanted))])
        graded = grade(gap, gap, 1 + nearby.focused(near).slack(self._near()))
        if graded.verdict is Verdict.PASS:
            graded = graded._replace(verdict=Verdict.INACCURATE, reason=PHANTOM)
        probe = judgement.probe or Probe(answer.name, wanted)
        far_out = graded.judgement(number_text(wanted), number_text(found), probe)
        if math.isfinite(found + wanted):
            return mildest([judgement, far_out])
        reason = "infinite" if math.isinf(found) else "finite"
        if far_out.verdict is Verdict.WRONG:
            return replace(far_out, reason=reason, error=None, miss=None)
        return far_out

    def _is_fragile(self) -> bool:
        return 0 < _nearness(self.values.real.item()) <= precision().nearby
