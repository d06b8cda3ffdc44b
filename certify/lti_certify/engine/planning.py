"""Which checks a target and the user's selection allow."""

import re
from collections.abc import Sequence

from lti_certify.checks.case_json import is_described
from lti_certify.checks.check import Check
from lti_certify.checks.model.reviewing import OPERATION
from lti_certify.checks.own.files import OperationsFile
from lti_certify.core.errors import CannotRun
from lti_certify.core.precision import PRECISIONS
from lti_certify.engine.catalog import CHECKS, checks_with, own_names
from lti_certify.engine.events import NOT_SELECTED, Omission, Shard, Skip
from lti_certify.laws import LAWS
from lti_certify.laws.on_targets import LAW_CHECKS
from lti_certify.operations import OPERATIONS
from lti_certify.targets.domain import suggestion
from lti_certify.targets.offer import Offer

_STATED = dict.fromkeys(check.law for check in LAW_CHECKS if check.law)


def require_known(only: tuple[str, ...], own: Sequence[str] = ()) -> None:
    for name in only:
        if name in LAWS and name not in _STATED:
            raise CannotRun(f"--only: no operations state {name}; `laws --check` runs it")
        if name not in (*CHECKS, *LAWS, *own):
            known = ", ".join([*own, *OPERATIONS, *_STATED])
            raise CannotRun(f"--only: {name!r} is no operation or law; there are {known}")


def _is_selected(check: Check, only: tuple[str, ...]) -> bool:
    return not only or check.id in only or check.law in only or set(check.needs) <= set(only)


def read_shard(text: str) -> Shard:
    match = re.fullmatch(r"([0-9]{1,6})/([0-9]{1,6})", text.strip())
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise CannotRun(f"--shard takes I/N with 1 ≤ I ≤ N, such as 2/4, not {text!r}")
    return Shard(int(match[1]), int(match[2]))


def share(chosen: list[str], shard: Shard | None) -> list[str]:
    """Dealt in turn, since neighbouring checks take about as long."""
    return chosen if shard is None else chosen[shard.number - 1 :: shard.total]


def plan(
    target: str, offer: Offer, only: tuple[str, ...], files: Sequence[OperationsFile] = ()
) -> tuple[list[str], dict[str, Skip]]:
    """The checks to run, and why each of the others will not."""
    known = [*own_names(files), *OPERATIONS]
    if not offer.functions & set(known):
        if files:
            raise CannotRun(
                f"{target} offers none of {', '.join(own_names(files))}, and no bundled operation"
            )
        if OPERATION in offer.functions:
            raise CannotRun(f"{target} offers {OPERATION}: give its discrete model with --model")
        raise CannotRun(
            f"{target} offers no known operation; there are {', '.join(known)}, "
            "and --operations adds your own"
        )
    # A run without --operations leaves a target's own functions alone, and their domains too.
    for label, keys in {"DOMAIN": {*offer.domains}, "PRECISION": {*offer.precisions}}.items():
        for name in keys - {"", *known, *offer.defined}:
            hint = suggestion(name, known)
            raise CannotRun(f"{label} has the key {name!r:.40}, which is no operation{hint}")
    chosen, skipped = [], {}
    for check in checks_with(files).values():
        missing = [name for name in check.needs if name not in offer.functions]
        if not _is_selected(check, only):
            skipped[check.id] = NOT_SELECTED
        elif missing:
            skipped[check.id] = Skip(Omission.NOT_OFFERED, " or ".join(missing))
        elif PRECISIONS[name := offer.precision_of(check.operation)].lsb and not (
            is_described(check) or check.cases.takes_fixed_point
        ):
            raise CannotRun(
                f"{check.operation} is judged in floats only, not in {name}. PRECISION may be a "
                f'table, as in {{"": "{name}", "{check.operation}": "single"}}'
            )
        else:
            chosen.append(check.id)
    if not chosen:
        raise CannotRun(f"{target} offers nothing of --only {','.join(only)}")
    return chosen, skipped
