"""A check: what to draw, what it needs of a target, and how to judge the target on one case."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from hypothesis.strategies import SearchStrategy

from lti_certify.judge.verdicts import Judgement
from lti_certify.targets.offer import Offer

# The arguments of one trial: systems exact in binary64, and complex points.
Case: TypeAlias = tuple[Any, ...]

FORMS = ("ss", "tf")


def _always(*case: Any) -> bool:
    return True


@dataclass(frozen=True)
class Check:
    id: str
    # The first is the one that findings are filed under.
    needs: tuple[str, ...]
    # Names in order, each with its kind: "ss", "tf" or "point".
    parameters: dict[str, str]
    cases: Callable[[Offer], SearchStrategy[Case]]
    # Called with a Session and then the case.
    judge: Callable[..., Judgement]
    statement: str
    # The hypotheses. Drawn cases meet them by construction; shrunk and given ones may not.
    accepts: Callable[..., bool] = _always
    law: str | None = None
    is_loop: bool = False

    @property
    def operation(self) -> str:
        return self.needs[0]
