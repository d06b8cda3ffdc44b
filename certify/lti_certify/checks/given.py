"""The systems of `--system`, and the cases that declared parameters make of them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path

from lti_certify.cases.arguments import SS, Case, Parameter
from lti_certify.cases.arguments.systems import Coefficients
from lti_certify.cases.planted import exact, in_form
from lti_certify.cases.scaling import Plant
from lti_certify.checks.check import Check, GivenCases
from lti_certify.core.errors import CannotRun
from lti_certify.core.floats import LARGE, Data, balanced, order, rounded
from lti_certify.core.patterns import entry_part
from lti_certify.core.precision import working_in
from lti_certify.targets.offer import Offer
from lti_oracle import Delayed, FormatError, StateSpace, load


def load_systems(paths: Iterable[Path]) -> dict[str, Plant]:
    try:
        return {str(path): without_delay(path, load(path)) for path in paths}
    except FormatError as error:
        raise CannotRun(str(error)) from None


def without_delay(path: Path, system: Plant | Delayed) -> Plant:
    if isinstance(system, Delayed):
        raise CannotRun(f"{path}: a system to certify on cannot have a delay; analyze takes it")
    return system


@working_in("double")
def require_usable(name: str, system: Plant) -> None:
    if 0 in system.shape:
        raise CannotRun(f"{name}: a system to certify on needs an input and an output")
    try:
        in_form("ss" if isinstance(system, StateSpace) else "tf", system)
    except OverflowError:
        raise CannotRun(f"{name}: an entry is too large for binary64") from None


def _converted(form: Parameter, system: Plant) -> Plant | None:
    """None if it has no such form."""
    if not isinstance(system, StateSpace):
        if isinstance(form, Coefficients):
            return system
        return balanced(system.realization()) if system.is_proper() else None
    # Once rounded, the entries of a large transfer matrix would share no poles.
    is_cut = isinstance(form, Coefficients) and system.nstates > LARGE
    return exact(entry_part(rounded(system), 0, 0)) if is_cut else system


def each_in_form(form: Parameter, systems: Iterable[Plant]) -> Iterator[Data]:
    for system in systems:
        try:
            if (converted := _converted(form, system)) is not None:
                yield in_form(form.name, converted)
        except OverflowError:
            continue


def cases_around(
    check: Check,
    offer: Offer,
    systems: Mapping[str, Plant],
    around: Callable[..., Iterable[Case]] | None,
) -> GivenCases:
    """Each system, or each ordered pair of them, that meets the check's hypotheses."""
    forms = check.systems[:2]
    if not forms and around is None:
        return GivenCases({}, "it takes no systems")
    form, most = (
        forms[0] if forms else SS,
        check.cases.max_order or (LARGE if check.law else math.inf),
    )
    large = [name for name, x in systems.items() if getattr(x, "nstates", 0) > most]
    with working_in(offer.precision_of(check.operation)):
        small = ((name, x) for name, x in systems.items() if name not in large)
        everything = [(name, y) for name, x in small for y in each_in_form(form, [x])]
        large += [name for name, x in everything if order(x) > most]
        pool = {name: x for name, x in everything if name not in large}
        if around is None:
            chosen = product(pool, repeat=len(forms))
            candidates: list[tuple[Case, Iterable[str]]] = [
                (tuple(pool[x] for x in names), names) for names in chosen
            ]
        else:
            candidates = [(case, [name]) for name, x in pool.items() for case in around(x)]
    cases: dict[Case, set[str]] = {}
    for case, names in candidates:
        if ready := check.prepared(offer, case):
            cases.setdefault(ready, set()).update(names)
    if large:
        return GivenCases(cases, f"given systems of order above {most} are left out", large)
    if not cases:
        return GivenCases(
            {}, "no given system meets its hypotheses, within the target's domain and range"
        )
    is_cut = isinstance(form, Coefficients) and any(
        getattr(x, "nstates", 0) > LARGE and x.shape != (1, 1) for x in systems.values()
    )
    note = f"above order {LARGE}, only the first input and output are converted"
    return GivenCases(cases, note if is_cut else None)
