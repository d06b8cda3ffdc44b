"""What a watched call asks, in the terms of the operations, and the readers of its arguments.

The script's process loads this with a library's table of calls, so it needs only NumPy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lti_certify.targets.wire import StateSpace, TransferMatrix

System: TypeAlias = StateSpace | TransferMatrix
NONLINEAR = "a nonlinear system"
# MATLAB's properties for dead time. A Python object takes them, and nothing reads them.
DELAYS = "InputDelay OutputDelay IODelay ioDelay"
IMPROPER = "the system is improper"
# Times that are this near to an even grid, beside its length, differ from it only by rounding.
EVEN = 1e-12


class NotJudged(Exception):
    """The message says why, as a clause in plain words. Such calls are counted by it."""


class Part(StrEnum):
    """Of a result, beside the answer that its operation defines."""

    STATE = "state"
    TIMES = "list of times"
    FREQUENCIES = "list of frequencies"
    FREQUENCY = "frequency"
    POLES = "list of closed-loop poles"
    GAIN = "gain"
    LOOP = "closed loop"
    GAMMA = "gamma"
    TRANSFORMATION = "transformation"
    FIGURES = "step response summary"
    LEFT_COUNT = "Nyquist count"
    FILTER = "filter"
    OUTPUT = "output of the filter"
    SHAPE = "array"
    MARGINS = "list of margins"
    DATA_MARGINS = "margin of the data"
    DISK = "disk margin"
    LOCUS = "root locus"
    EXPONENTIAL = "matrix exponential"
    POWERS = "controllability or observability matrix"
    SOLUTION = "Lyapunov solution"
    COEFFICIENTS = "list of coefficients"
    FEEDTHROUGH = "feedthrough"
    # These depend on the script's other calls.
    TRUE_DELAY = "result with pade"
    TIME_BASE = "time base"
    LAG = "delay of the filter"
    DEAD_TIME = "dead time"


class Question(NamedTuple):
    operation: str
    # A system may have either form. A state of None is at rest.
    arguments: tuple[Any, ...]
    # Takes the answer from the result. It is not asked if the call raised an error.
    answer: Callable[[], Any]
    # What the library means, if the arguments are outside the hypotheses of the operation.
    otherwise: Question | None = None
    part: Part | None = None

    def about(self, part: Part, answer: Callable[[], Any]) -> Question:
        """On the same data. `watching.judging.parts` says what the answer holds."""
        return self._replace(part=part, answer=answer)


class Grid(NamedTuple):
    """The times that a response should have, and those that came with it."""

    period: float
    times: Any
    returned: Any


class Cascade(NamedTuple):
    """Second-order sections."""

    rows: Any
    dt: float = 1.0


class Wired(NamedTuple):
    """Systems side by side. With a `gain`, they close its last channels."""

    blocks: list[System]
    dt: float
    gain: Any = None


class Filter(NamedTuple):
    """The result of a design or a conversion."""

    # Zeros, poles and a gain; or a list of stages, each two polynomials in z or s.
    found: Any
    is_design: bool = False
    # In Hz, if the call gave it.
    rate: float | None = None
    # Of a Butterworth filter: the order, the edges, the rate unless it is analog, and the band.
    request: tuple[int, list[float], float | None, str] | None = None


class FilterRun(NamedTuple):
    """The first axis of each array is that of the channels."""

    inputs: Any
    outputs: Any
    # The states of each stage, before and after.
    first: Any = None
    last: Any = None
    # If it ran forwards and backwards: how many inputs were added at each end.
    padding: int | None = None


Questions: TypeAlias = Iterator[Question]
# Takes the result, or None after an error, and then the call's own arguments. A call that asks
# nothing is not numerical. None stands for a function that has no operation.
Translation: TypeAlias = Callable[..., Questions] | None


def table(rows: Mapping[str, Mapping[str, Translation]]) -> dict[str, Translation]:
    """By full name. A key may list several owners, or several names."""
    return {
        f"{owner}.{name}": translation
        for owners, row in rows.items()
        for owner in owners.split()
        for names, translation in row.items()
        for name in names.split()
    }


def kind(value: Any) -> str:
    """Of a library's object. Empty for numbers and lists."""
    return str(getattr(value, "kind", ""))


