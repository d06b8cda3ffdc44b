"""Reads the model of running code: a discrete system as it is written, and its limits."""

import os
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

from lti_oracle.algebra.scalars import Scalar, to_fraction
from lti_oracle.errors import FormatError
from lti_oracle.io import entries, limits, timebase
from lti_oracle.io.convert import as_data
from lti_oracle.io.documents import written_in
from lti_oracle.io.files import document_in, load
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.delayed import Delayed
from lti_oracle.systems.models import StateSpace

# None stands for no limit on that side.
Range: TypeAlias = tuple[Fraction | None, Fraction | None]

_KEYS = {"limits": "limits", "output limits": "limits", "input limits": "input_limits"}
_LIKE_A_LIMIT = re.compile(r"\blimi|\bsat|clamp|clip|bound|range|(min|max)\b|\b(min|max)")


@dataclass(frozen=True)
class Controller:
    """The outputs are held within `limits`. The inputs stay within `input_limits`."""

    system: StateSpace | TransferCoefficients
    limits: Range = (None, None)
    input_limits: Range = (None, None)


def load_controller(
    path: str | os.PathLike[str], *, name: str | None = None, dt: Scalar | None = None
) -> Controller:
    """As `load`, but sections stay sections. Raises FormatError unless the system is discrete."""
    system, document = load(path, name=name, dt=dt), document_in(Path(path))
    with entries.place(str(path)):
        if isinstance(system, Delayed) or not system.dt:
            raise FormatError(
                "the model is continuous, and code runs in discrete time: discretize it, or give "
                "its sampling period as dt"
            )
        if not system.transfer_matrix().is_proper():
            raise FormatError(
                "the model is improper, so its output would come before its input. The powers of "
                "z descend: for coefficients of 1/z, fill up the denominator with zeros"
            )
        if not isinstance(document, dict):
            return Controller(as_data(system))
        untimed = {key: x for key, x in document.items() if key not in timebase.stated(document)}
        written = as_data(written_in(untimed | {"dt": system.dt}))
        return Controller(written, **_ranges(document))


def _ranges(document: dict[str, object]) -> dict[str, Range]:
    found = {}
    for key, value in document.items():
        if meant := _KEYS.get(words := timebase.words_of(key)):
            if meant in found:
                raise FormatError(f"{meant} is given twice")
            with entries.place(key):
                found[meant] = _range(value)
        elif _may_be_limit(words, value):
            raise FormatError(
                f'{key!r:.40} is not read: write limits of the output as "limits": [-1, 1], and '
                'those of the input as "input_limits"'
            )
    return found


def _may_be_limit(words: str, value: object) -> bool:
    if _LIKE_A_LIMIT.search(words):
        return not isinstance(value, bool | str)
    inner = value.items() if isinstance(value, dict) else ()
    return any(_may_be_limit(timebase.words_of(key), x) for key, x in inner)


def _range(value: object) -> Range:
    def number(item: object) -> Fraction | None:
        return None if item is None else to_fraction(entries.number(item, limits.Budget()))

    if not isinstance(value, list | dict):
        return (None, None) if (high := number(value)) is None else _range([-high, high])
    if isinstance(value, dict) or len(value) != 2:
        raise FormatError("expected the lowest and the highest value, as in [-1, 1]")
    low, high = map(number, value)
    if (low or 0) > 0 or (high or 0) < 0 or low == high == 0:
        raise FormatError(
            "expected the lowest and then the highest value, around 0, where the model is at "
            "rest. Subtract any offset in the function run"
        )
    return low, high
