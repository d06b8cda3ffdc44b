"""MAT-files of versions 4 to 7: the numeric arrays, cells and structures that may hold a system.

SciPy's reader unpacks whatever a file asks for. This one checks each size first.
"""

import struct
import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.entries import place

_CODES = {1: "b", 2: "B", 3: "h", 4: "H", 5: "i", 6: "I", 7: "f", 9: "d", 12: "q", 13: "Q"}
_COMPRESSED = 15
_CELL, _STRUCTURE, _CHARACTERS, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17
_IS_COMPLEX = 0x800
_MOST_VARIABLES = 10_000

# The code of its type, and its bytes.
_Element = tuple[int, memoryview]


def is_mat_file(content: bytes) -> bool:
    return content[124:128] in (b"\0\1IM", b"\1\0MI") or _is_old(content)


def _is_old(content: bytes) -> bool:
    if len(content) < 22:
        return False
    kind, _, _, imaginary, length = struct.unpack_from("<5I", content)
    return bool(kind < 60 and imaginary < 2 and 1 < length < 256)


def read(content: bytes) -> dict[str, object]:
    """Only variables that may be part of a system are unpacked."""
    try:
        if _is_old(content):
            return _read_old(content)
        reader = _Reader("<" if content[126:128] == b"IM" else ">")
        return reader.variables(memoryview(content)[128:])
    except FormatError:
        raise
    except (
        LookupError,
        OverflowError,
        StopIteration,
        TypeError,
        ValueError,
        struct.error,
        zlib.error,
    ):
        raise FormatError("the MAT-file is damaged or cut short") from None


def _read_old(content: bytes) -> dict[str, object]:
    found, start = dict[str, object](), 0
    for _ in range(_MOST_VARIABLES):
        if start == len(content):
            return found
        kind, height, width, imaginary, length = struct.unpack_from("<5I", content, start)
        code, body = "dfihHB"[kind // 10], start + 20 + length
        name = content[start + 20 : body].rstrip(b"\0").decode("latin-1")
        start = body + height * width * struct.calcsize(code) * (1 + imaginary)
        if keys.meaning(name):
            with place(name):
                if imaginary or kind % 10:
                    raise FormatError("expected a full matrix of real numbers")
                arrays.require_matrix((height, width))
                items = struct.unpack_from(f"<{height * width}{code}", content, body)
                found[name] = arrays.as_written(arrays.by_columns(items, height, width))
    raise FormatError(f"it has more than the limit of {_MOST_VARIABLES:,} variables")


class _Reader:
    def __init__(self, order: str) -> None:
        self.order, self.unpacked, self.seen, self.budget = order, 0, 0, limits.Budget()

    def elements(self, data: memoryview) -> Iterator[_Element]:
        while len(data) >= 8:
            kind, size = struct.unpack_from(f"{self.order}2I", data)
            self.seen += 1
            if self.seen > 10 * _MOST_VARIABLES:
                raise FormatError(f"it has more than the limit of {_MOST_VARIABLES:,} variables")
            if kind >> 16:
                yield kind & 0xFFFF, data[4 : 4 + (kind >> 16)]
                data = data[8:]
            else:
                yield kind, data[8 : 8 + size]
                data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]

    def numbers(self, element: _Element) -> tuple[Any, ...]:
        code, data = _CODES[element[0]], element[1]
        self.budget.count(count := len(data) // struct.calcsize(f"={code}"))
        return struct.unpack(f"{self.order}{count}{code}", data)

    def unpack(self, data: memoryview, most: int) -> memoryview:
        return memoryview(zlib.decompressobj().decompress(data, most))

    def variables(self, data: memoryview) -> dict[str, object]:
        found = {}
        for kind, body in self.elements(data):
            packed = body if kind == _COMPRESSED else None
            head = body if packed is None else self.unpack(packed[:4096], 512)[8:]
            flags, shape, name, _ = self.header(head)
            if keys.meaning(name) or (flags & 0xFF == _STRUCTURE and shape == (1, 1)):
                with place(name):
                    if packed is not None:
                        arrays.require_matrix(shape)
                        body = self.unpack(packed, limits.MAX_BYTES + 1 - self.unpacked)[8:]
                        self.unpacked += len(body) + 8
                        limits.require_bytes(self.unpacked, "unpacked, the file")
                    found[name] = self.array(body, 0)
        return found

    def header(self, body: memoryview) -> tuple[int, tuple[int, ...], str, Iterator[_Element]]:
        parts = self.elements(body)
        flags = self.numbers(next(parts))[0]
        shape = (1, 1) if flags & 0xFF == _OPAQUE else self.numbers(next(parts))
        return flags, shape, bytes(next(parts)[1][:100]).decode("latin-1"), parts

    def array(self, body: memoryview, level: int) -> object:
        if not body:
            return []
        flags, shape, _, parts = self.header(body)
        kind, (height, width) = flags & 0xFF, arrays.require_matrix(shape)
        if kind == _STRUCTURE and not level:
            (length,), names = self.numbers(next(parts)), bytes(next(parts)[1])
            fields = (names[k : k + length].split(b"\0")[0] for k in range(0, len(names), length))
            listed = zip((x.decode("latin-1") for x in fields), parts, strict=True)
            return {name: self.array(x[1], 1) for name, x in listed if keys.meaning(name)}
        if kind == _CELL and level < 2:
            return arrays.by_columns([self.array(x, 2) for _, x in parts], height, width)
        if kind == _CHARACTERS and height <= 1:
            code, text = next(parts)
            wide = "utf-16-le" if self.order == "<" else "utf-16-be"
            return bytes(text).decode(wide if code in (4, 17) else "utf-8", errors="replace")
        if kind not in (_SPARSE, *_NUMERIC):
            raise FormatError(
                "expected numbers; for an object, save [A, B, C, D, Ts] = ssdata(sys)"
            )
        data = [self.numbers(part) for part in parts]
        if flags & _IS_COMPLEX and any(data[-1]):
            raise FormatError("a number must be real")
        if kind != _SPARSE:
            return arrays.as_written(arrays.by_columns(data[0], height, width))
        self.budget.count(height * width)
        rows, starts, values = data[:3]
        if list(starts) != sorted(starts) or min(starts) < 0:
            raise ValueError
        spans = enumerate(pairwise(starts))
        triples = ((rows[k], j, values[k]) for j, span in spans for k in range(*span))
        return arrays.as_written(arrays.from_triples(triples, height, width))
