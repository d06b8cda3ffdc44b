"""Margins, which are numbers with a scale of their own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lti_certify.arguments import kind_of
from lti_certify.judge.answers import Answer, read_number
from lti_certify.judge.exact_values import exact_values
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Array, Data, number_text, vector
from lti_certify.judge.grading import grade
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.points import modes, on_boundary, points_around
from lti_certify.judge.precision import precision
from lti_certify.judge.verdicts import VISIBLE, Judgement, Probe, Verdict, mildest
from lti_certify.results.nearby import Nearby
from lti_certify.results.numbers import Numbers
from lti_certify.results.result import Result
from lti_oracle import Margin, TransferCoefficients

PHANTOM = "phantom-crossing"
OTHER_CROSSING = "other-crossing"


def is_curve_lost(loop: Data) -> bool:
    """Whether a few roundings move the Nyquist curve visibly, as near z = 1 if sampling is fast.

    Distances are on the Riemann sphere, so that a value which stays huge has not moved.
    """
    places = np.append(modes(loop), points_around(modes(loop), bool(loop.dt)))
    points = on_boundary(places, bool(loop.dt))
    size = precision().rounding * precision().noise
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


@dataclass(frozen=True, eq=False)
class _Margin(Numbers):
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


class Offset(_Margin):
    """A difference from −180° or from −1, which has the rounding of that however small it is."""

    def sizes(self, scale: float) -> Array:
        return np.fmax(self._magnitudes(1), 1)


class Angle(Offset):
    """In degrees. Half a turn has two names."""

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

    def expect(self, nearby: Nearby) -> Expectation:
        return super().expect(nearby)._replace(is_fragile=self._is_half_turn())


def _nearness(factor: float) -> float:
    """1 for no margin at all, and 0 for an infinite one in either direction."""
    return min(factor, 1 / factor) if factor else 0.0


class Factor(_Margin):
    """A gain margin. Rounding makes crossings far out, and those are nearly the same as none."""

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

    def expect(self, nearby: Nearby) -> Expectation:
        is_far_out = 0 < _nearness(self.values.real.item()) <= precision().nearby
        return super().expect(nearby)._replace(is_fragile=is_far_out)
