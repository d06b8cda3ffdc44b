"""Judges partial fractions and factors by their values: no float tells a double pole from two."""

from collections.abc import Callable, Iterator
from typing import Protocol

from lti_certify.compare.answers import Answer, read_roots
from lti_certify.compare.grading import forward_errors, grade
from lti_certify.compare.probes import Expression, Function, Probe
from lti_certify.compare.values import Yardstick, halfway
from lti_certify.compare.verdicts import Decided, Judgement, Verdict, passed
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text, number_text


class Terms(Protocol):
    """A scalar transfer function as a named tuple of arrays."""

    @property
    def _fields(self) -> tuple[str, ...]: ...
    def __iter__(self) -> Iterator[Array]: ...
    def values(self, points: Array) -> Array: ...


def parts_text(parts: Terms) -> str:
    return "\n".join(f"{k} = {array_text(x)}" for k, x in zip(parts._fields, parts, strict=True))


def read_lists(answer: Answer[object], fields: tuple[str, ...]) -> list[Array]:
    name, raw = answer.name, answer.value
    if not isinstance(raw, list | tuple) or len(raw) != len(fields):
        texts = f"a tuple ({', '.join(fields)})", " ".join(repr(raw).split())[:400]
        probe = Probe(Function.HAS_PARTS(name, len(fields)), True)
        raise Decided(Judgement(Verdict.WRONG, Reason.MALFORMED, *texts, probe=probe))
    parts = (Answer(name[k], part) for k, part in enumerate(raw))
    return [read_roots(x, infinite_allowed=False).value for x in parts]


def judge_by_values(
    evaluation: Callable[[complex], Expression],
    found: Terms,
    exact: Callable[[], Terms],
    measure: Yardstick,
    credit: Array,
) -> Judgement:
    """`evaluation` is how a reproducer works out the answer's value at a point."""
    points = measure.points
    wanted, values = exact_values(measure.expected, points), found.values(points)[:, None, None]
    graded = grade(
        abs(values - wanted).ravel(), forward_errors(values, wanted), measure.condition, credit
    )
    if graded.verdict is Verdict.PASS:
        return passed(graded.error)
    point, wanted, value = (
        complex(points[graded.at]),
        wanted[graded.at, 0, 0],
        values[graded.at, 0, 0],
    )
    where = f"\nvalue at {number_text(point)}: "
    return graded.judgement(
        parts_text(exact()) + where + number_text(wanted),
        parts_text(found) + where + number_text(value),
        halfway(evaluation(point), wanted, value),
    )
