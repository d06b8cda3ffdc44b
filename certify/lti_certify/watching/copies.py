"""Copies of arguments and results, as data for `marshal`. Copying runs none of the user's code."""

import sys
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from lti_certify.watching.libraries import PACKAGES, mapping

_PLAIN = frozenset({float, int, bool, complex, str, type(None)})
_DEEPEST, _MOST_NUMBERS = 8, 10_000_000
_UNKNOWN = "an object of another kind"
_TOO_LARGE: Any = "object", f"more than {_MOST_NUMBERS:,} numbers", {}


@lru_cache(maxsize=1024)
def _layout(kind: Any) -> tuple[str, list[str]]:
    """What a library's object is, and the attributes that hold its data."""
    for base in kind.__mro__:
        adapter = PACKAGES.get(str(base.__module__).partition(".")[0])
        if adapter and (known := mapping(adapter).OBJECTS.get(base.__name__)):
            return known[0], known[1].split()
    return _UNKNOWN, []


def frozen(value: Any, more: str = "", depth: int = 0) -> Any:
    """Each tuple in it starts with a tag. With `more` attributes, inner tuples are objects too."""
    kind: Any = type(value)
    if kind in _PLAIN:
        return value
    if depth > _DEEPEST:
        return "object", _UNKNOWN, {}
    if more and depth and kind is tuple:
        return "object", "a tuple", {"items": frozen(list(value), more, depth)}
    if issubclass(kind, (list, tuple, range)):
        if len(value) > _MOST_NUMBERS:
            return _TOO_LARGE
        is_flat = _PLAIN.issuperset(map(type, value))
        return list(value) if is_flat else [frozen(x, more, depth + 1) for x in value]
    # A watched library has loaded it.
    numpy = sys.modules["numpy"]
    if issubclass(kind, (numpy.ndarray, numpy.generic)):
        array = numpy.asarray(value)
        if array.size > _MOST_NUMBERS:
            return _TOO_LARGE
        if array.dtype.kind in "biufc":
            return "array", array.dtype.str, array.shape, array.tobytes()
        if array.ndim == 2 and array.dtype.kind == "O":
            # Every transfer function has two of these, so they get a short cut.
            return [[frozen(x, more, depth + 1) for x in row] for row in array.tolist()]
        return frozen(array.tolist(), more, depth + 1)
    if issubclass(kind, dict):
        return {k: frozen(x, more, depth + 1) for k, x in value.items() if type(k) is str}
    label, names = _layout(kind)
    held = vars(value) if names else {}
    names = names + more.split() if more else names
    return "object", label, {x: frozen(held[x], "", depth + 1) for x in names if x in held}


def has_single(item: Any) -> bool:
    """Whether a copy holds an array in single precision."""
    if isinstance(item, tuple):
        return item[1][1:] in ("f4", "c8") if item[0] == "array" else has_single(item[2])
    inner = item.values() if isinstance(item, dict) else item if isinstance(item, list) else ()
    return any(has_single(x) for x in inner if type(x) not in _PLAIN)


def thawed(item: Any) -> Any:
    """A tuple comes back as a list, and an object as a namespace with its `kind`."""
    if isinstance(item, list):
        return list(map(thawed, item))
    if isinstance(item, dict):
        return {name: thawed(x) for name, x in item.items()}
    if not isinstance(item, tuple):
        return item
    if item[0] == "array":
        import numpy as np

        return np.frombuffer(item[3], item[1]).reshape(item[2])[()]
    fields = {name.lstrip("_").removesuffix("_array"): thawed(x) for name, x in item[2].items()}
    return SimpleNamespace(kind=item[1], **fields)
