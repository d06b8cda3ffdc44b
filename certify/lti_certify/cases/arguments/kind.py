"""What every kind of argument can do. The defaults suit a value that has no digits to lose."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from copy import copy
from enum import Enum, auto
from fractions import Fraction
from functools import singledispatch
from typing import Generic, Literal, Self, TypeAlias, TypeVar, cast

from lti_certify.core.perturbation import Perturbation
from lti_certify.core.signal import Signal
from lti_oracle import Matrix, Poly, PolyMatrix, StateSpace, TransferCoefficients, TransferMatrix

Scalar: TypeAlias = Fraction | int | complex | str | None
System: TypeAlias = StateSpace | TransferCoefficients | TransferMatrix
Argument: TypeAlias = Scalar | Matrix | Poly | PolyMatrix | System | Signal | tuple["Argument", ...]
# The arguments of one trial. Every number in them is exact in the target's precision.
Case: TypeAlias = tuple[Argument, ...]
# How a target is given the numbers. "integer" makes integer arrays of the whole ones.
# "column-major" is floats in another memory layout, which the worker arranges.
Encoding: TypeAlias = Literal["float", "integer", "exact", "column-major"]

T = TypeVar("T")

# The functions with which a reproducer turns floats into the numbers that the target was given.
_CONVERTERS = {"integer": "integers", "exact": "exactly", "column-major": "column_major"}


class Role(Enum):
    """What an argument means, where that decides how a case may be varied."""

    PERIOD = auto()
    FREQUENCY = auto()
    # A number of samples.
    HORIZON = auto()
    POINT = auto()
    # That of the control, or of the measurement noise.
    WEIGHT = auto()


class Parameter(ABC):
    """What a check declares about an argument, before there is a value."""

    # Names the kind in a stored file.
    name: str
    # For a matrix, a letter for each size: "n" counts states, "m" inputs, and "p" outputs.
    axes: tuple[str, ...] = ()
    is_optional: bool = False
    role: Role | None = None

    def as_a(self, role: Role) -> Self:
        other = copy(self)
        other.role = role
        return other

    @abstractmethod
    def read(self, stored: object) -> Argument:
        """The value of a `literal`. Nothing is evaluated."""


class Kind(Parameter, Generic[T]):
    def rounded(self, value: T) -> T:
        """In the target's precision. Raises OverflowError if a number is too large."""
        return value

    def sent(self, value: T, numbers: Encoding) -> object:
        """As the target receives it."""
        return value

    def text(self, value: T) -> str:
        return str(value)

    def source(self, value: T, numbers: Encoding) -> str:
        """Python that makes what the target received."""
        return repr(value)

    def exact_source(self, value: T) -> str:
        """Python that makes the exact value."""
        return repr(value)

    def literal(self, value: T) -> object:
        """As JSON data, exactly."""
        return value

    def exported(self, value: T) -> object:
        """As JSON data for a test vector, which any JSON reader turns into the very input."""
        return self.literal(value)

    def type_of(self, value: T) -> object:
        """As JSON data: all that it takes to read the literal back."""
        return self.name

    @abstractmethod
    def numbers(self, value: T) -> list[Fraction]:
        """All that a person must read."""

    def smaller(self, value: T) -> Iterable[T]:
        """To shrink to: values with fewer numbers."""
        return ()

    def plainer(self, value: T) -> Iterable[T]:
        """To shrink to: values with shorter numbers."""
        return ()

    def siblings(self, value: T) -> Iterable[T]:
        """The value with just one piece changed."""
        return ()

    def perturbed(self, value: T, perturbation: Perturbation) -> T:
        """Moved as rounding might move it."""
        return value

    def is_nearly_degenerate(self, value: T) -> bool:
        """Whether rounding can lower a rank in it, which no random perturbation would do."""
        return False


@singledispatch
def _registered(value: object) -> Parameter:
    raise TypeError(f"no argument has the type {type(value).__name__}")


_BY_NAME: dict[str, Parameter] = {}


def register(kind: Parameter, *types: type) -> None:
    _BY_NAME[kind.name] = kind
    for one in types:
        _registered.register(one, lambda _: kind)


def kind_of(value: T) -> Kind[T]:
    """Raises TypeError for a value that is no argument."""
    return cast(Kind[T], _registered(value))


def kind_named(name: object) -> Parameter:
    if not isinstance(name, str) or name not in _BY_NAME:
        raise ValueError(f"this release has no type {name!r:.40}")
    return _BY_NAME[name]


def converted(source: str, numbers: Encoding) -> str:
    return f"{_CONVERTERS[numbers]}({source})" if numbers in _CONVERTERS else source
