"""MAT-files of versions 4 to 7, through SciPy.

SciPy unpacks whatever a file asks for, and trusts its type codes. So it gets one wanted variable
at a time, once the sizes and the codes in that variable have been checked.
"""

import contextlib
import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from math import prod
from typing import Any

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.unknown import NO_MATRIX, UNRELATED, or_unknown

_NUMBERS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_ARRAY, _COMPRESSED = 14, 15
_CELL, _STRUCTURE, _OBJECT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 5, 15
_IS_COMPLEX = 0x800
_HEADER = 128
_MOST_VARIABLES, _DEEPEST = 10_000, 10

# The code of its type, and its bytes.
_Element = tuple[int, memoryview]
# A name, a shape, and for a wanted variable a way to get a checked file that has only that one.
_Variable = tuple[str, tuple[int, ...], Callable[[], bytes] | None]


def is_mat_file(content: bytes) -> bool:
    return content[124:_HEADER] in (b"\0\1IM", b"\1\0MI") or bool(_old_order(content))


def _old_order(content: bytes) -> str | None:
    """The byte order of a file of version 4. The thousands of its first number tell that."""
    for order, machine in (("<", 0), (">", 1000)) if len(content) >= 22 else ():
        kind, _, _, imaginary, length = struct.unpack_from(f"{order}5I", content)
        if 0 <= kind - machine < 60 and imaginary < 2 and 1 < length < 256:
            return order
    return None


def read(content: bytes) -> dict[str, object]:
    """Only variables that may be part of a system are unpacked."""
    scipy_io, budget, order = import_module("scipy.io"), limits.Budget(), _old_order(content)
    found: dict[str, object] = {}
    with _damage_told():
        for name, shape, file in _old_files(content, order) if order else _Checker(content).files():
            found[name] = UNRELATED
            if file:
                with or_unknown(found, name, shape), _damage_told():
                    found[name] = _plain(scipy_io.loadmat(io.BytesIO(file()))[name], budget)
    return found


@contextlib.contextmanager
def _damage_told() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except FormatError:
        raise
    except Exception:
        # SciPy raises errors of a dozen kinds.
        raise FormatError("the MAT-file is damaged or cut short") from None


def _plain(value: Any, budget: limits.Budget) -> object:
    if value is None:
        return []
    if value.dtype.names is not None and value.size == 1:
        found: dict[str, object] = dict.fromkeys(value.dtype.names, UNRELATED)
        for name in value.dtype.names:
            if keys.is_wanted(name, shape := getattr(inner := value[name].item(), "shape", ())):
                with or_unknown(found, name, shape):
                    found[name] = _plain(inner, budget)
            elif shape == (1, 1) and inner.dtype.names:
                with or_unknown(found, name, NO_MATRIX):
                    found[name] = keys.only_delays(_plain(inner, budget))
        return found | ({keys.CLASS: value.classname} if hasattr(value, "classname") else {})
    if value.dtype.kind == "U" and value.size <= 1:
        return "".join(value.tolist())
    if value.dtype.kind not in "Obiufc":
        raise FormatError("expected numbers")
    shape = arrays.require_matrix(value.shape)
    budget.count(prod(shape))
    if value.dtype.kind == "O":
        return [[_plain(x, budget) for x in row] for row in value.reshape(shape)]
    if hasattr(value, "check_format"):
        value.check_format()
    dense = value.toarray() if hasattr(value, "toarray") else value.reshape(shape)
    return arrays.as_written((dense if dense.imag.any() else dense.real).tolist())


