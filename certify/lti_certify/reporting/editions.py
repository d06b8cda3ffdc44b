"""What a report means, if it was made under an earlier edition of the judge and the cases.

Only the reader of reports knows of editions. It hands the engine plain facts.
"""

from typing import NamedTuple

from lti_certify.checks import seeded
from lti_certify.checks.check import Origin
from lti_certify.engine.events import DRIFT


class Edition(NamedTuple):
    # In which its cases were drawn.
    order: tuple[Origin, ...]
    # Whether today's judge may give the very same failure a harsher verdict or another reason.
    was_lenient: bool = False
    # The share of its passes that today's judge may call ill posed.
    drift: float = DRIFT


# A change of `events.RULES` adds a row, and revises the others if they need it.
_EDITIONS = {
    1: Edition(seeded.PLANTED_ONLY, was_lenient=True, drift=0.3),
    2: Edition(seeded.WITHOUT_EDGES),
    3: Edition(seeded.MIXED),
}


def edition(rules: int) -> Edition:
    """One that this release does not know is held to today's standard."""
    return _EDITIONS.get(rules, _EDITIONS[max(_EDITIONS)])
