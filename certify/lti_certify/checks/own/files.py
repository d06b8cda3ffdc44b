"""A user's file of operations, as `--operations` names it; or a model, which declares `run`."""

import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from lti_certify.checks.check import Check
from lti_certify.checks.model.declaring import model_check
from lti_certify.checks.model.reviewing import OPERATION
from lti_certify.checks.operation import Operation, declared_in, recording
from lti_certify.core.deadline import cut_after
from lti_certify.core.errors import SlowSpecification, SpecificationError
from lti_certify.core.userfiles import digest_of, noting_files, portable, read_source, run_source
from lti_oracle import Controller

_LOAD_SECONDS: float = 60
_model_check = cache(model_check)


@dataclass(frozen=True)
class OperationsFile:
    # As the user typed it.
    name: str
    digest: str
    operations: tuple[str, ...] = ()
    is_model: bool = False
    # These go with a run to its other processes and machines. A stored report has none.
    path: Path | None = None
    source: bytes = b""
    model: Controller | None = None


def read_file(path: Path) -> OperationsFile:
    """Runs the file. Raises CannotRun, with its line, if that fails."""
    source = read_source(path)
    file = OperationsFile(str(path), digest_of(source), path=path.absolute(), source=source)
    names = tuple(check.id for check in checks_in(file))
    if not names:
        raise SpecificationError(f"{path} has no function marked with @operation")
    return replace(file, operations=names)


def read_model(path: Path, model: Controller) -> OperationsFile:
    """Raises CannotRun if it is too large."""
    digest = digest_of(repr(model).encode())
    _model_check(str(path), model)
    return OperationsFile(str(path), digest, (OPERATION,), is_model=True, model=model)


def checks_in(file: OperationsFile) -> list[Check]:
    if file.model is not None:
        return [_model_check(file.name, file.model)]
    return [check for one in operations_in(file) for check in one.checks]


def operations_in(file: OperationsFile) -> list[Operation[..., object]]:
    if file.is_model:
        return []
    assert file.path is not None
    return _run(file.path, file.source, file.digest)


@cache
def _run(path: Path, source: bytes, digest: str) -> list[Operation[..., object]]:
    # Last, so that a target's file in that folder cannot hide a library from this process.
    sys.path += [str(path.parent)] * (str(path.parent) not in sys.path)
    module = None
    with recording() as declared, noting_files(), cut_after(_LOAD_SECONDS):
        module = run_source(source, path, f"_lti_operations_{digest}")
    if module is None:
        raise SlowSpecification(f"{portable(path)} did not load within {_LOAD_SECONDS:g} s")
    # An imported file runs only once in a process, so of its operations only the imported count.
    own = [x for x in declared if x.__module__ == module.__name__]
    return list(dict.fromkeys([*own, *declared_in(module)]))
