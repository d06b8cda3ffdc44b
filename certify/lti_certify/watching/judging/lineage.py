"""Follows values from call to call, for the faults of a whole in which each call is right.

A system is known by its numbers, so no object of the script is marked or kept.
"""

import contextlib
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from functools import cache, partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from lti_certify.checks.bundled import without_form
from lti_certify.targets import translations as ask
from lti_certify.targets.questions import (
    DELAYS,
    NotJudged,
    Part,
    Question,
    Wired,
    checked,
    form,
    kind,
    numbers,
    scalar_tf,
    shape,
    static,
)
from lti_certify.targets.wire import StateSpace, TransferMatrix
from lti_certify.watching import records
from lti_certify.watching.copies import thawed
from lti_certify.watching.judging.translating import UNREADABLE, questions
from lti_certify.watching.judging.true_delay import FIGURES, RULES, UNKNOWN, Formula, Locus
from lti_certify.watching.libraries import is_arithmetic, name_of

# These read coefficients as those of powers of 1/z.
_FILTERS = "freqz", "lfilter", "group_delay"
# SciPy's other calls make no system that one of the faults below can come from.
_OF_SCIPY = *_FILTERS, "zpk2tf", "tf2zpk", "to_tf", "to_discrete"
_CONTINUOUS = "dcgain", "response", "margin", "count", "norm", "damping", "bandwidth", "care"
_DEEPEST = 100
# Above the rounding of a trip through degrees or decibels.
_SAME_DATA = 1e-9


class _Step(NamedTuple):
    """A question of a call, with its answer."""

    packed: bytes
    record: records.Recorded
    question: Question
    answer: Any

    @property
    def name(self) -> str:
        return name_of(self.record.function)

    def asked(self, part: Part, answer: Any) -> tuple[bytes, Question]:
        return self.packed, _question(
            self.question.operation, self.question.arguments, part, answer
        )


def _itself(value: Any) -> Any:
    return value


def _question(operation: str, arguments: tuple[Any, ...], part: Part, answer: Any) -> Question:
    """One that can be sent to the judge's process."""
    return Question(operation, arguments, partial(_itself, answer), part=part)


def _is_system(value: Any) -> bool:
    return isinstance(value, StateSpace | TransferMatrix)


def _is_scalar_tf(value: Any) -> bool:
    return isinstance(value, TransferMatrix) and shape(value) == (1, 1)


def _key(system: Any) -> object:
    if isinstance(system, StateSpace):
        parts = list(system[:4])
    else:
        parts = [x for part in system[:2] for row in part for x in row]
    # Adding zero takes the sign off a zero.
    return system.dt or 0, *((np.asarray(x, complex) + 0).tobytes() for x in parts)


def _operands(question: Question) -> list[Any]:
    given = (y for x in question.arguments for y in (x.blocks if isinstance(x, Wired) else [x]))
    return list(filter(_is_system, given))


def _steps(calls: dict[bytes, str]) -> Iterator[_Step]:
    for packed, function in calls.items():
        if function.startswith("control.") or name_of(function) in _OF_SCIPY:
            record = records.Recorded.unpacked(packed)
            # The judge meets the same trouble, and names it.
            with contextlib.suppress(Exception):
                for question in () if record.raised else questions(record):
                    answer = checked(x) if _is_system(x := question.answer()) else x
                    yield _Step(packed, record, question, answer)


def _formula(step: _Step, known: dict[object, Formula]) -> Formula:
    name, arguments = without_form(step.question.operation), step.question.arguments
    given = _operands(step.question)
    if name == "scale":
        given.append(static(np.full((1, 1), arguments[1], float), 0))
    terms = tuple(known.get(_key(x)) or Formula("system", (x,)) for x in given)
    depth = 1 + max(x.depth for x in terms)
    is_scalar = all(shape(x) == (1, 1) for x in given)
    return (
        Formula(name, terms, depth) if name in RULES and is_scalar and depth < _DEEPEST else UNKNOWN
    )


