"""A continuous system that samples back to a discrete one."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import physical, planted, scope
from lti_certify.cases.arguments import METHOD, Case
from lti_certify.cases.periods import STEPS, suited_period
from lti_certify.checks.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, form_of, read_system
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.probes import RESULT
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import Response, conversion_condition
from lti_certify.compare.sampling import HOLD_BITS
from lti_certify.compare.values import Yardstick, judge_by
from lti_certify.compare.verdicts import PASSED, Judgement, Verdict
from lti_certify.core.floats import (
    Array,
    Data,
    array,
    balanced,
    is_improper,
    norm,
    norms,
    quadruple,
    rounded,
)
from lti_certify.core.patterns import entry_part
from lti_certify.core.points import modes, points_around, written_poles
from lti_certify.core.precision import precision
from lti_certify.operations.c2d import Sampled
from lti_oracle import (
    Poly,
    StateSpace,
    TransferCoefficients,
    discretize,
    undo_tustin,
    undo_zero_order_hold,
)
from lti_strategies.draws import numbers, one_in
from lti_strategies.physical.timing import rates, sampled
from lti_strategies.quantities import decimal, shortened

_METHODS = "zoh", "tustin"
# A pole must keep this far from where the method has no answer, or rounding would decide.
_USUAL_CLEARANCE = 1e-3

# Radians per sample. The samples say little about what is faster.
_FASTEST = 3
_SHORT = Fraction(1, 20), Fraction(1)


def _has_original(system: Data, method: str, clearance: float = 0) -> bool:
    if not system.dt or method not in _METHODS or is_improper(system):
        return False
    places, clearance = modes(system), clearance or precision().nearby
    if method == "tustin":
        return all(x(-1) for x in written_poles(system)) and all(abs(places + 1) > clearance)
    return all(abs(places) > clearance) and all(abs(np.angle(places)) < math.pi * 0.99)


def _sampled(
    draw: st.DrawFn, form: str, plant: StateSpace, period: Fraction, method: str = ""
) -> Case:
    method, period = method or numbers(draw, 1, _METHODS)[0], scope.period(draw) or period
    system = sampled(plant, period) if method == "zoh" else discretize(plant, period)
    return physical.written(draw, form, system), method


@st.composite
def _planted(draw: st.DrawFn, form: str) -> Case:
    if one_in(draw, 3):
        return *draw(planted.singles(form, dt=Fraction(1, 2))), numbers(draw, 1, _METHODS)[0]
    shape = scope.shape(draw, 2 if form == "tf" else scope.MAX_CHANNELS)
    plant = draw(planted.systems("ss", 4 if form == "tf" else 6, shape, dt=0))
    assert isinstance(plant, StateSpace)
    step = numbers(draw, 1, STEPS[:6])[0]
    return _sampled(draw, form, plant, suited_period(rounded(plant), "tustin", step))


@st.composite
def _physical(draw: st.DrawFn, form: str) -> Case:
    plant = physical.plant(draw, form, most=6)
    fastest = rates(plant).fastest
    return _sampled(draw, form, plant, decimal(draw, Fraction(1, 100) / fastest, 3 / fastest))


@st.composite
def _with_fast_pole(draw: st.DrawFn, form: str, method: str) -> Case:
    """A lag that dies out within a sample, so that its pole is near z = 0, or near z = −1."""
    plant = physical.plant(draw, form, (1, 1), most=2)
    period = scope.period(draw) or decimal(draw, *(x / rates(plant).fastest for x in _SHORT))
    rate = shortened(
        (decimal(draw, 7, 11) if method == "zoh" else decimal(draw, 4.1e3, 2e4)) / period
    )
    plant @= StateSpace([[-rate]], [[rate]], [[1]])
    return _sampled(draw, form, plant, period, method)


@st.composite
def _with_fast_mode(draw: st.DrawFn, form: str) -> Case:
    """A resonance just under half the sampling rate, where a logarithm is near its cut."""
    plant = physical.plant(draw, form, (1, 1), most=3)
    period = scope.period(draw) or decimal(draw, *(x / rates(plant).fastest for x in _SHORT))
    w = shortened(decimal(draw, 2.8, 3.1) / period, 3)
    plant @= StateSpace([[0, w], [-w, -w * decimal(draw, 0.01, 0.2)]], [[0], [w]], [[1, 0]])
    return _sampled(draw, form, plant, period, "zoh")


def _around(system: Data) -> Iterator[Case]:
    return ((system, method) for method in _METHODS)


def _cases(form: str) -> Cases:
    return Cases(
        _planted(form),
        _physical(form),
        None,
        edges=[*(_with_fast_pole(form, x) for x in (*_METHODS, "zoh")), _with_fast_mode(form)],
        accepts=_has_original,
        usual=lambda system, method: _has_original(system, method, _USUAL_CLEARANCE),
        around=_around,
        most_states=19,
        max_order=30,
    )


@operation(in_both_forms(_cases), "Continuous equivalent", system=EITHER_FORM, method=METHOD)
def x_d2c(system: Data, method: str) -> Reference:
    """The result is a continuous system that the method samples back to the given one."""
    return Unsampled(system, method)


class Unsampled(Reference):
    def __init__(self, system: Data, method: str) -> None:
        self.system, self.method, period = system, method, float(system.dt)
        poles = modes(system)
        angles = np.log(poles) if method == "zoh" else 2 * (poles - 1) / (poles + 1)
        angles = points_around(np.append(angles[abs(angles) > 1e-7], -0.5))
        angles = angles[abs(angles) <= _FASTEST]
        self.points = angles / period
        self.images = np.exp(angles) if method == "zoh" else (2 + angles) / (2 - angles)
        self.measure = (
            self._by_states(system) if isinstance(system, StateSpace) else self._by_entries()
        )

    def _by_states(self, system: StateSpace) -> Yardstick:
        is_hold = self.method == "zoh"
        original = (
            undo_zero_order_hold(system, HOLD_BITS).centre if is_hold else undo_tustin(system)
        )
        # Each method inverts this matrix, or does something as sensitive.
        pivot = array(system.A) + np.eye(system.nstates) * (not is_hold)
        factor = 1 + norm(pivot) * norm(np.linalg.inv(pivot)) / max(system.nstates, 1)
        condition = (
            Response.of(system, self.images).condition
            + Response.of(original, self.points).condition
        )
        return Yardstick(original, self.points, condition * factor, is_hold)

    def _by_entries(self) -> Yardstick:
        """Going through a realization of each entry is a fair method."""
        system, shape = self.system, self.system.shape
        pairs: list[list[tuple[Poly, Poly]]] = [[] for _ in range(shape[0])]
        condition: Array = np.zeros((len(self.points), *shape))
        for i, j in np.ndindex(*shape):
            realized = balanced(entry_part(system, i, j).transfer_matrix().minimal_realization())
            original, _, own, _ = self._by_states(realized)
            assert isinstance(original, StateSpace)
            entry = original.transfer_matrix()[0, 0]
            pairs[i].append((entry.numerator, entry.denominator))
            condition[:, i, j] = own + conversion_condition(*quadruple(original), self.points)
        total = norms(condition) + Response.of(system, self.images).condition
        expected = TransferCoefficients.from_pairs(pairs, shape, Fraction(0))
        return Yardstick(expected, self.points, total, self.method == "zoh")

    def judge(self, answer: Answer[object]) -> Judgement:
        system = self.system
        found = read_system(answer, form_of(system), system.shape, Fraction(0))
        judgement = judge_by([found], self.measure)
        if judgement.verdict is Verdict.WRONG and self._is_alias(found.value):
            return PASSED
        return judgement

    def _is_alias(self, found: Data) -> bool:
        """Modes beyond the Nyquist frequency can have the same samples."""
        angles = modes(found) * float(self.system.dt)
        if self.method != "zoh" or not np.pi < abs(angles.imag).max(initial=0) < 100:
            return False
        back = Sampled(found, self.system.dt, "zoh").judge_system(Answer(RESULT, self.system))
        return back.verdict is Verdict.PASS

    def expect(self) -> Expectation:
        return Expectation(self.measure)
