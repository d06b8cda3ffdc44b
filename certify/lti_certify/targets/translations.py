"""The questions behind the calls that several libraries have. Answers have our form."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from lti_certify.targets.questions import (
    Cascade,
    Grid,
    NotJudged,
    Part,
    Question,
    Questions,
    System,
    form,
    matrix,
    not_modelled,
    numbers,
    scalar_tf,
    shape,
    shaped,
    static,
    unmodelled,
)
from lti_certify.targets.wire import StateSpace, TransferMatrix

Answer = Callable[[], Any]

_METHODS = {"bilinear": "tustin", "forward_diff": "euler", "backward_diff": "backward"}
_METHODS |= {name: name for name in ("zoh", "foh", "tustin", "euler", "matched")}
_WEIGHTS = {0: "euler", 0.5: "tustin", 1: "backward"}
_HIGHEST_POWER = 40


def roots(which: str, system: System, answer: Answer) -> Questions:
    """Neither library cancels in a scalar transfer function, so each root of its data counts."""
    written = None
    if isinstance(system, TransferMatrix) and shape(system) == (1, 1):
        num, den = (1.0, system.den[0][0]) if which == "poles" else (system.num[0][0], 1.0)
        written = Question(f"tf_{which}", (scalar_tf(num, den, system.dt),), answer)
    yield Question(f"{form(system)}_{which}", (system,), answer, written)


def converted(system: System, to: str, answer: Answer) -> Questions:
    if form(system) != to:
        yield Question(f"{form(system)}_to_{to}", (system,), answer)


def sampled(
    system: System, period: Any, method: str, alpha: Any, prewarp: Any, answer: Answer
) -> Questions:
    name = _WEIGHTS.get(alpha) if method == "gbt" else _METHODS.get(method)
    if name is None:
        raise not_modelled(f"the method {method!s:.20}")
    if period is True:
        raise NotJudged("it gives no sampling period")
    operation, given = f"{form(system)}_c2d", (system, numbers(period))
    if name == "tustin" and prewarp is not None:
        yield Question(f"{operation}_prewarp", (*given, numbers(prewarp)), answer)
        return
    unmodelled(prewarp_frequency=prewarp)
    if name == "foh":
        yield Question(f"{operation}_foh", given, answer)
    else:
        yield Question(operation, (*given, name), answer)


def swept(
    system: System | Cascade, frequencies: Any, values: Answer, returned: Any, unit: float = 1
) -> Questions:
    """In any order, which is that of the first axis of the values. `unit` is theirs, in rad/s."""
    asked = numbers(frequencies).ravel()
    given = asked * unit
    # A real system has conjugate values at −ω, and a discrete one repeats at the sampling rate.
    rate = 2 * np.pi / system.dt if system.dt else 0
    folded = given - rate * np.round(given / rate) if rate else given
    ascending, first = np.unique(abs(folded), return_index=True)

    def answer() -> Any:
        found = shaped(values(), len(given), *shape(system))
        if found.shape != (len(given), *shape(system)):
            return found
        return np.where(folded[:, None, None] < 0, found.conj(), found)[first]

    yield (main := Question(f"{form(system)}_frequency_response", (system, ascending), answer))
    if returned is not None:
        yield main.about(Part.FREQUENCIES, lambda: (asked, returned))


def at_points(system: System, points: Any, values: Answer) -> Questions:
    """The first axis of the values is that of the points."""
    given = numbers(points, complex).ravel()
    yield Question(
        f"{form(system)}_evaluate",
        (system, given),
        lambda: shaped(values(), len(given), *shape(system)),
    )


def _with_states(
    system: System,
    grid: Grid,
    ask: Callable[[System, Answer], Questions],
    samples: Answer,
    states: Answer | None,
) -> Questions:
    """The states are outputs of the same system. Those of a transfer function are arbitrary."""
    for question in ask(system, samples):
        yield question
    yield question.about(Part.TIMES, lambda: (grid.times, grid.returned))
    if states and isinstance(system, StateSpace) and len(system.A):
        all_seen = system._replace(C=np.eye(len(system.A)), D=np.zeros(system.B.shape))
        yield from (x._replace(part=Part.STATE) for x in ask(all_seen, states))


def to_unit_input(
    operation: str,
    system: System,
    grid: Grid,
    start: Any,
    samples: Answer,
    states: Answer | None = None,
) -> Questions:
    """A step or an impulse on each input. The first axis of the samples and the states is time."""
    period, count, inputs = grid.period, len(grid.times), shape(system)[1]

    def ask(system: System, samples: Answer) -> Questions:
        def answer() -> Any:
            return shaped(samples(), count, *shape(system))

        def from_state(input: int) -> Question:
            case = system, period, np.tile(np.eye(inputs)[input], (count, 1)), start
            return Question("simulate", case, lambda: answer()[:, :, input])

        if start is None:
            yield Question(operation, (system, period, count), answer)
        elif operation == "step":
            yield from map(from_state, range(inputs))
        else:
            raise not_modelled("an impulse from a state")

    return _with_states(system, grid, ask, samples, states)


def to_inputs(
    system: System, grid: Grid, inputs: Any, start: Any, samples: Answer, states: Answer | None
) -> Questions:
    """The first axis of each array is time. One number is a constant input."""
    period, count, width = grid.period, len(grid.times), shape(system)[1]
    given = numbers(0 if inputs is None else inputs)
    is_free = start is not None and not given.any()
    given = shaped(given, count, width) if given.ndim else np.full((count, width), given)
    if given.shape != (count, width) and not is_free:
        raise NotJudged("its inputs do not fit its times")

    def ask(system: System, samples: Answer) -> Questions:
        yield Question(
            "initial" if is_free else "simulate",
            (system, period, count if is_free else given, start),
            lambda: shaped(samples(), count, shape(system)[0]),
        )

    return _with_states(system, grid, ask, samples, states)


def riccati(discrete: bool, A: Any, B: Any, Q: Any, R: Any, S: Any, answer: Answer) -> Question:
    cross = np.zeros(matrix(B).shape) if S is None else S
    return Question("dare" if discrete else "care", tuple(map(matrix, (A, B, Q, R, cross))), answer)


def lyapunov(discrete: bool, A: Any, Q: Any, answer: Answer) -> Question:
    A, Q, name = matrix(A), np.atleast_2d(numbers(Q, complex)), "dlyap" if discrete else "lyap"
    if Q.imag.any():
        return Question(name, (A, Q.real), lambda: (Q, answer()), part=Part.SOLUTION)
    general = Question("sylvester", (A, A.T, Q.real), answer)
    if discrete:
        general = Question(name, (A, Q.real), lambda: (Q, answer()), part=Part.SOLUTION)
    return Question(name, (A, Q.real), answer, general)


def in_shape(question: Question, found: Answer, *sizes: int) -> Question:
    """A flat gain has the right numbers, and breaks the script's `B @ K`."""
    return question.about(Part.SHAPE, lambda: (found(), sizes))


