"""Real and complex numbers, whole numbers, and labels."""

from collections.abc import Iterable
from fractions import Fraction

from lti_certify.cases.arguments.digits import (
    as_floats,
    decimal_text,
    is_written_exactly,
    plainer_numbers,
)
from lti_certify.cases.arguments.kind import Encoding, Kind, Role, converted, register
from lti_certify.core.floats import nearest
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.texts import array_text
from lti_oracle import from_json_data, to_json_data

METHODS = ("zoh", "tustin", "euler", "backward", "matched")
PLAINEST_METHOD = METHODS[0]
BANDS = ("lowpass", "highpass")
PLAINEST = PLAINEST_METHOD, BANDS[0]
_MOST_SAMPLES = 100_000


class Reals(Kind[Fraction]):
    name = "number"

    def rounded(self, value: Fraction) -> Fraction:
        return Fraction(nearest(value).item())

    def sent(self, value: Fraction, numbers: Encoding) -> Fraction | int | float:
        if numbers == "exact":
            return value
        return int(value) if numbers == "integer" and value.denominator == 1 else float(value)

    def text(self, value: Fraction) -> str:
        """A float that was rounded from a short decimal is shown as that decimal."""
        return str(value) if is_written_exactly([value]) else decimal_text(value)

    def source(self, value: Fraction, numbers: Encoding) -> str:
        return converted(repr(float(value)), numbers)

    def literal(self, value: Fraction) -> object:
        return to_json_data(value)

    def exported(self, value: Fraction) -> object:
        return as_floats(self.literal(value))

    def read(self, stored: object) -> Fraction:
        return from_json_data(stored, Fraction)

    def numbers(self, value: Fraction) -> list[Fraction]:
        return [value]

    def plainer(self, value: Fraction) -> Iterable[Fraction]:
        return *map(Fraction, (1, 2, 3)), value / 2, value * 2, *plainer_numbers(value)

    def siblings(self, value: Fraction) -> Iterable[Fraction]:
        return [value / 2]

    def perturbed(self, value: Fraction, perturbation: Perturbation) -> Fraction:
        return perturbation.number(value)


class Points(Kind[complex]):
    name = "point"

    def rounded(self, value: complex) -> complex:
        return complex(*nearest([value.real, value.imag]))

    def text(self, value: complex) -> str:
        return array_text(value)

    def literal(self, value: complex) -> object:
        return {"real": to_json_data(value.real), "imag": to_json_data(value.imag)}

    def exported(self, value: complex) -> object:
        return as_floats(self.literal(value))

    def read(self, stored: object) -> complex:
        if not isinstance(stored, dict):
            raise ValueError("expected an object with the keys real and imag")
        return complex(NUMBER.read(stored["real"]), NUMBER.read(stored["imag"]))

    def numbers(self, value: complex) -> list[Fraction]:
        return [Fraction(value.real), Fraction(value.imag)]

    def plainer(self, value: complex) -> Iterable[complex]:
        return 0j, 1 + 0j, 1j, 2 + 0j, 1 + 1j, complex(value.real), 1j * value.imag

    def siblings(self, value: complex) -> Iterable[complex]:
        return [value * 0.5]

    def perturbed(self, value: complex, perturbation: Perturbation) -> complex:
        return perturbation.point(value)


class Integers(Kind[int]):
    """They stay whole, so they are neither rounded nor perturbed."""

    name = "integer"

    def read(self, stored: object) -> int:
        if (number := NUMBER.read(stored)).denominator != 1:
            raise ValueError(f"{stored!r:.40} is no whole number")
        return int(number)

    def numbers(self, value: int) -> list[Fraction]:
        return [Fraction(value)]

    def plainer(self, value: int) -> Iterable[int]:
        return 2, 3, value // 2, value * 9 // 10, value - 1

    def siblings(self, value: int) -> Iterable[int]:
        return [value + 1]


class Counts(Integers):
    def read(self, stored: object) -> int:
        if stored not in range(_MOST_SAMPLES):
            raise ValueError(f"{stored!r:.40} is no count")
        return super().read(stored)


class Labels(Kind[str | bool | None]):
    """A choice among a few, such as a method of sampling."""

    name = "label"

    def read(self, stored: object) -> str | bool | None:
        if stored is None or isinstance(stored, str | bool):
            return stored
        raise ValueError(f"{stored!r:.40} is no text and no truth value")

    def numbers(self, value: str | bool | None) -> list[Fraction]:
        return [Fraction(bool(value) and value not in PLAINEST)]

    def plainer(self, value: str | bool | None) -> Iterable[str]:
        return [BANDS[0] if value in BANDS else PLAINEST_METHOD]

    def siblings(self, value: str | bool | None) -> Iterable[str]:
        return [(BANDS if value in BANDS else METHODS)[value in PLAINEST]]


class Methods(Labels):
    def read(self, stored: object) -> str:
        if stored not in METHODS:
            raise ValueError(f"{stored!r:.40} is no method")
        return str(stored)


NUMBER, POINT, COUNT, METHOD = Reals(), Points().as_a(Role.POINT), Counts(), Methods()
PERIOD, FREQUENCY = NUMBER.as_a(Role.PERIOD), NUMBER.as_a(Role.FREQUENCY)
HORIZON, BAND = COUNT.as_a(Role.HORIZON), Labels()
register(NUMBER, Fraction)
register(POINT, complex)
register(Integers(), int)
register(Labels(), str, bool, type(None))
