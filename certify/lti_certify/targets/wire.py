"""Values as JSON, for both ends of the protocol. This needs NumPy and nothing of the project."""

from __future__ import annotations

import math
from collections import namedtuple
from fractions import Fraction
from numbers import Number, Rational
from typing import Any

import numpy as np

PROTOCOL = 1

StateSpace = namedtuple("StateSpace", "A B C D dt")
TransferMatrix = namedtuple("TransferMatrix", "num den dt")


def decode(item: Any) -> Any:
    if isinstance(item, list):
        return [decode(part) for part in item]
    if not isinstance(item, dict):
        return item
    if "ss" in item:
        return StateSpace(*decode(item["ss"]))
    if "tf" in item:
        return TransferMatrix(*decode(item["tf"]))
    if "exact" in item:
        ratios = [map(int, str(text).split("/")) for text in item["exact"]]
        values = np.array([Fraction(*ratio) for ratio in ratios], dtype=object)
    else:
        values = np.array(item["real"], dtype=np.int64 if item.get("integer") else float)
    if "imag" in item:
        values = values.astype(complex)
        values.imag = np.array(item["imag"], dtype=float)
    return values.reshape(item["shape"]) if item["shape"] else values.item()


def encode(value: Any) -> Any:
    """What is neither a number, a text, a list nor a system becomes its repr."""
    if isinstance(value, np.ndarray):
        return encode_array(np.asarray(value))
    if isinstance(value, (np.bool_, np.integer)):
        return value.item()
    if value is None or isinstance(value, (int, str)):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, Rational):
        return {"shape": [], "exact": [ratio_text(value)]}
    if isinstance(value, Number):
        return encode_array(np.asarray(value))
    for tag, kind in (("ss", StateSpace), ("tf", TransferMatrix)):
        if all(hasattr(value, field) for field in kind._fields):
            return {tag: [encode(getattr(value, field)) for field in kind._fields]}
    if isinstance(value, (list, tuple)):
        return [encode(part) for part in value]
    return repr(value)[:200]


def encode_array(values: Any) -> Any:
    flat, kind = values.ravel().tolist(), values.dtype.kind
    if kind == "O" and all(isinstance(x, Rational) for x in flat):
        return {"shape": values.shape, "exact": [ratio_text(x) for x in flat]}
    if kind not in "iufc":
        # A lone number of a kind that NumPy does not know, such as a Decimal, would come back here.
        return encode(complex(flat[0]) if kind == "O" and not values.ndim else values.tolist())
    if kind == "i":
        return {"shape": values.shape, "real": flat, "integer": True}
    # A finite sum has no term that is not.
    if values.dtype == float and math.isfinite(sum(flat)):
        return {"shape": values.shape, "real": flat}
    parts = {"real": values.real, "imag": values.imag} if kind == "c" else {"real": values}
    # JSON has no words for NaN and infinity.
    return {
        "shape": values.shape,
        **{
            name: [x if x - x == 0 else str(x) for x in part.astype(float).ravel().tolist()]
            for name, part in parts.items()
        },
    }


def ratio_text(number: Any) -> str:
    return str(Fraction(int(number.numerator), int(number.denominator)))


def column_major(value: Any) -> Any:
    """The same numbers in Fortran order. A row, a column or a vector skips every other place."""
    if isinstance(value, (list, tuple)):
        parts = [column_major(part) for part in value]
        return type(value)(*parts) if hasattr(value, "dt") else parts
    if not isinstance(value, np.ndarray):
        return value
    if value.size > max(value.shape):
        return np.asfortranarray(value)
    return np.stack([value, 1 - value], axis=-1)[..., 0]


def is_unchanged(value: Any, before: Any) -> bool:
    if isinstance(before, (list, tuple)):
        return len(value) == len(before) and all(map(is_unchanged, value, before))
    if isinstance(before, np.ndarray):
        is_array = isinstance(value, np.ndarray) and value.dtype == before.dtype != object
        if is_array and value.shape == before.shape and value.tobytes() == before.tobytes():
            return True
        return bool(np.array_equal(value, before, equal_nan=before.dtype.kind in "fc"))
    return True
