"""What a loaded target says about itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lti_certify.errors import CannotRun


@dataclass(frozen=True)
class Convention:
    """Documented behaviour of one operation, which the judge does not hold against it."""

    operation: str
    note: str
    source: str
    # The backward error that the library promises, if that is looser than rounding.
    tolerance: float = 0.0
    # Reasons that this behaviour explains.
    excuses: tuple[str, ...] = ()

    @staticmethod
    def read(entry: Any) -> Convention:
        try:
            given = Convention(**entry)
            texts = (given.operation, given.note, given.source)
            if all(isinstance(x, str) and x for x in texts) and not isinstance(given.excuses, str):
                return Convention(*texts, float(given.tolerance), tuple(given.excuses))
        except (TypeError, ValueError):
            pass
        raise CannotRun(
            "an entry of CONVENTIONS needs the texts operation, note and source, and may have a "
            f"tolerance and a list of excuses; got {entry!r:.100}"
        )


@dataclass(frozen=True)
class Offer:
    functions: frozenset[str]
    # The public functions that the target's own file defines, operations or not.
    defined: tuple[str, ...]
    ternary: frozenset[str]
    versions: dict[str, str]
    conventions: tuple[Convention, ...]

    @staticmethod
    def read(reply: dict[str, Any]) -> Offer:
        entries = reply["conventions"]
        return Offer(
            frozenset(reply["functions"]),
            tuple(reply["defined"]),
            frozenset(reply["ternary"]),
            reply["versions"],
            tuple(map(Convention.read, entries if isinstance(entries, list) else [entries])),
        )
