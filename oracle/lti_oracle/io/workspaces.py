"""Finds the systems among the variables of a workspace or a script, and chooses one."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import FormatError, OracleError
from lti_oracle.io import arrays, delays, keys, layouts, limits, loose, timebase
from lti_oracle.io.documents import from_document
from lti_oracle.io.entries import depth, place
from lti_oracle.io.loose import Form, Variables
from lti_oracle.io.scripts import literals
from lti_oracle.io.scripts.evaluation import Evaluation
from lti_oracle.io.scripts.functions import Functions
from lti_oracle.io.scripts.statements import Script
from lti_oracle.io.scripts.tokens import statements
from lti_oracle.io.scripts.values import Complex
from lti_oracle.io.unknown import NO_MATRIX, UNRELATED, Unknown, require_known, shape_of
from lti_oracle.systems.delayed import AnySystem, Delayed, entry_delays, rational_part
from lti_oracle.systems.models import StateSpace, TransferMatrix

_ROOTS = *keys.FACTORS[0], *keys.FACTORS[1]
_MOST_LISTED, _QUICK_ORDER = 20, 60


@dataclass
class Choice:
    """What the user asked for, and what they must be told."""

    name: str | None = None
    dt: Fraction | None = None
    warnings: list[str] = field(default_factory=list)

    def among(
        self, systems: Mapping[str, Callable[[], AnySystem]], default: str | None = None
    ) -> AnySystem:
        listed = ", ".join(x[:40] for x in list(systems)[:_MOST_LISTED])
        name = self.name or default or (next(iter(systems)) if len(systems) == 1 else None)
        if name is None:
            raise FormatError(
                f"it has several systems: {listed}. Choose one with --name, which also takes an "
                f"expression such as C*P. They are {_described(systems)}"
            )
        if name not in systems and not re.fullmatch(r"[\w.]*", name):
            tokens = [x for part in statements(name) for x in part]
            used = {x.text: systems[x.text]() for x in tokens if x.text in systems}
            with place("--name"):
                found = Evaluation(tokens, used, Functions(self.dt)).whole_statement()
            if isinstance(found, AnySystem):
                return found
        if name not in systems:
            raise FormatError(f"it has no system {name!r:.40}" + f", but {listed}" * bool(listed))
        if not self.name and len(systems) > 1:
            self.warnings.append(f"of the systems {listed}, {name} is read; --name chooses another")
        return systems[name]()

    def stated(self, system: AnySystem) -> AnySystem:
        """A period that the file gives for this very system is not overridden."""
        if self.dt not in (None, system.dt):
            raise FormatError(f"it gives the period {system.dt} itself, so --dt does not apply")
        return system

    def of_document(self, document: object, are_variables: bool = False) -> AnySystem:
        if self.dt is not None and isinstance(document, dict):
            given = timebase.stated(document)
            unspecified = [key for key, x in given.items() if timebase.is_unspecified(x)]
            document = {key: x for key, x in document.items() if key not in unspecified}
            document |= {} if len(unspecified) < len(given) else {"dt": self.dt}
        return self.stated(from_document(document, are_variables=are_variables))


def _described(systems: Mapping[str, Callable[[], AnySystem]]) -> str:
    def summary(read: Callable[[], AnySystem]) -> str:
        try:
            plant = rational_part(system := read())
        except OracleError as error:
            return f"not read: {error!s:.200}"
        if isinstance(plant, StateSpace):
            order = plant.nstates
        elif (order := plant.matrix.denominator.degree()) * min(plant.shape) <= _QUICK_ORDER:
            order = plant.pole_polynomial().degree()
        else:
            return f"order {order} or more"
        notes = [f"order {order}"]
        if order <= _QUICK_ORDER:
            notes.append("stable" if plant.is_stable() else "not stable")
        notes += ["improper"] * (isinstance(plant, TransferMatrix) and not plant.is_proper())
        notes += [f"period {plant.dt}"] * bool(plant.dt)
        return ", ".join(notes + ["with a dead time"] * isinstance(system, Delayed))

    return ", ".join(f"{x:.40} ({summary(systems[x])})" for x in list(systems)[:_MOST_LISTED])


def from_variables(variables: Variables, choice: Choice, is_workspace: bool = True) -> AnySystem:
    """`is_workspace` if the file may hold whatever else its author was working with."""
    held = dict(_structures_in(variables))
    if not any(map(keys.holds_system, (variables, *held.values()))):
        held = {name: layouts.in_usual_keys(x, limits.Budget()) for name, x in held.items()}
        variables = layouts.in_usual_keys(variables, limits.Budget())
    objects = {name: x for name, x in held.items() if x.get(keys.CLASS) in ("ss", "tf")}
    structures = {
        name: x for name, x in held.items() if keys.CLASS not in x and _forms(x, is_workspace)
    }
    rest = {name: x for name, x in variables.items() if name not in objects | structures}
    plain = {name: x for name, x in variables.items() if name not in held}

    def of_object(name: str) -> AnySystem:
        return with_no_delay_left(
            name, choice.of_document(_object_fields(name, objects[name], choice))
        )

    def of_fields(owner: str, form: Form) -> AnySystem:
        return with_no_delay_left(owner, as_stated(owner, form))

    def with_no_delay_left(owner: str, system: AnySystem) -> AnySystem:
        own = structures.get(owner, {}) if owner else plain
        prefix = f"{owner}." * bool(owner)
        # Loose variables go with a loose system, unless an object may have been made of it.
        are_taken = owner in structures and _forms(variables, is_workspace)
        around = {name: x for name, x in rest.items() if not (are_taken and name in plain)}
        around |= {prefix + name: x for name, x in own.items()}
        read = {prefix + name: x for name, x in own.items() if keys.delay_name(name)}
        is_alone = sum(not keys.meaning(x.removeprefix(prefix)) for x in around) == 1
        least = keys.Likeness.SHORT if is_alone else keys.Likeness.PLAIN
        delays.refuse_unread(around, system, least, read, (objects | structures).keys() - {owner})
        return system

    def as_stated(owner: str, form: Form) -> AnySystem:
        own = structures.get(owner, plain)
        parts = loose.parts(own, form, is_workspace)
        if not is_workspace or (owner and timebase.stated(own)):
            return choice.of_document(_notes(own if owner else rest) | parts, are_variables=True)
        if (dt := choice.dt) is None:
            others = {**rest, **own}
            is_alone = len(objects | structures) == bool(owner)
            is_alone = is_alone and not loose.has_others(others, form)
            dt = loose.period_beside(parts, others, is_alone, choice.warnings)
        if not owner and loose.has_others(own, form):
            if shape_of(parts.get("E")) == (1, 1) and "E" in parts:
                raise FormatError(
                    "E may be a descriptor matrix or a parameter: use dss, or rename it"
                )
            choice.warnings += ["the variable E is taken for a descriptor matrix"] * ("E" in parts)
            choice.warnings += [
                f"the variable {name} is taken for a delay of the system"
                for name in delays.stated(parts, limits.Budget())
            ]
        return from_document(parts | {"dt": dt})

    systems: dict[str, Callable[[], AnySystem]] = {x: partial(of_object, x) for x in objects}
    for name, own in structures.items():
        systems[name] = partial(of_fields, name, _forms(own, is_workspace)[0])
    usual = list(structures)
    for form in _forms(variables, is_workspace):
        # An object that was built of the loose matrices knows their time base.
        twins = (
            name
            for name, x in objects.items()
            if not any(keys.differ(x.get(y), plain.get(y.upper(), plain.get(y))) for y in "abc")
        )
        usual.append(next(twins, form[0]) if form[0] == "A" else form[0])
        systems.setdefault(usual[-1], partial(of_fields, "", form))
    if pair := keys.sampled_pair(plain):
        systems[pair[0]] = lambda: with_no_delay_left("", _sampled(plain, pair, choice))
    if not systems:
        _refuse(variables)
    return choice.among(systems, usual[0] if len(usual) == 1 else None)


def _structures_in(variables: Variables, owner: str = "") -> Iterator[tuple[str, Variables]]:
    """With those inside them, under names such as results.plant."""
    for name, x in variables.items():
        if isinstance(x, dict):
            yield owner + name, x
            if keys.CLASS not in x:
                yield from _structures_in(x, f"{owner}{name}.")


def _forms(variables: Variables, is_workspace: bool) -> list[Form]:
    if is_workspace and loose.are_parameters(variables):
        variables = {name: x for name, x in variables.items() if name != "a"}
    plain = {name: x for name, x in variables.items() if not isinstance(x, dict)}
    return loose.forms_in(plain, is_workspace)


def _notes(variables: Variables) -> dict[str, object]:
    """What stands beside the parts of a system, and may give its time base."""
    return {name: x for name, x in variables.items() if keys.meaning(name) in (None, "dt")}


def _refuse(variables: Variables) -> NoReturn:
    meant = set(map(keys.meaning, variables))
    for name in (*"ABC", "num", "den"):
        require_known(variables.get(name))
    for form in (x for x in keys.FORMS if meant & set(x)):
        if missing := [key for key in form if key not in meant]:
            raise FormatError(f"the key {missing[0]!r} is missing; {keys.SAVE_PARTS}")
    for x in variables.values():
        if isinstance(x, Unknown) and x.why.startswith("line "):
            raise FormatError(f"it builds no system that is read; {x.why}")
    raise FormatError(f"it has no A, B and C; {keys.SAVE_PARTS}")


def _sampled(variables: Variables, names: tuple[str, ...], choice: Choice) -> AnySystem:
    """Ad and Bd, with the C and the D of the continuous system unless they have their own."""
    own = {x: variables[x] for x in "CD" if x in variables}
    own |= {x: variables[name] for x, name in zip("ABCD", names, strict=False) if name in variables}
    for name in delays.stated(variables, limits.Budget()):
        raise FormatError(f"{name}: this delay may or may not be a part of {names[0]}")
    parts = loose.parts(own, keys.FORMS[0], True)
    dt = timebase.period_of(variables, limits.Budget()) if choice.dt is None else choice.dt
    if dt is None:
        raise FormatError(f"{names[0]} seems to be sampled: give its period with --dt")
    return from_document(parts | {"dt": dt})


def _object_fields(name: str, fields: Variables, choice: Choice) -> dict[str, Any]:
    """Octave's control package marks a static gain with the period −2."""

    def polynomials(cells: Any) -> list[list[object]]:
        return [[x["poly"] if depth(x["poly"]) else [x["poly"]] for x in row] for row in cells]

    with place(name):
        if "lti" not in fields:
            raise FormatError("an object is not read from this format: save it again with -v7")
        for key in (*"abcde", "num", "den"):
            require_known(fields.get(key))
        try:
            dt = (choice.dt or 0) if (period := fields["lti"]["tsam"]) == -2 else period
            if fields[keys.CLASS] == "ss":
                return {x.upper(): fields[x] for x in "abcde"} | {"dt": dt}
            return {x: polynomials(fields[x]) for x in ("num", "den")} | {"dt": dt}
        except (KeyError, TypeError):
            raise FormatError("the object is damaged") from None


