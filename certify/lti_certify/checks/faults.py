"""When two failures are the same fault: they have one symptom, and one has the other's trigger.

Shrinking, rates, rounds, vectors, baselines, replay, causes and `watch` all compare with these.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

from lti_certify.cases.arguments import Case, Encoding, systems_of
from lti_certify.cases.arguments.scalars import PLAINEST
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.floats import LARGE, has_feedthrough, is_improper, order
from lti_certify.core.points import modes
from lti_certify.core.reasons import Reason
from lti_oracle import Matrix, PolyMatrix

_EXTREME_RATE = 1e7
# Only stored reports have the last.
_INFINITE = Reason.INFINITE, Reason.INFINITE_FOR_UNSTABLE, Reason("infinite-near-boundary")


@dataclass(frozen=True)
class Symptom:
    """How a case fails. Within one check of one run, those of one fault are equal."""

    verdict: Verdict
    reason: Reason
    # Of a crash; or the step of a chain that is at fault.
    site: str
    numbers: Encoding
    # The type of an exception.
    raised: str = field(compare=False)

    @classmethod
    def of(cls, judgement: Judgement, numbers: Encoding) -> Self:
        raised = (
            judgement.observed.partition(":")[0] if judgement.reason == Reason.EXCEPTION else ""
        )
        return cls(judgement.verdict, judgement.reason, judgement.site, numbers, raised)

    @property
    def kind(self) -> tuple[Verdict, Reason]:
        """What one fault keeps from one check or call to another."""
        return self.verdict, self.reason

    @property
    def crash(self) -> tuple[Reason, str] | None:
        """Crashes are told apart by their place. Wrong answers of any reason may have one cause."""
        return (self.reason, self.site) if self.verdict is Verdict.CRASHED else None

    @property
    def lasting(self) -> tuple[Reason, str]:
        """What one fault keeps over an edit of the target, which moves the place of a crash."""
        # Whether an infinite norm has a more telling reason turns on rounding.
        return Reason.INFINITE if self.reason in _INFINITE else self.reason, self.raised


class Trait(StrEnum):
    """What shrinking removes if it can. So those of a shrunk case are its fault's trigger."""

    THREE_SYSTEMS = "three systems"
    DISCRETE = "discrete"
    PERIOD = "period"
    ROWS = "rows"
    COLUMNS = "columns"
    CHANNELS = "channels"
    DYNAMICS = "dynamics"
    SECOND_ORDER = "second order"
    LARGE = "large"
    IMPROPER = "improper"
    FEEDTHROUGH = "feedthrough"
    EXTREME_RATE = "extreme rate"


class Fault(NamedTuple):
    """As one case shows it."""

    symptom: Symptom
    traits: frozenset[str]

    def is_triggered_by(self, other: "Fault") -> bool:
        return self.traits <= other.traits

    def stands_for(self, other: "Fault") -> bool:
        return self.symptom == other.symptom and self.is_triggered_by(other)


def traits(case: Case) -> frozenset[str]:
    """Each is a Trait, or a method that the case asks for."""
    systems = systems_of(case)
    matrices = [x for x in case if isinstance(x, Matrix | PolyMatrix)]
    present = {
        Trait.THREE_SYSTEMS: len(systems) > 2,
        Trait.DISCRETE: any(system.dt for system in systems),
        Trait.PERIOD: any(system.dt not in (0, 1) for system in systems),
        Trait.ROWS: any(matrix.shape[0] > 1 for matrix in matrices),
        Trait.COLUMNS: any(matrix.shape[1] > 1 for matrix in matrices),
        Trait.CHANNELS: any(system.shape != (1, 1) for system in systems),
        Trait.DYNAMICS: any(order(system) > 0 for system in systems),
        Trait.SECOND_ORDER: any(order(system) > 1 for system in systems),
        Trait.LARGE: any(order(system) > LARGE for system in systems),
        Trait.IMPROPER: any(map(is_improper, systems)),
        Trait.FEEDTHROUGH: any(order(system) > 0 and has_feedthrough(system) for system in systems),
    }
    methods = [x for x in case if isinstance(x, str) and x not in PLAINEST]
    return frozenset([*methods, *(name for name, holds in present.items() if holds)])


def trigger(case: Case) -> frozenset[str]:
    """For shrinking, where a fault that needs an extreme rate must not hide one that needs none."""
    speeds = (abs(x) for system in systems_of(case) if not system.dt for x in modes(system))
    is_extreme = any(x and not 1 / _EXTREME_RATE < x < _EXTREME_RATE for x in speeds)
    return traits(case) | frozenset([Trait.EXTREME_RATE] * is_extreme)
