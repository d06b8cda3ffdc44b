"""Follows a script in which some variables are parameters.

A value that depends on one is worked out twice: as a number, by the usual rules and within the
usual limits, and as a family. Whatever is not provided for here refuses such a value.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import FormatError
from lti_oracle.families import algebra
from lti_oracle.families.family import Family, Table
from lti_oracle.families.ring import Quotient, Ring
from lti_oracle.io import files, parametric
from lti_oracle.io.scripts.functions import Functions
from lti_oracle.io.scripts.statements import Script
from lti_oracle.io.scripts.values import Cells, Opaque, Value, real, scalar, transposed, whole
from lti_oracle.io.unknown import Unknown
from lti_oracle.io.workspaces import Choice
from lti_oracle.systems.delayed import AnySystem
from lti_oracle.systems.models import StateSpace

_ARITHMETIC = "+", "-", "*", "/", "\\", "^", "**", ".*", "./", ".^"
_REMEDY = "to keep a gain fixed, compute it from another variable"
_IN_A_BLOCK = Unknown("whether the system is built depends on a parameter")


@dataclass(frozen=True, eq=False)
class Varied(Opaque):
    nominal: Any
    family: Family
    names: frozenset[str]

    def __str__(self) -> str:
        return f"a value that depends on {', '.join(sorted(self.names))}"


def _nominal(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_nominal, value))
    return value.nominal if isinstance(value, Varied) else value


def _names(value: object) -> frozenset[str]:
    if isinstance(value, list | tuple):
        return frozenset().union(*map(_names, value))
    return value.names if isinstance(value, Varied) else frozenset()


class _Functions(Functions):
    def __init__(self, ring: Ring, period: Fraction | None) -> None:
        super().__init__(period)
        self.ring, self.nominals = ring, dict[str, Fraction]()

    def assigned(self, name: str, value: Value) -> Value:
        if name not in (*self.ring.names, *self.ring.fixed):
            return value
        if name in self.nominals:
            raise FormatError("it is set twice, so it cannot be a parameter")
        self.nominals[name] = nominal = scalar(_nominal(value))
        if self.ring.fixed.get(name, nominal) != nominal:
            raise FormatError("the script gives it another value than the parameters do")
        if name in self.ring.fixed:
            return value
        family = self._static([[self.ring.quotient(self.ring.generator(name))]])
        return Varied(_nominal(value), family, frozenset([name]))

    def is_system(self, value: object) -> bool:
        return super().is_system(_nominal(value))

    def with_properties(self, system: Value, given: Sequence[Value]) -> Value:
        def family(found: Any) -> Family:
            if (before := self._family(system)).has_delay:
                raise FormatError("it has a delay already, which this may replace or add to")
            return self._with_properties(before, given, found.dt)

        return self._both(
            lambda x, y: Functions.with_properties(self, x, y), (system, list(given)), family
        )

    def _static(self, rows: Table) -> Family:
        return Family.written(self.ring, rows, Fraction(0))

    def _family(self, value: Value) -> Family:
        if isinstance(value, Varied):
            return value.family
        if isinstance(value, AnySystem):
            return Family.of(self.ring, value)
        rows = [list(map(self.ring.quotient, row)) for row in real(value).tolist()]
        return Family(self.ring, rows, self.ring.constant(1), Fraction(0))

    def _flat(self, value: Value) -> list[Quotient]:
        return [x for row in self._family(value).entries for x in row]

    def _both(
        self, usual: Callable[..., Value], given: Sequence[Any], family: Callable[[Any], Family]
    ) -> Value:
        """`family` gets the nominal result."""
        found = usual(*map(_nominal, given))
        if not (names := _names(given)):
            return found
        dt = found.dt if isinstance(found, AnySystem) else Fraction(0)
        return Varied(found, replace(family(found), dt=dt), names)

    def apply(self, sign: str, left: Value, right: Value) -> Value:
        def family(found: Any) -> Family:
            a = self._family(left)
            if sign in ("^", "**", ".^"):
                return algebra.power(a, whole(right), by_entry=sign == ".^")
            b = self._family(right)
            if sign in "+-":
                keeps_states = isinstance(found, StateSpace)
                return algebra.total(a, b if sign == "+" else algebra.negated(b), keeps_states)
            if sign in (".*", "./"):
                return algebra.by_entry(Quotient.times if sign == ".*" else algebra.divided, a, b)
            if sign == "*":
                return algebra.times(a, b)
            return algebra.quotient(*((a, b) if sign == "/" else (b, a)), on_left=sign != "/")

        if sign not in _ARITHMETIC and (names := _names((left, right))):
            raise FormatError(
                f"{sign} is not followed for {', '.join(sorted(names))}, which varies"
            )
        return self._both(lambda x, y: Functions.apply(self, sign, x, y), (left, right), family)

    def joined(self, rows: Cells) -> Value:
        def family(found: Any) -> Family:
            filled = [[x for x in row if 0 not in _nominal(x).shape] for row in rows]
            return algebra.joined([list(map(self._family, row)) for row in filled if row])

        return self._both(super().joined, [rows], family)

    def transposed(self, value: Value, conjugates: bool) -> Value:
        family = lambda found: algebra.transposed(self._family(value))  # noqa: E731
        return self._both(lambda x: transposed(x, conjugates), [value], family)

    def shape_of(self, value: Value) -> tuple[int, int]:
        return super().shape_of(_nominal(value))

    def part(self, value: Value, rows: list[int], columns: list[int]) -> Value:
        def family(found: Any) -> Family:
            whole = self._family(value)
            return algebra.part(whole, [[whole.entries[i][j] for j in columns] for i in rows])

        return self._both(lambda x: Functions.part(self, x, rows, columns), [value], family)

    def placed(self, old: Value, rows: list[int], columns: list[int], part: Value) -> Value:
        def family(found: Any) -> Family:
            table = [[self.ring.quotient(0)] * found.shape[1] for _ in range(found.shape[0])]
            for row, before in zip(table, self._family(old).entries, strict=False):
                row[: len(before)] = before
            new = self._flat(part)
            for k, (i, j) in enumerate((i, j) for i in rows for j in columns):
                table[i][j] = new[k % len(new)]
            return self._static(table)

        return self._both(
            lambda x, y: Functions.placed(self, x, rows, columns, y), (old, part), family
        )

    def named(self, name: str) -> Callable[..., Value]:
        usual = super().named(name)

        def call(*given: Value) -> Value:
            if name in ("size", "length", "numel"):
                return usual(_nominal(given[0]), *given[1:])
            # A PID is made with the operators, which follow a parameter.
            if not (names := _names(given)) or name in ("pid", "pidstd"):
                return usual(*given)
            if not (family := getattr(self, f"_varied_{name}", None)):
                raise FormatError(
                    f"{name} is not followed for {', '.join(sorted(names))}, which varies"
                )
            return self._both(usual, given, lambda found: family(found, *given))

        return call

    def _varied_inv(self, found: Any, value: Value) -> Family:
        return algebra.inverse(self._family(value))

    def _varied_transpose(self, found: Any, value: Value) -> Family:
        return algebra.transposed(self._family(value))

    def _varied_diag(self, found: Any, entries: Value) -> Family:
        if min(self.shape_of(entries)) > 1:
            raise FormatError(f"diag is followed only for a row or a column, if it is {entries}")
        flat, zero = self._flat(entries), self.ring.quotient(0)
        return self._static(
            [[x if i == j else zero for j in range(len(flat))] for i, x in enumerate(flat)]
        )

    def _varied_conv(self, found: Any, first: Value, second: Value) -> Family:
        sums = [self.ring.quotient(0)] * max(found.shape)
        for i, x in enumerate(self._flat(first)):
            for j, y in enumerate(self._flat(second)):
                sums[i + j] = sums[i + j].plus(x.times(y))
        return self._static([sums] if found.shape[0] == 1 else [[x] for x in sums])

    def _varied_exp(self, found: Any, power: Value) -> Family:
        if not isinstance(found, AnySystem):
            raise FormatError(f"exp is followed only as a delay for {power}")
        return self._static([[self.ring.exponential(self._flat(power)[0])]])

    def _varied_series(self, found: Any, first: Value, second: Value) -> Family:
        return algebra.times(self._family(second), self._family(first))

    def _varied_parallel(self, found: Any, first: Value, second: Value) -> Family:
        return algebra.total(self._family(first), self._family(second), keeps_states=True)

    def _varied_feedback(self, found: Any, forward: Value, back: Value, sign: Any = None) -> Family:
        law = self._family(back)
        is_positive = sign is not None and scalar(sign) > 0
        return algebra.feedback(self._family(forward), algebra.negated(law) if is_positive else law)

    def _varied_minreal(self, found: Any, system: Value) -> Family:
        family = self._family(system)
        return replace(self._static(family.entries), divisors=family.divisors)

    def _with_properties(self, family: Family, rest: Sequence[Value], dt: Fraction) -> Family:
        """`rest` is a period, if any, and then the names and values of properties."""
        family = replace(family, dt=dt)
        if rest and not isinstance(rest[0], str):
            scalar(rest[0])
            rest = rest[1:]
        for label, value in zip(rest[::2], rest[1::2], strict=True):
            if isinstance(label, str) and parametric.is_delay(label):
                family = family.delayed(parametric.delays(label, self._flat(value), family))
            elif _names(value) or str(label).lower() == "variable":
                raise FormatError(f"the property {label!s:.40} cannot vary")
        return family

    def _varied_ss(self, found: Any, *given: Value) -> Family:
        if len(given) == 1:
            return self._family(given[0])
        A, B, C, D = (*(self._family(x).entries for x in given[:4]), [])[:4]
        zeros = [[self.ring.quotient(0)] * found.shape[1]] * found.shape[0]
        D = D if (len(D), len(D[0]) if D else 0) == found.shape else zeros
        if D is zeros and _names(given[3:4]):
            raise FormatError("a D that varies must have its full size")
        family = Family.state_space(self.ring, A, B, C, D, found.dt)
        return self._with_properties(family, given[4:], found.dt)

    def _varied_tf(self, found: Any, *given: Value) -> Family:
        if len(given) == 1:
            return self._family(given[0])
        if isinstance(given[1], str):
            return self._with_properties(self._family(given[0]), given[1:], found.dt)
        tables: list[Cells] = [
            x if isinstance(x, list) else [[x] * found.shape[1]] * found.shape[0] for x in given[:2]
        ]

        def quotient(*pair: Value) -> Quotient:
            above, below = (self.ring.polynomial(self._flat(x)) for x in pair)
            return above.over(below)

        family = self._static([list(map(quotient, *rows)) for rows in zip(*tables, strict=True)])
        return self._with_properties(family, given[2:], found.dt)

    def _varied_zpk(self, found: Any, *given: Value) -> Family:
        if len(given) == 1:
            return self._family(given[0])
        if found.shape != (1, 1):
            raise FormatError("zpk is followed for one channel, if its arguments vary")

        def with_roots(roots: Value) -> Quotient:
            if not isinstance(roots, Varied):
                return self.ring.quotient(self._from_roots(roots))
            total, s = self.ring.quotient(1), self.ring.quotient(self.ring.variable)
            for root in self._flat(roots):
                total = total.times(s.plus(root.negated()))
            return total

        value = self._flat(given[2])[0].times(with_roots(given[0])).over(with_roots(given[1]))
        return self._with_properties(self._static([[value]]), given[3:], found.dt)


def value_of(name: str, path: Path, period: Fraction | None) -> Fraction | None:
    """Of a script's variable, if that is one number."""
    value = Script(files.statements_in(path), Functions(period)).variables.get(name)
    if isinstance(value, Unknown):
        raise FormatError(value.why)
    return value[0, 0] if isinstance(value, Matrix) and value.shape == (1, 1) else None


