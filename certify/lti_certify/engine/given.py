"""Cases made of the user's own systems."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from lti_certify.errors import CannotRun
from lti_certify.operations.cases import in_form
from lti_certify.operations.check import Case, Check
from lti_oracle import StateSpace

# Past this order the coefficients of a transfer function say little about its state-space model.
MAX_CONVERTED_STATES = 12
_POINTS = (0j, 1j, 1 + 0j, 0.5 + 0.75j, 0.125j, 8j)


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


def _arguments(kind: str, systems: Iterable[Any]) -> Iterator[Any]:
    if kind == "point":
        yield from _POINTS
        return
    for system in systems:
        if kind == "ss" or getattr(system, "nstates", 0) <= MAX_CONVERTED_STATES:
            try:
                yield in_form(kind, system)
            except OverflowError:
                continue


def given_cases(check: Check, systems: Iterable[Any]) -> list[Case]:
    """Each system, or each ordered pair of them, that meets the check's hypotheses."""
    pools = [list(_arguments(kind, systems)) for kind in list(check.parameters.values())[:2]]
    return [case for case in dict.fromkeys(product(*pools)) if check.accepts(*case)]
