"""The arithmetic that a target declares, and what its rounding can explain."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np


class Precision(NamedTuple):
    name: str
    dtype: type[np.floating]
    # Relative changes of the data: what rounding explains, and how far a "nearby" system may be.
    rounding: float
    nearby: float
    # In fixed point, the step between two numbers. They travel as binary64.
    lsb: float = 0.0

    @property
    def epsilon(self) -> float:
        return self.lsb or float(np.finfo(self.dtype).eps)

    @property
    def largest(self) -> float:
        return float(np.finfo(self.dtype).max)

    @property
    def noise(self) -> float:
        """A few units of roundoff, as a part of `rounding`: what any sum may lose."""
        return 4 * self.epsilon / self.rounding

    @property
    def underflow(self) -> float:
        """A number below this may have lost digits to underflow on its way."""
        return self.lsb / 2 or float(np.finfo(self.dtype).tiny) / self.epsilon


# Double precision can afford 45,000 units of roundoff. Single precision gets 250, so that there
# is still room below the errors that an engineer would see.
DOUBLE = Precision("double", np.float64, rounding=1e-11, nearby=1e-5)
SINGLE = Precision("single", np.float32, rounding=3e-5, nearby=1e-3)
# Fixed point gets 4 and 256 LSB.
Q15 = Precision("q15", np.float64, rounding=2.0**-13, nearby=1e-3, lsb=2.0**-15)
Q31 = Precision("q31", np.float64, rounding=2.0**-23, nearby=1e-5, lsb=2.0**-31)
PRECISIONS = {x.name: x for x in (DOUBLE, SINGLE, Q15, Q31)}

_current = ContextVar[Precision]("precision")


def is_coarser(name: str, other: str) -> bool:
    return PRECISIONS[name].rounding > PRECISIONS[other].rounding


def precision() -> Precision:
    """That of the target. There is no default, which would judge single precision as double."""
    if (current := _current.get(None)) is None:
        raise RuntimeError("no precision is set: call this inside `working_in`")
    return current


@contextmanager
def working_in(name: str) -> Iterator[None]:
    token = _current.set(PRECISIONS[name])
    try:
        yield
    finally:
        _current.reset(token)
