"""From what the user typed to the command that will run."""

import json
import os
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from lti_certify.errors import CannotRun

_ADAPTERS = Path(__file__).parent / "adapters"
_WORKER = Path(__file__).with_name("worker.py")
_OCTAVE = ("octave-cli", "--quiet", "--no-init-file", "--no-history", "--no-line-editing")


@dataclass(frozen=True)
class Target:
    name: str
    command: tuple[str, ...]
    # "python" or "octave". None for a command, whose source is unknown.
    language: str | None
    # The source of the operations. None for a module, which is imported by its name.
    path: Path | None = None
    # Where a Python target's own imports are looked for first. None for a bundled adapter.
    folder: Path | None = None
    without: tuple[str, ...] = ()

    @property
    def is_bundled(self) -> bool:
        return self.path is not None and self.folder is None


def bundled() -> dict[str, Path]:
    files = sorted([*_ADAPTERS.glob("[a-z]*.py"), _ADAPTERS / "octave.m"])
    return {path.stem.replace("_", "-"): path for path in files}


def locate(name: str, without: tuple[str, ...] = (), python: str | None = None) -> Target:
    if name == "octave":
        if without or python:
            raise CannotRun("--python and --without are for Python targets, and octave is none")
        return _octave()
    path, folder = _python_source(name)
    place = {
        "name": name,
        "path": None if path is None else str(path),
        "search": [] if folder is None else [str(folder)],
        "without": without,
    }
    interpreter = sys.executable if python is None else _program(python, "--python")
    # -B keeps the user's folder clean.
    command = (interpreter, "-B", str(_WORKER), json.dumps(place))
    return Target(name, command, "python", path, folder, without)


def locate_command(text: str) -> Target:
    """The words are split as a shell would, but no shell runs."""
    try:
        words = shlex.split(text, posix=os.name == "posix")
    except ValueError as error:
        raise CannotRun(f"--command: {error}") from None
    if not words:
        raise CannotRun("--command is empty")
    _program(words[0], "--command")
    return Target(text, tuple(words), None)


def _program(name: str, option: str) -> str:
    found = shutil.which(os.path.expanduser(name))
    if found is None:
        raise CannotRun(f"{option}: {name} is not a program that can be run")
    # Not resolved: a virtual environment's Python is a link, and must be started as that link.
    return os.path.abspath(found)


def _octave() -> Target:
    if shutil.which(_OCTAVE[0]) is None:
        raise CannotRun("octave needs GNU Octave, but octave-cli is not on the PATH")
    adapter = bundled()["octave"]
    return Target("octave", (*_OCTAVE, str(_WORKER.with_suffix(".m"))), "octave", adapter)


def _python_source(name: str) -> tuple[Path | None, Path | None]:
    if name in bundled():
        return bundled()[name], None
    if not name.endswith(".py"):
        if all(part.isidentifier() for part in name.split(".")):
            return None, Path.cwd()
        raise CannotRun(
            f"{name} is not a bundled adapter ({', '.join(bundled())}), a .py file or a module name"
        )
    path = Path(name).absolute()
    try:
        path.open("rb").close()
    except OSError as error:
        raise CannotRun(f"cannot read {name}: {error.strerror}") from None
    return path, path.parent
