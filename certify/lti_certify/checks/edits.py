"""Shrinks a failing case by editing the systems themselves: fewer states, channels and digits.

Hypothesis shrinks the choices that built a system. This goes on where no choices are simpler, and
works on systems from files too.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice

from lti_certify.cases.arguments import Argument, Case, Parameter, complexity, kind_of, systems_of
from lti_certify.cases.arguments.states import State, StateIndices
from lti_certify.cases.arguments.systems import with_states
from lti_certify.core.floats import Data
from lti_oracle import Matrix, PolyMatrix, StateSpace, TransferCoefficients


def simplify(
    case: Case,
    kinds: Sequence[Parameter],
    fails: Callable[[Case], bool],
    budget: float,
    cost: Callable[[Case], float] = lambda case: 1,
) -> Case:
    """Greedy: take any edit that is simpler and still fails, until the tries cost `budget`."""
    tried, start, passed = {case}, case, 0
    while True:
        limit = complexity(case)
        for index, candidate in islice(enumerate(edits(case, kinds)), passed, None):
            if candidate in tried or (size := complexity(candidate)) >= limit:
                continue
            tried.add(candidate)
            if (budget := budget - cost(candidate)) < 0:
                return case
            if fails(candidate):
                # After a change of digits, the edits before it would mostly fail again.
                case, passed = candidate, index * (size[:2] == limit[:2])
                break
        else:
            if case is start or not passed:
                return case
            start, passed = case, 0


def edits(case: Case, kinds: Sequence[Parameter]) -> Iterator[Case]:
    if len(systems_of(case)) == 3:
        yield from (case[1:], case[:2])
    for dt in (0, 1):
        yield tuple(_with_period(x, dt) if isinstance(x, Data) else x for x in case)
    yield from _with_fewer_samples(case, kinds)
    yield from _with_fewer_states(case)
    yield from _without_an_index(case, kinds)
    yield from _without_a_channel(case)
    for edit in (_smaller, _plainer):
        for index, argument in enumerate(case):
            for edited in edit(argument):
                yield (*case[:index], edited, *case[index + 1 :])


def _smaller(argument: Argument) -> Iterable[Argument]:
    return kind_of(argument).smaller(argument)


def _plainer(argument: Argument) -> Iterable[Argument]:
    return kind_of(argument).plainer(argument)


def _with_period(system: Data, dt: int) -> Data:
    if isinstance(system, StateSpace):
        return StateSpace(system.A, system.B, system.C, system.D, dt)
    return TransferCoefficients(system.num, system.den, dt)


def _with_fewer_samples(case: Case, kinds: Sequence[Parameter]) -> Iterator[Case]:
    """The rows of a signal count time, under the letter "t"."""
    for index, (kind, x) in enumerate(zip(kinds, case, strict=False)):
        if isinstance(x, Matrix) and kind.axes[:1] == ("t",):
            count = x.shape[0]
            parts = [x[:end, :] for end in (*range(2, min(count, 9)), count // 2, count - 1)]
            for part in (*parts, x[count // 2 :, :], x[1:, :]):
                yield (*case[:index], part, *case[index + 1 :])


def _with_fewer_states(case: Case) -> Iterator[Case]:
    """From the system, and from the arguments that refer to its states."""
    system, *others = case
    if isinstance(system, StateSpace) and any(isinstance(x, State | StateIndices) for x in others):
        states = range(system.nstates)
        halves = [states[: len(states) // 2], states[len(states) // 2 :]]
        for kept in [*halves, *([k for k in states if k != gone] for gone in states)]:
            rest = (x.among(kept) if isinstance(x, State | StateIndices) else x for x in others)
            yield with_states(system, kept), *rest


def _without_an_index(case: Case, kinds: Sequence[Parameter]) -> Iterator[Case]:
    """Drop one state or input from all the matrices that share it, and from what goes with them."""
    pairs = list(zip(kinds, case, strict=False))
    sizes = {
        letter: size
        for kind, x in pairs
        if isinstance(x, Matrix | PolyMatrix)
        for letter, size in zip(kind.axes, x.shape, strict=True)
        if letter != "t"
    }

    def reduced(kind: Parameter, x: Argument, letter: str, gone: int) -> Argument:
        kept = [k for k in range(sizes[letter]) if k != gone]
        if isinstance(x, Matrix | PolyMatrix):
            rows, columns = (kept if axis == letter else slice(None) for axis in kind.axes)
            return x[rows, columns]
        if isinstance(x, StateSpace):
            side = int(letter == "m")
            return with_states(x, kept) if letter == "n" else _drop_channel(x, side, gone)
        return x[:-1] if letter == "n" and isinstance(x, tuple) else x

    for letter, size in sizes.items():
        for gone in range(size if size > 1 else 0):
            yield tuple(reduced(kind, x, letter, gone) for kind, x in pairs)


def _without_a_channel(case: Case) -> Iterator[Case]:
    """A channel may be one side of one system, or link two, or run round a loop."""
    systems = systems_of(case)
    sides = [(index, axis) for index in range(len(systems)) for axis in (0, 1)]
    for count in (1, 2, 4):
        for chosen in combinations(sides, count):
            sizes = {systems[index].shape[axis] for index, axis in chosen}
            for channel in range(max(sizes) if len(sizes) == 1 and sizes != {1} else 0):
                edited = list(systems)
                for index, axis in chosen:
                    edited[index] = _drop_channel(edited[index], axis, channel)
                yield (*edited, *case[len(systems) :])


def _drop_channel(system: Data, axis: int, channel: int) -> Data:
    outputs, inputs = (
        [k for k in range(size) if (side, k) != (axis, channel)]
        for side, size in enumerate(system.shape)
    )
    if isinstance(system, StateSpace):
        B, C = system.B[:, inputs], system.C[outputs, :]
        return StateSpace(system.A, B, C, system.D[outputs, inputs], system.dt)
    return TransferCoefficients(system.num[outputs, inputs], system.den[outputs, inputs], system.dt)
