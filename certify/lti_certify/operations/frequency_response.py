"""The values of a system at several frequencies, from 0 to half the sampling rate."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import filters, improper, physical, planted
from lti_certify.cases.arguments import Case
from lti_certify.cases.arguments.points import FREQUENCIES, Frequencies
from lti_certify.checks.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_array
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import Response
from lti_certify.compare.values import PROBE_SHARE, grade_values
from lti_certify.compare.verdicts import Judgement, Verdict, passed
from lti_certify.core.floats import Data, array
from lti_certify.core.points import speeds, written_poles
from lti_certify.core.texts import array_text
from lti_oracle import enclose_frequency_response
from lti_strategies.draws import between, drawn, numbers
from lti_strategies.quantities import decimal, shortened

# Radians per sample: half the sampling rate, less what rounding might add.
_NYQUIST = math.pi * (1 - 2**-21)
_AT_A_POLE = "it asks for the value at a pole"


def _is_regular(system: Data, frequency: Fraction) -> bool:
    if system.dt and frequency:
        return 0 < frequency * system.dt <= math.pi
    return frequency >= 0 and all(
        any(x.evaluate(system.dc_point, frequency)) for x in written_poles(system)
    )


def _can_sweep(system: Data, frequencies: Frequencies) -> bool:
    """Libraries differ on what to return at a pole, and some sort the frequencies."""
    is_ascending = list(frequencies) == sorted(set(frequencies))
    return bool(frequencies) and is_ascending and all(_is_regular(system, x) for x in frequencies)


def _at(system: Data, rates: Iterable[Fraction]) -> Case:
    if system.dt:
        rates = (
            shortened(x / system.dt, 3) if x < 3 else Fraction(_NYQUIST) / system.dt for x in rates
        )
    return system, Frequencies(sorted({x for x in rates if _is_regular(system, x)}))


@st.composite
def _swept(draw: st.DrawFn, systems: st.SearchStrategy[tuple[Data]]) -> Case:
    (system,) = draw(systems)
    own = [shortened(x, 3) for x in speeds(system)]
    special = numbers(draw, between(draw, 0, 2), (Fraction(0), *own))
    wide = (decimal(draw, min(own) / 100, max(own) * 100) for _ in range(between(draw, 1, 4)))
    return _at(system, [*special, *wide])


def _around(system: Data) -> list[Case]:
    slow, fast = (shortened(x(speeds(system)), 3) for x in (min, max))
    return [_at(system, [Fraction(0), slow / 10, slow, fast, fast * 10])]


def _cases(form: str) -> Cases:
    systems = planted.singles(form), physical.singles(form), improper.singles()
    return Cases(
        _swept(systems[0]),
        _swept(systems[1]),
        _swept(systems[2]),
        accepts=_can_sweep,
        otherwise=_AT_A_POLE,
        around=_around,
    )


def _of_sections() -> Cases:
    """Their period is 1."""

    def swept(sections: filters.Drawer) -> st.SearchStrategy[Case]:
        return _swept(drawn(lambda draw: (sections(draw, "sos"),)))

    return Cases(
        swept(filters.planted_one),
        swept(filters.physical_one),
        accepts=lambda x, rates: filters.is_filter(x, "sos") and _can_sweep(x, rates),
        otherwise=_AT_A_POLE,
        around=lambda system: [y for x in filters.filters_in(system, "sos") for y in _around(x)],
        most_states=19,
    )


@operation(
    in_both_forms(_cases) | {"sos": _of_sections()},
    "Frequency response",
    system=EITHER_FORM,
    frequencies=FREQUENCIES,
)
def x_frequency_response(system: Data, frequencies: Frequencies) -> Reference:
    """The result has the value at each frequency, with the shape (count, outputs, inputs)."""
    return FrequencyResponse(system, frequencies)


class FrequencyResponse(Reference):
    def __init__(self, system: Data, frequencies: Frequencies) -> None:
        parts = (enclose_frequency_response(planted.exact(system), x).centre for x in frequencies)
        self.wanted = np.array([array(real) + 1j * array(imag) for real, imag in parts])
        rates = 1j * np.array(frequencies, float)
        self.system, self.points = system, np.exp(rates * float(system.dt)) if system.dt else rates
        self.condition = Response.of(system, self.points).condition

    def judge(self, answer: Answer[object]) -> Judgement:
        found = read_array(answer, (wanted := self.wanted).shape).value
        graded = grade_values(self.system, self.points, found, wanted, self.condition)
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        gaps = np.nan_to_num(abs(found - wanted)[graded.at], nan=np.inf, posinf=np.inf)
        at = graded.at * gaps.size + int(gaps.argmax())
        allowed = float(min(gaps.max(), abs(wanted[graded.at]).max() or 1)) * PROBE_SHARE
        probe = Probe(Function.ELEMENT(answer.name, at), complex(wanted.flat[at]), allowed)
        return graded.judgement(array_text(wanted), array_text(found), probe)

    def may_refuse(self) -> bool:
        return not np.isfinite(self.condition).all()

    def expect(self) -> Expectation:
        return Expectation(Near(self.wanted, self.condition))
