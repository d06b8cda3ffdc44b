"""The systems that a target says it is for."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any

from hypothesis.errors import InvalidArgument

from lti_certify.core.errors import CannotRun
from lti_strategies import state_space_systems

_SIZES = ("states", "outputs", "inputs")
_BOUNDS = ("min_speed", "max_speed", "min_scale", "max_scale")
# Drawing a system with more states or channels than this would take minutes.
_MOST_DRAWN = 100


@dataclass(frozen=True)
class Domain:
    """The keywords of `state_space_systems`, and bounds on speed and scale. All are optional."""

    min_states: int = 0
    max_states: int | None = None
    min_outputs: int = 1
    max_outputs: int | None = None
    min_inputs: int = 1
    max_inputs: int | None = None
    square: bool = False
    strictly_proper: bool = False
    stable: bool = False
    minimal: bool = False
    leading_order: int | None = None
    full_rank: bool = False
    rational_split: bool = False
    # The allowed periods, with 0 for continuous time.
    dt: tuple[float, ...] | None = None
    # Of the poles in rad/s, and of the entries. Zeros are always allowed.
    min_speed: float = 0
    max_speed: float = math.inf
    min_scale: float = 0
    max_scale: float = math.inf

    def __bool__(self) -> bool:
        """Whether it restricts the structure of a system. Bounds on its numbers do not."""
        return _structure(self) != _structure(_ANYTHING)

    def bounds(self) -> dict[str, Any]:
        """Those on speed and scale that are set."""
        return {x: getattr(self, x) for x in _BOUNDS if getattr(self, x) != getattr(_ANYTHING, x)}

    def allowed(self, size: str) -> tuple[int, float]:
        most = getattr(self, f"max_{size}")
        return getattr(self, f"min_{size}"), math.inf if most is None else most

    def span(self, size: str, low: int, high: int) -> range:
        """The allowed sizes from `low` to `high`; or, if there is none, the nearest few."""
        least, most = self.allowed(size)
        if least > high:
            low, high = least, least + high - low
        return range(int(min(max(low, least), most)), int(min(high, most)) + 1)

    def demands(self) -> dict[str, Any]:
        """The keywords that are set, apart from sizes and periods."""
        names = (x.name for x in fields(self) if not x.name.startswith(("min_", "max_", "dt")))
        values = {name: getattr(self, name) for name in names}
        return {name: x for name, x in values.items() if x is not None and x is not False}


_ANYTHING = Domain()
KEYS = tuple(field.name for field in fields(Domain))
_structure = attrgetter(*(key for key in KEYS if key not in _BOUNDS))


def read_domains(declared: Any) -> dict[str, Domain]:
    """By operation, with "" for all others. An operation's own keys override the general ones."""
    if not isinstance(declared, dict):
        raise CannotRun(f"DOMAIN must be a dictionary, not {declared!r:.60}")
    own = {name: x for name, x in declared.items() if isinstance(x, dict) and name not in KEYS}
    general = {name: x for name, x in declared.items() if name not in own}
    domains = {"": _read(general, "DOMAIN")}
    return domains | {name: _read(general | x, f"DOMAIN[{name!r}]") for name, x in own.items()}


def suggestion(name: str, known: Iterable[str]) -> str:
    return "".join(
        f"; did you mean {x!r}?" for x in difflib.get_close_matches(name, list(known), 1)
    )


def _read(keys: dict[str, Any], place: str) -> Domain:
    for key, value in keys.items():
        if key not in KEYS:
            hint = suggestion(key, KEYS) or f"; the keys are {', '.join(KEYS)}"
            raise CannotRun(f"{place} has the unknown key {key!r:.40}{hint}")
        if (wanted := _unmet(key, value)) is not None:
            raise CannotRun(f"{place}: {key!r} must be {wanted}, not {value!r:.40}")
    given = {key: value for key, value in keys.items() if value is not None}
    if "dt" in given:
        given["dt"] = tuple(map(float, _listed(given["dt"])))
    domain = Domain(**given)
    _require_possible(domain, place)
    return domain


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) and value else [value]


def _unmet(key: str, value: Any) -> str | None:
    if isinstance(getattr(_ANYTHING, key), bool):
        return None if isinstance(value, bool) else "True or False"
    if value is None:
        return None
    if key == "dt":
        are_periods = all(type(x) in (int, float) and 0 <= x < 1e30 for x in _listed(value))
        return None if are_periods else "0, a period, or a list of those"
    if key in _BOUNDS:
        return None if type(value) in (int, float) and 0 < value < 1e300 else "a positive number"
    least = int(key.endswith("puts"))
    most = math.inf if key.startswith("max_") else _MOST_DRAWN
    is_count = type(value) is int and least <= value <= most
    return None if is_count else f"a whole number from {least}" + f" to {most}" * (most < math.inf)


def _require_possible(domain: Domain, place: str) -> None:
    sizes: dict[str, Any] = {}
    for size in (*_SIZES, "speed", "scale"):
        least, most = domain.allowed(size)
        if least > most:
            raise CannotRun(f"{place} is empty: 'min_{size}' is {least} but 'max_{size}' is {most}")
    for size in _SIZES:
        least, most = domain.allowed(size)
        roomy = _MOST_DRAWN**2 if size == "states" else _MOST_DRAWN
        sizes |= {f"min_{size}": least, f"max_{size}": int(min(most, roomy))}
    try:
        state_space_systems(**sizes, **domain.demands())
    except InvalidArgument as error:
        raise CannotRun(f"{place} is empty: {error}") from None