def from_script(text: str, choice: Choice, is_matlab: bool) -> AnySystem:
    """The calls that build a system decide. Without any, a .m file is a workspace,
    and any other may only list data.
    """
    listed = statements(text)
    if not literals.builds_system(listed):
        if not is_matlab or literals.is_data(listed):
            variables = _as_structures(literals.variables_of(listed, is_matlab))
            return from_variables(variables, choice, is_workspace=is_matlab)
        literals.refuse_decimal_commas(listed)
    script = Script(listed, functions := Functions(choice.dt), choice.name)
    saved = _as_saved(script.variables, script.findings)
    systems = _systems_in(script.variables, choice)
    asked = {name: script.arguments[name] for name in script.asked if systems or script.results}
    for name, x in (script.results | asked).items():
        # Another form of a named system is only for show.
        shown = (_behaviour(y) for y in systems.values() if isinstance(y, AnySystem))
        if isinstance(x, Unknown) or (
            isinstance(x, AnySystem) and (name == choice.name or _behaviour(x) not in shown)
        ):
            systems[name] = x
    systems = systems or _systems_in(script.arguments, choice)
    forms = [form[0] for form in _forms(saved, True)]
    if not (systems or choice.name) and forms and (pair := keys.sampled_pair(saved)):
        raise FormatError(f"it has several systems: {forms[0]}, {pair[0]}. Choose one with --name")
    if not systems or choice.name in {*forms, *keys.sampled_pair(saved)[:1]} - systems.keys():
        return from_variables(saved, choice)
    unknown = [x.why for x in systems.values() if isinstance(x, Unknown)]
    if unknown and not choice.name:
        others = [name for name, x in systems.items() if isinstance(x, AnySystem)]
        others = others or [x for x in forms if not isinstance(saved.get(x), Unknown)]
        hint = f". To read another system, choose with --name: {', '.join(others[:20]):.400}"
        raise FormatError(unknown[-1] + hint * bool(others))

    def read(value: AnySystem | Unknown) -> AnySystem:
        if isinstance(value, Unknown):
            raise FormatError(value.why)
        functions.require_sharp(value)
        return choice.stated(value)

    return choice.among({name: partial(read, x) for name, x in systems.items()})


