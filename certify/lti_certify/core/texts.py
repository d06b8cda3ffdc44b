"""Numbers, arrays and systems as the text of a finding."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.core.floats import Data
from lti_oracle import Sections, StateSpace

_MOST_SHOWN = 2000
_SHORT = 10**9


def is_short(numbers: Iterable[Fraction]) -> bool:
    """Whether these are ratios that a person can read."""
    return all(max(abs(x.numerator), x.denominator) < _SHORT for x in numbers)


def number_text(value: complex) -> str:
    """The shortest decimal that gives it back."""
    real, imag = (repr(float(x) + 0.0).removesuffix(".0") for x in (value.real, value.imag))
    return real if value.imag == 0 else f"{real}{'' if imag[0] == '-' else '+'}{imag}j"


def array_text(values: Any) -> str:
    if (given := np.asarray(values)).size > _MOST_SHOWN:
        return f"an array of shape {given.shape}"
    return _nested_text(given.tolist())


def _nested_text(item: Any) -> str:
    if isinstance(item, list):
        return f"[{', '.join(map(_nested_text, item))}]"
    return number_text(complex(item))


def system_text(system: Data) -> str:
    """A target's system in decimals: its exact value is a ratio of unreadably long integers."""
    if isinstance(system, StateSpace):
        return "\n".join(f"{k} = {array_text(m.tolist())}" for k, m in system.matrices().items())
    if isinstance(system, Sections):
        return f"sos = {array_text(system.rows.tolist())}"
    parts = (("num", system.num), ("den", system.den))
    return "\n".join(
        f"{label} = ["
        + ", ".join(
            "[" + ", ".join(array_text(entry.coefficients()) for entry in row) + "]"
            for row in part.tolist()
        )
        + "]"
        for label, part in parts
    )
