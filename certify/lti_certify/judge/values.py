"""Judges a system, or one value of it, by the values it takes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_poly

from lti_certify.judge.answers import Answer, form_of, require_finite, system_text
from lti_certify.judge.evidence import Systems
from lti_certify.judge.floats import (
    Array,
    Data,
    array_text,
    norms,
    number_text,
    order,
    quotient,
)
from lti_certify.judge.sensitivity import (
    Response,
    rounded_values,
    sample_points,
    storage_slack,
    written_poles,
)
from lti_certify.judge.verdicts import (
    PASSED,
    ROUNDING,
    UNINFORMATIVE,
    Distance,
    Judgement,
    Probe,
    Verdict,
)
from lti_oracle import (
    Poly,
    RationalFunction,
    SingularError,
    TransferCoefficients,
    TransferMatrix,
)
from lti_oracle.algebra.poly import complex_quotients
from lti_oracle.algebra.scalars import to_fmpq

# An answer of higher order would take minutes to evaluate exactly.
_LARGEST_EXACT_ORDER = 150


def exact_values(system: Data | TransferMatrix, points: Array) -> Array:
    """The exact values, each rounded once. At a pole, infinity."""
    if isinstance(system, TransferCoefficients):
        # Entry by entry: rounded denominators share nothing, so their common multiple is huge.
        entries = [RationalFunction(*pair) for row in system._pairs() for pair in row]
        parts = [([x.numerator._raw], x.denominator._raw) for x in entries]
    else:
        matrix = system.transfer_matrix().matrix
        parts = [([x for row in matrix.numerator._rows() for x in row], matrix.denominator._raw)]
    values = [_exact_values(parts, point) for point in points.tolist()]
    return np.array(values, dtype=complex).reshape(len(points), *system.shape)


def _exact_values(parts: list[tuple[list[fmpq_poly], fmpq_poly]], point: complex) -> list[complex]:
    """Of each numerator over its denominator."""
    real, imag = to_fmpq(point.real), to_fmpq(point.imag)
    values = []
    for numerators, den in parts:
        try:
            pairs = complex_quotients(numerators, den, real, imag)
            values += [complex(int(a.p) / int(a.q), int(b.p) / int(b.q)) for a, b in pairs]
        except (SingularError, OverflowError):
            values += [complex(np.inf)] * len(numerators)
    return values


def grade(gaps: Array, sizes: Array, slack: Array) -> tuple[Verdict, str, float, int]:
    """The verdict and reason, the backward error, and the point that shows it best."""
    gaps = np.where(np.isnan(gaps), np.inf, gaps)
    # Data that is all zero has no scale of its own.
    balanced = quotient(gaps, np.where(slack[0] > 0, slack[0], slack[1]))
    distance = Distance(float(balanced.max()), float(quotient(gaps, slack[1]).max()))
    verdict, reason = distance.verdict(), "value"
    if verdict is Verdict.PASS and (gaps > UNINFORMATIVE * sizes).all() and sizes.any():
        verdict, reason = Verdict.ILL_POSED, "sensitive"
    return verdict, reason, distance.balanced, int(balanced.argmax())


class Yardstick(NamedTuple):
    """A system, points at which to compare with it, and the slack at each."""

    # A TransferMatrix is exactly what is expected; other data is the centre of an enclosure.
    expected: Data | TransferMatrix
    points: Array
    slack: Array


def yardstick(
    expected: TransferMatrix,
    given: Sequence[Data],
    combine: Callable[..., Response] = lambda response: response,
    hidden: Poly | None = None,
) -> Yardstick:
    """For the system that `combine` makes of the `given` ones.

    `hidden` has the poles of intermediate results that cancel out of `expected`.
    """
    poles = [poly for system in given for poly in written_poles(system)]
    points = sample_points([expected.matrix.denominator, hidden or Poly(1), *poles])
    return Yardstick(expected, points, combine(*(Response.of(x, points) for x in given)).slack)


def judge_system(terms: Sequence[Answer[Data]], *measure: Any, **options: Any) -> Judgement:
    """By the `yardstick` of the other arguments."""
    return judge_by(terms, yardstick(*measure, **options))


def judge_by(terms: Sequence[Answer[Data]], measure: Yardstick) -> Judgement:
    """Whether the sum of the terms is the expected system."""
    expected, points, slack = measure
    no_tolerance = isinstance(expected, TransferMatrix) and all(term.exact for term in terms)
    if no_tolerance:
        first, *others = (term.value.transfer_matrix() for term in terms)
        if sum(others, first) == expected:
            return PASSED
    wanted = exact_values(expected, points)
    found = sum(rounded_values(term.value, points) for term in terms)
    close = norms(found - wanted) <= np.fmin(ROUNDING / 8 * slack[0], UNINFORMATIVE * norms(wanted))
    if close.all() and not no_tolerance:
        return PASSED
    if all(order(term.value) <= _LARGEST_EXACT_ORDER for term in terms):
        found = sum(exact_values(term.value, points) for term in terms)
    stored = sum(storage_slack(term.value, points) for term in terms)
    slack = np.array([slack[0], slack[1] + stored])
    verdict, reason, error, at = grade(norms(found - wanted), norms(wanted), slack)
    if no_tolerance:
        verdict, reason = Verdict.WRONG, "value"
    if verdict is Verdict.PASS:
        return PASSED
    point, value = complex(points[at]), np.asarray(found)[at]
    where = f"value at {number_text(point)}: "
    shown = str(expected) if isinstance(expected, TransferMatrix) else system_text(expected)
    total = " + ".join(f"{form_of(term)}_value({term.name}, {point!r})" for term in terms)
    return Judgement(
        verdict,
        reason,
        f"{shown}\n{where}{array_text(wanted[at])}",
        "\n".join([*(system_text(term.value) for term in terms), where + array_text(value)]),
        error,
        halfway(total, wanted[at], value),
        evidence=Systems(expected, tuple(term.value for term in terms)),
    )


def judge_value(answer: Answer[Array], system: Data, point: complex) -> Judgement:
    points = np.array([point])
    wanted, slack = exact_values(system, points)[0], Response.of(system, points).slack
    require_finite(answer.name, answer.value, array_text(wanted))
    verdict, reason, error, _ = grade(
        norms(answer.value - wanted)[None], norms(wanted)[None], slack
    )
    if verdict is Verdict.PASS:
        return PASSED
    probe = matrix_probe(answer.name, wanted, answer.value)
    return Judgement(verdict, reason, array_text(wanted), array_text(answer.value), error, probe)


def halfway(expression: str, wanted: Array, found: Array) -> Probe:
    """Allows half the gap: far more than a correct method loses, and too little for this answer."""
    gap = float(np.abs(found - wanted).max())
    wanted = wanted if wanted.imag.any() else wanted.real
    return Probe(expression, wanted.tolist(), gap / 2 if np.isfinite(gap) else 1.0)


def matrix_probe(name: str, wanted: Array, found: Array) -> Probe:
    return halfway(f"np.reshape({name}, {wanted.shape})", wanted, found)
