"""A check: what to draw, what it needs of a target, and how to judge the target on one case."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from hypothesis.strategies import SearchStrategy

from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Data, is_improper
from lti_certify.judge.verdicts import Judgement
from lti_certify.targets.offer import Offer
from lti_oracle import StateSpace, TransferCoefficients

# The arguments of one trial. Every number in them is exact in the target's precision.
Case: TypeAlias = tuple[Any, ...]

FORMS = ("ss", "tf")


def systems_of(case: Case) -> list[Data]:
    return [x for x in case if isinstance(x, StateSpace | TransferCoefficients)]


def _always(*case: Any) -> bool:
    return True


@dataclass(frozen=True)
class Check:
    id: str
    # The first is the one that findings are filed under.
    needs: tuple[str, ...]
    # Names in order, each with its kind: "ss", "tf", "number", "count", "point", "poles", "method",
    # or a matrix such as "n×m", whose letters say which sizes count the states and the inputs.
    parameters: dict[str, str]
    # Small systems with planted structure.
    cases: Callable[[Offer], SearchStrategy[Case]]
    # Called with a Session and then the case.
    judge: Callable[..., Judgement]
    statement: str
    # The hypotheses. Drawn cases meet them by construction; shrunk and given ones may not.
    accepts: Callable[..., bool] = _always
    law: str | None = None
    is_loop: bool = False
    # The cases to make of one given system, where the check takes more than systems.
    around: Callable[[Any], Iterable[Case]] | None = None
    # Given systems of a higher order are left out: the exact answer would take too long.
    max_order: int | None = None
    # Whether the target gets rational numbers even if it has not asked for them.
    is_exact: bool = False
    # The answer to a case, for a test vector. None where no one answer can be written down.
    expect: Callable[..., Expectation | None] | None = None
    # Operations that are called too, if the target has them.
    optional: tuple[str, ...] = ()
    # Cases on physical plants, and the most states that those may have.
    physical: Callable[[Offer], SearchStrategy[Case]] | None = None
    most_states: int = 40
    # Cases with an improper transfer matrix. Without them, the check takes proper ones only.
    improper: SearchStrategy[Case] | None = None
    # The system that the matrices of a case stand for, where the check takes no system.
    subject: Callable[..., StateSpace] | None = None

    def admits(self, case: Case) -> bool:
        is_proper = not any(map(is_improper, systems_of(case)))
        return (is_proper or self.improper is not None) and self.accepts(*case)

    def subjects(self, case: Case) -> list[Data]:
        return systems_of(case) if self.subject is None else [self.subject(*case)]

    @property
    def operations(self) -> tuple[str, ...]:
        return self.needs + self.optional

    @property
    def operation(self) -> str:
        return self.needs[0]
