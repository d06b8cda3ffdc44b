"""Draws the vectors. They are the cases that `certify` gives a target, with their answers."""

import json
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np

from lti_certify.engine import drawing, pool
from lti_certify.engine.conclude import own_versions
from lti_certify.engine.tally import labels
from lti_certify.errors import CannotRun
from lti_certify.operations import REFERENCE_CHECKS
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.literals import literal
from lti_certify.targets.offer import Offer
from lti_certify.vectors.expected import expected
from lti_certify.vectors.flags import FLAGS, FRAGILE

FORMAT = 1
EXPORTED = {check.id: check for check in REFERENCE_CHECKS if check.expect}
PLAIN_OFFER = Offer(frozenset(EXPORTED), (), frozenset(), {}, ())


def schema() -> str:
    return files(__package__).joinpath("vectors.schema.json").read_text("utf-8")


def chosen_operations(only: Sequence[str]) -> list[str]:
    if unknown := [name for name in only if name not in EXPORTED]:
        raise CannotRun(f"--only: {unknown[0]!r} has no vectors; there are {', '.join(EXPORTED)}")
    return [name for name in EXPORTED if not only or name in only]


def _floats(item: Any) -> Any:
    """Every number is exact in binary64, so any JSON reader gets the very input."""
    if isinstance(item, dict):
        return {key: _floats(value) for key, value in item.items() if key != "format"}
    if isinstance(item, list):
        return list(map(_floats, item))
    return float(Fraction(item)) if isinstance(item, str) else item


def _argument(check: Check, kind: str, value: Any) -> Any:
    if kind == "method" or (check.is_exact and kind not in FORMS):
        return literal(value)
    sizes = dict(zip(("outputs", "inputs"), value.shape, strict=True)) if kind in FORMS else {}
    sizes |= {"states": value.nstates} if kind == "ss" else {}
    return sizes | _floats(literal(value)) if sizes else _floats(literal(value))


def _vector(check: Check, case: Case, number: int) -> dict[str, Any] | None:
    assert check.expect is not None
    with np.errstate(all="ignore"):
        if (expectation := check.expect(*case)) is None:
            return None
        described, is_fragile = expected(expectation)
    named = zip(check.parameters.items(), case, strict=False)
    return {
        "id": f"{check.id}-{number}",
        "operation": check.id,
        "flags": sorted(labels(check, case) | ({FRAGILE} if is_fragile else set())),
        "input": {name: _argument(check, kind, value) for (name, kind), value in named},
        "expected": described,
    }


def _lines(seed: int, examples: int, name: str) -> tuple[str, list[str]]:
    check, lines = EXPORTED[name], list[str]()
    for case in drawing.cases(check, PLAIN_OFFER, seed, 2 * examples, drawing.SMALL_AND_PROPER):
        if vector := _vector(check, case, len(lines) + 1):
            lines.append(json.dumps(vector, allow_nan=False, separators=(",", ":")))
        if len(lines) == examples:
            break
    return name, lines


def export(names: Sequence[str], seed: int, examples: int, jobs: int) -> Iterator[str]:
    """The lines of the file, one for each vector, between an opening and a closing one."""
    work = partial(_lines, seed, examples)
    done = dict(pool.run_units(work, names[::-1], min(jobs, len(names))))
    head = {"format": FORMAT, "versions": own_versions(), "seed": seed, "flags": FLAGS}
    *most, last = (line for name in names for line in done[name])
    yield json.dumps(head)[:-1] + ', "vectors": ['
    yield from (f"{line}," for line in most)
    yield from (last, "]}")
