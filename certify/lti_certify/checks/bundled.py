"""The checks of a bundled operation, which draws whole cases and may have a judge of its own."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from inspect import getdoc
from typing import ClassVar, TypeAlias

from hypothesis.strategies import SearchStrategy

from lti_certify.cases.arguments import FORMS, SYSTEM, Case, Parameter, numbers_in
from lti_certify.cases.arguments.systems import Coefficients
from lti_certify.cases.scaling import Plant
from lti_certify.checks import variations
from lti_certify.checks.check import (
    SIZES,
    CaseSource,
    Check,
    Drawn,
    GivenCases,
    Move,
    Origin,
    Shrinker,
)
from lti_certify.checks.edits import edits
from lti_certify.checks.given import cases_around
from lti_certify.checks.taming import tamer
from lti_certify.compare.general.reading import reference_of
from lti_certify.compare.reference import Reference
from lti_certify.targets.domain import Domain
from lti_certify.targets.offer import Offer
from lti_oracle import OracleError
from lti_strategies.draws import drawn

Drawing: TypeAlias = SearchStrategy[Case] | Callable[[Offer], SearchStrategy[Case]]


_EDITS, _CHOICES = 150, 40
# A case with more numbers may be in a poor basis.
_FEW_NUMBERS = 12


@dataclass(frozen=True)
class Cases(CaseSource):
    """Whole cases, whose arguments have declared kinds. They are varied and shrunk by edits."""

    # Small systems with planted structure.
    planted: Drawing
    physical: Drawing | None = None
    # Without these, the check takes proper systems only.
    improper: SearchStrategy[Case] | None = None
    # The cases to make of one given system, where the check takes more than systems.
    around: Callable[..., Iterable[Case]] | None = None
    # Of a physical plant.
    most_states: int = 40
    has_vectors: bool = True

    progress: ClassVar[float] = 2
    most_triggers: ClassVar[int] = 3
    # The first cases are trivial on purpose, so a few of them would not do.
    least_size: ClassVar[int] = 2
    may_run_out: ClassVar[bool] = False

    @property
    def takes_improper(self) -> bool:
        return self.improper is not None

    def strategy(self, check: Check, offer: Offer, origin: Origin) -> SearchStrategy[Case] | None:
        within, planted = offer.domain(check.operation), partial(_for, offer, self.planted)
        if self.subject is not None and not check.has_inputs:
            # Such an operation has a time base of its own.
            within = replace(within, dt=None)
        if origin is Origin.PLANTED:
            return check.only_prepared(offer, planted(), within)
        if origin is Origin.IMPROPER:
            if within or self.improper is None:
                return None
            return check.only_prepared(offer, self.improper, within)
        if self.physical is None or offer.exact:
            return None
        if origin is Origin.RESCALED:
            rescaled = drawn(lambda draw: variations.in_far_units(draw, check, draw(planted())))
            return check.only_prepared(offer, rescaled, within)
        if (sized := self._sized(check, within, origin)) is None:
            return None
        return check.only_prepared(offer, _for(offer, self.physical), sized)

    def _sized(self, check: Check, within: Domain, origin: Origin) -> Domain | None:
        if origin not in SIZES:
            return within
        fewest, most, narrowest, widest = SIZES[origin]
        states = within.span("states", fewest, most := min(most, self.most_states))
        if not states or not fewest <= states[0] <= most:
            return None
        if check.takes_coefficients and origin in (Origin.LARGE, Origin.WIDE):
            return None
        outputs, inputs = (
            within.span(size, narrowest, 1 if check.takes_coefficients else widest)
            for size in ("outputs", "inputs")
        )
        return replace(
            within,
            min_states=states[0],
            max_states=states[-1],
            min_outputs=outputs[0],
            max_outputs=outputs[-1],
            min_inputs=inputs[0],
            max_inputs=inputs[-1],
            # Much code declines an unstable plant, and there are too few of these to lose one.
            stable=within.stable or origin in (Origin.WIDE, Origin.CLOSING),
        )

    def given(self, check: Check, offer: Offer, systems: Mapping[str, Plant]) -> GivenCases:
        return cases_around(check, offer, systems, self.around)

    def siblings(self, check: Check, offer: Offer, last: Drawn, turn: int) -> Iterator[Drawn]:
        options = variations.siblings(last.case)
        # Turns alternate between physical and rescaled cases, and each piece should get both.
        start = (turn + turn // (len(options) or 1)) % (len(options) or 1)
        ready = (check.prepared(offer, x) for x in options[start:] + options[:start])
        return (Drawn(case, Origin.SIBLING) for case in ready if case)

    def moves(self, check: Check, offer: Offer, keep_plant: bool) -> list[Move]:
        def move(change: variations.Change, lead: Drawn) -> Iterator[Drawn]:
            moved = check.prepared(offer, change(check, lead.case))
            if moved and moved != lead.case and variations.is_plausible(check, moved):
                yield Drawn(moved)

        changes = [*variations.OF_ARGUMENTS, *variations.OF_PLANTS * (not keep_plant)]
        return [partial(move, change) for change in changes]

    def shrunk(self, shrinker: Shrinker) -> Case:
        smallest = shrinker.by_edits(_EDITS)
        if len(numbers_in(smallest)) <= _FEW_NUMBERS or shrinker.cost(smallest) > 1:
            return smallest
        # Simpler choices can undo a change of basis, which no edit of entries can.
        shrinker.by_choices(_CHOICES)
        return smallest if shrinker.smallest() == smallest else shrinker.by_edits(_EDITS)

    def neighbours(self, check: Check, case: Case) -> Iterator[Case]:
        yield from tamer(check, case)
        yield from edits(case, list(check.parameters.values()))
        yield from variations.siblings(case)

    def tamer(self, check: Check, case: Case) -> Iterator[Case]:
        return tamer(check, case)

    def why_none(self, check: Check) -> str:
        return f"none of its cases fits DOMAIN; give {check.operation!r} a domain of its own"


def _for(offer: Offer, drawing: Drawing) -> SearchStrategy[Case]:
    return drawing if isinstance(drawing, SearchStrategy) else drawing(offer)


@dataclass(frozen=True)
class EitherForm:
    """A system in the form that the name of the operation gives."""

    is_optional: bool = False

    def optional(self) -> EitherForm:
        return EitherForm(True)

    def of(self, form: str) -> Parameter:
        return SYSTEM[form].optional() if self.is_optional else SYSTEM[form]


EITHER_FORM = EitherForm()


def in_both_forms(cases: Callable[[str], Cases]) -> dict[str, Cases]:
    """For a function `x_name`, which then declares `ss_name` and `tf_name`."""
    return {form: cases(form) for form in FORMS}


def without_form(operation: str) -> str:
    """What the names of both forms have in common, such as "poles"."""
    form, _, rest = operation.partition("_")
    return rest if form in FORMS else operation


def bundled_checks(
    function: Callable[..., object],
    cases: Cases | dict[str, Cases],
    title: str,
    kinds: Mapping[str, object],
) -> list[Check]:
    def parameter(kind: object, form: str) -> Parameter:
        assert isinstance(kind, Parameter | EitherForm)
        return kind.of(form) if isinstance(kind, EitherForm) else kind

    return [
        _check(
            form + function.__name__[bool(form) :],
            title,
            function,
            drawn,
            {name: parameter(kind, form) for name, kind in kinds.items()},
        )
        for form, drawn in (cases if isinstance(cases, dict) else {"": cases}).items()
    ]


def _check(
    name: str,
    title: str,
    function: Callable[..., object],
    cases: Cases,
    kinds: dict[str, Parameter],
) -> Check:
    def solve(case: Case) -> Reference | None:
        with contextlib.suppress(ArithmeticError, OracleError):
            return reference_of(function(*case)) if cases.accepts(*case) else None
        return None

    def reference(case: Case) -> Reference:
        return reference_of(function(*case)).posed_by(case, solve)

    has_coefficients = any(isinstance(x, Coefficients) for x in kinds.values())
    return Check(
        name,
        (name,),
        kinds,
        cases if has_coefficients else replace(cases, improper=None),
        lambda session, *case: session.hold(name, case, lambda: reference(case)),
        getdoc(function) or "",
        expect=(lambda *case: reference(case).expect()) if cases.has_vectors else None,
        title=title,
    )
