"""Runs the laws on the oracle itself."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from lti_certify.engine import pool, search
from lti_certify.laws import LAWS
from lti_certify.laws.law import Law
from lti_strategies import kinds

_SHRINK_BUDGET = 2000


@dataclass
class LawResult:
    id: str
    examples: int = 0
    kinds: Counter[str] = field(default_factory=Counter)
    features: Counter[str] = field(default_factory=Counter)
    counterexample: Any = None
    # What the oracle raised on the counterexample, if it did not simply disagree.
    error: str | None = None


def _outcome(law: Law, case: Any) -> tuple[bool, str | None]:
    try:
        return law.holds(case), None
    except Exception as error:
        # The case meets the hypotheses, so an error is a failure of the oracle as well.
        return False, f"{type(error).__name__}: {error}"


def check_law(name: str, seed: int, examples: int) -> LawResult:
    law, result, seed = LAWS[name], LawResult(name), search.derive_seed(seed, name)

    def visit(case: Any) -> bool:
        result.examples += 1
        if not _outcome(law, case)[0]:
            result.counterexample = case
            return False
        result.kinds.update(kinds(case))
        result.features.update(law.features(case))
        return True

    search.explore(law.cases, seed, examples, visit)
    if result.counterexample is not None:
        smallest = search.shrink(
            law.cases, seed, examples, lambda case: not _outcome(law, case)[0], _SHRINK_BUDGET
        )
        result.counterexample = result.counterexample if smallest is None else smallest
        result.error = _outcome(law, result.counterexample)[1]
    return result


def check_laws(seed: int, examples: int, jobs: int) -> Iterator[LawResult]:
    work = partial(check_law, seed=seed, examples=examples)
    return pool.run_units(work, list(LAWS), jobs) if jobs > 1 else map(work, LAWS)