def _behaviour(system: AnySystem) -> object:
    if isinstance(system, Delayed):
        return system.system.transfer_matrix(), entry_delays(system)
    return system.transfer_matrix()


def _systems_in(variables: Variables, choice: Choice) -> dict[str, AnySystem | Unknown]:
    systems: dict[str, AnySystem | Unknown] = {}
    for name, x in variables.items():
        if isinstance(x, AnySystem) and (choice.name or not _is_variable(x, name)):
            # Another name for the same system is no choice.
            systems |= {name: x} if choice.name or x not in systems.values() else {}
        elif isinstance(x, Unknown) and x.is_system and name not in ("s", "z"):
            systems[name] = x
    return systems


def _is_variable(system: AnySystem, name: str) -> bool:
    """s = tf('s') is a means to build a system."""
    return (
        isinstance(system, TransferMatrix)
        and system.shape == (1, 1)
        and len(name) == 1
        and name.islower()
        and str(system.transfer_matrix()[0, 0]) == "s"
    )


def _as_saved(variables: Variables, findings: set[str]) -> dict[str, Any]:
    saved = {}
    for name, x in variables.items():
        if name in findings:
            why = f"{name:.60} is the result of a call: build the system with ss or tf"
            x = Unknown(x.why if isinstance(x, Unknown) else why, shape=NO_MATRIX)
        elif isinstance(x, Matrix):
            is_wanted = keys.is_wanted(name.rpartition(".")[2], x.shape)
            x = arrays.as_written(x.tolist()) if is_wanted else UNRELATED
        elif isinstance(x, Complex) and name.rpartition(".")[2].lower() in _ROOTS:
            pairs = (zip(*rows, strict=True) for rows in zip(*(y.tolist() for y in x), strict=True))
            x = [[{"re": a, "im": b} for a, b in row] for row in pairs]
            x = x[0] if len(x) == 1 else x
        elif not isinstance(x, str | Unknown):
            shape = x.real.shape if isinstance(x, Complex) else NO_MATRIX
            x = Unknown(f"{name:.60}: expected real numbers", shape=shape)
        saved[name] = x
    return _as_structures(saved)


def _as_structures(variables: Variables) -> dict[str, Any]:
    """Names such as plant.A become the fields of a structure."""
    found = {name: x for name, x in variables.items() if "." not in name}
    for name, x in variables.items():
        owner, _, last = name.rpartition(".")
        if owner and isinstance(found.setdefault(owner, {}), dict):
            found[owner][last] = x
    return found