def exponential(A: Any, answer: Answer) -> Question:
    size = len(A := matrix(A))
    free = StateSpace(A, np.zeros((size, 1)), np.zeros((1, size)), np.zeros((1, 1)), 0.0)
    return Question("ss_c2d", (free, 1, "zoh"), answer, part=Part.EXPONENTIAL)


def placed(A: Any, B: Any, poles: Any, gain: Answer) -> Questions:
    A, wanted = matrix(A), numbers(poles, complex).ravel()
    B = matrix(B) if np.ndim(B) == 2 else numbers(B).reshape(len(A), -1)
    yield (main := Question("place", (A, B, wanted), lambda: shaped(gain(), *B.shape[::-1])))
    yield in_shape(main, gain, *B.shape[::-1])


# In arithmetic, an operand is a system, an array for a static gain, or a number.


def _is_system(operand: Any) -> bool:
    return isinstance(operand, StateSpace | TransferMatrix)


def negated(operand: Any) -> Any:
    if isinstance(operand, StateSpace):
        return operand._replace(C=-operand.C, D=-operand.D)
    if isinstance(operand, TransferMatrix):
        return operand._replace(num=[[-x for x in row] for row in operand.num])
    return -operand


def _as_systems(operands: list[Any], of_number: Callable[[Any, System], Any]) -> tuple[Any, ...]:
    first = next(filter(_is_system, operands))
    return tuple(
        x if _is_system(x) else static(matrix(x) if x.ndim else of_number(x, first), first.dt)
        for x in operands
    )


