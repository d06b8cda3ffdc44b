"""Judges a system, or one value of it, by the values it takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from lti_certify.cases.arguments import kind_of
from lti_certify.compare.answers import Answer, read_system, require_finite
from lti_certify.compare.evidence import Systems
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.grading import Grade, forward_errors, grade
from lti_certify.compare.near_poles import distances_to_values
from lti_certify.compare.probes import Expression, Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import (
    Response,
    conversion_condition,
    rounded_values,
    storage_condition,
)
from lti_certify.compare.verdicts import ABSURD, PASSED, VISIBLE, Judgement, Verdict, passed, worst
from lti_certify.core.exact_values import exact_values, is_large
from lti_certify.core.floats import LARGE, Array, Data, norms, order, quadruple, quotient
from lti_certify.core.points import landmarks, modes, points_around, rough_roots
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text, is_short, number_text, system_text
from lti_oracle import (
    Poly,
    Sections,
    StateSpace,
    TransferCoefficients,
    TransferMatrix,
)

# An answer of higher order would take minutes to evaluate with certainty.
_LARGEST_EXACT_ORDER = 300
# Floating point evaluates a system to far better than this part of what rounding explains.
_CLEARLY = 1 / 8
_VALUE = {"ss": Function.SS_VALUE, "tf": Function.TF_VALUE, "sos": Function.SOS_VALUE}
# A probe allows this part of the gap: far more than a sound method loses, and too little for the
# answer that was found.
PROBE_SHARE = 1 / 2


class Yardstick(NamedTuple):
    """A system, points at which to compare with it, and the condition number at each."""

    expected: Data | TransferMatrix
    points: Array
    condition: Array
    # Whether `expected` is only the centre of an enclosure.
    is_enclosure: bool = False


@dataclass(frozen=True)
class ByValues(Reference):
    """A system in this form, judged by its values and then by its structure."""

    measure: Yardstick
    form: str

    def judge(self, answer: Answer[object]) -> Judgement:
        expected = self.measure.expected
        found = read_system(answer, self.form, expected.shape, expected.dt)
        values = judge_by([found], self.measure)
        return (
            worst([values, self.judge_structure(found)])
            if values.verdict is Verdict.PASS
            else values
        )

    def judge_structure(self, answer: Answer[Data]) -> Judgement:
        return PASSED

    def expect(self) -> Expectation:
        return Expectation(self.measure)


def yardstick(
    expected: StateSpace | TransferMatrix,
    given: Sequence[Data],
    combine: Callable[..., Response] = lambda response: response,
    hidden: Poly | None = None,
) -> Yardstick:
    """For the system that `combine` makes of the `given` ones.

    A state-space `expected` is the plain realization, whose own rounding any method may have.
    `hidden` has the poles of intermediate results that cancel out of `expected`.
    """
    own = modes(expected) if isinstance(expected, StateSpace) else _poles(expected)
    places = [own, rough_roots([hidden or Poly(1)]), *map(landmarks, given)]
    points = points_around(np.concatenate(places), bool(expected.dt))
    condition = combine(*(Response.of(x, points) for x in given)).condition
    if isinstance(expected, StateSpace) and expected is not given[0]:
        condition = condition + Response.of(expected, points).condition
    return Yardstick(expected, points, condition)


def same_system(system: Data, form: str) -> Yardstick:
    """For another description of the system, in that form."""
    if not isinstance(system, StateSpace):
        return yardstick(system.transfer_matrix(), [system])
    measure = yardstick(system, [system])
    if form == "ss":
        return measure
    return measure._replace(
        condition=measure.condition + conversion_condition(*quadruple(system), measure.points)
    )


def _poles(plant: TransferMatrix) -> Array:
    if plant.matrix.denominator.degree() <= LARGE:
        return rough_roots([plant.matrix.denominator])
    return rough_roots({x.denominator for row in plant.matrix.tolist() for x in row})


def judge_system(
    terms: Sequence[Answer[Data]],
    expected: StateSpace | TransferMatrix,
    given: Sequence[Data],
    combine: Callable[..., Response] = lambda response: response,
    hidden: Poly | None = None,
) -> Judgement:
    """By the `yardstick` of the other arguments."""
    return judge_by(terms, yardstick(expected, given, combine, hidden))


def judge_by(terms: Sequence[Answer[Data]], measure: Yardstick) -> Judgement:
    """Whether the sum of the terms is the expected system."""
    expected, points = measure.expected, measure.points
    no_tolerance = not measure.is_enclosure and all(term.exact for term in terms)
    if no_tolerance:
        first, *others = (term.value.transfer_matrix() for term in terms)
        if sum(others, first) == expected.transfer_matrix():
            return PASSED
    graded, wanted, found = _compared([term.value for term in terms], measure)
    if no_tolerance:
        graded = graded._replace(verdict=Verdict.WRONG, reason=Reason.VALUE)
    if graded.verdict is Verdict.PASS:
        return passed(graded.error)
    point, wanted, found = complex(points[graded.at]), wanted[graded.at], found[graded.at]
    where = f"value at {number_text(point)}: "
    total = reduce(add, (_VALUE[kind_of(term.value).name](term.name, point) for term in terms))
    judgement = graded.judgement(
        f"{expected_text(expected)}\n{where}{array_text(wanted)}",
        "\n".join([*(system_text(term.value) for term in terms), where + array_text(found)]),
        halfway(total, wanted, found),
    )
    return replace(judgement, evidence=Systems(expected, tuple(term.value for term in terms)))


def _compared(terms: Sequence[Data], measure: Yardstick) -> tuple[Grade, Array, Array]:
    """The grade, and the expected and the observed values.

    Floating point is enough to see that an answer is close. Only exact values convict.
    """
    expected, points, condition, _ = measure
    is_dear = any(map(is_large, (expected, *terms)))
    found = np.sum([rounded_values(term, points) for term in terms], axis=0)
    close = _CLEARLY * precision().rounding * np.nan_to_num(condition, nan=np.inf)

    def is_close(wanted: Array) -> bool:
        is_near = (norms(found - wanted) <= close).all()
        return bool(is_near and forward_errors(found, wanted).max() <= VISIBLE)

    def clear_pass(wanted: Array) -> tuple[Grade, Array, Array]:
        error = float(quotient(norms(found - wanted), condition).max(initial=0))
        return Grade(Verdict.PASS, Reason.NONE, error, 0.0, 0), wanted, found

    if not isinstance(expected, StateSpace):
        wanted = exact_values(expected, points)
    elif is_close(wanted := rounded_values(expected, points)):
        return clear_pass(wanted)
    elif not is_dear:
        wanted = exact_values(expected, points)
    if is_close(wanted):
        return clear_pass(wanted)
    if isinstance(expected, TransferMatrix) and isinstance(terms[0], TransferCoefficients):
        # Even the exact result loses this much once it is written down.
        is_cascade = isinstance(terms[0], Sections) and expected.is_proper()
        written = Sections.of(expected) if is_cascade else TransferCoefficients.of(expected)
        condition = condition + storage_condition(written, points)
    stored = np.sum([storage_condition(term, points) for term in terms], axis=0)
    # Where a plain realization exists, a poor basis may visibly cost its one rounding and no more.
    has_free_basis = all(isinstance(x, StateSpace) for x in (expected, *terms))
    is_sure = np.full(len(points), any(order(x) > _LARGEST_EXACT_ORDER for x in terms))
    unsure = np.flatnonzero(~is_sure & (not is_dear))
    while True:
        if len(unsure):
            found[unsure] = np.sum([exact_values(x, points[unsure]) for x in terms], axis=0)
            if is_dear:
                wanted[unsure] = exact_values(expected, points[unsure])
            is_sure[unsure] = True
        seen = forward_errors(found, wanted)
        once = stored * precision().epsilon / precision().rounding
        credit = np.where(has_free_basis & (seen > VISIBLE), once, stored)
        gaps = norms(found - wanted)
        is_absurd = (np.fmin(gaps, seen) > ABSURD) & np.isfinite(gaps)
        graded = grade(
            gaps, seen, np.where(is_absurd, 1, condition), np.where(is_absurd, 0, credit)
        )
        if is_sure[graded.at] or not graded.verdict.fails(strict=True):
            return graded, wanted, found
        unsure = np.array([graded.at])


def expected_text(expected: Data | TransferMatrix) -> str:
    """As an exact transfer matrix if that is readable, and otherwise in decimals."""
    if isinstance(expected, TransferMatrix):
        written: Data = TransferCoefficients.of(expected)
    else:
        written = expected
    if order(written) > LARGE:
        return system_text(written)
    plant = expected.transfer_matrix()
    polys = plant.matrix.denominator, *(x for row in plant.matrix.numerator.tolist() for x in row)
    is_readable = is_short(x for poly in polys for x in poly.coefficients())
    return str(plant) if is_readable else system_text(written)


def is_near_pole(system: Data, point: complex) -> bool:
    """Whether rounding alone can put a pole of the data there."""
    return not np.isfinite(Response.of(system, np.array([point])).condition).all()


def grade_values(
    system: Data, points: Array, found: Array, wanted: Array, condition: Array
) -> Grade:
    """Each point is read on its own. Where rounding can put a pole, by the backward error."""
    seen = np.concatenate(
        [forward_errors(x[None], y[None]) for x, y in zip(found, wanted, strict=True)]
    )
    gaps, is_lost = norms(found - wanted), ~np.isfinite(condition)
    for k in np.flatnonzero(is_lost):
        # One entry that meets the pole can spoil all the others.
        is_seen = seen[k] > VISIBLE and np.isfinite(found[k]).all()
        gaps[k] = distances_to_values(system, points[k], found[k]).max() if is_seen else 0
    return grade(gaps, seen, np.where(is_lost, 1, condition))


def judge_value(answer: Answer[Array], system: Data, point: complex) -> Judgement:
    points, found = np.array([point]), answer.value
    wanted, condition = exact_values(system, points), Response.of(system, points).condition
    if np.isfinite(condition).all():
        require_finite(answer.name, found, wanted[0])
    graded = grade_values(system, points, found[None], wanted, condition)
    if not np.isfinite(found).all():
        graded = graded._replace(verdict=Verdict.ILL_POSED, reason=Reason.NEAR_POLE)
    if graded.verdict is Verdict.PASS:
        return passed(graded.error)
    probe = matrix_probe(answer.name, wanted[0], found)
    return graded.judgement(array_text(wanted[0]), array_text(found), probe)


def halfway(expression: Expression, wanted: Array, found: Array) -> Probe:
    """A probe that `wanted` passes and `found` fails."""
    gap = float(np.abs(found - wanted).max())
    wanted = wanted if wanted.imag.any() else wanted.real
    return Probe(expression, wanted.tolist(), gap * PROBE_SHARE if np.isfinite(gap) else 1.0)


def matrix_probe(name: Expression, wanted: Array, found: Array) -> Probe:
    return halfway(Function.RESHAPE(name, wanted.shape), wanted, found)
