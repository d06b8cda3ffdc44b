"""Cases made of the user's own systems."""

from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

from lti_certify.arguments import Case
from lti_certify.cases.planted import exact, in_form
from lti_certify.cases.scaling import Plant
from lti_certify.checks.check import Check
from lti_certify.engine.step2_cases.drawing import prepared
from lti_certify.errors import CannotRun
from lti_certify.judge.floats import LARGE, Data, balanced, order, rounded
from lti_certify.judge.patterns import entry_part
from lti_certify.judge.precision import working_in
from lti_certify.targets.offer import Offer
from lti_oracle import FormatError, StateSpace, load


def load_systems(paths: Iterable[Path]) -> dict[str, Plant]:
    try:
        return {str(path): load(path) for path in paths}
    except FormatError as error:
        raise CannotRun(str(error)) from None


def require_usable(name: str, system: Plant) -> None:
    if 0 in system.shape:
        raise CannotRun(f"{name}: a system to certify on needs an input and an output")
    try:
        in_form("ss" if isinstance(system, StateSpace) else "tf", system)
    except OverflowError:
        raise CannotRun(f"{name}: an entry is too large for binary64") from None


def _converted(form: str, system: Plant) -> Plant | None:
    """None if it has no such form."""
    if not isinstance(system, StateSpace):
        if form == "tf":
            return system
        return balanced(system.realization()) if system.is_proper() else None
    # Once rounded, the entries of a large transfer matrix would share no poles.
    is_cut = form == "tf" and system.nstates > LARGE
    return exact(entry_part(rounded(system), 0, 0)) if is_cut else system


def each_in_form(form: str, systems: Iterable[Plant]) -> Iterator[Data]:
    for system in systems:
        try:
            if (converted := _converted(form, system)) is not None:
                yield in_form(form, converted)
        except OverflowError:
            continue


def bundled_cases(
    check: Check, offer: Offer, systems: Iterable[Plant]
) -> tuple[list[Case], str | None]:
    """Each system, or each ordered pair of them, that meets the check's hypotheses; and a note."""
    forms = check.forms[:2]
    if not forms and check.around is None:
        return [], "it takes no systems"
    form, most = forms[0] if forms else "ss", check.max_order or (LARGE if check.law else None)
    systems = list(systems)
    small = [x for x in systems if most is None or getattr(x, "nstates", 0) <= most]
    with working_in(offer.precision):
        everything = list(each_in_form(form, small))
        pool = [x for x in everything if most is None or order(x) <= most]
        if check.around is None:
            candidates: Iterable[Case] = product(pool, repeat=len(forms))
        else:
            candidates = [case for system in pool for case in check.around(system)]
    ready = (prepared(check, offer, case) for case in candidates)
    cases = list(dict.fromkeys(filter(None, ready)))
    if len(pool) < len(everything) or len(small) < len(systems):
        return cases, f"given systems of order above {most} are left out"
    if not cases:
        return cases, "no given system meets its hypotheses, within the target's domain and range"
    is_cut = form == "tf" and any(
        getattr(x, "nstates", 0) > LARGE and x.shape != (1, 1) for x in systems
    )
    return (
        cases,
        f"above order {LARGE}, only the first input and output are converted" if is_cut else None,
    )
