"""Cases made of the user's own systems."""

from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

from lti_certify.errors import CannotRun
from lti_certify.judge.floats import Data, order
from lti_certify.operations.cases import in_form
from lti_certify.operations.check import FORMS, Case, Check
from lti_oracle import FormatError, StateSpace, load

# Past this order the coefficients of a transfer function say little about its state-space model.
MAX_CONVERTED_STATES = 12


def load_systems(paths: Iterable[Path]) -> dict[str, Any]:
    try:
        return {str(path): load(path) for path in paths}
    except FormatError as error:
        raise CannotRun(str(error)) from None


def require_usable(name: str, system: Any) -> None:
    if 0 in system.shape:
        raise CannotRun(f"{name}: a system to certify on needs an input and an output")
    if not isinstance(system, StateSpace) and not system.is_proper():
        raise CannotRun(
            f"{name}: the transfer matrix is improper, and the checks need a proper one"
        )
    try:
        in_form("ss" if isinstance(system, StateSpace) else "tf", system)
    except OverflowError:
        raise CannotRun(f"{name}: an entry is too large for binary64") from None


def _in_form(form: str, systems: Iterable[Any]) -> Iterator[Data]:
    for system in systems:
        if form == "ss" or getattr(system, "nstates", 0) <= MAX_CONVERTED_STATES:
            try:
                yield in_form(form, system)
            except OverflowError:
                continue


def given_cases(check: Check, systems: Iterable[Any]) -> tuple[list[Case], str | None]:
    """Each system, or each ordered pair of them, that meets the check's hypotheses; and a note."""
    forms = [kind for kind in check.parameters.values() if kind in FORMS][:2]
    if not forms and check.around is None:
        return [], "it takes no systems"
    everything = list(_in_form(forms[0] if forms else "ss", systems))
    pool = [x for x in everything if check.max_order is None or order(x) <= check.max_order]
    if check.around is None:
        candidates: Iterable[Case] = product(pool, repeat=len(forms))
    else:
        candidates = (case for system in pool for case in check.around(system))
    cases = [case for case in dict.fromkeys(candidates) if check.accepts(*case)]
    if len(pool) < len(everything):
        return cases, f"given systems of order above {check.max_order} are left out"
    return cases, None if cases else "no given system meets its hypotheses"
