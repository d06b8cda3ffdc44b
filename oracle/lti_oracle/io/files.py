"""Reads a system file. Its content tells its format, since names mislead. Nothing is executed."""

import io
import json
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from lti_oracle.algebra.scalars import Scalar
from lti_oracle.errors import FormatError
from lti_oracle.io import folders, hdf5, limits, matlab, npz, octave
from lti_oracle.io.expressions import NOT_UNICODE, PLAIN_SIGNS
from lti_oracle.io.scripts.tokens import Token, statements
from lti_oracle.io.workspaces import Choice, from_script, from_variables
from lti_oracle.systems.base import to_period
from lti_oracle.systems.delayed import AnySystem

_UNREAD = {
    b"Octave-1-": "Octave's own binary format is not read: save it again with -v7",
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
    r"\x00\ufffd": NOT_UNICODE,
    r"^\s*\x00$": "the file is empty",
}


def load(
    path: str | os.PathLike[str], *, name: str | None = None, dt: Scalar | None = None
) -> AnySystem:
    """Read a system file or a folder of matrices. Raises FormatError, with the file and the cause.

    `name` chooses among several systems. `dt` is the period, or 0 for continuous time, where the
    file does not tie one to the system. What had to be guessed is told in a warning.
    """
    choice = Choice(name, None if dt is None else to_period(dt))
    if Path(path).is_dir():
        system = _read_folder(Path(path), choice)
    else:
        with _content_of(path) as content:
            system = read(content, Path(path).suffix.lower(), choice)
    for text in choice.warnings:
        warnings.warn(f"{path}: {text}", stacklevel=2)
    return system


def _read_folder(folder: Path, choice: Choice) -> AnySystem:
    with _naming(folder):
        members = folders.members(folder.iterdir())
        limits.require_bytes(sum(x.stat().st_size for x in members.values()))
        matrices = folders.read({x: _text(x.read_bytes()) for x in members.values()})
        return from_variables(dict(zip(members, matrices, strict=True)), choice, is_workspace=False)


@contextmanager
def _content_of(path: str | os.PathLike[str]) -> Iterator[bytes]:
    """A folder has none."""
    with _naming(path):
        content = b""
        if not os.path.isdir(path):
            with open(path, "rb") as stream:
                limits.require_bytes(os.fstat(stream.fileno()).st_size)
                limits.require_bytes(len(content := stream.read(limits.MAX_BYTES + 1)))
        yield content


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """An error meanwhile names the file."""
    try:
        yield
    except OSError as error:
        raise FormatError(f"{path}: {error.strerror}") from None
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from None


def document_in(path: Path) -> object:
    """What the file holds if it is JSON, and otherwise None."""
    with _content_of(path) as content:
        return _json(text) if _is_json(text := _text(content), path.suffix.lower()) else None


def statements_in(path: Path) -> list[list[Token]]:
    """Those of a script. Any other file has none."""
    with _content_of(path) as content:
        text = _text(content)
        is_other = "\0" in text or _is_json(text, path.suffix.lower()) or octave.is_saved_text(text)
        return [] if is_other else statements(text.translate(PLAIN_SIGNS))


def _text(content: bytes) -> str:
    text = io.TextIOWrapper(io.BytesIO(content), json.detect_encoding(content), "replace").read()
    return text.strip("\ufeff\x1a")


def _is_json(text: str, suffix: str) -> bool:
    opening = text.lstrip()[:1]
    is_bracketed = opening == "{" or (opening == "[" and not (suffix == ".m" and "=" in text))
    return is_bracketed or (suffix == ".json" and opening not in ("#", "%"))


def read(content: bytes, suffix: str, choice: Choice) -> AnySystem:
    for magic, cause in _UNREAD.items():
        if content.startswith(magic):
            raise FormatError(cause)
    if content.startswith(b"PK"):
        return from_variables(npz.read(content), choice, is_workspace=False)
    if content.startswith(hdf5.MAGIC):
        return from_variables(hdf5.read(content), choice)
    if matlab.is_mat_file(content):
        return from_variables(matlab.read(content), choice)
    opening = (text := _text(content)).lstrip()[:1]
    if _is_json(text, suffix):
        return choice.of_document(_json(text)) if not choice.name else choice.among({})
    if octave.is_saved_text(text):
        return from_variables(octave.read(content), choice)
    if not opening or "\0" in text:
        raise FormatError(f"it is {'in no format that is read' if opening else 'empty'}")
    if suffix in (".csv", ".mtx") and "=" not in text:
        raise FormatError("it holds one matrix: name the folder that has A, B and C in such files")
    return from_script(text.translate(PLAIN_SIGNS), choice, is_matlab=suffix == ".m")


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
