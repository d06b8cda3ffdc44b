"""Runs a user's Python file, and names the place of what goes wrong in it."""

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from os import PathLike
from os.path import abspath
from pathlib import Path
from types import ModuleType

from lti_certify.core.errors import CannotRun

# The files that a user's code has opened, since what it gives may depend on them.
opened = set[str]()
_is_running = ContextVar("is_running", default=False)


def _note_file(event: str, arguments: tuple[object, ...]) -> None:
    if event == "open" and _is_running.get() and isinstance(path := arguments[0], str | PathLike):
        is_installed = (name := abspath(path)).startswith((sys.prefix, sys.base_prefix))
        opened.update([name] * (not is_installed and ".pyc" not in name))


_listen = cache(partial(sys.addaudithook, _note_file))


@contextmanager
def noting_files() -> Iterator[None]:
    _listen()
    token = _is_running.set(True)
    try:
        yield
    finally:
        _is_running.reset(token)


def read_source(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise CannotRun(f"cannot read {path}: {error.strerror}") from None


def digest_of(source: bytes) -> str:
    """The same in a checkout on Windows."""
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:16]


def run_source(source: bytes, path: Path, name: str) -> ModuleType:
    """As a module with this name. Raises CannotRun with the line of any error."""
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path.absolute())
    try:
        exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
    except CannotRun:
        raise
    except (Exception, SystemExit) as error:
        where = place(module.__file__, line_of(error, module.__file__))
        raise CannotRun(f"{where}: {type(error).__name__}: {error}") from None
    return module


def line_of(error: BaseException, file: str) -> int | None:
    """The last line of that file which the error went through."""
    lines = [x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == file]
    if isinstance(error, SyntaxError) and error.filename == file:
        lines.append(error.lineno)
    return lines[-1] if lines else None


def place(file: str, line: int | None) -> str:
    shown = portable(Path(file))
    return f"{shown}, line {line}" if line else shown


def portable(path: Path) -> str:
    """From the working directory, if it lies within that, so that a report fits any checkout."""
    here = Path.cwd()
    inside = next((x for x in (path.absolute(), path.resolve()) if x.is_relative_to(here)), None)
    return str(path) if inside is None else inside.relative_to(here).as_posix()
