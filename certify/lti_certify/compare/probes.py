"""What a reproducer asserts, in no language. `reproducers` has a printer for each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.core.floats import Array


class Expression:
    """A value that a script works out. Indexing, `+`, `-` and `@` build larger ones."""

    # Indexing never fails, so Python's own iteration would never end.
    __iter__ = None

    def __getitem__(self, index: int) -> Item:
        return Item(self, index)

    def __add__(self, other: Expression) -> Arithmetic:
        return Arithmetic(self, Operator.PLUS, other)

    def __sub__(self, other: Expression) -> Arithmetic:
        return Arithmetic(self, Operator.MINUS, other)

    def __matmul__(self, other: Expression) -> Arithmetic:
        return Arithmetic(self, Operator.TIMES, other)


# An expression, or a literal: a number, a list of numbers or a shape.
Term: TypeAlias = Expression | complex | list[Any] | tuple[int, ...]


@dataclass(frozen=True)
class Variable(Expression):
    """The result of a call, or an argument of the case by its name."""

    name: str

    def __str__(self) -> str:
        return self.name


RESULT = Variable("result")


@dataclass(frozen=True)
class Item(Expression):
    """Of a tuple, a list or a system, counted from 0."""

    whole: Expression
    index: int

    def __str__(self) -> str:
        return f"{self.whole}[{self.index}]"


class Operator(Enum):
    PLUS = auto()
    MINUS = auto()
    # The product of matrices.
    TIMES = auto()


@dataclass(frozen=True)
class Arithmetic(Expression):
    left: Expression
    operator: Operator
    right: Expression


class Function(StrEnum):
    """What a probe may call. A language has each built in, or in its file of parts."""

    # As in Python and NumPy.
    ABS = auto()
    EIGVALS = auto()
    LEN = auto()
    MIN = auto()
    NDIM = auto()
    POLY = auto()
    RAVEL = auto()
    RESHAPE = auto()
    SIZE = auto()
    # Whether an answer is well formed.
    ALL_FINITE = auto()
    ALL_REAL = auto()
    ARE_WHOLE = auto()
    HAS_PARTS = auto()
    HAS_SHAPE = auto()
    IS_CASCADE = auto()
    IS_NUMERIC = auto()
    IS_TRUTH = auto()
    IS_TUPLE = auto()
    NO_ZERO_ENTRY = auto()
    ROW_LENGTHS = auto()
    # Of numbers, roots and coefficients.
    COEFFICIENT = auto()
    DEGREE = auto()
    ELEMENT = auto()
    ENTRY = auto()
    FARTHEST = auto()
    FINITE = auto()
    IS_BEYOND = auto()
    NONZERO_SORTED = auto()
    RATIO_AT = auto()
    STRETCH = auto()
    # Of systems.
    COMPANION_GAP = auto()
    GAIN_ABOVE = auto()
    H2_NORM_OF = auto()
    IS_STABLE = auto()
    IS_WELL_POSED = auto()
    LOOP_OF = auto()
    MODES_NEAR = auto()
    PERIOD_OF = auto()
    PRODUCT_OF_FACTORS = auto()
    SOS_VALUE = auto()
    SS_VALUE = auto()
    SUM_OF_FRACTIONS = auto()
    TF_VALUE = auto()
    # Those of PYTHON_ONLY.
    AS_TABLE = auto()
    AS_TEXT = auto()
    IS_AT_MOST = auto()
    MONIC_ENTRIES = auto()
    ROW_BASIS = auto()
    SCALAR_TF = auto()
    STACKED_COLUMNS = auto()

    def __call__(self, *given: Term | Array | np.generic) -> Application:
        plain = (x.tolist() if isinstance(x, np.ndarray | np.generic) else x for x in given)
        return Application(self, tuple(plain))


# For exact answers and users' operations, which the Octave and Scilab adapters never give.
PYTHON_ONLY = frozenset(
    {
        Function.AS_TABLE,
        Function.AS_TEXT,
        Function.IS_AT_MOST,
        Function.MONIC_ENTRIES,
        Function.ROW_BASIS,
        Function.SCALAR_TF,
        Function.STACKED_COLUMNS,
    }
)


@dataclass(frozen=True)
class Application(Expression):
    function: Function
    arguments: tuple[Term, ...]


@dataclass(frozen=True)
class Acceptance(Expression):
    """Whether a user's specification accepts the answer to a case. It is a whole probe."""

    file: Path
    operation: str
    answer: Expression
    case: Case
    precision: str


def terms_in(term: Term) -> Iterator[Term]:
    """The term, and all that it is made of."""
    yield term
    match term:
        case Item(inner) | Acceptance(answer=inner):
            yield from terms_in(inner)
        case Arithmetic(left, _, right):
            yield from (*terms_in(left), *terms_in(right))
        case Application(_, arguments):
            yield from (x for argument in arguments for x in terms_in(argument))


@dataclass(frozen=True)
class Probe:
    """The expression is within `tolerance` of `expected`. With none, the last call raises."""

    expression: Expression | None
    expected: object
    tolerance: float = 0.0


RAISES = Probe(None, None)
