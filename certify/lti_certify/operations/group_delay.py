"""The group delay of a digital filter."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import filters
from lti_certify.cases.arguments import TF, Case
from lti_certify.cases.arguments.points import FREQUENCIES, Frequencies
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_list
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.grading import grade
from lti_certify.compare.probes import Function
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import unless_lost
from lti_certify.compare.values import halfway
from lti_certify.compare.verdicts import Judgement, Verdict, passed
from lti_certify.core.floats import Array, Data, vector
from lti_certify.core.points import speeds
from lti_certify.core.texts import array_text
from lti_oracle import (
    Poly,
    RationalFunction,
    TransferCoefficients,
    TransferMatrix,
    enclose_frequency_response,
)
from lti_strategies.draws import between, drawn, one_in
from lti_strategies.quantities import decimal, shortened


def _has_phase(system: Data, frequency: Fraction) -> bool:
    """No other frequency that a float can hold is a pole or a zero."""
    assert isinstance(system, TransferCoefficients)
    if frequency:
        return 0 < frequency * system.dt <= math.pi and bool(system.num[0, 0])
    return all(x(1) for x in system.pairs()[0][0])


def _can_sweep(system: Data, frequencies: Frequencies) -> bool:
    is_ascending = bool(frequencies) and list(frequencies) == sorted(set(frequencies))
    is_filter = filters.is_filter(system)
    return is_ascending and is_filter and all(_has_phase(system, x) for x in frequencies)


def _at(system: Data, angles: Iterable[Fraction | float]) -> Case:
    rates = {shortened(min(x, 3.1) / system.dt, 3) for x in angles}
    return system, Frequencies(sorted(x for x in rates if _has_phase(system, x)))


def _swept(filter_of: filters.Drawer) -> st.SearchStrategy[Case]:
    def build(draw: st.DrawFn) -> Case:
        system = filter_of(draw, "tf")
        lowest = shortened(min(*speeds(system), 1) / 4)
        angles = [decimal(draw, lowest, 3.1) for _ in range(between(draw, 1, 4))]
        return _at(system, angles + [Fraction(0)] * one_in(draw, 3))

    return drawn(build)


def _around(system: Data) -> Iterator[Case]:
    return (_at(x, [0, *speeds(x)[:3], 1]) for x in filters.filters_in(system, "tf"))


@operation(
    Cases(
        _swept(filters.planted_one),
        _swept(filters.physical_one),
        accepts=_can_sweep,
        otherwise="it asks for the phase at a pole or a zero",
        around=_around,
        most_states=19,
    ),
    "Group delay",
    system=TF,
    frequencies=FREQUENCIES,
)
def group_delay(system: TransferCoefficients, frequencies: Frequencies) -> Reference:
    """The result is the fall of the phase at each frequency in rad/s, in samples of delay."""
    return GroupDelay(system, frequencies)


def rough_delays(system: TransferCoefficients, angles: Array) -> tuple[Array, Array]:
    """In floats, and their condition numbers."""
    points, delays, condition = np.exp(1j * angles), np.zeros(len(angles)), np.ones(len(angles))
    for sign, poly in zip((-1, 1), map(vector, system.pairs()[0][0]), strict=True):
        value = np.polyval(poly, points)
        slope = points * np.polyval(np.polyder(poly), points) / value
        relative = len(poly) * abs(poly).max() / abs(value)
        delays += sign * slope.real
        condition += unless_lost(relative * (len(poly) + abs(slope)), relative)
    return delays, condition + system.den.degree()


class GroupDelay(Reference):
    def __init__(self, system: TransferCoefficients, frequencies: Frequencies) -> None:
        # The real part of z·p′/p is the rise of the phase of p.
        fall, rise = (
            RationalFunction(Poly([1, 0]) * x.derivative(), x) for x in system.pairs()[0][0]
        )
        slope = TransferMatrix([[rise - fall]], system.dt)
        real = (enclose_frequency_response(slope, x).centre[0] for x in frequencies)
        self.wanted = np.array([float(x[0, 0]) for x in real])
        self.rates, self.unit = np.array(frequencies, float), "sample" if system.dt == 1 else "s"
        self.condition = rough_delays(system, self.rates * float(system.dt))[1]

    def judge(self, answer: Answer[object]) -> Judgement:
        """Nobody sees a thousandth of a sample."""
        wanted, found = self.wanted, read_list(answer, len(self.wanted))
        gaps = np.nan_to_num(abs(found - wanted), nan=np.inf, posinf=np.inf)
        graded = grade(gaps, gaps / np.fmax(abs(wanted), 1), self.condition)
        if graded.verdict is Verdict.PASS:
            return passed(graded.error)
        at = graded.at
        where = f" samples at {self.rates[at]:.4g} rad/{self.unit}"
        probe = halfway(
            Function.STRETCH(Function.RAVEL(answer.name), at, 1), wanted[[at]], found[[at]]
        )
        return graded.judgement(
            array_text(wanted[[at]]) + where, array_text(found[[at]]) + where, probe
        )

    def may_refuse(self) -> bool:
        return not np.isfinite(self.condition).all()

    def expect(self) -> Expectation:
        return Expectation(Near(self.wanted, self.condition))