def not_modelled(what: str) -> NotJudged:
    return NotJudged(f"the judge has no model of {what}")


def unmodelled(**given: Any) -> None:
    """Each option must be absent: None or False."""
    for name, value in given.items():
        if value is not None and value is not False:
            raise not_modelled(f"the option {name}")


def numbers(value: Any, dtype: type = float) -> Any:
    if kind(value):
        raise not_modelled(kind(value))
    values = np.asarray(value)
    if values.dtype.char == "e":
        raise NotJudged("its data is in half precision")
    if values.dtype.kind == "c" and dtype is float:
        if values.imag.any():
            raise NotJudged("its data is complex")
        values = values.real
    if values.dtype.kind not in "biufc":
        raise TypeError("not numbers")
    if not np.isfinite(values).all():
        raise NotJudged("its data holds NaN or infinity")
    return values.astype(dtype)


def matrix(value: Any) -> Any:
    return np.atleast_2d(numbers(value))


def scalar_tf(num: Any, den: Any, dt: Any) -> TransferMatrix:
    return TransferMatrix([[np.atleast_1d(num)]], [[np.atleast_1d(den)]], dt)


def form(system: System | Cascade) -> str:
    return {StateSpace: "ss", Cascade: "sos"}.get(type(system), "tf")


def shape(system: System | Cascade) -> tuple[int, int]:
    if isinstance(system, Cascade):
        return 1, 1
    if isinstance(system, StateSpace):
        return len(system.D), len(system.D.T)
    return len(system.num), len(system.num[0])


def checked(system: System) -> System:
    """With real floats for its data."""
    if isinstance(system, StateSpace):
        if not np.size(system.D):
            raise NotJudged("the system has no inputs or no outputs")
        return StateSpace._make([*map(matrix, system[:4]), system.dt])
    num, den = ([[numbers(x) for x in row] for row in part] for part in system[:2])
    return TransferMatrix(num, den, system.dt)


def static(gain: Any, dt: Any) -> StateSpace:
    outputs, inputs = gain.shape
    return StateSpace(np.zeros((0, 0)), np.zeros((0, inputs)), np.zeros((outputs, 0)), gain, dt)


def channels(system: System, output: Any, input: Any) -> System:
    """One output and one input, or all where the index is None."""
    rows, columns = (
        list(range(size)) if x is None else [range(size).index(np.asarray(x).item())]
        for x, size in zip((output, input), shape(system), strict=True)
    )
    if isinstance(system, StateSpace):
        A, B, C, D, dt = system
        return StateSpace(A, B[:, columns], C[rows], D[rows][:, columns], dt)
    num, den = ([[part[i][j] for j in columns] for i in rows] for part in system[:2])
    return TransferMatrix(num, den, system.dt)


def shaped(values: Any, *sizes: int) -> Any:
    """With the axes of length 1 that a library drops. Any other shape is left for the judge."""
    values = np.asarray(values)
    fits = [x for x in values.shape if x != 1] == [x for x in sizes if x != 1]
    return values.reshape(sizes) if fits else values


def grid(system: System, asked: Any, returned: Any, end: Any = None, count: Any = None) -> Grid:
    """With no times `asked`, they start at 0, and the library chooses what else is left open."""
    if asked is None:
        count = count or len(returned)
        step = system.dt or (returned[-1] if end is None else numbers(end).item()) / (count - 1)
        asked = step * np.arange(count)
    if len(times := numbers(asked).ravel()) < 2:
        raise NotJudged("it asks for a single time")
    span = times[-1] - times[0]
    period = system.dt or span / (len(times) - 1)
    if abs(times - times[0] - period * np.arange(len(times))).max() > EVEN * abs(span):
        raise NotJudged(f"its times are not {'the samples' if system.dt else 'evenly spaced'}")
    return Grid(period, times, returned)


def state(system: System, given: Any) -> Any:
    """None at rest."""
    if given is None or not numbers(given).any():
        return None
    if isinstance(system, TransferMatrix):
        raise NotJudged("it starts from a state, and a transfer function has no states of its own")
    return np.broadcast_to(numbers(given).ravel(), len(system.A))
