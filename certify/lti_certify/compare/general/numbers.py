"""A number, or an array of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from lti_certify.cases.arguments import Argument, Listed
from lti_certify.compare import answers
from lti_certify.compare.answers import Answer
from lti_certify.compare.expectations import LEEWAY, Expectation, Near
from lti_certify.compare.general.measured import Measured
from lti_certify.compare.grading import FAINT, Grade, grade
from lti_certify.compare.polynomials import exact_probe
from lti_certify.compare.probes import Expression, Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict, passed
from lti_certify.core.floats import Array, quotient
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text, number_text
from lti_oracle import Matrix, Poly

# What `precise` leaves of a zero such as sin(π), beside the numbers at hand, is far below this.
_RESIDUE = 1e-60
# Of a longer array, a finding also names the entry that is worst.
_MOST_AT_A_GLANCE = 6
# A value that grows by this factor when the move shrinks is beside a pole.
_GROWTH = 1.01
# An answer may be this many jumps away from the values that the moves give.
_JUMPS = 2


@dataclass(frozen=True, eq=False)
class Numbers(Measured):
    """Each entry is judged by its own sensitivity, but rounding of the largest convicts none."""

    # Complex, and rounded once. Some may be infinite.
    values: Array
    # Each true value is within this of the one above.
    radii: Array
    # The same as Fractions, if all are rational.
    rationals: Array | None = None
    # An absolute one that the specification states, in place of the measured one.
    tolerance: float | None = None

    @property
    def largest(self) -> float:
        return float(abs(self.values[np.isfinite(self.values)]).max(initial=0))

    def is_like(self, other: Reference) -> bool:
        return isinstance(other, Numbers) and other.values.shape == self.values.shape

    def change(self, other: Self) -> Array:
        return np.where(other.values == self.values, 0, abs(other.values - self.values)).ravel()

    def _magnitudes(self, scale: float) -> Array:
        """Zero for what is infinite, or cannot be told from zero."""
        sizes = np.nan_to_num(abs(self.values), posinf=0).ravel()
        return np.where(sizes > self.radii.ravel() + _RESIDUE * scale, sizes, 0)

    def _envelope(self, magnitudes: Array) -> Array:
        """For each entry, the size of the numbers that any method may have mixed into it."""
        return np.full(magnitudes.shape, magnitudes.max(initial=0))

    def _for_zeros(self, envelope: Array, scale: float) -> Array | float:
        return scale

    def sizes(self, scale: float) -> Array:
        envelope = self._envelope(own := self._magnitudes(scale))
        sizes = np.where(own > 0, np.fmax(own, FAINT * envelope), self._for_zeros(envelope, scale))
        # In fixed point, an error is as large for a small number as at full scale.
        return np.fmax(sizes, 1) if precision().lsb else sizes

    def _shaped(self, answer: Answer[object]) -> Answer[object]:
        """Languages differ on whether a vector is a row, a column or neither."""
        shape, given = self.values.shape, answers.as_array(answer.value)
        is_vector = all(x and max(x) == np.prod(x) for x in (shape, given.shape))
        if is_vector and 1 in (len(shape), given.ndim) and given.size == self.values.size:
            return replace(answer, value=given.reshape(shape))
        return answer

    def _naming(self, answer: Answer[object]) -> Callable[[int], Expression]:
        """The expression for each entry, in a reproducer."""
        return lambda k: Function.ELEMENT(answer.name, k) if self.values.ndim else answer.name

    def _judge(self, answer: Answer[object]) -> Judgement:
        shaped = self._shaped(answer)
        found = answers.read_array(shaped, self.values.shape).value
        if not answer.exact or self.rationals is None or self.tolerance is not None:
            return self.compare(found.ravel(), self._naming(answer))
        flat = answers.as_array(shaped.value).ravel()
        if not (at := np.flatnonzero(flat != self.rationals.ravel())).size:
            return PASSED
        given, wanted = flat[at[0]], self.rationals.flat[at[0]]
        probe = exact_probe(self._naming(answer)(at[0]), Poly([wanted]))
        return Judgement(Verdict.WRONG, Reason.VALUE, str(wanted), str(given), probe=probe)

    def compare(self, found: Array, naming: Callable[[int], Expression]) -> Judgement:
        """`found` is flat, and `naming` gives the expression for one of its entries."""
        wanted, sizes, limits = self.values.ravel(), self.sizes(self.nearby.scale), precision()
        gaps = np.nan_to_num(abs(found - wanted), nan=np.inf, posinf=np.inf)
        gaps[(found == wanted) | (gaps <= self.radii.ravel() + limits.underflow)] = 0
        if self.tolerance is not None:
            return self._held_to(self.tolerance, found, gaps, naming)
        if (gaps <= limits.rounding * sizes).all():
            is_loose = (self.radii.ravel() > limits.nearby * sizes).any()
            if is_loose:
                return Judgement(Verdict.ILL_POSED, Reason.LOOSE_ENCLOSURE)
            return passed(quotient(gaps, sizes).max(initial=0))
        mixed, seen = self._envelope(self._magnitudes(self.nearby.scale)), quotient(gaps, sizes)
        for condition in self.growing_condition() if seen.max() <= VISIBLE else ():
            if (graded := grade(gaps, seen, sizes + condition, mixed)).verdict is Verdict.PASS:
                return passed(graded.error)
        graded = grade(gaps, seen, condition := sizes + self.condition(), mixed)
        if graded.verdict is Verdict.ILL_POSED and not np.isfinite(condition).all():
            graded = graded._replace(reason=Reason.JUMPS)
            is_stray = np.isinf(condition) & (seen > VISIBLE) & ~self.can_jump_to(found)
            if is_stray.any():
                graded = grade(gaps, seen, np.where(is_stray, sizes, condition), mixed)
        at = graded.at
        probe = _probe(naming(at), complex(wanted[at]), float(min(gaps[at], sizes[at])) / 2)
        judgement = graded.judgement(self._text(wanted, at), self._text(found, at), probe)
        if graded.verdict is Verdict.WRONG and np.isinf(gaps[at]):
            reason = Reason.FINITE if np.isfinite(found[at]) else Reason.NOT_FINITE
            return replace(judgement, reason=reason, error=None, forward_error=None)
        return judgement

    def _held_to(
        self, tolerance: float, found: Array, gaps: Array, naming: Callable[[int], Expression]
    ) -> Judgement:
        wanted = self.values.ravel()
        if not (gaps > tolerance + np.spacing(self.largest)).any():
            return PASSED
        at = int(gaps.argmax())
        texts = f"{self._text(wanted, at)}\nto within {tolerance:.3g}", self._text(found, at)
        probe = _probe(naming(at), complex(wanted[at]), tolerance)
        miss = float(gaps[at] / (self.largest or 1))
        return Judgement(Verdict.WRONG, Reason.VALUE, *texts, probe=probe, forward_error=miss)

    def can_jump_to(self, found: Array) -> Array:
        """For each entry, whether it is among the values that rounding of the arguments gives."""
        own = self.values.ravel()
        values, has_pole = [own], np.zeros(own.shape, bool)
        for pair in self.nearby.landings():
            alike = [x.values.ravel() for x in pair if isinstance(x, Numbers) and self.is_like(x)]
            if len(alike) < len(pair):
                return np.full(own.shape, True)
            far, near = alike
            values += alike
            has_moved = abs(near - own) > VISIBLE * abs(near)
            has_pole |= has_moved & (abs(near) > _GROWTH * abs(far))
        table = np.array(values)
        finite = np.where(np.isfinite(table), table, np.nan)
        # Several jumps can add up, and no move shows that.
        reach = _JUMPS * np.fmax.reduce(abs(finite[:, None] - finite), axis=(0, 1))
        is_near = (abs(finite - found) <= reach + VISIBLE * abs(finite)) | (table == found)
        is_huge = ~(_JUMPS * abs(found) < abs(table).min(axis=0))
        return np.asarray(
            is_near.any(axis=0) & ~has_pole | is_huge & has_pole | self.nearby.is_refused()
        )

    def _text(self, flat: Array, at: int) -> str:
        text = array_text(flat.reshape(self.values.shape))
        index = ", ".join(map(str, np.unravel_index(at, self.values.shape)))
        return text + f"\nat [{index}]: {number_text(flat[at])}" * (flat.size > _MOST_AT_A_GLANCE)

    def as_residual(self) -> Grade:
        """By how far the arguments must move for it to vanish."""
        if not (gaps := np.fmax(abs(self.values) - self.radii, 0).ravel()).any():
            return Grade(Verdict.PASS, Reason.NONE, 0.0, 0.0, 0)
        mixed = self._envelope(np.nan_to_num(condition := self.condition(), posinf=0))
        return grade(gaps, np.zeros(gaps.shape), condition + FAINT * mixed, mixed)

    def read(self, answer: Answer[object]) -> Argument:
        given = answers.read_reals(self._shaped(answer), self.values.shape).value
        return Matrix(given) if given.ndim == 2 else _listed(given.tolist())

    def expect(self) -> Expectation:
        if self.tolerance is not None:
            return Expectation(Near(self.values, np.array([self.tolerance / LEEWAY])))
        sizes = self.sizes(self.nearby.scale)
        condition = sizes + self._envelope(self._magnitudes(self.nearby.scale)) + self.condition()
        return Expectation(
            Near(self.values, np.append(condition, self.nearby.scale * (not sizes.size)))
        )


def _probe(expression: Expression, wanted: complex, tolerance: float) -> Probe:
    if np.isinf(wanted):
        return Probe(expression, np.inf if wanted.real > 0 else -np.inf)
    return Probe(expression, wanted if wanted.imag else wanted.real, tolerance)


def _listed(given: object) -> Argument:
    if isinstance(given, list):
        return Listed(map(_listed, given))
    assert isinstance(given, Fraction | int | float)
    return Fraction(given)