def _spread(seeds: list[tuple[Any, Formula]], steps: list[_Step]) -> dict[object, Formula]:
    """Each system that is made of a seed, with its formula."""
    users = defaultdict[object, list[_Step]](list)
    for step in steps:
        for operand in _operands(step.question) if _is_system(step.answer) else ():
            users[_key(operand)].append(step)
    # First what is reached, since a formula must wait for all of its operands.
    reached, waiting = set[object](), [x for x, _ in seeds]
    while waiting:
        for key in {_key(x) for x, _ in _variants(waiting.pop(), UNKNOWN)} - reached:
            reached.add(key)
            waiting += [x.answer for x in users[key]]
    known, ready = dict[object, Formula](), deque(seeds)
    while ready:
        for system, formula in _variants(*ready.popleft()):
            if (key := _key(system)) in known:
                continue
            known[key] = formula
            for step in users[key]:
                if all(
                    x in known for x in reached.intersection(map(_key, _operands(step.question)))
                ):
                    ready.append((step.answer, _formula(step, known)))
    return dict.fromkeys(reached, UNKNOWN) | known


def _variants(system: Any, formula: Formula) -> Iterator[tuple[Any, Formula]]:
    """A difference is asked as a sum, and a quotient as a product."""
    yield system, formula
    yield ask.negated(system), Formula("negative", (formula,), formula.depth)
    if _is_scalar_tf(system):
        turned = TransferMatrix(system.den, system.num, system.dt)
        yield turned, Formula("inverse", (formula,), formula.depth)


def _value_at(system: Any, rate: float) -> complex:
    point = np.exp(1j * rate * system.dt) if system.dt else 1j * rate
    if isinstance(system, TransferMatrix):
        return complex(np.polyval(system.num[0][0], point) / np.polyval(system.den[0][0], point))
    A, B, C, D = system[:4]
    return complex((C @ np.linalg.lstsq(point * np.eye(len(A)) - A, B)[0] + D).item())


