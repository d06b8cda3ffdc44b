"""Draws the vectors. They are the cases that `certify` gives a target, with their answers."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib import resources

import numpy as np

from lti_certify.cases.arguments import Case, kind_of
from lti_certify.checks import seeded
from lti_certify.checks.case_json import is_described, types
from lti_certify.checks.check import Check
from lti_certify.checks.own.files import OperationsFile
from lti_certify.checks.pace import Tell, silent
from lti_certify.core import defaults
from lti_certify.core.errors import CannotRun
from lti_certify.core.precision import working_in
from lti_certify.engine.catalog import checks_with, own_names
from lti_certify.engine.concluding.check_result import labels
from lti_certify.engine.concluding.run_result import own_versions
from lti_certify.engine.parallel import pool
from lti_certify.targets.offer import Offer
from lti_certify.targets.recorded import PLAIN_OFFER
from lti_certify.vectors.expected import expected
from lti_certify.vectors.flags import FLAGS, FRAGILE, SIGNAL_FLAGS

FORMAT = 1


def schema() -> str:
    return resources.files(__package__).joinpath("vectors.schema.json").read_text("utf-8")


def exported(files: Sequence[OperationsFile] = ()) -> dict[str, Check]:
    return {name: check for name, check in checks_with(files).items() if check.expect}


def chosen_operations(only: Sequence[str], files: Sequence[OperationsFile] = ()) -> list[str]:
    """With files of operations, the bundled ones are left out unless they are named."""
    known = exported(files)
    if unknown := [name for name in only if name not in known]:
        raise CannotRun(f"--only: {unknown[0]!r} has no vectors; there are {', '.join(known)}")
    return [name for name in known if name in (only or own_names(files) or known)]


def _vector(check: Check, case: Case, number: int) -> dict[str, object] | None:
    assert check.expect is not None
    with np.errstate(all="ignore"):
        if (expectation := check.expect(*case)) is None:
            return None
        described, is_fragile = expected(expectation)
    return {
        "id": f"{check.id}-{number}",
        "operation": check.id,
        "flags": sorted(labels(check, case) | ({FRAGILE} if is_fragile else set())),
        "input": {name: kind_of(x).exported(x) for name, x in check.named(case).items()},
        **({"types": types(check.named(case))} if is_described(check) else {}),
        "expected": described,
    }


def _lines(
    seed: int,
    examples: int,
    files: Sequence[OperationsFile],
    timeout: float,
    tell: Tell,
    offer: Offer,
    name: str,
) -> tuple[str, list[str]]:
    check, lines = exported(files)[name], list[str]()
    with (
        working_in(offer.precision),
        check.pace.limited(timeout, tell, lambda: f"{len(lines)} of {examples} vectors are made"),
    ):
        for case in seeded.cases(check, offer, seed, 2 * examples, seeded.SMALL_AND_PROPER):
            if vector := _vector(check, case, len(lines) + 1):
                lines.append(json.dumps(vector, allow_nan=False, separators=(",", ":")))
            if len(lines) == examples:
                break
    return name, lines


def export(
    names: Sequence[str],
    seed: int,
    examples: int,
    jobs: int,
    files: Sequence[OperationsFile] = (),
    timeout: float = defaults.TIMEOUT,
    tell: Tell = silent,
    precision: str = PLAIN_OFFER.precision,
) -> Iterator[str]:
    """The lines of the file, one for each vector, between an opening and a closing one."""
    work = partial(
        _lines, seed, examples, files, timeout, tell, replace(PLAIN_OFFER, precision=precision)
    )
    done = dict(pool.run_units(work, names[::-1], min(jobs, len(names))))
    head = {"format": FORMAT, "versions": own_versions(), "seed": seed, "flags": FLAGS}
    if models := [x.digest for x in files if x.is_model]:
        head |= {"precision": precision, "model": models[0], "flags": FLAGS | SIGNAL_FLAGS}
    if not any(done.values()):
        raise CannotRun(f"there are no vectors of {', '.join(names)}: no case has one right answer")
    *most, last = (line for name in names for line in done[name])
    yield json.dumps(head)[:-1] + ', "vectors": ['
    yield from (f"{line}," for line in most)
    yield from (last, "]}")
