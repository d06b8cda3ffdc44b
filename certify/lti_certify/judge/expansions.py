"""Judges partial fractions and factors by their values: no float tells a double pole from two."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lti_certify.judge.answers import Answer, read_number, read_roots
from lti_certify.judge.exact_values import exact_values
from lti_certify.judge.floats import Array, Data, array_text, number_text, vector
from lti_certify.judge.grading import grade, misses
from lti_certify.judge.points import roots_of
from lti_certify.judge.precision import precision
from lti_certify.judge.values import Yardstick, halfway, same_system
from lti_certify.judge.verdicts import OUT_OF_RANGE, PASSED, Decided, Judgement, Probe, Verdict
from lti_oracle import TransferCoefficients, partial_fractions


class Expansion(NamedTuple):
    """Equal poles in a row have the powers 1, 2, …"""

    residues: Array
    poles: Array
    direct: Array

    def _powers(self) -> Array:
        powers = np.ones(len(self.poles))
        for k in np.flatnonzero(self.poles[1:] == self.poles[:-1]):
            powers[k + 1] += powers[k]
        return powers

    def _terms(self, points: Array) -> Array:
        return np.asarray(self.residues / (points[:, None] - self.poles) ** self._powers())

    def values(self, points: Array) -> Array:
        return np.asarray(self._terms(points).sum(axis=1) + np.polyval(self.direct, points))

    def storage_slack(self, points: Array) -> Array:
        """The change in value when each number is rounded, per unit of roundoff."""
        by_pole = self._powers() * abs(self.poles) / abs(points[:, None] - self.poles)
        terms = (abs(self._terms(points)) * (1 + by_pole)).sum(axis=1)
        # An answer that overflows earns no credit for it.
        total = terms + np.polyval(abs(self.direct), abs(points))
        return np.asarray(np.nan_to_num(total, nan=0.0, posinf=0.0))

    def numerator_slack(self, system: TransferCoefficients, points: Array) -> Array:
        """The change in value when the numerator is rounded anew at each pole.

        Every usual method does that. Where poles and zeros crowd, these errors do not cancel.
        """
        num, total = abs(vector(system.num[0, 0]) / vector(system.den[0, 0])[0]), 0 * abs(points)
        for pole, count in zip(*np.unique(self.poles, return_counts=True), strict=True):
            gaps, reach = abs(pole - self.poles[self.poles != pole]), 1 / abs(points - pole)
            last = np.polyval(num, abs(pole)) / gaps.prod()
            total += last * reach * (reach + (1 / gaps).sum()) ** (count - 1)
        return np.asarray(np.nan_to_num(total, nan=0.0, posinf=0.0) * len(num) * precision().noise)


class Factors(NamedTuple):
    zeros: Array
    poles: Array
    gain: Array

    def values(self, points: Array) -> Array:
        above, below = (np.log(points[:, None] - x).sum(axis=1) for x in (self.zeros, self.poles))
        return np.asarray(self.gain * np.exp(above - below))

    def storage_slack(self, points: Array) -> Array:
        places = np.append(self.zeros, self.poles)
        moved = (abs(places) / abs(points[:, None] - places)).sum(axis=1)
        return np.asarray(np.nan_to_num(abs(self.values(points)) * moved, nan=0.0, posinf=0.0))


def _text(parts: Expansion | Factors) -> str:
    return "\n".join(f"{k} = {array_text(x)}" for k, x in zip(parts._fields, parts, strict=True))


def _exact(system: TransferCoefficients) -> Expansion:
    terms, direct = partial_fractions(system.transfer_matrix())
    residues = np.array([complex(*x.residue.centre) for x in terms], complex)
    return Expansion(residues, np.array([complex(x.pole) for x in terms], complex), vector(direct))


def _lists(answer: Answer[object], fields: tuple[str, ...]) -> list[Array]:
    name, raw = answer.name, answer.value
    if not isinstance(raw, list | tuple) or len(raw) != len(fields):
        texts = f"a tuple ({', '.join(fields)})", " ".join(repr(raw).split())[:400]
        probe = Probe(f"has_parts({name}, {len(fields)})", True)
        raise Decided(Judgement(Verdict.WRONG, "malformed", *texts, probe=probe))
    parts = (Answer(f"{name}[{k}]", part) for k, part in enumerate(raw))
    return [read_roots(x, infinite_allowed=False).value for x in parts]


def _read(answer: Answer[object]) -> Expansion:
    name, found = answer.name, Expansion(*_lists(answer, Expansion._fields))
    if len(found.residues) != len(found.poles):
        probe = Probe(f"np.size({name}[0]) - np.size({name}[1])", 0)
        texts = "a residue for each pole", _text(found)
        raise Decided(Judgement(Verdict.WRONG, "shape", *texts, probe=probe))
    return found


def judge_expansion(answer: Answer[object], system: TransferCoefficients) -> Judgement:
    exact, limits = _exact(system), precision()
    # A fast pole beside a long delay has residues that no float can hold.
    if abs(exact.residues).max(initial=0) > limits.largest * limits.epsilon:
        return OUT_OF_RANGE
    found, measure = _read(answer), same_system(system, "tf")
    points = measure.points
    # Near poles have large residues that cancel, so even the exact ones lose digits once stored.
    measure = measure._replace(slack=measure.slack + exact.storage_slack(points))
    credit = found.storage_slack(points) + found.numerator_slack(system, points)
    return _by_values(f"sum_of_fractions({answer.name}", found, lambda: exact, measure, credit)


def judge_factors(answer: Answer[object], system: Data) -> Judgement:
    found, measure = Factors(*_lists(answer, Factors._fields)), same_system(system, "tf")
    read_number(Answer(f"{answer.name}[2]", found.gain))

    def exact() -> Factors:
        function = system.transfer_matrix()[0, 0]
        num, den = function.numerator, function.denominator
        return Factors(roots_of([num] if num else []), roots_of([den]), vector(num)[0])

    credit = found.storage_slack(measure.points)
    return _by_values(f"product_of_factors({answer.name}", found, exact, measure, credit)


def _by_values(
    call: str,
    found: Expansion | Factors,
    exact: Callable[[], Expansion | Factors],
    measure: Yardstick,
    credit: Array,
) -> Judgement:
    """`call` is how a reproducer evaluates the answer, up to the point."""
    points = measure.points
    wanted, values = exact_values(measure.expected, points), found.values(points)[:, None, None]
    graded = grade(abs(values - wanted).ravel(), misses(values, wanted), measure.slack, credit)
    if graded.verdict is Verdict.PASS:
        return PASSED
    point, wanted, value = (
        complex(points[graded.at]),
        wanted[graded.at, 0, 0],
        values[graded.at, 0, 0],
    )
    where = f"\nvalue at {number_text(point)}: "
    return graded.judgement(
        _text(exact()) + where + number_text(wanted),
        _text(found) + where + number_text(value),
        halfway(f"{call}, {point!r})", wanted, value),
    )
