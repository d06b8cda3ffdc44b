"""A check: what to draw, what it needs of a target, and how to judge the target on one case."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from hypothesis.strategies import SearchStrategy

from lti_certify.judge.expectations import Expectation
from lti_certify.judge.verdicts import Judgement
from lti_certify.targets.offer import Offer

# The arguments of one trial. Every number in them is exact in binary64.
Case: TypeAlias = tuple[Any, ...]

FORMS = ("ss", "tf")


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

    @property
    def operations(self) -> tuple[str, ...]:
        return self.needs + self.optional

    @property
    def operation(self) -> str:
        return self.needs[0]
