"""The source of cases of an operation that has a strategy for each argument."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from typing import ClassVar

import numpy as np
from hypothesis.strategies import SearchStrategy

from lti_certify.cases.arguments import SS, TF, Case, systems_of
from lti_certify.cases.scaling import Plant
from lti_certify.checks import seeded
from lti_certify.checks.check import CaseSource, Check, Drawn, GivenCases, Move, Origin, Shrinker
from lti_certify.checks.given import each_in_form
from lti_certify.core import sampler
from lti_certify.core.errors import SpecificationError
from lti_certify.core.floats import Data, has_feedthrough, is_improper, order
from lti_certify.core.points import modes, signed_distances
from lti_certify.core.precision import working_in
from lti_certify.targets.offer import Offer
from lti_oracle import StateSpace, TransferMatrix

# So many drawn cases show which systems the operation takes. A given one goes into a few.
_TO_LEARN_FROM, _AROUND_EACH = 40, 8
# Tries for a sibling, for a harder case, and in shrinking. Many give a case that is known already.
_FOR_SIBLING, _FOR_MOVE, _FOR_SHRINKING = 8, 100, 400


@dataclass(frozen=True)
class Strategies(CaseSource):
    """Only the strategies know which cases are meant, so it changes choices, and edits nothing."""

    drawn: SearchStrategy[Case]

    progress: ClassVar[float] = 1
    most_triggers: ClassVar[int] = 1
    least_size: ClassVar[int] = 0
    may_run_out: ClassVar[bool] = True

    @property
    def takes_improper(self) -> bool:
        return True

    def strategy(self, check: Check, offer: Offer, origin: Origin) -> SearchStrategy[Case] | None:
        if origin is not Origin.PLANTED:
            return None
        return check.only_prepared(offer, self.drawn, offer.domain(check.operation))

    def given(self, check: Check, offer: Offer, systems: Mapping[str, Plant]) -> GivenCases:
        """Drawn cases, in which each system in turn gives way to a given one that is like it."""
        cases, refusals = dict[Case, set[str]](), list[str]()
        drawn = list(seeded.cases(check, offer, 0, _TO_LEARN_FROM, seeded.PLANTED_ONLY))
        places = [
            (case, k, x)
            for case in drawn
            for k, x in enumerate(case)
            if isinstance(x, Data | Plant)
        ]
        if not places:
            return GivenCases({}, "it takes no systems")
        for (name, system), position in product(systems.items(), sorted({k for _, k, _ in places})):
            alike = [(case, x) for case, k, x in places if k == position]
            if trait := _unlike(*systems_of([system, *(x for _, x in alike)])):
                refusals.append(f"its strategy never draws a system with the same {trait}")
                continue
            for case, old in alike[-_AROUND_EACH:]:
                with working_in(offer.precision_of(check.operation)):
                    ready = list(each_in_form(SS if isinstance(old, StateSpace) else TF, [system]))
                for written in ready:
                    new = written.transfer_matrix() if isinstance(old, TransferMatrix) else written
                    try:
                        changed = (*case[:position], new, *case[position + 1 :])
                        if taken := check.prepared(offer, changed):
                            cases.setdefault(taken, set()).add(name)
                    except SpecificationError as error:
                        # It was written for what its strategies draw, which this system may not be.
                        refusals.append(str(error))
        if refusals:
            return GivenCases(cases, f"a given system is left out, since {refusals[0]}")
        return GivenCases(
            cases, None if cases else "no given system meets its assumptions and the domain"
        )

    def siblings(self, check: Check, offer: Offer, last: Drawn, turn: int) -> Iterator[Drawn]:
        return self._variants(check, offer, _FOR_SIBLING, last)

    def moves(self, check: Check, offer: Offer, keep_plant: bool) -> list[Move]:
        return [partial(self._variants, check, offer, _FOR_MOVE)]

    def _variants(self, check: Check, offer: Offer, tries: int, drawn: Drawn) -> Iterator[Drawn]:
        if drawn.choices and (cases := self.strategy(check, offer, Origin.PLANTED)) is not None:
            seed = int.from_bytes(seeded.fingerprint(drawn.case))
            for case, choices in filter(
                None, islice(sampler.variants(cases, drawn.choices, seed), tries)
            ):
                yield Drawn(case, Origin.PLANTED, choices)

    def shrunk(self, shrinker: Shrinker) -> Case:
        shrinker.by_choices(_FOR_SHRINKING)
        return shrinker.smallest()

    def why_none(self, check: Check) -> str:
        return "no drawn case meets its assumptions, within the target's domain and range"


def _unlike(system: Data, *drawn: Data) -> str | None:
    """A trait in which it differs from all of these. The code may well rely on that."""
    traits: dict[str, Callable[[Data], object]] = {
        "time base": lambda x: bool(x.dt),
        "period": lambda x: np.float32(float(x.dt)),
        "number of outputs": lambda x: x.shape[0],
        "number of inputs": lambda x: x.shape[1],
        "order": order,
        "stability": lambda x: bool((signed_distances(modes(x), bool(x.dt)) < 0).all()),
        "feedthrough": has_feedthrough,
        "properness": is_improper,
    }
    for name, trait in traits.items():
        if len(shared := set(map(trait, drawn))) == 1 and trait(system) not in shared:
            return name
    return None