def _data_margins(
    steps: list[_Step], known: dict[object, Formula]
) -> Iterator[tuple[bytes, Question]]:
    """Frequency data is known by its values: those of a system, at both ends and between."""
    loops = {_key(x.answer): x.answer for x in steps if _is_system(x.answer)}
    loops = {key: x for key, x in loops.items() if key in known and shape(x) == (1, 1)}
    table = cache(
        lambda *rates: np.array([[_value_at(x, w) for w in rates] for x in loops.values()])
    )
    for step in steps if loops else ():
        if step.question.part is Part.DATA_MARGINS:
            rates, values, margins = step.answer
            at = [0, len(rates) // 2, -1]
            fits = np.isclose(table(*rates[at]), values[at], _SAME_DATA, 0).all(axis=1)
            for key, loop in list(compress(loops.items(), fits))[-1:]:
                for name, found in zip(("gain", "phase"), margins, strict=False):
                    asked = f"{form(loop)}_{name}_margin"
                    yield (
                        step.packed,
                        _question(asked, (loop,), Part.TRUE_DELAY, (known[key], found)),
                    )


def _true_delays(steps: list[_Step]) -> Iterator[tuple[bytes, Question]]:
    pades = [
        (x.answer[0] if x.question.part else x.answer, x.question.arguments[0].item())
        for x in steps
        if x.name == "pade"
    ]
    # With no delay or no order, it is the number 1, which any script has.
    seeds = [(x, Formula("pade", (x, time))) for x, time in pades if np.size(x.den) > 1]
    known = _spread(seeds, steps) if seeds else {}
    yield from _data_margins(steps, known) if known else ()
    for step in steps if known else ():
        operation, arguments, _, _, part = step.question
        if not (formula := next((known.get(_key(x)) for x in _operands(step.question)), None)):
            continue
        if part is Part.MARGINS:
            gains, phases = ([*np.ravel(x), np.inf] for x in step.answer[:2])
            least = {
                "gain": min(gains, key=lambda x: abs(np.log(x))),
                "phase": min(phases, key=abs),
            }
            for name, found in least.items():
                asked = operation.replace("gain", name)
                yield step.packed, _question(asked, arguments, Part.TRUE_DELAY, (formula, found))
            # Only the nearest of each kind is held against the true delay.
            if len(gains) > 2 or len(phases) > 2:
                yield step.asked(Part.TRUE_DELAY, (UNKNOWN, None))
        elif part is Part.LOCUS:
            yield step.asked(Part.TRUE_DELAY, (formula, Locus(*step.answer)))
        elif part in (Part.DISK, Part.LEFT_COUNT):
            yield step.asked(Part.TRUE_DELAY, (UNKNOWN, None))
        elif without_form(operation) in FIGURES and not part:
            yield step.asked(Part.TRUE_DELAY, (formula, step.answer))


def _is_timeless(step: _Step) -> bool:
    given = [*thawed(step.record.arguments), *thawed(step.record.keywords).values()]
    systems = [x for x in given if kind(x) in ("ss", "tf")]
    return bool(systems) and all(x.dt is None for x in systems)


def _both_time_bases(steps: list[_Step]) -> Iterator[tuple[bytes, Question]]:
    simulations = [x for x in steps if x.question.part is Part.TIME_BASE and not x.answer]
    seeds = [
        (system, UNKNOWN)
        for x in (steps if simulations else ())
        if x.question.operation.endswith(_CONTINUOUS) and _is_timeless(x)
        for system in _operands(x.question)
    ]
    continuous = _spread(seeds, steps) if seeds else {}
    for step in simulations:
        if _key(step.question.arguments[0]) in continuous:
            yield step.asked(Part.TIME_BASE, True)


def _lost_samples(steps: list[_Step]) -> Iterator[tuple[bytes, Question]]:
    """A filter reads a short numerator from the left, and powers of z count from the right."""
    early, meant = dict[object, int](), set[object]()
    for step in steps:
        # Zeros and poles that came from coefficients go back to the same, however those are read.
        system = step.question.arguments[0] if step.name == "tf2zpk" else step.answer
        if _is_scalar_tf(system) and (system.dt or step.name in ("zpk2tf", "tf2zpk")):
            num, den = system.num[0][0], system.den[0][0]
            lag, lead = max(len(den) - len(num), 0), den[0] if step.name == "tf2zpk" else 1
            key = _key(scalar_tf(np.pad(num, (0, lag)) / lead, den / lead, 1))
            if lag and step.name != "tf2zpk":
                early[key] = lag
            else:
                meant.add(key)
    for step in steps:
        if step.name in _FILTERS and step.question.part is not Part.FREQUENCIES:
            system = step.question.arguments[0]
            if (key := _key(system)) in early and key not in meant:
                yield step.packed, _question("tf_poles", (system,), Part.LAG, early[key])


def _ignored_delays(
    calls: Collection[bytes], steps: list[_Step]
) -> Iterator[tuple[bytes, Question]]:
    """A script may keep a delay there as its own note, and then pass it to `pade`."""
    modelled = {x.question.arguments[0].item() for x in steps if x.name == "pade"}
    for packed in calls:
        record = records.Recorded.unpacked(packed)
        given = [*thawed(record.arguments), *thawed(record.keywords).values()]
        for system in (y for x in given for y in (x if isinstance(x, list) else [x]) if kind(y)):
            for name in sorted(set(DELAYS.split()) & vars(system).keys()):
                with contextlib.suppress(NotJudged, *UNREADABLE):
                    delay = max(set(numbers(getattr(system, name)).ravel().tolist()) - modelled)
                    if delay > 0:
                        yield packed, _question("pade", (delay, 1), Part.DEAD_TIME, (name, delay))


@np.errstate(all="ignore")
def further_questions(calls: dict[bytes, str]) -> dict[bytes, list[Question]]:
    """By packed call. `calls` gives the function of each."""
    names = set(map(name_of, calls.values()))
    own = [x for x, function in calls.items() if function.startswith("control.")]
    # A search of the bytes spares most scripts the translation of every call.
    delayed = [x for x in own if b"Delay" in x]
    is_timeless = any(b"dtN" in x and not is_arithmetic(calls[x]) for x in own)
    has_filter = not names.isdisjoint(_FILTERS) and (own or not names.isdisjoint(_OF_SCIPY[3:]))
    steps = list(_steps(calls)) if "pade" in names or is_timeless or has_filter else []
    found = defaultdict[bytes, list[Question]](list)
    for packed, question in (
        *_true_delays(steps),
        *_both_time_bases(steps),
        *(_lost_samples(steps) if has_filter else ()),
        *_ignored_delays(delayed, steps),
    ):
        found[packed].append(question)
    return dict(found)
