"""A user's file of operations, as `--operations` names it."""

import hashlib
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from lti_certify.errors import SpecificationError
from lti_certify.specifications.operation import Operation, checks_of, declared_in, recording
from lti_certify.userfiles import read_source, run_source


@dataclass(frozen=True)
class OperationsFile:
    # As the user typed it.
    name: str
    digest: str
    operations: tuple[str, ...] = ()
    # These go with a run to its other processes and machines. A stored report has neither.
    path: Path | None = None
    source: bytes = b""


def read_file(path: Path) -> OperationsFile:
    """Runs the file. Raises CannotRun, with its line, if that fails."""
    source = read_source(path)
    digest = hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:16]
    file = OperationsFile(str(path), digest, (), path.absolute(), source)
    names = tuple(check.id for one in operations_in(file) for check in checks_of(one))
    if not names:
        raise SpecificationError(f"{path} has no function marked with @operation")
    return replace(file, operations=names)


def operations_in(file: OperationsFile) -> list[Operation[..., object]]:
    assert file.path is not None
    return _run(file.path, file.source, file.digest)


@cache
def _run(path: Path, source: bytes, digest: str) -> list[Operation[..., object]]:
    # Last, so that a target's file in that folder cannot hide a library from this process.
    sys.path += [str(path.parent)] * (str(path.parent) not in sys.path)
    with recording() as declared:
        module = run_source(source, path, f"_lti_operations_{digest}")
    # An imported file runs only once in a process, so of its operations only the imported count.
    own = [x for x in declared if x.__module__ == module.__name__]
    return list(dict.fromkeys([*own, *declared_in(module)]))
