"""A check: a source of cases, what it needs of a target, and how to judge it on one case."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import ClassVar, NamedTuple, Protocol, TypeAlias

from hypothesis import reject
from hypothesis import strategies as st

from lti_certify.cases import scope
from lti_certify.cases.arguments import Argument, Case, Parameter, rounded_case, systems_of
from lti_certify.cases.arguments.systems import Coefficients, StateSpaces
from lti_certify.cases.scaling import Plant
from lti_certify.checks.pace import Pace
from lti_certify.checks.ranges import is_in_range
from lti_certify.checks.session import Session
from lti_certify.compare.evidence import Evidence
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.floats import Data, is_improper
from lti_certify.core.precision import working_in
from lti_certify.core.reasons import Reason
from lti_certify.core.sampler import Choices
from lti_certify.targets.domain import Domain
from lti_certify.targets.offer import Offer
from lti_oracle import SingularError, StateSpace
from lti_strategies.draws import drawn


class Origin(StrEnum):
    """How a case was drawn. The value goes into the seed."""

    PLANTED = "planted"
    # Planted, and then put in extreme units.
    RESCALED = "rescaled"
    PHYSICAL = "physical"
    IMPROPER = "improper"
    # The case just before, with one piece changed.
    SIBLING = "sibling"
    # Physical plants of the `SIZES` below.
    MEDIUM = "medium"
    LARGE = "large"
    WIDE = "wide"
    # Just large, for a short run that has met no large plant.
    CLOSING = "closing"

    @property
    def is_physical(self) -> bool:
        return self is Origin.PHYSICAL or self in SIZES


# The least and the most states, and the least and the most inputs and outputs.
SIZES = {
    Origin.MEDIUM: (9, 19, 1, 6),
    Origin.LARGE: (20, 40, 1, 4),
    Origin.WIDE: (33, 40, 9, 10),
    Origin.CLOSING: (13, 16, 1, 3),
}


class Drawn(NamedTuple):
    case: Case
    origin: Origin | None = None
    # Those that the sampler made for it.
    choices: Choices | None = None
    # The names of the given systems in it.
    plants: Iterable[str] = ()


class GivenCases(NamedTuple):
    """The cases made of a user's systems."""

    # With the names of the systems in each.
    cases: dict[Case, set[str]]
    # On what is left out.
    note: str | None
    # The systems that the operation is for, and that the oracle cannot solve in time.
    too_large: Sequence[str] = ()


# Gives cases near this one, which may be harder for a target.
Move: TypeAlias = Callable[[Drawn], Iterable[Drawn]]


class Shrinker(Protocol):
    """The search for a small case of one fault. It remembers each case that it tries."""

    @property
    def fails(self) -> Callable[[Case], bool]:
        """Whether a case shows the fault."""

    def smallest(self) -> Case:
        """Of those that have shown the fault so far."""

    def by_choices(self, budget: int) -> None:
        """Lets Hypothesis simplify the choices that drew a failure, in so many tries."""

    def by_edits(self, budget: float) -> Case:
        """The smallest, edited for as long as it shows the fault, in so many tries."""

    def cost(self, case: Case) -> float:
        """Of one try. It is 1 unless the case is large."""


@dataclass(frozen=True, kw_only=True)
class CaseSource(ABC):
    """Draws, varies and shrinks the cases of a check. Each is one that the target may be asked."""

    # The hypotheses. Drawn cases meet them by construction; shrunk and given ones may not.
    accepts: Callable[..., bool] = lambda *case: True
    # What `watch` says of data that is not accepted.
    otherwise: str = "the problem has no one answer for this data"
    # The system that the matrices of a case stand for, where the check takes no system.
    subject: Callable[..., StateSpace] | None = None
    # Given systems of a higher order are left out: the exact answer would take too long.
    max_order: int | None = None
    # Whether the two systems of a case are the paths of a loop.
    is_loop: bool = False
    # Whether the target gets rational numbers even if it has not asked for them.
    is_exact: bool = False
    # Whether a method forms the coefficients of the systems, which must then not overflow. By
    # default: whether it is given any.
    has_coefficients: bool | None = None
    takes_fixed_point: bool = False

    # A move is kept if it makes the error this many times larger.
    progress: ClassVar[float]
    # How many faults with one symptom its shrunk cases can tell apart.
    most_triggers: ClassVar[int]
    # A run goes on until it has decided a case of this size.
    least_size: ClassVar[int]
    # Whether it may have only a few cases, so that a run can have tried them all.
    may_run_out: ClassVar[bool]

    @property
    @abstractmethod
    def takes_improper(self) -> bool: ...

    def listed(self, seed: int) -> Iterator[Case] | None:
        """Its cases, if no strategy draws them."""
        return None

    @abstractmethod
    def strategy(
        self, check: Check, offer: Offer, origin: Origin
    ) -> st.SearchStrategy[Case] | None:
        """None if it has no cases of that origin for this target."""

    @abstractmethod
    def given(self, check: Check, offer: Offer, systems: Mapping[str, Plant]) -> GivenCases:
        """In place of drawn ones."""

    @abstractmethod
    def siblings(self, check: Check, offer: Offer, last: Drawn, turn: int) -> Iterator[Drawn]:
        """Cases that differ from it in one piece. Each turn prefers another piece."""

    @abstractmethod
    def moves(self, check: Check, offer: Offer, keep_plant: bool) -> list[Move]:
        """The ways to follow up an inaccurate answer."""

    @abstractmethod
    def shrunk(self, shrinker: Shrinker) -> Case:
        """A small case that shows the fault, and that this source might have drawn."""

    def tamer(self, check: Check, case: Case) -> Iterator[Case]:
        """The same problem at more usual scales."""
        return iter(())

    def neighbours(self, check: Check, case: Case) -> Iterator[Case]:
        """Cases that differ from it in one respect, to test what a fault needs."""
        return iter(())

    @abstractmethod
    def why_none(self, check: Check) -> str:
        """The note for a target that it has no case for."""