def read(ring: Ring, path: Path, choice: Choice, system: AnySystem) -> Family | None:
    """The family of which the usual reader took `system`. None if no parameter bears on it."""
    if not (ring.names or ring.fixed) or not (listed := files.statements_in(path)):
        return None
    scripts = (
        Script(listed, Functions(choice.dt), choice.name),
        Script(listed, functions := _Functions(ring, choice.dt), choice.name),
    )
    if not functions.nominals:
        return None
    usual, own = ({**x.arguments, **x.results, **x.variables} for x in scripts)
    same = [name for name, x in usual.items() if isinstance(x, AnySystem) and x == system]
    if not (names := [choice.name] if choice.name in same else same):
        raise FormatError("to vary its numbers, the script must build the system, by ss or tf")
    if len(names) > 1 and len({_names(own.get(x)) for x in names}) > 1:
        raise FormatError(
            f"{names[0]} and {names[1]} are equal until it varies; choose with --name"
        )
    if isinstance(found := own.get(names[0], _IN_A_BLOCK), Unknown):
        raise FormatError(found.why)
    if not isinstance(found, Varied):
        return None
    if lost := sorted(x for x in found.names if not found.family.depends_on(x)):
        raise FormatError(f"{lost[0]} cancels out of {names[0]}; {_REMEDY}")
    for name, x in own.items():
        value = x.nominal if isinstance(x, Varied) and name not in ring.names else None
        if isinstance(value, Matrix) and value.shape == (1, 1):
            warnings.warn(f"{name} is {x}, so it varies too; {_REMEDY}", stacklevel=2)
    ring.used |= found.names
    parametric.require_member(found.family, functions.nominals, system)
    return found.family
