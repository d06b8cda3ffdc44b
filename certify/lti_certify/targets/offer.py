"""What a loaded target says about itself."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from lti_certify.core.errors import CannotRun
from lti_certify.core.precision import PRECISIONS
from lti_certify.targets.domain import Domain, read_domains
from lti_certify.targets.wire import PROTOCOL

NEAR_BOUNDARY = "infinite-near-boundary"
# Protocol 1 first had that excuse without margins, and meant these: numpy.isclose's defaults.
_FIRST_MARGINS = 1e-8, 1.001e-5


class Circumstance(StrEnum):
    """What a call must show for a convention to excuse it. `engine.circumstances` tests each."""

    CROSSING_AT_INFINITY = "crossing-at-infinity"
    NOTHING_FINITE = "nothing-finite"
    POLES_BY_COLUMN = "poles-by-column"
    NO_DYNAMICS = "no-dynamics"
    SMALL_NUMERATOR = "small-numerator"
    CLOSE_POLES = "close-poles"
    FAINT_MODE = "faint-mode"
    WEAK_COUPLING = "weak-coupling"
    UNCONTROLLABLE = "uncontrollable"
    NEARLY_UNSTABLE = "nearly-unstable"
    MATCHED_AT_REST = "matched-at-rest"
    PARTED_CONJUGATES = "parted-conjugates"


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
    # How near to the axis, and to the circle, a pole may count as on it.
    margins: tuple[float, ...] = ()
    # Where alone it explains those reasons, and the library's threshold for that.
    when: Circumstance | None = None
    limit: float = 0.0

    @staticmethod
    def read(entry: Any) -> Convention:
        try:
            given = Convention(**entry)
            texts = (given.operation, given.note, given.source)
            named = all(isinstance(x, str) and x for x in (*texts, *given.excuses))
            if named and not isinstance(given.excuses, str) and 0 <= given.tolerance < 1:
                margins = given.margins or _FIRST_MARGINS * (NEAR_BOUNDARY in given.excuses)
                sizes = *margins, given.limit
                if len(margins) in (0, 2) and all(0 <= x < math.inf for x in sizes):
                    return Convention(
                        *texts,
                        float(given.tolerance),
                        tuple(given.excuses),
                        tuple(margins),
                        _circumstance(given),
                        float(given.limit),
                    )
        except (TypeError, ValueError):
            pass
        raise CannotRun(
            "an entry of CONVENTIONS needs the texts operation, note and source, and may have a "
            "tolerance below 1, a list of excuses, two margins, and a when with its limit; "
            f"got {entry!r:.100}"
        )


def _circumstance(given: Convention) -> Circumstance | None:
    if given.when is None:
        return None
    if given.when not in list(Circumstance) or not given.excuses:
        raise CannotRun(
            f"a convention's when needs excuses, and is one of {', '.join(Circumstance)}; "
            f"got {given.when!r:.40}"
        )
    return Circumstance(given.when)


def read_precisions(declared: object) -> dict[str, str]:
    """By operation, with "" for all others."""
    table: dict[str, Any] = dict(declared) if isinstance(declared, dict) else {"": declared}
    for name in table.values():
        if not isinstance(name, str) or name not in PRECISIONS:
            *most, last = (f'"{x}"' for x in PRECISIONS)
            raise CannotRun(f"PRECISION must be {', '.join(most)} or {last}, not {name!r:.40}")
    return table


@dataclass(frozen=True)
class Offer:
    functions: frozenset[str]
    # The public functions that the target's own file defines, operations or not.
    defined: tuple[str, ...]
    ternary: frozenset[str]
    versions: dict[str, str]
    conventions: tuple[Convention, ...]
    # Whether it takes rational numbers, and answers with no tolerance.
    exact: bool = False
    # Whether it is also tried with integer arrays, where the data is whole.
    integers: bool = False
    # Whether its worker can hand it arrays in another memory layout.
    layouts: bool = False
    precision: str = "double"
    # By operation, where it has one of its own.
    precisions: dict[str, str] = field(default_factory=dict)
    # As declared, and as read: by operation, with "" for all others.
    declared_domain: dict[str, object] = field(default_factory=dict)
    domains: dict[str, Domain] = field(default_factory=dict)
    # Whether its worker can say what a call warns of, and which functions it runs.
    explains: bool = False
    # By operation: the steps that an adapter takes, where the library has no one function for it.
    recipes: dict[str, str] = field(default_factory=dict)
    # Of a Python target: the names that go into each of its own, and the files that it imports.
    uses: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    # The BLAS of its NumPy, and the kind of processor.
    blas: str = ""

    def domain(self, operation: str) -> Domain:
        return self.domains.get(operation, self.domains.get("", Domain()))

    def precision_of(self, operation: str) -> str:
        return self.precisions.get(operation, self.precision)

    def excuses(self, operation: str) -> set[str]:
        return {x for one in self.conventions if one.operation == operation for x in one.excuses}

    @staticmethod
    def read(target: str, reply: dict[str, Any]) -> Offer:
        if reply.get("protocol") != PROTOCOL:
            raise CannotRun(
                f"{target} speaks protocol {reply.get('protocol')!r:.20}, "
                f"and this release speaks {PROTOCOL}"
            )

        def names(key: str) -> tuple[str, ...]:
            listed = reply.get(key, [])
            if not isinstance(listed, list) or not all(isinstance(x, str) for x in listed):
                raise CannotRun(f"{target}: {key!r} in its description must be a list of names")
            return tuple(listed)

        versions, entries = reply.get("versions") or {}, reply.get("conventions", [])
        if not isinstance(versions, dict):
            raise CannotRun(f"{target}: 'versions' in its description must be an object")
        precisions = read_precisions(reply.get("precision", "double"))
        domain = {} if reply.get("domain") in (None, []) else reply["domain"]

        def table(key: str, kind: type) -> dict[str, Any]:
            given = reply[key] if isinstance(reply.get(key), dict) else {}
            return {name: x for name, x in given.items() if isinstance(x, kind)}

        return Offer(
            frozenset(names("operations")),
            names("defined" if "defined" in reply else "operations"),
            frozenset(names("ternary")),
            {name: str(version) for name, version in versions.items()},
            tuple(map(Convention.read, entries if isinstance(entries, list) else [entries])),
            reply.get("exact") is True,
            reply.get("integers") is True,
            reply.get("layouts") is True,
            precisions.pop("", "double"),
            precisions,
            domain,
            read_domains(domain),
            reply.get("explains") is True,
            table("recipes", str),
            table("uses", list),
            table("files", str),
            str(reply.get("blas", ""))[:100],
        )
