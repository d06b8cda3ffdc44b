"""A variable that is not read. It spoils a file only if the system may depend on it."""

import contextlib
from collections.abc import Iterator, MutableMapping, Sequence
from dataclasses import dataclass
from math import prod

from lti_oracle.algebra.scalars import _is_listing
from lti_oracle.errors import FormatError, OracleError

# The shape of what surely is no matrix of a system, such as a function handle.
NO_MATRIX = 0, 0


@dataclass(frozen=True)
class Unknown:
    """`why` names the place. The shape is None if that is not known either."""

    why: str
    is_system: bool = False
    shape: tuple[int, int] | None = None


UNRELATED = Unknown("it is not read", shape=NO_MATRIX)


def shape_of(value: object) -> tuple[int, int] | None:
    """A flat list is a row."""
    if isinstance(value, Unknown):
        return value.shape
    if not _is_listing(value):
        return 1, 1
    rows = list(value)
    return (len(rows), len(list(rows[0]))) if rows and _is_listing(rows[0]) else (1, len(rows))


@contextlib.contextmanager
def or_unknown(
    found: MutableMapping[str, object], name: str, shape: Sequence[int]
) -> Iterator[None]:
    """Keeps the refusal of this variable for the case that it is needed."""
    try:
        yield
    except OracleError as error:
        sizes = (shape[0], prod(shape[1:])) if shape else (1, 1)
        found[name] = Unknown(f"{name:.60}: {error}", shape=sizes)


def require_known(value: object) -> None:
    if isinstance(value, Unknown):
        raise FormatError(value.why)
