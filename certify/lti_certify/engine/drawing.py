"""The cases that a seed gives a check."""

import hashlib
from collections.abc import Callable, Iterable

from hypothesis.strategies import SearchStrategy

from lti_certify.engine import search
from lti_certify.operations.check import Case, Check
from lti_certify.targets.offer import Offer


def strategy(check: Check, offer: Offer) -> SearchStrategy[Case]:
    return check.cases(offer).filter(lambda case: check.accepts(*case))


def explore(
    check: Check, offer: Offer, seed: int, examples: int, visit: Callable[[Case], bool]
) -> None:
    """Show `visit` the cases of a run with this seed, for as long as it returns True."""
    search.explore(strategy(check, offer), search.derive_seed(seed, check.id), examples, visit)


def drawn_cases(check: Check, offer: Offer, seed: int, examples: int) -> list[Case]:
    cases: list[Case] = []

    def keep(case: Case) -> bool:
        cases.append(case)
        return True

    explore(check, offer, seed, examples, keep)
    return cases


def digest(cases: Iterable[Case]) -> str:
    return hashlib.sha256("".join(map(repr, cases)).encode()).hexdigest()[:32]
