"""Reads a system file."""

import json
import os
from decimal import Decimal
from pathlib import Path
from typing import Any

from lti_oracle.errors import FormatError
from lti_oracle.io.documents import from_document
from lti_oracle.systems.state_space import StateSpace
from lti_oracle.systems.transfer import TransferMatrix


def load(path: str | os.PathLike[str]) -> StateSpace | TransferMatrix:
    """Read a system file. Raises FormatError, naming the file and the cause, if that fails."""
    try:
        return from_document(_read_json(Path(path).read_bytes()))
    except OSError as error:
        raise FormatError(f"{path}: {error.strerror}") from None
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from None


def _read_json(content: bytes) -> Any:
    try:
        try:
            text = content.decode(json.detect_encoding(content))
        except UnicodeDecodeError:
            # Numbers and keys are ASCII in any code page; other text is never used.
            text = content.decode("ascii", errors="replace")
        return json.loads(text, parse_float=Decimal, parse_int=Decimal, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"not JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        ) from None
    except RecursionError:
        raise FormatError("the JSON is nested too deeply") from None
    except ArithmeticError:
        raise FormatError("a number has an exponent out of range") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document and document[key] != value:
            raise FormatError(f"the key {key!r} is given twice, with different values")
        document[key] = value
    return document
