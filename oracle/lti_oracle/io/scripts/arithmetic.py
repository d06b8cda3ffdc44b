"""The operators of a script. Each checks the limits before it works."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import isqrt, prod

from lti_oracle.algebra.function_matrices import RationalMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import FormatError
from lti_oracle.io import limits
from lti_oracle.io.scripts import rounding
from lti_oracle.io.scripts.values import (
    Cells,
    Complex,
    Symbolic,
    Unordered,
    Value,
    from_pairs,
    listed,
    parts,
    real,
    scalar,
    simplest,
    transposed,
    undelayed,
    whole,
)
from lti_oracle.systems import cancellation
from lti_oracle.systems.delayed import (
    AnySystem,
    Delayed,
    Table,
    entry_delays,
    joined_delays,
    series_delays,
    sum_delays,
    with_delays,
)
from lti_oracle.systems.models import StateSpace, System, TransferMatrix

_BY_ENTRY: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    ".*": operator.mul,
    "./": operator.truediv,
    ".^": lambda x, y: x ** int(y),
    **{
        sign: lambda x, y, test=test: Fraction(test(x, y))
        for signs, test in {
            "<": operator.lt,
            "<=": operator.le,
            ">": operator.gt,
            ">=": operator.ge,
            "==": operator.eq,
            "~= !=": operator.ne,
            "& &&": lambda x, y: bool(x and y),
            "| ||": lambda x, y: bool(x or y),
        }.items()
        for sign in signs.split()
    },
}


def _elementary(name: str, *given: rounding.Pair) -> rounding.Pair:
    """A square root that is rational stays exact."""
    if name in ("sqrt", "abs") and len(given) == 1:
        (x, y), zero = given[0], Fraction(0)
        square = x * x + y * y if name == "abs" else abs(x)
        root = Fraction(*map(isqrt, square.as_integer_ratio()))
        if root * root == square and (name == "abs" or not y):
            return (zero, root) if name == "sqrt" and x < 0 else (root, zero)
    return rounding.rounded(rounding.ELEMENTARY[name], *given)


def _extent(value: Value) -> tuple[int, int]:
    """Its largest dimension or degree, and the bits of its longest number."""
    if isinstance(value, TransferMatrix):
        polys = [
            value.matrix.denominator * value.hidden_modes,
            *(x for row in value.matrix.numerator.tolist() for x in row),
        ]
        return max(x.degree() for x in polys), max(limits.height(x._raw) for x in polys)
    if isinstance(value, StateSpace | Complex):
        inner = value.matrices().values() if isinstance(value, StateSpace) else value
        sizes, bits = zip(*map(_extent, inner), strict=True)
        return max(sizes), max(bits)
    above, below = real(value)._raw.numer_denom()
    return max(real(value).shape), max(x.bit_length() for x in (below, *above.entries()))


class Arithmetic:
    def __init__(self) -> None:
        self.budget = limits.Budget()
        # L*inv(1 + L) is a quotient, though an equal controller in series would hide a mode. So
        # these go by identity: each sum, and each inverse of one with that sum.
        self._sums: dict[int, Value] = {}
        self._inverses: dict[int, tuple[Value, Value]] = {}

    def charge(self, *values: Value, solves: bool = False, power: int = 1) -> None:
        """For a result that is as long as all of these together, so many times over."""
        sizes, heights = zip(*map(_extent, values), strict=True)
        size, bits = sum(sizes), sum(heights) * power
        numeric = [parts(x).real.shape for x in values if isinstance(x, Matrix | Complex)]
        if len(numeric) == len(values):
            count = max(rows for rows, _ in numeric) * max(columns for _, columns in numeric)
            limits.require_size(0, bits * (max(sizes) if solves else 1))
            self.budget.spend(count * (bits + 512) * (max(sizes) ** 2 // 16 + 1 if solves else 1))
            return
        channels = max(max(x.shape) for x in values if isinstance(x, System))
        limits.require_size(size * power, bits)
        if any(isinstance(x, StateSpace) for x in values):
            limits.require_shape(size * power)
        self.budget.spend(
            (size * power + 1) ** 2 * (bits + 64) * channels**3 * (size if solves else 1)
        )

    def apply(self, sign: str, left: Value, right: Value) -> Value:
        if isinstance(left, Delayed) or isinstance(right, Delayed):
            return self._of_delayed(sign, left, right)
        if symbols := {x.symbol for x in (left, right) if isinstance(x, Symbolic)}:
            a, b = (x.function if isinstance(x, Symbolic) else real(x) for x in (left, right))
            if len(symbols) > 1:
                raise FormatError("a symbolic expression is read in one symbol")
            return Symbolic(symbols.pop(), self.apply(sign, a, b))
        for roots, other in ((left, right), (right, left)):
            if isinstance(roots, Unordered) and parts(other).real.shape == (1, 1):
                return Unordered(self.apply(sign, listed(left), listed(right)))
        if sign in ("^", "**", ".^") and not _is_whole(right):
            if sign != ".^" and {parts(x).real.shape for x in (left, right)} != {(1, 1)}:
                raise FormatError("the power of a matrix must be a whole number")
            return self.elementary("power", left, right)
        if sign in ("^", "**"):
            return self._power(left, whole(right))
        if sign in ("/", "\\"):
            return self._quotient(*((left, right) if sign == "/" else (right, left)), sign != "/")
        self.charge(left, right, power=self._largest(right) if sign == ".^" else 1)
        if isinstance(left, System) or isinstance(right, System):
            return self._of_systems(sign, left, right)
        if isinstance(left, Complex) or isinstance(right, Complex):
            return self._of_complex(sign, parts(left), parts(right))
        a, b = real(left), real(right)
        if sign == "*" and (1, 1) not in (a.shape, b.shape):
            return a @ b
        return _by_entry(_BY_ENTRY[".*" if sign == "*" else sign], a, b)

    def elementary(self, name: str, *given: Value) -> Value:
        """Entry by entry. A single number goes with each entry of the other argument."""
        split = list(map(parts, given))
        shape, *others = {x.real.shape for x in split} - {(1, 1)} or {(1, 1)}
        if others:
            raise FormatError(f"the arguments of {name} differ in size")
        self.budget.spend(prod(shape) << 12)
        if given:
            self.charge(*given)

        def entry(i: int, j: int) -> rounding.Pair:
            places = (((i, j) if x.real.shape == shape else (0, 0), x) for x in split)
            return _elementary(name, *((x.real[at], x.imag[at]) for at, x in places))

        return from_pairs([[entry(i, j) for j in range(shape[1])] for i in range(shape[0])], shape)

    def _of_delayed(self, sign: str, left: Value, right: Value) -> Value:
        """The rational parts are worked out as ever, and the delays beside them."""
        a, b = _as_system(left), _as_system(right)
        if a.dt or b.dt:
            raise FormatError("the systems have different sampling periods")
        found = self.apply(sign, undelayed(left), undelayed(right))
        if not isinstance(found, System):
            return found
        table: Table
        if sign == "*":
            table = series_delays(a, b)
        elif sign in ("+", "-"):
            table = sum_delays(*(_as_system(x, found.shape) for x in (left, right)))
        elif sign in ("^", "**") and isinstance(a, Delayed) and a.shape == (1, 1):
            table = [[a.delay * whole(right)]]
        elif sign == "/" and b.shape == (1, 1):
            lead = Delayed(b).delay
            table = [[None if x is None else x - lead for x in row] for row in entry_delays(a)]
        else:
            raise FormatError(f"{sign} is not read for these systems with a delay")
        limits.require_size(
            0,
            max(to_fmpq(x or 0).height_bits() for row in table for x in row)
            if all(found.shape)
            else 0,
        )
        return with_delays(found, table)

    def _quotient(self, above: Value, below: Value, on_left: bool) -> Value:
        inverse = self.inverse(below)
        if isinstance(below, TransferMatrix) and not isinstance(above, StateSpace):
            self.charge(above, below)
            a, b = (x._as_transfer() for x in self.alike([above, below]))
            a = a if b.shape == (1, 1) else _spread(a, b.ninputs)._as_transfer()
            if a == TransferMatrix(Matrix.identity(b.ninputs), a.dt):
                return inverse
            return cancellation.quotient(a, b, on_left)
        return self.apply("*", *((inverse, above) if on_left else (above, inverse)))

    @staticmethod
    def _largest(powers: Value) -> int:
        return max(
            (abs(whole(Matrix([[x]]))) for row in real(powers).tolist() for x in row), default=1
        )

    def _of_complex(self, sign: str, a: Complex, b: Complex) -> Value:
        def both(x: Matrix, y: Matrix) -> Matrix:
            return real(self.apply(sign, x, y))

        if sign in ("+", "-"):
            return simplest(Complex(both(a.real, b.real), both(a.imag, b.imag)))
        if sign not in ("*", ".*"):
            raise FormatError(f"{sign} is not read for complex numbers")
        crossed = both(a.real, b.imag) + both(a.imag, b.real)
        return simplest(Complex(both(a.real, b.real) - both(a.imag, b.imag), crossed))

    def _of_systems(self, sign: str, left: Value, right: Value) -> Value:
        if sign not in ("+", "-", "*"):
            raise FormatError(f"{sign} is not read for systems")
        if sign != "*":
            a, b = self.terms(left, right)
            found = connected(cancellation.total, operator.add, a, b if sign == "+" else -b)
            self._sums[id(found)] = found
            return found
        for factor, other, on_left in ((right, left, False), (left, right, True)):
            if id(factor) in self._inverses and not isinstance(other, StateSpace):
                return self._quotient(other, self._inverses[id(factor)][1], on_left)
        a, b = self.alike([left, right])
        if isinstance(a, TransferMatrix) and (1, 1) in (a.shape, b.shape):
            whole, factor = (a, b) if b.shape == (1, 1) else (b, a)
            return cancellation.scaled(whole._as_transfer(), factor._as_transfer())
        a, b = _spread(a, b.noutputs), _spread(b, a.ninputs)
        return connected(cancellation.product, operator.matmul, a, b)

    def terms(self, left: Value, right: Value) -> tuple[System, System]:
        """Of a sum. A number is added to each entry."""
        a, b = self.alike([left, right])
        if isinstance(left, Matrix) and left.shape == (1, 1):
            a = self.alike([_filled(left, b.shape), b])[0]
        elif isinstance(right, Matrix) and right.shape == (1, 1):
            b = self.alike([_filled(right, a.shape), a])[0]
        return a, b

    def alike(self, values: Sequence[Value]) -> list[System]:
        """In one form, which is state space if any has it. A static gain fits any time base."""
        systems = [x for x in values if isinstance(x, System)]
        periods = {x.dt for x in systems if x.dt or not _is_static(x)} or {Fraction(0)}
        if len(periods) > 1:
            raise FormatError("the systems have different sampling periods")
        (dt,), has_states = periods, any(isinstance(x, StateSpace) for x in systems)

        def converted(value: Value) -> System:
            if not isinstance(value, System):
                value = TransferMatrix(real(value), dt)
            if isinstance(value, StateSpace):
                return StateSpace(value.A, value.B, value.C, value.D, dt)
            if has_states:
                self.charge(value, solves=True)
            value = value if value.dt == dt else TransferMatrix(value.matrix, dt)
            return value.realization() if has_states else value

        return list(map(converted, values))

    def inverse(self, value: Value) -> Value:
        self.charge(value, solves=not isinstance(value, TransferMatrix) or value.shape != (1, 1))
        if isinstance(value, Complex):
            x, y = map(scalar, value)
            return from_pairs([[(x / (x * x + y * y), -y / (x * x + y * y))]], (1, 1))
        if isinstance(value, Matrix) and value.is_zero():
            raise FormatError("division by zero")
        found = value.inverse() if isinstance(value, System) else real(value).inverse()
        has_poles = isinstance(value, TransferMatrix) and value.matrix.denominator != 1
        if has_poles and id(value) in self._sums:
            self._inverses[id(found)] = found, value
        return found

    def _power(self, base: Value, power: int) -> Value:
        self.charge(base, power=abs(power) or 1)
        factor = self.inverse(base) if power < 0 else base
        size = (base if isinstance(base, System) else parts(base).real).shape[0]
        found: Value = Matrix.identity(size)
        for bit in f"{abs(power):b}":
            found = self.apply("*", found, found)
            found = self.apply("*", found, factor) if bit == "1" else found
        return found

    def assigned(self, name: str, value: Value) -> Value:
        """What a variable holds once it is given this."""
        return value

    def is_system(self, value: object) -> bool:
        return isinstance(value, AnySystem)

    def transposed(self, value: Value, conjugates: bool) -> Value:
        return transposed(value, conjugates)

    def shape_of(self, value: Value) -> tuple[int, int]:
        """Of a value that can be indexed."""
        return (value if isinstance(value, System) else parts(value).real).shape

    def part(self, value: Value, rows: list[int], columns: list[int]) -> Value:
        self.charge(value, Matrix.zeros(len(rows), len(columns)))
        if isinstance(value, TransferMatrix):
            return TransferMatrix(value.matrix[rows, columns], value.dt, value.hidden_modes)
        if isinstance(value, StateSpace):
            A, B, C, D = value.matrices().values()
            return StateSpace(A, B[:, columns], C[rows, :], D[rows, columns], value.dt)
        return simplest(Complex(*(x[rows, columns] for x in parts(value))))

    def placed(self, old: Value, rows: list[int], columns: list[int], part: Value) -> Value:
        """With these entries replaced. The matrix grows to hold them."""
        if isinstance(old, Complex) or isinstance(part, Complex):
            halves = zip(parts(old), parts(part), strict=True)
            return simplest(Complex(*(real(self.placed(x, rows, columns, y)) for x, y in halves)))
        old, part = real(old), real(part)
        height, width = (
            max([size, *(k + 1 for k in side)])
            for size, side in zip(old.shape, (rows, columns), strict=True)
        )
        self.charge(old, part, Matrix.zeros(height, width))
        shape = len(rows), len(columns)
        part = part.transpose() if 1 in shape and part.shape == shape[::-1] else part
        if (part := _filled(part, shape) if part.shape == (1, 1) else part).shape != shape:
            raise FormatError(f"a {part._size()} matrix does not fit {shape[0]}×{shape[1]} places")
        table = [
            row + [Fraction(0)] * (width - len(row))
            for row in old.tolist() + [[]] * (height - old.shape[0])
        ]
        for i, row in zip(rows, part.tolist(), strict=True):
            for j, x in zip(columns, row, strict=True):
                table[i][j] = x
        return Matrix(table, (height, width))

    def joined(self, rows: Cells) -> Value:
        """Square brackets."""
        items = [x for row in rows for x in row]
        if len(items) == 1:
            return items[0]
        if any(isinstance(x, Unordered) for x in items):
            return Unordered(self.joined([list(map(listed, row)) for row in rows]))
        if any(isinstance(x, Delayed) for x in items):
            found = self.joined([list(map(undelayed, row)) for row in rows])
            assert isinstance(found, System)
            return with_delays(found, joined_delays([list(map(_as_system, row)) for row in rows]))
        if any(isinstance(x, StateSpace) for x in items):
            raise FormatError("state-space systems in brackets are not read")
        if systems := [x for x in items if isinstance(x, System)]:
            self.charge(*systems, power=2)
            same = iter(self.alike(items))
            whole = cancellation.joined([[next(same)._as_transfer() for _ in row] for row in rows])
            limits.require_shape(*whole.shape)
            return whole
        filled = [[parts(x) for x in row if 0 not in parts(x).real.shape] for row in rows]
        self.budget.spend(
            sum(prod(x.real.shape) * (_extent(x)[1] + 256) for row in filled for x in row)
        )
        if not any(filled):
            return Matrix.zeros(0, 0)
        if len({sum(x.real.shape[1] for x in row) for row in filled if row}) > 1:
            raise FormatError("the rows in brackets differ in length")
        both = [Matrix.block([[x[k] for x in row] for row in filled if row]) for k in (0, 1)]
        limits.require_shape(both[0].shape[0])
        limits.require_degree(both[0].shape[1] - 1)
        return simplest(Complex(*both))


def _is_whole(value: Value) -> bool:
    return not isinstance(value, Complex) and real(value)._raw.numer_denom()[1] == 1


def _as_system(value: Value, shape: tuple[int, int] = (1, 1)) -> AnySystem:
    """A single number fills the shape."""
    if isinstance(value, AnySystem):
        return value
    return TransferMatrix(_filled(real(value), shape) if real(value).shape == (1, 1) else value)


def connected(
    of_functions: Callable[[TransferMatrix, TransferMatrix], System],
    of_states: Callable[[StateSpace, StateSpace], System],
    first: System,
    second: System,
) -> System:
    """Of two systems in one form. In neither form is a mode lost that is not stable."""
    if isinstance(first, StateSpace):
        return of_states(first, second.realization())
    return of_functions(first, second._as_transfer())


def _is_static(system: System) -> bool:
    if isinstance(system, StateSpace):
        return not system.nstates
    return _extent(system)[0] < 1


def _filled(number: Matrix, shape: tuple[int, int]) -> Matrix:
    return Matrix([[number[0, 0]] * shape[1]] * shape[0], shape)


def _spread(system: System, size: int) -> System:
    """A scalar system multiplies each channel of a larger one."""
    if system.shape != (1, 1) or size == 1:
        return system
    if isinstance(system, TransferMatrix):
        diagonal = RationalMatrix.diagonal([system[0, 0]] * size)
        return TransferMatrix(diagonal, system.dt, system.hidden_modes)
    limits.require_shape(size * system.nstates)
    blocks = (
        [[x * int(i == j) for j in range(size)] for i in range(size)]
        for x in system.matrices().values()
    )
    A, B, C, D = map(Matrix.block, blocks)
    return StateSpace(A, B, C, D, system.dt)


def _by_entry(combine: Callable[[Fraction, Fraction], Fraction], a: Matrix, b: Matrix) -> Matrix:
    """A dimension of 1 stretches to fit the other, as in MATLAB."""
    if any(1 not in pair and pair[0] != pair[1] for pair in zip(a.shape, b.shape, strict=True)):
        raise FormatError(f"the sizes {a._size()} and {b._size()} do not agree")
    height, width = (y if x == 1 else x for x, y in zip(a.shape, b.shape, strict=True))
    p, q = a.tolist(), b.tolist()
    rows = [
        [
            combine(p[i % len(p)][j % a.shape[1]], q[i % len(q)][j % b.shape[1]])
            for j in range(width)
        ]
        for i in range(height)
    ]
    return Matrix(rows, (height, width))
