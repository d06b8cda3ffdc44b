"""The small draws that every strategy is made of. A simpler draw always gives a simpler value."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_oracle import Matrix, OracleError, Scalar, TransferMatrix
from lti_strategies.internals import between as between
from lti_strategies.internals import draw_bytes

T = TypeVar("T")
Period: TypeAlias = int | float | Fraction | st.SearchStrategy[Fraction] | None

SMALL = (0, 1, -1, 2, -2, 3, -3)
SPARSE = (0, 0, 0, 0, 1, -1, 2)
NONZERO = (1, -1, 2, -2, 3, -3)


def periods() -> st.SearchStrategy[Fraction]:
    """Time bases: 0 for continuous time, or a period that is exact in binary. Shrinks to 0."""
    return st.sampled_from([Fraction(dt) for dt in (0, 0, 0, 0, 1, "1/2", 2, "1/8")])


def time_bases(dt: Period) -> st.SearchStrategy[Fraction]:
    if isinstance(dt, st.SearchStrategy):
        return dt.map(checked_period)
    return periods() if dt is None else st.just(checked_period(dt))


def checked_period(dt: Scalar) -> Fraction:
    try:
        return TransferMatrix([], dt).dt
    except (OracleError, TypeError) as error:
        raise InvalidArgument(f"dt={dt!r}: {error}") from None


def check_count(name: str, count: int, least: int = 0) -> None:
    if not (isinstance(count, int) and count >= least):
        raise InvalidArgument(f"{name}={count!r} must be an integer of at least {least}")


def check_range(name: str, low: int, high: int, least: int = 0) -> None:
    if not (isinstance(low, int) and isinstance(high, int) and least <= low <= high):
        raise InvalidArgument(
            f"need integers {least} <= min_{name} <= max_{name}, "
            f"got min_{name}={low!r} and max_{name}={high!r}"
        )


@st.composite
def drawn(draw: st.DrawFn, build: Callable[[st.DrawFn], T]) -> T:
    """A strategy from a closure. `st.composite` would read its source again for every call."""
    return build(draw)


def one_in(draw: st.DrawFn, odds: int) -> bool:
    return between(draw, 1, odds) == odds


def numbers(draw: st.DrawFn, count: int, values: tuple[T, ...]) -> list[T]:
    """One block of bytes is several times faster to draw than as many integers."""
    return [values[byte * len(values) >> 8] for byte in draw_bytes(draw, count)]


def table(
    draw: st.DrawFn, rows: int, columns: int, values: tuple[int, ...] = SMALL
) -> list[list[int]]:
    return [numbers(draw, columns, values) for _ in range(rows)]


def mixer(draw: st.DrawFn, size: int) -> Matrix:
    """An integer matrix with an integer inverse. Often the identity, which hides nothing."""
    rows = [[int(i == j) for j in range(size)] for i in range(size)]
    if size > 1 and between(draw, 0, 2):
        for _ in range(between(draw, 1, size + 1)):
            target, step, multiple = draw_bytes(draw, 3)
            i = target * size >> 8
            j = (i + 1 + (step * (size - 1) >> 8)) % size
            if factor := (0, 1, -1, 1)[multiple >> 6]:
                rows[i] = [a + factor * b for a, b in zip(rows[i], rows[j], strict=True)]
            else:
                rows[i], rows[j] = rows[j], rows[i]
    return Matrix(rows, (size, size))


@dataclass(frozen=True)
class Shapes:
    """The allowed (outputs, inputs), simplest first."""

    options: tuple[tuple[int, int], ...]

    @staticmethod
    def within(
        min_outputs: int, max_outputs: int, min_inputs: int, max_inputs: int, square: bool = False
    ) -> "Shapes":
        check_range("outputs", min_outputs, max_outputs, least=1)
        check_range("inputs", min_inputs, max_inputs, least=1)
        options = [
            (outputs, inputs)
            for outputs in range(min_outputs, max_outputs + 1)
            for inputs in range(min_inputs, max_inputs + 1)
            if outputs == inputs or not square
        ]
        if not options:
            raise InvalidArgument(
                f"square=True, but outputs are {min_outputs} to {max_outputs} "
                f"and inputs {min_inputs} to {max_inputs}"
            )
        return Shapes(tuple(sorted(options, key=sum)))

    def draw(self, draw: st.DrawFn) -> tuple[int, int]:
        # Much software takes only scalar or square systems, so those get a third each.
        squares = tuple(shape for shape in self.options if shape[0] == shape[1] > 1)
        pool = (self.options[:1], self.options, squares or self.options)[between(draw, 0, 2)]
        return pool[between(draw, 0, len(pool) - 1)]
