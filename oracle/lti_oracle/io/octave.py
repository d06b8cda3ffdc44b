"""What Octave's `save` writes by default: text with a header for each variable.

Its decimals stand for binary64 numbers, so they are read as those. A value that holds others, such
as a cell or a function handle, is followed by their headers, so only a count tells whose they are.
"""

import json
import re
import struct
from dataclasses import dataclass, field, replace
from math import prod

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.unknown import NO_MATRIX, UNRELATED, or_unknown

_HEADER = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_SETTING = re.compile(r"[#%] (?!name:)(\w+): *(.*)\n")
_COUNT = re.compile(r"^[#%] length: *([0-9]+)", re.MULTILINE)
_COMMENT = re.compile(r"^[#%].*", re.MULTILINE)
_MOST_VALUES, _DEEPEST = 200_000, 10
_CLASSES = "ss", "tf", "lti", "tfpoly"
_DAMAGED = "the Octave file is damaged or cut short"


@dataclass(slots=True)
class _Saved:
    name: str
    kind: str
    settings: dict[str, str]
    shape: list[int]
    body: str = ""
    inner: list["_Saved"] = field(default_factory=list)


def is_saved_text(text: str) -> bool:
    return text.lstrip()[:1] in ("#", "%") and bool(_HEADER.search(text, 0, 2000))


def read(content: bytes) -> dict[str, object]:
    try:
        # The length of a string is in bytes.
        plain = content.decode(json.detect_encoding(content), "surrogateescape")
        text = plain.encode(errors="surrogateescape").decode("latin-1")
        ending = re.search("\r\n?|\n", text)
        text = text.replace(ending[0] if ending else "\n", "\n") + "\n"
        return _fields(_variables(text), limits.Budget(), 0)
    except FormatError:
        raise
    except (IndexError, KeyError, OverflowError, TypeError, ValueError):
        raise FormatError(_DAMAGED) from None


def _variables(text: str) -> list[_Saved]:
    top, head = list[_Saved](), _HEADER.search(text)
    # The lists that are being filled, each with the length that it must reach.
    filling: list[tuple[list[_Saved], int]] = []
    for _ in range(_MOST_VALUES):
        if head is None:
            if filling:
                raise FormatError(_DAMAGED)
            return top
        saved, count, head = _block(text, head)
        (filling[-1][0] if filling else top).append(saved)
        filling.append((saved.inner, count))
        while filling and len(filling[-1][0]) == filling[-1][1]:
            filling.pop()
    raise FormatError(f"it has more than the limit of {_MOST_VALUES:,} variables, fields and cells")


def _block(text: str, head: re.Match[str]) -> tuple[_Saved, int, re.Match[str] | None]:
    """Its value, the number of values inside that, and the next header."""
    at, kind, settings = head.end(), head[2].strip(), dict[str, str]()
    # The text of a string may look like a setting.
    while "length" not in settings and (match := _SETTING.match(text, at)):
        settings[match[1]], at = match[2].strip(), match.end()
    saved = _Saved(head[1].strip(), kind, settings, [1, 1])
    if "rows" in settings:
        saved.shape = [int(settings["rows"]), int(settings["columns"])]
    elif "ndims" in settings:
        saved.shape, at = list(map(int, text[at : (end := text.index("\n", at))].split())), end + 1
    elif "size" in settings:
        saved.shape = [int(settings["size"])] * 2
    if min(saved.shape) < 0:
        raise ValueError
    if kind.endswith("string"):
        return saved, 0, _HEADER.search(text, _string(text, at, saved))
    following = _HEADER.search(text, at)
    saved.body = text[at : following.start() if following else len(text)]
    if kind == "cell":
        return saved, prod(saved.shape), following
    counted = None if "length" in settings else _COUNT.search(saved.body)
    return saved, int(counted[1] if counted else settings.get("length", 0)), following


def _string(text: str, at: int, saved: _Saved) -> int:
    """Reads it by its lengths, since it may hold anything. Gives the place after it."""
    if "ndims" in saved.settings:
        return at + prod(saved.shape)
    for row in range(int(saved.settings.get("elements", 1))):
        match = _SETTING.match(text, at) if row else None
        if row and not match:
            raise ValueError
        length, at = (match[2], match.end()) if match else (saved.settings["length"], at)
        if int(length) < 0:
            raise ValueError
        saved.body, at = text[at : at + int(length)], at + int(length) + 1
        saved.shape = [row + 1, 1]
    return at


