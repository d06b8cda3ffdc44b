"""All the checks there are: the bundled operations, the laws, and a user's own operations."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from lti_certify.checks.check import Check
from lti_certify.checks.operation import Operation, place_of
from lti_certify.checks.own.files import OperationsFile, checks_in, operations_in, read_file
from lti_certify.core.errors import SpecificationError
from lti_certify.laws import LAWS
from lti_certify.laws.on_targets import LAW_CHECKS
from lti_certify.operations import OPERATIONS, REFERENCE_CHECKS

CHECKS: dict[str, Check] = {check.id: check for check in (*REFERENCE_CHECKS, *LAW_CHECKS)}


def load_operations(
    paths: Iterable[Path], model: OperationsFile | None = None
) -> tuple[OperationsFile, ...]:
    """Raises CannotRun, with the file and the line, if one fails or a name is taken."""
    files = tuple(map(read_file, {path.resolve(): path for path in paths}.values()))
    seen: dict[str, Operation[..., object]] = {}
    for declared in (x for file in files for x in operations_in(file)):
        for name in (check.id for check in declared.checks):
            opening = f"{place_of(declared)}: the name {name} is taken by"
            if name in CHECKS or name in LAWS:
                kind = "a bundled operation" if name in OPERATIONS else "a law"
                raise SpecificationError(f"{opening} {kind}; choose another, such as my_{name}")
            if (first := place_of(seen.setdefault(name, declared))) != place_of(declared):
                raise SpecificationError(f"{opening} the operation at {first}")
    if model and (taken := seen.get(model.operations[0])):
        raise SpecificationError(
            f"{place_of(taken)}: the name {taken.checks[0].id} is taken by --model"
        )
    return (*files, model) if model else files


def checks_with(files: Sequence[OperationsFile]) -> dict[str, Check]:
    own = (check for file in files for check in checks_in(file))
    return CHECKS | {check.id: check for check in own}


def own_names(files: Sequence[OperationsFile]) -> list[str]:
    """This runs no file, so it suits a stored report too."""
    return list(dict.fromkeys(name for file in files for name in file.operations))