def _turned_over(operand: Any) -> Any:
    if not _is_system(operand) and not operand.ndim and operand:
        return 1 / operand
    if not isinstance(operand, TransferMatrix) or shape(operand) != (1, 1):
        raise not_modelled("a divisor that is no scalar transfer function")
    return TransferMatrix(operand.den, operand.num, operand.dt)


def product(to: str, factors: list[Any], answer: Answer) -> Questions:
    """The signal goes through the last factor first."""
    gains = [x for x in factors if not _is_system(x) and not x.ndim]
    if len(factors) == 1 or (len(factors) == 2 and gains):
        system = next(filter(_is_system, factors))
        yield Question(f"{to}_scale", (system, gains[0] if gains else 1.0), answer)
        return
    if len(factors) > 3:
        raise not_modelled("more than three systems in series")
    chain = _as_systems(factors[::-1], lambda x, system: x * np.eye(shape(system)[0]))
    yield Question(f"{to}_series", chain, answer)


def total(to: str, terms: list[Any], answer: Answer) -> Questions:
    """A number is added to every entry."""
    if len(terms) != 2:
        raise not_modelled("a sum of other than two systems")
    pair = _as_systems(terms, lambda x, system: np.full(shape(system), x))
    yield Question(f"{to}_parallel", pair, answer)


def difference(to: str, pair: list[Any], answer: Answer) -> Questions:
    return total(to, [pair[0], negated(pair[1])], answer)


def quotient(to: str, pair: list[Any], answer: Answer) -> Questions:
    above, below = pair
    if not _is_system(above) and not above.ndim and above == 1:
        yield Question(f"{to}_inverse", (below,), answer)
    else:
        yield from product(to, [above, _turned_over(below)], answer)


def power(to: str, pair: list[Any], answer: Answer) -> Questions:
    base, count = pair[0], abs(int(pair[1]))
    if pair[1] == -1:
        return quotient(to, [np.array(1), base], answer)
    if not 0 < count == abs(pair[1]) <= _HIGHEST_POWER:
        raise not_modelled("such a power")
    base = base if pair[1] > 0 else _turned_over(base)
    if count > 3 and isinstance(base, TransferMatrix) and shape(base) == (1, 1):
        # A series has at most three systems. The others are multiplied out, within rounding.
        num, den = (reduce(np.convolve, [x[0][0]] * (count - 1)) for x in base[:2])
        return product(to, [scalar_tf(num, den, base.dt), base], answer)
    return product(to, [base] * count, answer)


def loop(to: str, pair: list[Any], answer: Answer) -> Questions:
    yield Question(f"{to}_feedback", _as_systems(pair, lambda x, _: matrix(x)), answer)


def operators(arithmetic: Callable[..., Questions]) -> dict[str, Callable[..., Questions]]:
    """`arithmetic` takes one of the functions above, the result and the library's operands."""

    def both(name: str, rule: Callable[..., Questions]) -> dict[str, Callable[..., Questions]]:
        return {
            f"__{name}__": lambda got, a, b: arithmetic(rule, got, a, b),
            f"__r{name}__": lambda got, a, b: arithmetic(rule, got, b, a),
        }

    return {
        **both("add", total),
        **both("sub", difference),
        **both("mul", product),
        **both("truediv", quotient),
        "__pow__": lambda got, a, b: arithmetic(power, got, a, b),
        "__neg__": lambda got, a: arithmetic(product, got, -1, a),
    }
