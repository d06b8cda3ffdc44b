"""Systems: in state space, as the coefficients of a transfer matrix, or as that matrix itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from fractions import Fraction
from typing import Self, TypeVar

from lti_certify.cases.arguments.digits import each_replaced, is_written_exactly, short_text
from lti_certify.cases.arguments.exact_data import ExactData
from lti_certify.cases.arguments.kind import Argument, Encoding, converted, register
from lti_certify.cases.arguments.matrices import (
    MATRIX,
    POLYNOMIAL,
    POLYNOMIAL_MATRIX,
    plainer_entries,
)
from lti_certify.core.degeneracy import distance_to_lower_order, distance_to_unreachable
from lti_certify.core.floats import Array, Data, array, rounded
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.precision import precision
from lti_certify.core.texts import array_text, system_text
from lti_certify.targets import wire
from lti_oracle import (
    Matrix,
    Poly,
    Sections,
    StateSpace,
    TransferCoefficients,
    TransferMatrix,
    from_json_data,
)

T = TypeVar("T", bound=Data)
Entry = tuple[Poly, Poly]


class _Systems(ExactData[T]):
    def optional(self) -> Self:
        """For a last argument that may be left out."""
        other = copy(self)
        other.is_optional = True
        return other

    def text(self, value: T) -> str:
        if is_written_exactly([*self.numbers(value), value.dt]):
            return str(value)
        return system_text(value) + f"\ndt = {array_text(value.dt)}" * bool(value.dt)

    def source(self, value: T, numbers: Encoding) -> str:
        sent = self.sent(value, "float")
        assert isinstance(sent, wire.StateSpace | wire.TransferMatrix)
        parts = zip(sent._fields, sent[:-1], strict=False)
        fields = ", ".join(f"{name}={short_text(part)}" for name, part in parts)
        return converted(f"{self.name}({fields}, dt={sent.dt!r})", numbers)

    def exported(self, value: T) -> object:
        parts = super().exported(value)
        assert isinstance(parts, dict)
        states = {"states": value.nstates} if isinstance(value, StateSpace) else {}
        return {"outputs": value.shape[0], "inputs": value.shape[1], **states, **parts}

    def _read(self, stored: object, wanted: type[T]) -> T:
        system = from_json_data(stored)
        if 0 in system.shape or not isinstance(system, wanted):
            raise ValueError(f"expected a system of the form {self.name}, with inputs and outputs")
        return system


def _period(system: Data, numbers: Encoding) -> Fraction | float:
    return system.dt if numbers == "exact" else float(system.dt)


class StateSpaces(_Systems[StateSpace]):
    name = "ss"

    def rounded(self, value: StateSpace) -> StateSpace:
        return rounded(value)

    def sent(self, value: StateSpace, numbers: Encoding) -> wire.StateSpace:
        A, B, C, D = (MATRIX.sent(part, numbers) for part in value.matrices().values())
        return wire.StateSpace(A, B, C, D, _period(value, numbers))

    def read(self, stored: object) -> StateSpace:
        return self._read(stored, StateSpace)

    def numbers(self, value: StateSpace) -> list[Fraction]:
        return [x for part in value.matrices().values() for x in MATRIX.numbers(part)]

    def smaller(self, value: StateSpace) -> Iterator[StateSpace]:
        states = range(value.nstates)
        halves = [states[: len(states) // 2], states[len(states) // 2 :]]
        for kept in [*halves, *([k for k in states if k != gone] for gone in states)]:
            yield with_states(value, kept)

    def plainer(self, value: StateSpace) -> Iterator[StateSpace]:
        parts = value.matrices()
        for name, part in parts.items():
            for matrix in plainer_entries(part):
                yield StateSpace(**{**parts, name: matrix}, dt=value.dt)

    def siblings(self, value: StateSpace) -> Iterator[StateSpace]:
        parts = value.matrices()
        for name, part in parts.items():
            other = part * Fraction(3, 4)
            if name == "D" and part.is_zero():
                other = Matrix.diagonal([1], part.shape)
            yield StateSpace(**{**parts, name: other}, dt=value.dt)
        slower = {name: parts[name] * Fraction(1, 2) for name in "AB"}
        yield StateSpace(**(parts | slower), dt=value.dt)
        yield StateSpace(**parts, dt=2 * value.dt or 1)

    def perturbed(self, value: StateSpace, perturbation: Perturbation) -> StateSpace:
        return perturbation.system(value)

    def is_nearly_degenerate(self, value: StateSpace) -> bool:
        for system in (value, value.transpose()):
            hidden = system.nstates - (rank := system.controllable_rank())
            A, B = array(system.A), array(system.B)
            if rank and distance_to_unreachable(A, B, hidden + 1) <= precision().rounding:
                return True
        return False


def with_states(system: StateSpace, kept: Sequence[int]) -> StateSpace:
    A, B, C = system.A[kept, kept], system.B[kept, :], system.C[:, kept]
    return StateSpace(A, B, C, system.D, system.dt)


class Coefficients(_Systems[TransferCoefficients]):
    name = "tf"

    def rounded(self, value: TransferCoefficients) -> TransferCoefficients:
        return rounded(value)

    def sent(self, value: TransferCoefficients, numbers: Encoding) -> wire.TransferMatrix:
        num, den = (POLYNOMIAL_MATRIX.sent(part, numbers) for part in (value.num, value.den))
        return wire.TransferMatrix(num, den, _period(value, numbers))

    def read(self, stored: object) -> TransferCoefficients:
        return self._read(stored, TransferCoefficients)

    def numbers(self, value: TransferCoefficients) -> list[Fraction]:
        return POLYNOMIAL_MATRIX.numbers(value.num) + POLYNOMIAL_MATRIX.numbers(value.den)

    def smaller(self, value: TransferCoefficients) -> Iterator[TransferCoefficients]:
        return _each_entry(value, _lower_degrees)

    def plainer(self, value: TransferCoefficients) -> Iterator[TransferCoefficients]:
        return _each_entry(value, _plainer_coefficients)

    def siblings(self, value: TransferCoefficients) -> Iterator[TransferCoefficients]:
        yield TransferCoefficients(value.num * 2, value.den, value.dt)
        yield TransferCoefficients(value.num, value.den * 2, value.dt)
        yield TransferCoefficients(value.num, value.den, 2 * value.dt or 1)

    def perturbed(
        self, value: TransferCoefficients, perturbation: Perturbation
    ) -> TransferCoefficients:
        return value.rewritten(
            lambda num, den: (perturbation.polynomial(num), perturbation.polynomial(den))
        )

    def is_nearly_degenerate(self, value: TransferCoefficients) -> bool:
        plant = value.transfer_matrix()
        has_poles = plant.matrix.denominator.degree() > 0
        return has_poles and distance_to_lower_order(plant, 1) <= precision().rounding


def _lower_degrees(num: Poly, den: Poly) -> Iterator[Entry]:
    yield from ((Poly(0), Poly(1)), (Poly(1), Poly(1)), (Poly(1), den))
    for factor, _ in den.factors():
        yield from ((num // factor, den // factor), (Poly(1), den // factor), (num, den // factor))
    for top in (num, Poly(1), Poly(num.coefficients()[1:]), Poly(num.coefficients()[:-1])):
        for bottom in (den.coefficients(), den.coefficients()[1:], den.coefficients()[:-1]):
            yield top, Poly(bottom)


def _each_entry(
    written: TransferCoefficients, edits: Callable[[Poly, Poly], Iterator[Entry]]
) -> Iterator[TransferCoefficients]:
    def allowed(pair: Entry) -> Iterator[Entry]:
        excess = max(pair[0].degree() - pair[1].degree(), 0)
        return ((a, b) for a, b in edits(*pair) if b and a.degree() - b.degree() <= excess)

    for table in each_replaced(written.pairs(), allowed):
        yield TransferCoefficients.from_pairs(table, written.shape, written.dt)


def _plainer_coefficients(num: Poly, den: Poly) -> Iterator[Entry]:
    yield num.monic(), den.monic()
    yield from ((top, den) for top in POLYNOMIAL.plainer(num))
    yield from ((num, bottom) for bottom in POLYNOMIAL.plainer(den))


class TransferMatrices(ExactData[TransferMatrix]):
    """A target gets the coefficients of each entry in lowest terms, with a monic denominator."""

    name = "transfer matrix"

    def rounded(self, value: TransferMatrix) -> TransferMatrix:
        written = rounded(TransferCoefficients.of(value))
        # Rounding may make a factor cancel, and then what is left has to be rounded.
        while (lowest := TransferCoefficients.of(written.transfer_matrix())) != written:
            written = rounded(lowest)
        return written.transfer_matrix()

    def sent(self, value: TransferMatrix, numbers: Encoding) -> wire.TransferMatrix:
        return TF.sent(TransferCoefficients.of(value), numbers)

    def text(self, value: TransferMatrix) -> str:
        return TF.text(TransferCoefficients.of(value))

    def source(self, value: TransferMatrix, numbers: Encoding) -> str:
        return TF.source(TransferCoefficients.of(value), numbers)

    def exact_source(self, value: TransferMatrix) -> str:
        return f"{TF.exact_source(TransferCoefficients.of(value))}.transfer_matrix()"

    def literal(self, value: TransferMatrix) -> object:
        return TF.literal(TransferCoefficients.of(value))

    def exported(self, value: TransferMatrix) -> object:
        return TF.exported(TransferCoefficients.of(value))

    def read(self, stored: object) -> TransferMatrix:
        return TF.read(stored).transfer_matrix()

    def numbers(self, value: TransferMatrix) -> list[Fraction]:
        return TF.numbers(TransferCoefficients.of(value))

    def perturbed(self, value: TransferMatrix, perturbation: Perturbation) -> TransferMatrix:
        return TF.perturbed(TransferCoefficients.of(value), perturbation).transfer_matrix()

    def is_nearly_degenerate(self, value: TransferMatrix) -> bool:
        return TF.is_nearly_degenerate(TransferCoefficients.of(value))


class Cascades(_Systems[Sections]):
    """A target gets the rows alone, and counts time in samples."""

    name = "sos"

    def rounded(self, value: Sections) -> Sections:
        return Sections(MATRIX.rounded(value.rows), value.dt)

    def sent(self, value: Sections, numbers: Encoding) -> Array:
        return MATRIX.sent(value.rows, numbers)

    def text(self, value: Sections) -> str:
        return MATRIX.text(value.rows)

    def source(self, value: Sections, numbers: Encoding) -> str:
        return MATRIX.source(value.rows, numbers)

    def exported(self, value: Sections) -> object:
        return MATRIX.exported(value.rows)

    def read(self, stored: object) -> Sections:
        if isinstance(stored, list):
            return Sections(MATRIX.read(stored))
        return self._read(stored, Sections)

    def numbers(self, value: Sections) -> list[Fraction]:
        return MATRIX.numbers(value.rows)

    def smaller(self, value: Sections) -> Iterator[Sections]:
        rows = value.rows.tolist()
        others = (rows[:k] + rows[k + 1 :] for k in range(len(rows)))
        return (Sections(x, value.dt) for x in (*([row] for row in rows), *others) if x)

    def plainer(self, value: Sections) -> Iterator[Sections]:
        tables = (x.tolist() for x in plainer_entries(value.rows))
        return (Sections(x, value.dt) for x in tables if all(row[3] for row in x))

    def siblings(self, value: Sections) -> Iterator[Sections]:
        yield with_gain(value, Fraction(2))
        yield Sections(value.rows.tolist()[::-1], value.dt)

    def perturbed(self, value: Sections, perturbation: Perturbation) -> Sections:
        return Sections([list(map(perturbation.number, x)) for x in value.rows.tolist()], value.dt)


def with_gain(sections: Sections, gain: Fraction) -> Sections:
    first, *others = sections.rows.tolist()
    return Sections([[*(x * gain for x in first[:3]), *first[3:]], *others], sections.dt)


def systems_of(case: Iterable[Argument]) -> list[Data]:
    """As the target gets them, with those inside a tuple."""
    found: list[Data] = []
    for x in case:
        if isinstance(x, tuple):
            found += systems_of(x)
        elif isinstance(x, StateSpace | TransferCoefficients | TransferMatrix):
            found.append(TransferCoefficients.of(x) if isinstance(x, TransferMatrix) else x)
    return found


SS, TF, SOS = StateSpaces(), Coefficients(), Cascades()
FORMS = ("ss", "tf")
# By form.
SYSTEM: dict[str, StateSpaces | Coefficients | Cascades] = {"ss": SS, "tf": TF, "sos": SOS}
register(SS, StateSpace)
register(TF, TransferCoefficients)
register(SOS, Sections)
register(TransferMatrices(), TransferMatrix)
