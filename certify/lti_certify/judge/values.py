"""Judges a system, or one value of it, by the values it takes."""

from collections.abc import Callable, Sequence

import numpy as np

from lti_certify.judge.answers import Answer, form_of, system_text
from lti_certify.judge.floats import Array, Data, array, array_text, norms, number_text, quotient
from lti_certify.judge.sensitivity import Response, sample_points, storage_slack, written_poles
from lti_certify.judge.verdicts import PASSED, UNINFORMATIVE, Distance, Judgement, Probe, Verdict
from lti_oracle import (
    Poly,
    RationalFunction,
    RationalMatrix,
    SingularError,
    TransferCoefficients,
    TransferMatrix,
)


def _exact_values(system: Data | TransferMatrix, points: Array) -> Array:
    """The exact values, each rounded once. At a pole, infinity."""
    if isinstance(system, TransferCoefficients):
        # Entry by entry: rounded denominators share nothing, so their common multiple is huge.
        parts = [RationalMatrix([[RationalFunction(*x)]]) for row in system._pairs() for x in row]
    else:
        parts = [system.transfer_matrix().matrix]
    values = [[_exact_value(part, point) for part in parts] for point in points.tolist()]
    return np.reshape(values, (len(points), *system.shape))


def _exact_value(matrix: RationalMatrix, point: complex) -> Array:
    try:
        real, imag = matrix.evaluate(point.real, point.imag)
        return np.asarray(array(real) + 1j * array(imag))
    except (SingularError, OverflowError):
        return np.full(matrix.shape, np.inf, dtype=complex)


def _grade(gaps: Array, sizes: Array, slack: Array) -> tuple[Verdict, str, float, int]:
    """The verdict and reason, the backward error, and the point that shows it best."""
    # Data that is all zero has no scale of its own.
    balanced = quotient(gaps, np.where(slack[0] > 0, slack[0], slack[1]))
    distance = Distance(float(balanced.max()), float(quotient(gaps, slack[1]).max()))
    verdict, reason = distance.verdict(), "value"
    if verdict is Verdict.PASS and (gaps > UNINFORMATIVE * sizes).all() and sizes.any():
        verdict, reason = Verdict.ILL_POSED, "sensitive"
    return verdict, reason, distance.balanced, int(balanced.argmax())


def judge_system(
    terms: Sequence[Answer[Data]],
    expected: TransferMatrix,
    given: Sequence[Data],
    combine: Callable[..., Response] = lambda response: response,
    hidden: Poly | None = None,
) -> Judgement:
    """Whether the sum of `terms` is `expected`, which `combine` makes of the `given` systems.

    `hidden` has the poles of intermediate results that cancel out of `expected`.
    """
    poles = [poly for system in given for poly in written_poles(system)]
    points = sample_points([expected.matrix.denominator, hidden or Poly(1), *poles])
    wanted = _exact_values(expected, points)
    found = sum(_exact_values(term.value, points) for term in terms)
    slack = combine(*(Response.of(system, points) for system in given)).slack.copy()
    slack[1] += sum(storage_slack(term.value, points) for term in terms)
    gaps = np.nan_to_num(norms(found - wanted), nan=np.inf, posinf=np.inf)
    verdict, reason, error, at = _grade(gaps, norms(wanted), slack)
    if verdict is Verdict.PASS:
        return PASSED
    point, value = complex(points[at]), np.asarray(found)[at]
    where = f"value at {number_text(point)}: "
    return Judgement(
        verdict,
        reason,
        f"{expected}\n{where}{array_text(wanted[at])}",
        "\n".join([*(system_text(term.value) for term in terms), where + array_text(value)]),
        error,
        _probe(
            " + ".join(f"{form_of(term)}_value({term.name}, {point!r})" for term in terms),
            wanted[at],
            value,
        ),
    )


def judge_value(answer: Answer[Array], system: Data, point: complex) -> Judgement:
    points = np.array([point])
    wanted, slack = _exact_values(system, points)[0], Response.of(system, points).slack
    verdict, reason, error, _ = _grade(
        norms(answer.value - wanted)[None], norms(wanted)[None], slack
    )
    if verdict is Verdict.PASS:
        return PASSED
    probe = _probe(f"np.reshape({answer.name}, {wanted.shape})", wanted, answer.value)
    return Judgement(verdict, reason, array_text(wanted), array_text(answer.value), error, probe)


def _probe(expression: str, wanted: Array, found: Array) -> Probe:
    # Half the gap: far more than a correct method loses, and too little for this answer.
    gap = float(np.abs(found - wanted).max())
    return Probe(expression, wanted.tolist(), gap / 2 if np.isfinite(gap) else 1.0)
