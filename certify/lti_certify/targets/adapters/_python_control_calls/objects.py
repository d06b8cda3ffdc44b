"""The library's systems, as the oracle takes them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lti_certify.targets.questions import (
    NotJudged,
    Question,
    Questions,
    System,
    checked,
    form,
    kind,
    matrix,
    not_modelled,
    numbers,
    scalar_tf,
)
from lti_certify.targets.wire import StateSpace, TransferMatrix

FREQUENCY_DATA = "frequency response data"
RAW = "data in place of a system"


def as_given(sys: Any) -> System:
    """An unspecified period counts as 1, as it does in the library."""
    if kind(sys) not in ("ss", "tf"):
        raise not_modelled(kind(sys) or RAW)
    dt = None if sys.dt is None else float(sys.dt)
    if sys.kind == "ss":
        return StateSpace(sys.A, sys.B, sys.C, sys.D, dt)
    return TransferMatrix(sys.num, sys.den, dt)


def as_system(sys: Any, dt: float | None = None) -> System:
    """`dt` is that of the systems that it is joined to. Alone, dt=None counts as continuous."""
    if kind(sys) == "ss" and sys.D.size and np.isnan(sys.D).all():
        raise NotJudged("its D is NaN, which is what python-control makes of D=None")
    system = checked(as_given(sys))
    if dt is not None and (sys.dt is None or (sys.dt is True and dt)):
        return system._replace(dt=dt)
    return system._replace(dt=system.dt or 0.0)


def of_system(operation: str, answer: Callable[[Any], Any] = lambda got: got) -> Any:
    """For a function of one system alone."""

    def translation(got: Any, sys: Any) -> Questions:
        system = as_system(sys)
        name = operation.replace("x_", f"{form(system)}_")
        yield Question(name, (system,), lambda: answer(got))

    return translation


def _depth(value: Any) -> int:
    """Of lists that may be ragged."""
    return 1 + _depth(value[0]) if isinstance(value, list) else np.ndim(value)


def as_written(*data: Any) -> System:
    """From the matrices or the coefficients that some functions take in place of a system."""
    if len(data) == 1:
        return as_system(data[0])
    dt = float(data[-1]) if len(data) % 2 else 0.0
    if len(data) < 4:
        if all(_depth(x) == 3 for x in data[:2]):
            return checked(TransferMatrix(data[0], data[1], dt))
        if np.ndim(data[0]) > 1 or np.ndim(data[1]) > 1:
            raise not_modelled(RAW)
        return checked(scalar_tf(data[0], data[1], dt))
    A, B, C, D = map(numbers, data[:4])
    size = len(matrix(A))
    B, C = (B if B.ndim == 2 else B.reshape(size, -1)), matrix(C)
    return StateSpace(matrix(A), B, C, matrix(D) if D.any() else np.zeros((len(C), len(B.T))), dt)


def for_each(got: Any, sys: Any) -> Iterator[tuple[Any, Any]]:
    """A list of systems gives a list of responses."""
    if not isinstance(sys, list):
        got, sys = [got], [sys]
    return ((got and got[k], one) for k, one in enumerate(sys))
