"""The cases that a seed gives a check: planted, physical, large, improper and edge cases."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, cycle, islice

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.check import SIZES, Check, Drawn, Origin
from lti_certify.core import sampler
from lti_certify.core.floats import LARGE, order
from lti_certify.core.precision import working_in
from lti_certify.targets.offer import Offer

# An origin is dropped once it has failed to give a new case so many times in a row.
_MOST_MISSES = 300
# Of as many attempts.
_FEW_KEPT = 15
_MOST_CLOSING = 20

_P, _R, _S = Origin.PLANTED, Origin.PHYSICAL, Origin.SIBLING
_ROUND = (_P, _R, _P, _R, _S, _P, _P, _R, _P, Origin.RESCALED, _S, _P, _P, Origin.IMPROPER, _P, _R)
_ROUNDS = (*_ROUND * 3, _P)
# The order of edition 2. Of 400 cases, half are planted, four medium, two large and two wide.
WITHOUT_EDGES = tuple(
    x
    for size in (Origin.MEDIUM, Origin.WIDE, Origin.MEDIUM, Origin.LARGE)
    for x in (*_ROUNDS, size)
)
# A check that fails stops after about so many cases, so most edge cases come before.
_EARLY = 120


def _with_edges(order: Sequence[Origin]) -> Iterator[Origin]:
    """In place of every third early case of these origins, and every sixth later physical one."""
    numbers = {_P: count(1), _R: count(1)}
    for index, origin in enumerate(order):
        is_open = origin is _R or (origin is _P and index < _EARLY)
        is_edge = is_open and next(numbers[origin]) % (3 if index < _EARLY else 6) == 0
        yield Origin.EDGE if is_edge else origin


MIXED = tuple(_with_edges(WITHOUT_EDGES * 2))
SMALL_AND_PROPER = (_P, _R)
PLANTED_ONLY = (_P,)


def stream(
    check: Check, offer: Offer, seed: int, order: Sequence[Origin] = MIXED
) -> Iterator[Drawn]:
    """Distinct cases, for as long as any origin has them. Each origin has a seed of its own."""
    seen, turn = set[bytes](), 0
    if (listed := check.cases.listed(sampler.derive_seed(seed, check.id))) is not None:
        yield from _distinct(listed, offer.precision_of(check.operation))
        return
    last = Drawn(())
    origins = {x: _sampled(check, offer, seed, x, seen) for x in set(order) - {Origin.SIBLING}}
    idle = 0
    for origin in cycle(PLANTED_ONLY if check.law else order):
        if origin is Origin.SIBLING:
            siblings, turn = check.cases.siblings(check, offer, last, turn), turn + 1
            found = next((x for x in siblings if fingerprint(x.case) not in seen), None)
        else:
            found = next(origins[origin], None)
            if found is None and origin is not Origin.PLANTED:
                # An origin that has nothing leaves its turn to another.
                found = next(origins.get(_P if origin is Origin.EDGE else _R, iter(())), None)
        idle = 0 if found and origin is not Origin.SIBLING else idle + 1
        if idle > len(order):
            return
        if found:
            seen.add(fingerprint((last := found).case))
            yield found


def _distinct(cases: Iterator[Case], precision: str) -> Iterator[Drawn]:
    seen, misses = set[bytes](), 0
    while misses < _MOST_MISSES:
        with working_in(precision), np.errstate(all="ignore"):
            key = fingerprint(case := next(cases))
        misses = misses + 1 if key in seen else 0
        if not misses:
            seen.add(key)
            yield Drawn(case)


def closing(check: Check, offer: Offer, seed: int) -> Iterator[Drawn]:
    """Plants that are just large, if the check and the target take any."""
    drawn = _sampled(check, offer, seed, Origin.CLOSING, set())
    return (
        x
        for x in islice(drawn, _MOST_CLOSING)
        if any(order(y) > LARGE for y in check.subjects(x.case))
    )


def _sampled(
    check: Check, offer: Offer, seed: int, origin: Origin, seen: set[bytes]
) -> Iterator[Drawn]:
    if (cases := check.cases.strategy(check, offer, origin)) is None:
        return
    name = check.id if origin is Origin.PLANTED else f"{check.id}:{origin}"
    misses, seed = 0, sampler.derive_seed(seed, name)
    for sampled in (
        sampler.in_turns(cases, seed)
        if origin is Origin.EDGE
        else sampler.attempts(cases, seed, origin is Origin.PLANTED)
    ):
        if sampled is not None and fingerprint(sampled[0]) not in seen:
            misses = 0
            yield Drawn(sampled[0], origin, sampled[1])
        elif (misses := misses + 1) >= (_MOST_MISSES // 10 if origin in SIZES else _MOST_MISSES):
            return


def is_starved(check: Check, offer: Offer, seed: int) -> bool:
    """Whether its cases ran out since draws are dropped, and not since all were drawn."""
    cases = check.cases.strategy(check, offer, Origin.PLANTED)
    assert cases is not None
    kept = filter(None, islice(sampler.attempts(cases, seed, trivial_first=False), _MOST_MISSES))
    return len(list(islice(kept, _FEW_KEPT))) < _FEW_KEPT


def cases(
    check: Check, offer: Offer, seed: int, count: int, order: Sequence[Origin] = MIXED
) -> Iterator[Case]:
    return (x.case for x in islice(stream(check, offer, seed, order), count))


def fingerprint(case: Case) -> bytes:
    return hashlib.blake2b(repr(case).encode(), digest_size=8).digest()


def digest(fingerprints: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(fingerprints)).hexdigest()[:32]