class Remarks(NamedTuple):
    """On a finding. `text` goes on from "It", and `evidence` replaces that of the case."""

    text: str = ""
    remedy: str = ""
    evidence: Evidence | None = None


class Reviewer(Protocol):
    """Calls the target again once a check is judged, to say more than a verdict can."""

    def remarks(self, session: Session, case: Case, judgement: Judgement) -> Remarks: ...

    def facts(self, session: Session, reasons: Collection[Reason]) -> Iterable[str]:
        """Sentences on the target, whose cases have failed for these reasons."""


@dataclass(frozen=True)
class Check:
    id: str
    # The first is the one that findings are filed under.
    needs: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    cases: CaseSource
    # Called with a Session and then the case.
    judge: Callable[..., Judgement]
    statement: str
    law: str | None = None
    # The answer to a case, for a test vector. None where no one answer can be written down.
    expect: Callable[..., Expectation | None] | None = None
    # Operations that are called too, if the target has them.
    optional: tuple[str, ...] = ()
    # What a bundled operation returns, as the subject of a finding's title.
    title: str = ""
    pace: Pace = field(default_factory=Pace)
    reviewer: Reviewer | None = None

    @property
    def operations(self) -> tuple[str, ...]:
        return self.needs + self.optional

    @property
    def operation(self) -> str:
        return self.needs[0]

    @property
    def systems(self) -> list[StateSpaces | Coefficients]:
        """The parameters that it declares as systems, in order."""
        return [x for x in self.parameters.values() if isinstance(x, StateSpaces | Coefficients)]

    @property
    def takes_coefficients(self) -> bool:
        return any(isinstance(x, Coefficients) for x in self.systems)

    @property
    def has_coefficients(self) -> bool:
        declared = self.cases.has_coefficients
        return self.takes_coefficients if declared is None else declared

    @property
    def has_inputs(self) -> bool:
        """Whether its matrices have another size than that of the states."""
        return len({axis for x in self.parameters.values() for axis in x.axes}) > 1

    def named(self, case: Case) -> dict[str, Argument]:
        return dict(zip(self.parameters, case, strict=False))

    def wanted(self, given: Iterable[str]) -> dict[str, Parameter]:
        """Its parameters, without the optional ones that are not given."""
        return {
            name: x for name, x in self.parameters.items() if name in given or not x.is_optional
        }

    def subjects(self, case: Case) -> list[Data]:
        return systems_of(case) if self.cases.subject is None else [self.cases.subject(*case)]

    def admits(self, case: Case) -> bool:
        """Whether the case meets the hypotheses."""
        is_proper = not any(map(is_improper, systems_of(case)))
        return (is_proper or self.cases.takes_improper) and self.cases.accepts(*case)

    def fits(self, offer: Offer, case: Case) -> bool:
        """Whether the target may be asked this. The case must be in its precision already."""
        within, subject = offer.domain(self.operation), self.cases.subject
        with working_in(offer.precision_of(self.operation)):
            if subject is None:
                return all(scope.contains(within, x) for x in systems_of(case)) and self.admits(
                    case
                )
            # Bare matrices have no outputs and no period, and only some have inputs.
            bare = Domain(within.min_states, within.max_states, stable=within.stable)
            if self.has_inputs:
                bare = replace(bare, min_inputs=within.min_inputs, max_inputs=within.max_inputs)
            return self.admits(case) and scope.contains(bare, subject(*case))

    def prepared(self, offer: Offer, case: Case) -> Case | None:
        """The case as the target would see it, if it may be asked that."""
        with (
            working_in(offer.precision_of(self.operation)),
            contextlib.suppress(OverflowError, SingularError),
        ):
            case = rounded_case(case)
            if self.cases.is_exact or is_in_range(case, self.has_coefficients):
                return case if self.fits(offer, case) else None
        return None

    def only_prepared(
        self, offer: Offer, cases: st.SearchStrategy[Case], within: Domain
    ) -> st.SearchStrategy[Case]:
        """These cases, steered into that domain, without those that the target may not be asked."""

        def build(draw: st.DrawFn) -> Case:
            with working_in(offer.precision_of(self.operation)), scope.drawing_in(within):
                try:
                    case = self.prepared(offer, draw(cases))
                except (OverflowError, SingularError):
                    case = None
            return reject() if case is None else case

        return drawn(build)
