"""Reads a system file. Its content tells its format, since names mislead. Nothing is executed."""

import json
import os
import re
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from lti_oracle.errors import FormatError
from lti_oracle.io import assignments, keys, limits, matlab, npz, octave
from lti_oracle.io.documents import from_document
from lti_oracle.io.entries import depth
from lti_oracle.systems.models import StateSpace, TransferMatrix

_SAVE_AGAIN = "save it again with -v7"
_UNREAD = {
    b"MATLAB 7.3": f"a MAT-file of version 7.3 is not read: {_SAVE_AGAIN}",
    b"\x89HDF": f"an HDF5 file is not read: {_SAVE_AGAIN}",
    b"Octave-1-": f"Octave's own binary format is not read: {_SAVE_AGAIN}",
    b"\x1f\x8b": "it is compressed with gzip: unpack it first",
    b"\x93NUMPY": "it holds one array: use numpy.savez(file, A=A, B=B, C=C, D=D)",
}
# By what stands around the error, which is at the null character.
_JSON_HINTS = {
    r"[0-9],\x00[0-9]": "write a decimal comma as a point",
    r",\s*\x00[]}]|\x00,\s*[]}]": "drop the comma after the last item",
    r"\x00(/[/*]|[#%])": "JSON has no comments",
    r"\x00```": "drop the Markdown fence",
    r"\x00['“”]": 'texts and keys stand in plain double quotes, as in "A"',
    r"^\s*\x00$": "the file is empty",
}


def load(path: str | os.PathLike[str]) -> StateSpace | TransferMatrix:
    """Read a system file. Raises FormatError, naming the file and the cause, if that fails."""
    try:
        with open(path, "rb") as stream:
            limits.require_bytes(os.fstat(stream.fileno()).st_size)
            limits.require_bytes(len(content := stream.read(limits.MAX_BYTES + 1)))
        return from_document(parse(content, Path(path).suffix.lower()))
    except OSError as error:
        raise FormatError(f"{path}: {error.strerror}") from None
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from None


def parse(content: bytes, suffix: str) -> object:
    for magic, cause in _UNREAD.items():
        if content.startswith(magic):
            raise FormatError(cause)
    if content.startswith(b"PK"):
        return _unambiguous(npz.read(content))
    if matlab.is_mat_file(content):
        return _unambiguous(_unwrapped(matlab.read(content)))
    text = _decoded(content)
    opening = text.lstrip()[:1]
    if opening in ("{", "[") or (suffix == ".json" and opening not in ("#", "%")):
        return _json(text)
    if octave.is_saved_text(text):
        return _unambiguous(_unwrapped(octave.read(text)))
    if not opening or "\0" in text:
        raise FormatError(f"it is {'in no format that is read' if opening else 'empty'}")
    return _unambiguous(assignments.read(text, is_matlab=suffix == ".m"))


def _decoded(content: bytes) -> str:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        text = content.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _unwrapped(variables: dict[str, object]) -> dict[str, object]:
    """A system may be the fields of the file's one structure."""

    def has_system(fields: dict[str, object]) -> bool:
        meant = set(map(keys.meaning, fields))
        return any(meant >= set(form) for form in keys.FORMS)

    inner = {name: x for name, x in variables.items() if isinstance(x, dict) and has_system(x)}
    if not inner:
        if not any(map(keys.meaning, variables)):
            raise FormatError(
                "it has no A, B and C; for an object, save [A, B, C, D, Ts] = ssdata(sys)"
            )
        return variables
    if len(places := [*inner, *["the file itself"] * has_system(variables)]) > 1:
        raise FormatError(f"both {places[0]} and {places[1]} hold a system: save one to a file")
    return {**variables, **inner[places[0]]}


def _unambiguous(variables: dict[str, object]) -> dict[str, object]:
    names = [name for name in variables if keys.meaning(name) == "dt"]
    for name in names[1:]:
        if keys.differ(variables[name], variables[names[0]]):
            raise FormatError(f"{names[0]} and {name} both give the period, and differ")
    if variables.keys() >= set("ABC"):
        # Names are case-sensitive there, and a script may well have parameters d and e.
        if "d" in variables and "D" not in variables:
            raise FormatError("d may be D or a parameter: write D, even if it is 0")
        return {name: x for name, x in variables.items() if name != "e" or depth(x)}
    return variables


def _json(text: str) -> object:
    limits.require_count(text.count(",") + text.count("[") // 2)
    number = lru_cache(maxsize=256)(Decimal)
    try:
        return json.loads(text, parse_float=number, parse_int=number, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise FormatError(f"not JSON: {error.msg} at {where}{_hint(text, error.pos)}") from None
    except RecursionError:
        raise FormatError("the JSON is nested too deeply") from None
    except ArithmeticError:
        raise FormatError("a number has an exponent out of range") from None


def _hint(text: str, position: int) -> str:
    around = f"{text[max(position - 30, 0) : position]}\0{text[position : position + 5]}"
    return next((f"; {hint}" for sign, hint in _JSON_HINTS.items() if re.search(sign, around)), "")


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    document: dict[str, object] = {}
    for key, value in pairs:
        if key in document and document[key] != value:
            raise FormatError(f"the key {key!r:.40} is given twice, with different values")
        document[key] = value
    return document
