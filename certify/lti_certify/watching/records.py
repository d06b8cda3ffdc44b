"""The files in which a watched process leaves its calls, one file for each process."""

import marshal
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# The variable that names the folders to record in. The script's own processes inherit it.
FOLDERS = "LTI_ORACLE_RECORDS"
# The result of an operator that leaves the work to the other operand.
PASSED_ON = "NotImplemented"
_SUFFIX = ".calls"


class Place(NamedTuple):
    """A call in the user's source, and the function that it reached."""

    file: str
    line: int
    # Tells apart the calls of one line.
    instruction: int
    function: str


class Raised(NamedTuple):
    # The names of the error's class and of its bases.
    kinds: list[str]
    message: str
    where: str
    # Whether it may be the library's complaint about the form of the arguments.
    is_complaint: bool


class Recorded(NamedTuple):
    """One call. The arguments, the keywords and the result are frozen copies."""

    function: str
    arguments: Any
    keywords: Any
    # What the library's answers depend on, besides their arguments.
    settings: dict[str, Any]
    result: Any
    raised: tuple[Any, ...] | None

    def packed(self) -> bytes:
        # Version 2 has no references, so equal calls give equal bytes.
        return marshal.dumps(tuple(self), 2)

    @staticmethod
    def unpacked(data: bytes) -> "Recorded":
        return Recorded(*marshal.loads(data))


class Opened(NamedTuple):
    """Comes before the first call from a place. Later records name the place by `key`."""

    key: int
    place: tuple[Any, ...]
    text: str
    versions: dict[str, str]


class Begun(NamedTuple):
    key: int


class Ended(NamedTuple):
    key: int
    # Of the packed call, or None if it was not copied.
    digest: int | None
    # Only the first of equal calls has it.
    packed: bytes | None


_KINDS = Opened, Begun, Ended


def append(file: str, record: Opened | Begun | Ended) -> None:
    """At once, so that a crash loses nothing. No file stays open for the script to meet."""
    flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0)
    handle = os.open(file + _SUFFIX, flags, 0o600)
    try:
        os.write(handle, marshal.dumps((_KINDS.index(type(record)), *record)))
    finally:
        os.close(handle)


@dataclass
class Calls:
    """All those from one place, in every process."""

    text: str
    versions: dict[str, str]
    # Each distinct call, packed, and how often it was made.
    distinct: Counter[bytes] = field(default_factory=Counter)
    not_copied: int = 0
    # Those that began and did not end.
    unfinished: int = 0


def _records(path: str) -> Iterator[Opened | Begun | Ended]:
    """One that a kill cut short is left out."""
    with open(path, "rb") as file:
        while True:
            try:
                kind, *fields = marshal.load(file)
            except (EOFError, ValueError):
                return
            yield _KINDS[kind](*fields)


def read(folder: str) -> dict[Place, Calls]:
    found: dict[Place, Calls] = {}
    for name in sorted(x for x in os.listdir(folder) if x.endswith(_SUFFIX)):
        by_key, by_digest = dict[int, Calls](), dict[int, bytes]()
        for record in _records(os.path.join(folder, name)):
            if isinstance(record, Opened):
                fresh = Calls(record.text, record.versions)
                by_key[record.key] = found.setdefault(Place._make(record.place), fresh)
                continue
            calls = by_key[record.key]
            calls.unfinished += 1 if isinstance(record, Begun) else -1
            if isinstance(record, Begun):
                continue
            if record.digest is None:
                calls.not_copied += 1
            else:
                calls.distinct[by_digest.setdefault(record.digest, record.packed or b"")] += 1
    return dict(sorted(found.items(), key=lambda item: item[0]))
