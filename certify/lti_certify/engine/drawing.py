"""The cases that a seed gives a check."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import islice

from lti_certify.engine import dice, search
from lti_certify.operations.check import Case, Check
from lti_certify.targets.offer import Offer


def recipes(
    check: Check, offer: Offer, seed: int, examples: int
) -> Iterator[tuple[Case, dice.Recipe]]:
    """Up to so many distinct cases, each with the choices that made it."""

    def distinct() -> Iterator[tuple[Case, dice.Recipe]]:
        seen, own_seed = set[bytes](), search.derive_seed(seed, check.id)
        count = examples * search.DRAWS_PER_EXAMPLE
        for case, recipe in dice.rolls(check.cases(offer), own_seed, count):
            if (key := fingerprint(case)) not in seen and check.accepts(*case):
                seen.add(key)
                yield case, recipe

    return islice(distinct(), examples)


def cases(check: Check, offer: Offer, seed: int, examples: int) -> Iterator[Case]:
    return (case for case, _ in recipes(check, offer, seed, examples))


def fingerprint(case: Case) -> bytes:
    return hashlib.blake2b(repr(case).encode(), digest_size=8).digest()


def digest(fingerprints: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(fingerprints)).hexdigest()[:32]
