"""Finds the functions of a target that were meant to be an operation, and are not named like it."""

from collections.abc import Collection
from difflib import SequenceMatcher

from lti_certify.targets.offer import Offer

_ALIKE = 0.85
_FORMS = "ss_", "tf_", "x_"
# Without their `ss_`, these are everyday names for other things.
_EVERYDAY = {"evaluate", "inverse", "parallel", "scale", "series", "zeros"}


def near_misses(offer: Offer, known: Collection[str]) -> dict[str, list[str]]:
    """The operations that each such function may have meant, the likeliest first."""
    helpers, found = _used_by_operations(offer, known), {}
    for name in (x for x in dict.fromkeys([*offer.defined, *offer.uses]) if x not in known):
        if name in helpers or name not in offer.functions:
            continue
        likeness = {x: _likeness(name, x) for x in known}
        best = max(likeness.values())
        meant = [x for x in known if likeness[x] == best >= _ALIKE]
        # Beside the operation itself it is a variant. Beside an imported one it was to replace it.
        if meant and not any(x in offer.defined or x in offer.uses for x in meant):
            found[name] = meant
    return found


def _used_by_operations(offer: Offer, known: Collection[str]) -> set[str]:
    used, left = set[str](), [x for x in known if x in offer.functions]
    while left:
        new = set(offer.uses.get(left.pop(), ())) - used
        used |= new
        left += new
    return used


def _likeness(name: str, operation: str) -> float:
    ours, theirs = _letters(name), _letters(operation)
    if ours == theirs:
        return 1
    is_shuffled = sorted(ours) == sorted(theirs) and (ours[0] == theirs[0] or "_" in name)
    lacks_form = _letters(_stem(name)) == _letters(_stem(operation)) and name not in _EVERYDAY
    return max(SequenceMatcher(None, ours, theirs).ratio(), 0.95 * (is_shuffled or lacks_form))


def _letters(name: str) -> str:
    return name.lower().replace("_to_", "2").replace("_", "")


def _stem(name: str) -> str:
    return name.partition("_")[2] if name.startswith(_FORMS) else name