def _fields(listed: list[_Saved], budget: limits.Budget, level: int) -> dict[str, object]:
    found: dict[str, object] = {}
    for saved in listed:
        holds_fields = saved.kind in ("scalar struct", "class")
        found[saved.name] = UNRELATED
        if keys.is_wanted(saved.name, saved.shape) or (holds_fields and not level):
            is_array = saved.kind.endswith(("scalar", "matrix", "range"))
            with or_unknown(found, saved.name, saved.shape if is_array else NO_MATRIX):
                found[saved.name] = _value(saved, budget, level + 1)
        elif saved.kind == "scalar struct":
            with or_unknown(found, saved.name, NO_MATRIX):
                found[saved.name] = keys.only_delays(_value(saved, budget, level + 1))
    return found


def _value(saved: _Saved, budget: limits.Budget, level: int) -> object:
    kind = saved.kind
    if level > _DEEPEST:
        raise FormatError(f"structures or cells are nested more than {_DEEPEST} deep")
    if kind == "scalar struct":
        return _fields(saved.inner, budget, level)
    if kind == "class" and saved.settings["classname"] in _CLASSES:
        # Each field of an object stands in a cell of its own.
        inner = [replace(x.inner[0], name=x.name) for x in saved.inner]
        return {keys.CLASS: saved.settings["classname"]} | _fields(inner, budget, level)
    if kind == "cell":
        shape = arrays.require_matrix(saved.shape)
        return arrays.by_columns([_value(x, budget, level + 1) for x in saved.inner], *shape)
    if kind.endswith("string") and saved.shape == [1, 1]:
        return saved.body.encode("latin-1").decode(errors="replace").strip()
    if kind == "complex matrix":
        halves = (re.sub(r"\(([^(,]*+),([^()]*+)\)", rf"\{k}", saved.body) for k in (1, 2))
        real, imag = (_rows(replace(saved, body=x), budget) for x in halves)
        return arrays.as_written([list(map(complex, *x)) for x in zip(real, imag, strict=True)])
    if "complex" in kind:
        raise FormatError("a number must be real")
    if kind.endswith("scalar") or kind == "bool":
        return _numbers(saved)[0]
    if not kind.endswith(("matrix", "range")):
        raise FormatError(f"expected numbers, not a value of the type {kind!r:.40}")
    return arrays.as_written(_rows(saved, budget))


def _numbers(saved: _Saved) -> list[float]:
    words = _COMMENT.sub("", saved.body).replace("NA", "nan").split()
    if saved.kind.startswith("float"):
        return [struct.unpack("f", struct.pack("f", float(word)))[0] for word in words]
    return list(map(int if "int" in saved.kind else float, words))


def _rows(saved: _Saved, budget: limits.Budget) -> list[list[float]]:
    kind, (height, width) = saved.kind, arrays.require_matrix(saved.shape)
    budget.count(height * width)
    values = _numbers(saved)
    if kind.endswith("range"):
        return [_range(*values)]
    if "sparse" in kind:
        listed = zip(values[::3], values[1::3], values[2::3], strict=True)
        triples = [(int(i) - 1, int(j) - 1, x) for i, j, x in listed]
        count = int(saved.settings["nnz"])
    elif "diagonal" in kind:
        triples, count = [(k, k, x) for k, x in enumerate(values)], min(height, width)
    elif "permutation" in kind:
        order = 1 if saved.settings["orient"] == "r" else -1
        pairs = ((k, int(x) - 1)[::order] for k, x in enumerate(values))
        triples, count = [(i, j, 1.0) for i, j in pairs], height
    elif "rows" not in saved.settings:
        return arrays.by_columns(values, height, width)
    else:
        return [list(row) for row in zip(*arrays.by_columns(values, width, height), strict=True)]
    if len(triples) != count:
        raise ValueError
    return arrays.from_triples(triples, height, width)


def _range(start: float, stop: float, step: float) -> list[float]:
    """Octave rounds the members of any other range in ways of its own."""
    if not (step and all(x.is_integer() and abs(x) < 2**53 for x in (start, stop, step))):
        raise FormatError("a range of fractions is not read: put it in brackets")
    members = range(int(start), int(stop) + (1 if step > 0 else -1), int(step))
    limits.require_degree(len(members) - 1)
    return list(members)