def _old_files(content: bytes, order: str) -> Iterator[_Variable]:
    def checked(file: bytes, shape: tuple[int, int]) -> bytes:
        arrays.require_matrix(shape)
        return file

    end = 0
    for _ in range(_MOST_VARIABLES):
        if (start := end) == len(content):
            return
        kind, height, width, imaginary, length = struct.unpack_from(f"{order}5I", content, start)
        name = content[start + 20 : start + 20 + length].rstrip(b"\0").decode("latin-1")
        size, shape = (8, 4, 4, 2, 2, 1)[kind % 1000 // 10], (height, width)
        end += 20 + length + height * width * size * (1 + imaginary)
        is_wanted = keys.is_wanted(name, shape)
        yield name, shape, partial(checked, content[start:end], shape) if is_wanted else None
    raise FormatError(f"it has more than the limit of {_MOST_VARIABLES:,} variables")


class _Checker:
    def __init__(self, content: bytes) -> None:
        self.content, self.order = content, "<" if content[126:_HEADER] == b"IM" else ">"
        self.unpacked = self.seen = 0

    def files(self) -> Iterator[_Variable]:
        """Structures come last, so that a large one cannot use up the limit of the rest."""
        containers: list[_Variable] = []
        for code, body in self.elements(memoryview(self.content)[_HEADER:]):
            is_packed = code == _COMPRESSED
            head = zlib.decompressobj().decompress(body[:4096], 512)[8:] if is_packed else body
            flags, shape, name, _ = self.header(memoryview(head))
            file = partial(self.checked, body, is_packed, shape)
            if flags & 0xFF in (_STRUCTURE, _OBJECT) and shape == (1, 1):
                containers.append((name, NO_MATRIX, file))
            elif name:
                is_array = _SPARSE <= flags & 0xFF <= _LAST_NUMERIC
                is_wanted = keys.is_wanted(name, shape)
                yield name, shape if is_array else NO_MATRIX, file if is_wanted else None
        yield from containers

    def checked(self, body: memoryview, is_packed: bool, shape: tuple[int, ...]) -> bytes:
        arrays.require_matrix(shape)
        if is_packed:
            limits.require_bytes(self.unpacked, "unpacked, the file")
            room = limits.MAX_BYTES + 1 - self.unpacked
            body = memoryview(zlib.decompressobj().decompress(body, room))[8:]
            self.unpacked += len(body) + 8
            limits.require_bytes(self.unpacked, "unpacked, the file")
        if not self.is_plain(body, 0):
            raise FormatError(f"expected numbers; {keys.SAVE_PARTS}")
        return self.content[:_HEADER] + struct.pack(f"{self.order}2I", _ARRAY, len(body)) + body

    def elements(self, data: memoryview) -> Iterator[_Element]:
        while len(data) >= 8:
            code, size = struct.unpack_from(f"{self.order}2I", data)
            self.seen += 1
            if self.seen > 10 * _MOST_VARIABLES:
                raise FormatError(f"it has more than the limit of {_MOST_VARIABLES:,} variables")
            if code >> 16:
                yield code & 0xFFFF, data[4 : 4 + (code >> 16)]
                data = data[8:]
            else:
                yield code, data[8 : 8 + size]
                data = data[8 + size + (0 if code == _COMPRESSED else -size % 8) :]

    def header(self, body: memoryview) -> tuple[int, tuple[int, ...], str, Iterator[_Element]]:
        parts = self.elements(body)
        (flags,) = struct.unpack_from(f"{self.order}I", next(parts)[1])
        # One of MATLAB's own objects has no shape.
        sizes = next(parts)[1] if flags & 0xFF <= _LAST_NUMERIC + 1 else memoryview(bytes(8))
        shape = struct.unpack(f"{self.order}{len(sizes[:128]) // 4}i", sizes)
        return flags, shape, bytes(next(parts)[1][:100]).decode("latin-1"), parts

    def is_plain(self, body: memoryview, level: int) -> bool:
        """Whether it holds only arrays, cells and structures. Raises ValueError if damaged."""
        if not body:
            return True
        flags, shape, _, parts = self.header(body)
        kind, rest = flags & 0xFF, list(parts)
        if kind > _LAST_NUMERIC or level > _DEEPEST:
            return False
        if min(shape) < 0 or struct.unpack_from(f"{self.order}2I", body) != (6, 8):
            raise ValueError
        if kind == _SPARSE:
            limits.require_shape(*shape)
        elif prod(shape) > len(body):
            raise ValueError
        heads = {_CELL: 0, _STRUCTURE: 2, _OBJECT: 3}.get(kind, len(rest))
        wanted = 1 + bool(flags & _IS_COMPLEX) + 2 * (kind == _SPARSE) if kind > _OBJECT else heads
        codes = [code for code, _ in rest]
        if heads != wanted or not {*codes[:heads]} <= _NUMBERS or {*codes[heads:]} - {_ARRAY}:
            raise ValueError
        return all(self.is_plain(x, level + 1) for _, x in rest[heads:])
