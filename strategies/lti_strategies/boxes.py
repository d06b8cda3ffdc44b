"""Every value within small bounds, for a search that leaves none out."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from typing import Generic, Protocol, TypeVar

from hypothesis.errors import InvalidArgument

from lti_oracle import (
    Matrix,
    OracleError,
    Poly,
    RationalFunction,
    Scalar,
    StateSpace,
    TransferMatrix,
)
from lti_strategies.draws import check_count, checked_period

T = TypeVar("T")

_MOST_ENTRIES = 200_000


class Options(Protocol):
    """A list, a tuple, a range or a box."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> object: ...


@dataclass(frozen=True)
class Box(Generic[T]):
    """Distinct values by index, one for each way to choose an option for every slot."""

    description: str
    slots: tuple[Options, ...]
    build: Callable[[list[object]], T]

    @property
    def size(self) -> int:
        """Unlike `len`, it may be past the size of a machine word."""
        return prod(size_of(slot) for slot in self.slots)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: int) -> T:
        index, chosen = operator.index(index), []
        for slot in self.slots:
            index, option = divmod(index, size_of(slot))
            chosen.append(slot[option])
        if index not in (0, -1):
            raise IndexError("the index is outside the box")
        return self.build(chosen)

    def __repr__(self) -> str:
        return self.description


def size_of(options: Options) -> int:
    return options.size if isinstance(options, Box) else len(options)


def _numbers(coefficients: Iterable[Scalar]) -> tuple[list[Fraction], str]:
    try:
        values = set(Matrix([list(coefficients)]).tolist()[0])
    except (OracleError, TypeError) as error:
        raise InvalidArgument(f"coefficients={coefficients!r:.60}: {error}") from None
    if not values:
        raise InvalidArgument("coefficients is empty")
    text = f"{{{', '.join(map(str, sorted(values)))}}}"
    return sorted(values, key=lambda x: (abs(x), x < 0)), text


def _polynomials(max_degree: int, values: list[Fraction], monic: bool = False) -> list[Poly]:
    check_count("max_degree", max_degree)
    if max_degree > 100 or len(values) ** (max_degree + 1) > _MOST_ENTRIES:
        raise InvalidArgument(f"the box has over {_MOST_ENTRIES:,} polynomials: make it smaller")
    leads = [Fraction(1)] if monic else [x for x in values if x]
    return [Poly()] * (0 in values and not monic) + [
        Poly([lead, *rest])
        for degree in range(max_degree + 1)
        for lead in leads
        for rest in product(values, repeat=degree)
    ]


def _rows(items: list[T], height: int, width: int) -> list[list[T]]:
    return [items[i * width : (i + 1) * width] for i in range(height)]


def _kind(outputs: int, inputs: int, strictly_proper: bool, dt: Fraction) -> str:
    check_count("outputs", outputs, least=1)
    check_count("inputs", inputs, least=1)
    time = f"discrete (dt = {dt})" if dt else "continuous"
    return f"all {time} {'strictly ' * strictly_proper}proper {outputs}×{inputs}"


def polynomial_box(
    *, max_degree: int = 2, coefficients: Iterable[Scalar] = (-1, 0, 1), monic: bool = False
) -> Box[Poly]:
    """Every nonzero polynomial up to that degree with these coefficients."""
    values, text = _numbers(coefficients)
    members = [poly for poly in _polynomials(max_degree, values, monic) if poly]
    kind = f"all {'monic' if monic else 'nonzero'} polynomials of degree up to {max_degree}"
    return Box(f"{kind}, with coefficients in {text}", (members,), operator.itemgetter(0))


def plant_box(
    *,
    outputs: int = 1,
    inputs: int = 1,
    max_degree: int = 1,
    coefficients: Iterable[Scalar] = (-1, 0, 1),
    strictly_proper: bool = False,
    dt: Scalar = 0,
) -> Box[TransferMatrix]:
    """Every proper transfer matrix whose entries can be written with these coefficients, over a
    monic denominator of at most that degree."""
    (values, text), period = _numbers(coefficients), checked_period(dt)
    kind = _kind(outputs, inputs, strictly_proper, period)
    above, below = (_polynomials(max_degree, values, monic) for monic in (False, True))
    if len(above) * len(below) > _MOST_ENTRIES:
        raise InvalidArgument(f"an entry has over {_MOST_ENTRIES:,} forms: make the box smaller")
    entries = dict.fromkeys(
        RationalFunction(num, den)
        for den in below
        for num in above
        if num.degree() + strictly_proper <= den.degree()
    )
    return Box(
        f"{kind} plants with entries of degree up to {max_degree}, monic denominators and "
        f"coefficients in {text}",
        (list(entries),) * (outputs * inputs),
        lambda chosen: TransferMatrix(_rows(chosen, outputs, inputs), period),
    )


def state_space_box(
    *,
    states: int = 2,
    outputs: int = 1,
    inputs: int = 1,
    coefficients: Iterable[Scalar] = (-1, 0, 1),
    strictly_proper: bool = False,
    dt: Scalar = 0,
) -> Box[StateSpace]:
    """Every state-space system of exactly that size with these entries."""
    (values, text), period = _numbers(coefficients), checked_period(dt)
    kind = _kind(outputs, inputs, strictly_proper, period)
    check_count("states", states)
    through = [Fraction(0)] if strictly_proper else values
    # The entries of [A B; C D], row by row.
    slots = [values] * (states * (states + inputs))
    slots += ([values] * states + [through] * inputs) * outputs

    def build(chosen: list[object]) -> StateSpace:
        rows = _rows(chosen, states + outputs, states + inputs)
        A, B, C, D = (
            [row[side] for row in band]
            for band in (rows[:states], rows[states:])
            for side in (slice(states), slice(states, None))
        )
        return StateSpace(A, B, C, D, period)

    return Box(f"{kind} systems of order {states}, with entries in {text}", tuple(slots), build)
