"""The loop that `verify` is asked about: its file, its two systems and its requirements."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.scalars import Scalar, is_number
from lti_oracle.errors import FormatError, ShapeError
from lti_oracle.families.family import Family
from lti_oracle.families.figures import FIGURES
from lti_oracle.families.proofs import STABLE
from lti_oracle.families.ring import Ring
from lti_oracle.io import entries, files, keys, layouts, limits, parametric, timebase, varied
from lti_oracle.io.convert import as_system
from lti_oracle.io.workspaces import Choice
from lti_oracle.systems.base import to_period, variable_for

FORMAT = 1
_KEYS = "plant", "controller", "parameters", "require", "dt", "format"
_NOTES = "name", "title", "description", "comment", "note", "notes", "source", "$schema"
_SYSTEM_KEYS = "tf", "num", "den", "A", "B", "C", "D", "dt", "InputDelay", "OutputDelay", "IODelay"
_FILE_NAME = re.compile(r".*\.(m|mat|json|npz|txt|h5)|.+/", re.IGNORECASE | re.DOTALL)


class Source(NamedTuple):
    ring: Ring
    # Where the names of files start from, and which system to take from the plant's.
    folder: Path
    name: str | None


class LoopFile(NamedTuple):
    plant: object
    controller: object
    parameters: dict[str, Any]
    require: Any
    dt: Scalar | None


def _unknown(kind: str, name: object, known: Iterable[str]) -> FormatError:
    near = difflib.get_close_matches(str(name).lower(), known := list(known), 1)
    hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(known)}"
    return FormatError(f"unknown {kind} {name!r:.40}; {hint}")


def _require_known(others: Iterable[str], known: Iterable[str]) -> None:
    for key in sorted(others):
        if key not in _NOTES and not key.startswith("_"):
            raise _unknown("key", key, known)


def requirements(given: object) -> dict[str, Fraction]:
    if not isinstance(given, Mapping):
        raise FormatError('require: expected names with bounds, such as {"phase_margin": 45}')
    found = {}
    for name, bound in given.items():
        if name == STABLE and bound is True:
            continue
        if name not in FIGURES:
            raise _unknown("requirement", name, FIGURES)
        found[name] = parametric.number(name, bound)
        FIGURES[name].require_usable(found[name])
    return found


def read_file(path: Path, dt: Scalar | None, vary: Mapping[str, str]) -> LoopFile:
    document = files.document_in(path)
    if not isinstance(document, dict) or not {*_KEYS[:4]} & {str(x).lower() for x in document}:
        for key, value in document.items() if isinstance(document, dict) else ():
            if key.lower().startswith(("req", "spec")) and isinstance(value, dict):
                raise FormatError(f"{key:.40}: write the system under plant, beside require")
        document = {"plant": Path(path.name)}
    _require_known(document.keys() - set(_KEYS), _KEYS)
    if "plant" not in document:
        raise FormatError("the key 'plant' is missing")
    if str(document.get("format", FORMAT)) != str(FORMAT):
        raise FormatError(f"this release reads format {FORMAT}, not {document['format']!s:.20}")
    if "dt" in document:
        own = parametric.number("dt", document["dt"])
        if dt is not None and to_period(dt) != own:
            raise FormatError(f"it gives the period {own} itself, so --dt does not apply")
        dt = own
    parameters: dict[str, Any] = parametric.ranges(document.get("parameters", {}))
    systems = document["plant"], document.get("controller")
    scripts = [path.parent / x for x in map(_file_of, systems) if x]
    for name, text in vary.items():
        parameters[name] = _range(name, text, parameters, scripts, dt)
    return LoopFile(*systems, parameters, document.get("require", {}), dt)


def _range(
    name: str, text: str, parameters: Mapping[str, Any], scripts: list[Path], dt: Scalar | None
) -> list[object]:
    if not text.endswith("%"):
        if len(ends := re.split(r":|\.\.|,", text.strip("[] "))) != 2:
            raise FormatError(f"{name}: a range is written as 20% or as 1.6:2.4, not {text!r:.40}")
        return list(map(str.strip, ends))
    part = abs(parametric.number(name, text[:-1].removeprefix("±").removeprefix("+-"))) / 100
    if name in parameters and len({*parameters[name]}) > 1:
        raise FormatError(f"{name} has an interval already")
    period = None if dt is None else to_period(dt)
    values = [*parameters.get(name, ()), *(varied.value_of(name, x, period) for x in scripts)]
    if (nominal := next((x for x in values if x is not None), None)) is None:
        raise FormatError(f"{name!r:.40} is no parameter, and no number that a script sets")
    if not nominal:
        raise FormatError(f"{name} is 0, and so is any percentage of it; give a range")
    return [nominal - abs(nominal) * part, nominal + abs(nominal) * part]


def _file_of(given: object) -> Path | None:
    is_named = isinstance(given, str) and _FILE_NAME.fullmatch(given.strip())
    return Path(str(given).strip()) if is_named or isinstance(given, Path) else None


def _has_own_time_base(given: object) -> bool:
    """An expression names its variable, and coefficients with no period are continuous."""
    if isinstance(given, dict):
        return bool(timebase.stated(given)) or "tf" not in keys.parts_by_key(given)
    return bool(_file_of(given)) or not (isinstance(given, str) or is_number(given))


def _time_base(dt: Fraction | None) -> str:
    return f"has the period {dt}" if dt else "is continuous"


def open_loop(source: Source, plant: object, controller: object, dt: Scalar | None) -> Family:
    """An expression has the time base of the other system, unless `dt` gives one."""
    if getattr(controller, "ndim", None) == 2:
        controller = {"tf": Matrix(controller).tolist()}
    given = {"plant": plant} | ({} if controller is None else {"controller": controller})
    stated = period = None if dt is None else to_period(parametric.number("dt", dt))
    found: dict[str, Family] = {}
    for role in sorted(given, key=lambda x: not _has_own_time_base(given[x])):
        if isinstance(inline := given[role], dict):
            with entries.place(role):
                others = {
                    str(x)
                    for x in layouts.in_usual_keys(inline, limits.Budget())
                    if not keys.meaning(x)
                }
                _require_known(others - {"format", *timebase.stated(inline)}, _SYSTEM_KEYS)
        own = source if role == "plant" else source._replace(name=None)
        is_own = _has_own_time_base(given[role])
        if isinstance(given[role], Path):
            found[role] = _family(own, given[role], stated)
        else:
            with entries.place(role):
                found[role] = _family(own, given[role], stated if is_own else period)
        period = found[role].dt or period
    for role, family in found.items():
        if family.dt != (stated if stated is not None else period or 0) and not family.is_static:
            mine, other = (_time_base(x) for x in (family.dt, period if stated is None else stated))
            raise ShapeError(f"the {role} {mine}, and the loop {other}")
    if unused := [x for x in source.ring.names if x not in source.ring.used]:
        raise FormatError(f"nothing in the loop depends on the parameter {unused[0]}")
    loop, *rest = (found[x].timed(period or Fraction(0)) for x in given)
    for law in rest:
        law = law.spread(loop.shape[1]) if law.shape == (1, 1) else law
        if law.shape != loop.shape[::-1]:
            sizes = ["×".join(map(str, x)) for x in (loop.shape, loop.shape[::-1], law.shape)]
            raise ShapeError("a {} plant needs a {} controller, not a {} one".format(*sizes))
        # With one input, the loop is scalar where it enters the plant.
        loop = law.after(loop) if loop.shape[1] < loop.shape[0] else loop.after(law)
    return loop


def _family(source: Source, given: object, dt: Fraction | None) -> Family:
    ring = source.ring
    if path := _file_of(given):
        if isinstance(document := files.document_in(path := source.folder / path), dict):
            return _family(source, document, dt)
        system = files.load(path, name=source.name, dt=dt)
        return varied.read(ring, path, Choice(source.name, dt), system) or Family.of(ring, system)
    if isinstance(given, str) or is_number(given):
        value = parametric.entry(ring, given, variable_for(dt or Fraction(0)))
        return Family.written(ring, [[value]], dt or Fraction(0))
    if isinstance(given, dict):
        if parametric.is_parametric(given):
            return parametric.read(ring, given, dt)
        return Family.of(ring, Choice(dt=dt).of_document(given))
    if isinstance(given, list) and entries.depth(given) < 2:
        raise FormatError("a list is no system: write an expression, or an object with num and den")
    family = Family.of(ring, as_system(given))
    # A period is read as the parameters are: 0.1 is a tenth.
    own = given[-1] if isinstance(given, tuple) and len(given) % 2 else getattr(given, "dt", None)
    if isinstance(own, float):
        return replace(family, dt=parametric.number("dt", own))
    return replace(family, dt=dt) if own is True and dt else family
