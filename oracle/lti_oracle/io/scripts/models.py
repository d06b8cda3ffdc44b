"""The functions of MATLAB that build systems, connect them and take them apart."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeVar

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.errors import FormatError
from lti_oracle.io import delays, limits
from lti_oracle.io.documents import from_descriptor, from_document
from lti_oracle.io.scripts.arithmetic import connected
from lti_oracle.io.scripts.matrices import Matrices
from lti_oracle.io.scripts.names import DELAYS, LABELS
from lti_oracle.io.scripts.values import (
    Cells,
    Several,
    Symbolic,
    Value,
    flat,
    real,
    scalar,
    undelayed,
    whole,
)
from lti_oracle.systems import cancellation
from lti_oracle.systems.base import to_period
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.delayed import AnySystem, Delayed, sum_delays, with_delays
from lti_oracle.systems.models import StateSpace, System, TransferMatrix

V = TypeVar("V", bound=Value)
_LONGEST_WRITTEN = 2**16


class Written(NamedTuple):
    """A scalar function with the scale and the common factors that MATLAB keeps."""

    num: Poly
    den: Poly
    # As a zpk, and whatever one goes into.
    is_monic: bool = False


class Models(Matrices):
    """`period` stands in for a sampling period that the script leaves unspecified."""

    def __init__(self, period: Fraction | None) -> None:
        super().__init__()
        self.period = period
        # By identity: each system whose delays are all properties, what it is without, and those.
        self._delayed: dict[int, tuple[AnySystem, AnySystem, dict[str, object]]] = {}
        # Also by identity: the systems whose coefficients, or whose states, are surely MATLAB's.
        self._written: dict[int, tuple[Value, Written]] = {}
        self._stated: dict[int, Value] = {}

    def with_properties(self, system: Value, given: Sequence[Value]) -> Value:
        """Sets the delays among these arguments, each of which follows its name."""
        named = {
            key.lower().removesuffix("matrix"): real(value).tolist()
            for key, value in pairwise(given)
            if isinstance(key, str) and key.lower() in DELAYS
        }
        if not named:
            return system
        if not isinstance(system, AnySystem):
            raise FormatError("a delay is not read for this value")
        _, plain, before = self._delayed.get(id(system), (system, system, {}))
        if isinstance(plain, Delayed) or (not before and self.may_hide_samples(plain)):
            raise FormatError("it has a delay already, which this may replace or add to")
        found = delays.with_stated(plain, delays.stated(before | named, self.budget), self.budget)
        if found is not plain:
            self._delayed[id(found)] = found, plain, before | named
        return found

    def may_hide_samples(self, system: System) -> bool:
        """Whether poles at z = 0 may stand for a delay, which MATLAB keeps apart from the rest."""
        has_any = any(x.dt for x, _, _ in self._delayed.values())
        return bool(system.dt) and has_any and not system.pole_polynomial()(0)

    def stated(self, system: V) -> V:
        self._stated[id(undelayed(system))] = system
        return system

    def matrices_of(self, system: Value) -> dict[str, Matrix]:
        if not isinstance(system, StateSpace) or self.may_hide_samples(system):
            raise FormatError("matrices are read only from a state-space system with no delay")
        if id(system) not in self._stated:
            raise FormatError(
                "MATLAB chooses the states of this system in its own way: use ss(A, B, C, D), "
                "or tf2ss"
            )
        return system.matrices()

    def monic(self, system: V, source: Value = "") -> V:
        """For a result that MATLAB gives over a monic denominator, in the form of its source."""
        if isinstance(system, TransferMatrix) and system.shape == (1, 1):
            num, den = TransferCoefficients.of(system).pairs()[0][0]
            before = self._as_written(source)
            self._written[id(system)] = system, Written(num, den, bool(before and before.is_monic))
        return system

    def _as_written(self, value: Value) -> Written | None:
        if isinstance(value, Matrix) and value.shape == (1, 1):
            return Written(Poly(value[0, 0]), Poly(1))
        return self._written.get(id(value), (None, None))[1]

    def _note(self, sign: str, left: Value, right: Value, found: V) -> V:
        """Keeps the coefficients that MATLAB's arithmetic gives."""
        if not isinstance(found, TransferMatrix):
            return found
        self._written.pop(id(found), None)
        first, second = self._as_written(left), self._as_written(right)
        if not (first and second):
            return found
        (a, b, _), (c, d, _) = first, second
        if sum((x.degree() + 1) * limits.height(x._raw) for x in (a, b, c, d)) > _LONGEST_WRITTEN:
            return found
        rules = {
            "*": lambda: (a * c, b * d),
            "/": lambda: (a * d, b * c),
            "feedback": lambda: (a * d, b * d + a * c),
        }
        # Whether a denominator that both terms have is squared depends on the release.
        if b != d or b == 1:
            rules |= {"+": lambda: (a * d + c * b, b * d), "-": lambda: (a * d - c * b, b * d)}
        with suppress(KeyError):
            is_monic = first.is_monic or second.is_monic
            self._written[id(found)] = found, Written(*rules[sign](), is_monic)
        return found

    def apply(self, sign: str, left: Value, right: Value) -> Value:
        found = super().apply(sign, left, right)
        return found if sign in ("^", "**") else self._note(sign, left, right, found)

    def inverse(self, value: Value) -> Value:
        return self._note("/", Matrix([[1]]), value, super().inverse(value))

    def _tfdata(self, system: Value, form: Value = "") -> Value:
        if isinstance(system, StateSpace):
            system = self._tf(system)
        if not isinstance(system, TransferMatrix) or self.may_hide_samples(system):
            raise FormatError("coefficients are read only from a system with no delay")
        if not (written := self._as_written(system)):
            raise FormatError("MATLAB's coefficients of this system are not known")
        scale = 1 / written.den.coefficients()[0] if written.is_monic else 1
        num, den = (x * scale for x in padded(written.num, written.den))
        rows: list[Value] = [num, den] if form in ("v", "V") else [[[num]], [[den]]]
        return Several([*rows, Matrix([[system.dt]])])

    def _sym2poly(self, value: Value) -> Value:
        function = value.function if isinstance(value, Symbolic) else None
        if not isinstance(function, TransferMatrix) or function.shape != (1, 1):
            return Matrix([[scalar(value)]])
        if function[0, 0].denominator != 1:
            raise FormatError("sym2poly needs a polynomial")
        return padded(function[0, 0].numerator, Poly(1))[0]

    def _ssdata(self, system: Value) -> Value:
        return Several([*self.matrices_of(system).values(), self.field(system, "Ts")])

    def field(self, system: Value, name: str) -> Value:
        if isinstance(system, AnySystem) and name.lower() in ("ts", "tsam"):
            return Matrix([[system.dt]])
        if isinstance(system, StateSpace) and name.upper() in system.matrices():
            return self.matrices_of(system)[name.upper()]
        place = {"num": 0, "numerator": 0, "den": 1, "denominator": 1}.get(name.lower())
        if place is None or not isinstance(system, TransferMatrix):
            raise FormatError(f"the field {name!r:.40} is not read")
        return Several.of(self._tfdata(system), 2)[place]

    def _tf2ss(self, num: Value, den: Value) -> Value:
        """The form that MATLAB documents. Octave's has other states."""
        above, below = Poly(flat(num)), Poly(flat(den))
        if not 0 < (size := below.degree()) >= above.degree():
            raise FormatError("tf2ss needs a proper function with a pole")
        limits.require_shape(size)
        self.charge(num, den, Matrix.zeros(size, size))
        top, bottom = (x * (1 / below.coefficients()[0]) for x in padded(above, below))
        A = Matrix.block([[-bottom[:, 1:]], [Matrix.identity(size)[: size - 1, :]]])
        C = (top - bottom * top[0, 0])[:, 1:]
        return Several([A, Matrix.identity(size)[:, :1], C, top[:, :1]])

    def _ss2tf(self, A: Value, B: Value, C: Value, D: Value, column: Value | None = None) -> Value:
        system = self._ss(A, B, C, D)
        if not isinstance(system, StateSpace) or (column is None and system.ninputs != 1):
            raise TypeError
        self.charge(system, solves=True)
        j, den = 0 if column is None else whole(column) - 1, system.pole_polynomial()
        entries = (row[j] * den for row in system.transfer_matrix().matrix.tolist())
        num = Matrix.block([[padded(x.numerator, den)[0]] for x in entries])
        return Several([num, Matrix([den.coefficients()])])

    def _dss(self, *given: Value) -> Value:
        plain = self._ss(*(given[k] for k in range(4)))
        assert isinstance(plain, StateSpace)
        timed = StateSpace(plain.A, plain.B, plain.C, plain.D, self._timed(given, 5))
        E = real(given[4]) if min(real(given[4]).shape) else Matrix.identity(plain.nstates)
        return self.with_properties(from_descriptor(E, timed, self.budget), given[5:])

    def _filt(self, num: Value, den: Value, period: Value | None = None) -> Value:
        return self._tf(num, den, Matrix([[-1]]) if period is None else period, "Variable", "z^-1")

    def _timed(self, given: tuple[Value, ...], count: int) -> Fraction:
        """The period, which may follow so many arguments. Then labels may follow."""
        rest = list(given[count:])
        period = Fraction(0) if not rest or isinstance(rest[0], str) else scalar(rest.pop(0))
        for label, value in zip(rest[::2], rest[1::2], strict=True):
            if isinstance(label, str) and label.lower() in ("ts", "tsam"):
                period = scalar(value)
            elif not isinstance(label, str) or label.lower() not in LABELS | DELAYS:
                raise FormatError(f"the property {label!r:.40} is not supported")
        return self._unspecified() if period == -1 else to_period(period)

    def _unspecified(self) -> Fraction:
        if not self.period:
            raise FormatError("the sampling period is unspecified: give one with --dt")
        return self.period

    def _variable(self, given: tuple[Value, ...]) -> TransferMatrix:
        period = self._timed(given, 1)
        if given[0] not in ("s", "z") or (given[0] == "s" and period):
            raise FormatError("the variable must be 's', or 'z' with a period")
        dt = 0 if given[0] == "s" else period or self._unspecified()
        return self.monic(TransferMatrix([[RationalFunction([1, 0])]], dt))

    def _converted(self, value: Value) -> TransferMatrix:
        if isinstance(value, TransferMatrix):
            if not (written := self._as_written(value)) or not written.is_monic:
                return value
            scale = 1 / written.den.coefficients()[0]
            return self._copy(value, Written(written.num * scale, written.den * scale))
        if not isinstance(value, StateSpace):
            return self.monic(TransferMatrix(real(value)))
        self.charge(value, solves=True)
        found = value._as_transfer()
        return self.monic(found) if found.matrix.denominator.degree() == value.nstates else found

    def _ss(self, *given: Value) -> Value:
        if len(given) == 1:
            if isinstance(undelayed(given[0]), StateSpace):
                return given[0]
            realized = self.alike([undelayed(given[0]), StateSpace([], [], [], [[0]])])[0]
            return delayed_like(given[0], realized)
        if len(given) not in (3, 4) and not given[4:]:
            raise FormatError("ss takes A, B, C and D")
        A, B, C, D = (*map(real, given[:4]), Matrix.zeros(0, 0))[:4]
        limits.require_shape(*B.shape, *C.shape)
        is_left_out = A.shape[0] and D.shape in ((0, 0), (1, 1)) and D.is_zero()
        system = StateSpace(A, B, C, None if is_left_out else D, self._timed(given, 4))
        return self.with_properties(self.stated(system), given[4:])

    def _tf(self, *given: Value) -> Value:
        if isinstance(given[0], str):
            return self.with_properties(self._variable(given), given[1:])
        if len(given) == 1:
            return delayed_like(given[0], self._converted(undelayed(given[0])))
        if isinstance(given[1], str):
            return self._tf(Matrix([[scalar(given[0])]]), Matrix([[1]]), *given[1:])
        num, den = ([[flat(x) for x in row] for row in _cells(table)] for table in given[:2])
        if not isinstance(given[1], list):
            den = [[list(den[0][0]) for _ in row] for row in num]
        self.charge(*(x for table in given[:2] for row in _cells(table) for x in row))
        rest, rises = _without_variable(given[2:])
        for pair in (x for rows in zip(num, den, strict=True) for x in zip(*rows, strict=True)):
            for side in pair if rises else ():
                side += [Fraction(0)] * (max(map(len, pair)) - len(side))
        period = self._timed(rest, 0) or (self._unspecified() if rises else 0)
        plant = from_document({"num": num, "den": den, "dt": period}, self.budget)
        if plant.shape == (1, 1) and not rises:
            self._written[id(plant)] = plant, Written(Poly(num[0][0]), Poly(den[0][0]))
        return self.with_properties(plant, rest)

    def _zpk(self, *given: Value) -> Value:
        found = self._factored(*given)
        if not (written := self._as_written(found)):
            return found
        assert isinstance(found, TransferMatrix)
        return self._copy(found, written._replace(is_monic=True))

    def _copy(self, system: TransferMatrix, written: Written) -> TransferMatrix:
        copy = TransferMatrix(system.matrix, system.dt, system.hidden_modes)
        self._written[id(copy)] = copy, written
        return copy

    def _factored(self, *given: Value) -> Value:
        if _without_variable(given[3:])[1]:
            raise FormatError("zpk is not read with the variable z^-1")
        if len(given) < 3:
            if len(given) == 2 and not isinstance(given[0], str):
                raise FormatError("zpk takes zeros, poles and a gain")
            return self._tf(*given)
        num, den = (
            [[Matrix([self._from_roots(x).coefficients()]) for x in row] for row in _cells(table)]
            for table in given[:2]
        )
        gains = real(given[2]).tolist()
        scaled: Cells = [
            [x * k for x, k in zip(*pair, strict=True)] for pair in zip(num, gains, strict=True)
        ]
        return self._tf(scaled, [list(row) for row in den], *given[3:])

    def _series(self, first: Value, second: Value) -> Value:
        return self.apply("*", second, first)

    def _parallel(self, first: Value, second: Value) -> Value:
        self.charge(*(terms := self.terms(undelayed(first), undelayed(second))))
        found = connected(cancellation.in_parallel, StateSpace.__add__, *terms)
        if not isinstance(first, Delayed) and not isinstance(second, Delayed):
            return self._note("+", first, second, found)
        a, b = (delayed_like(x, y) for x, y in zip((first, second), terms, strict=True))
        return with_delays(found, sum_delays(a, b))

    def _feedback(self, forward: Value, back: Value, sign: Value | None = None) -> Value:
        if sign is not None and abs(scalar(sign)) != 1:
            raise FormatError("the sign of feedback is 1 or -1")
        if isinstance(forward, Delayed) or isinstance(back, Delayed):
            raise FormatError("a closed loop around a delay is not read, but its open loop is")
        a, b = self.alike([forward, back])
        self.charge(a, b, solves=a.shape != (1, 1))
        b = b if sign is None else b * -scalar(sign)
        found = connected(cancellation.closed_loop, StateSpace.feedback, a, b)
        return self._note("feedback", forward, back if sign is None else "", found)

    def _minreal(self, system: Value) -> Value:
        if isinstance(system, Delayed):
            least = self._minreal(system.system)
            assert isinstance(least, System)
            return delayed_like(system, least)
        self.charge(system, solves=isinstance(system, StateSpace))
        return (
            system.minimal_realization()
            if isinstance(system, StateSpace)
            else self.monic(
                TransferMatrix((plant := self._converted(system)).matrix, plant.dt), system
            )
        )


def _without_variable(given: tuple[Value, ...]) -> tuple[tuple[Value, ...], bool]:
    """The other properties, and whether coefficients are those of rising powers of 1/z."""
    for k, (label, value) in enumerate(pairwise(given)):
        is_known = value in ("s", "z", "z^-1", "q^-1")
        if isinstance(label, str) and label.lower() == "variable" and is_known:
            if value == "z" and isinstance(given[0], str):
                break
            return given[:k] + given[k + 2 :], value in ("z^-1", "q^-1")
    return given, False


def delayed_like(model: Value, system: System) -> AnySystem:
    if not isinstance(model, Delayed):
        return system
    return Delayed(system, model.input_delay, model.output_delay, model.io_delay)


def _cells(value: Value) -> Cells:
    return value if isinstance(value, list) else [[value]]


def padded(*polys: Poly) -> list[Matrix]:
    """Their coefficients, as rows of one length."""
    length = max(x.degree() for x in polys) + 1
    return [Matrix([[0] * (length - x.degree() - 1) + [*x.coefficients()]]) for x in polys]
