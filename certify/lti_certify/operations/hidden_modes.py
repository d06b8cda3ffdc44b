"""Whether the inputs reach, and the outputs show, every mode or every unstable one."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import edge_plants, physical, planted, scope
from lti_certify.cases.arguments import SS, Case
from lti_certify.cases.scaling import rescaled
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_truth
from lti_certify.compare.expectations import Expectation, expect_truth
from lti_certify.compare.poles import Eigenvalues
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.stability import (
    displays_boundary_pole,
    distance_to_boundary,
    distance_to_stable,
)
from lti_certify.compare.verdicts import PASSED, Judgement, Verdict, invented, missed
from lti_certify.core import patterns
from lti_certify.core.degeneracy import distance_to_fixed_mode, distance_to_unreachable, twin_modes
from lti_certify.core.floats import quadruple, rounded
from lti_certify.core.points import on_boundary, roots_of, signed_distances
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import SMALL, numbers, one_in, table
from lti_strategies.physical.timing import rates

# Stable in one time base and not in the other, on either boundary, and repeated.
_MODES = (
    *([[x]] for x in (0.5, -2, 0, 1, -1, -0.5, 2, -1 / 1024)),
    *([[0, 1], [-x, y]] for x, y in ((1, 0), (2, -2), (0.5, 1), (0, 0), (1.25, 1))),
)
# A reached mode and a hidden one that agree in value, real part or modulus.
_ALIKE = (
    ([[0]], [[0, 1], [-4, 0]]),
    ([[0, 1], [-1, 0]], [[0, 1], [-4, 0]]),
    ([[0, 1], [-1, 0]], [[0]]),
    ([[1]], [[0, 1], [-2, 2]]),
    ([[1]], [[0, 1], [-1, 0]]),
    ([[1]], [[-1]]),
    ([[2]], [[2]]),
    ([[-2]], [[2]]),
)


def _beside(plant: StateSpace, own: Matrix) -> StateSpace:
    """With a mode in parallel, between every input and every output."""
    count = own.shape[0]
    B = Matrix([[1] * plant.ninputs] * count)
    return plant + StateSpace(own, B, Matrix([[1] * count] * plant.noutputs), dt=plant.dt)


def _disturbed(draw: st.DrawFn, plant: StateSpace, pace: Fraction) -> StateSpace:
    """With a model of a disturbance, which acts on the plant and which no input reaches."""
    if one_in(draw, 3):
        reached, hidden = numbers(draw, 1, _ALIKE)[0]
        plant, own = _beside(plant, Matrix(reached) * pace), Matrix(hidden) * pace
    else:
        own = Matrix(numbers(draw, 1, _MODES)[0]) * pace
    states, count = plant.nstates, own.shape[0]
    coupling = Matrix(table(draw, states, count, SMALL), (states, count)) * pace
    A = Matrix.block([[plant.A, coupling], [Matrix.zeros(count, states), own]])
    B = Matrix.block([[plant.B], [Matrix.zeros(count, plant.ninputs)]])
    C = Matrix.block([[plant.C, Matrix(table(draw, plant.noutputs, count, SMALL))]])
    return StateSpace(A, B, C, plant.D, plant.dt)


def _hiding(draw: st.DrawFn, plant: StateSpace, pace: Fraction, is_dual: bool) -> StateSpace:
    if is_dual != one_in(draw, 6):
        return _disturbed(draw, plant.transpose(), pace).transpose()
    return _disturbed(draw, plant, pace)


@st.composite
def _planted(draw: st.DrawFn, is_dual: bool) -> Case:
    if one_in(draw, 2):
        return draw(planted.around_the_boundary("ss"))
    plant = draw(planted.systems("ss", 5, scope.shape(draw), minimal=True))
    assert isinstance(plant, StateSpace)
    return (
        planted.written(draw, "ss", rescaled(draw, _hiding(draw, plant, Fraction(1), is_dual))[0]),
    )


@st.composite
def _physical(draw: st.DrawFn, is_dual: bool) -> Case:
    plant = physical.plant(draw)
    if one_in(draw, 3) and not scope.domain():
        plant = _hiding(draw, plant, rates(plant).slowest, is_dual)
    return (rounded(physical.in_time_base(draw, plant)[0]),)


_TWINS = [physical.singles_of(edge_plants.twins, "ss")] * 3
_BY_INPUTS, _BY_OUTPUTS = (Cases(_planted(x), _physical(x), edges=_TWINS) for x in (False, True))


@operation(_BY_INPUTS, "Controllability test", system=SS)
def is_controllable(system: StateSpace) -> Reference:
    """True if the inputs reach every state."""
    return Controllable(system)


@operation(_BY_OUTPUTS, "Observability test", system=SS)
def is_observable(system: StateSpace) -> Reference:
    """True if the outputs show every state."""
    return Controllable(system.transpose())


@operation(_BY_INPUTS, "Stabilizability test", system=SS)
def is_stabilizable(system: StateSpace) -> Reference:
    """True if every mode that no input reaches is strictly stable."""
    return Stabilizable(system)


@operation(_BY_OUTPUTS, "Detectability test", system=SS)
def is_detectable(system: StateSpace) -> Reference:
    """True if every mode that no output shows is strictly stable."""
    return Stabilizable(system.transpose())


def _failure(answer: Answer[bool], system: StateSpace) -> Judgement:
    truth, hidden = not answer.value, roots_of([system.uncontrollable_polynomial()])
    expected = f"{truth}" + f", with hidden modes {array_text(hidden)}" * bool(len(hidden))
    probe = Probe(Function.ELEMENT(answer.name, 0), truth)
    return Judgement(Verdict.WRONG, Reason.VALUE, expected, str(answer.value), probe=probe)


def _cut_off(system: StateSpace) -> StateSpace:
    """The states that the zeros of A and B keep every input from."""
    states = np.flatnonzero(~patterns.reached_states(*quadruple(system)[:2])[-1]).tolist()
    parts = system.A[states, states], system.B[states, :], system.C[:, states]
    return StateSpace(*parts, system.D, system.dt)


@dataclass(frozen=True)
class Controllable(Reference):
    system: StateSpace

    def judge(self, raw: Answer[object]) -> Judgement:
        answer, system = read_truth(raw), self.system
        if answer.value == system.is_controllable():
            return PASSED
        failure = _failure(answer, system)
        if answer.value:
            return missed(failure, _cut_off(system).nstates > 0 or twin_modes(system).degree() > 0)
        if not system.nstates:
            return failure
        return invented(failure, distance_to_unreachable(*quadruple(system)[:2], 1))

    def expect(self) -> Expectation:
        return expect_truth(self.system.is_controllable(), self.judge)


@dataclass(frozen=True)
class Stabilizable(Reference):
    system: StateSpace

    def judge(self, raw: Answer[object]) -> Judgement:
        answer, system = read_truth(raw), self.system
        if answer.value == system.is_stabilizable():
            return PASSED
        failure, discrete = _failure(answer, system), bool(system.dt)
        if not system.nstates:
            return failure
        if not answer.value:
            return invented(failure, _distance_to_unstabilizable(system))
        cut_off = _cut_off(system)
        clearance = distance_to_stable(Eigenvalues(system, cut_off.pole_polynomial()), discrete)
        # A test through eigenvalues finds a mode on the boundary only by luck in its rounding.
        if clearance <= precision().rounding and displays_boundary_pole(cut_off):
            return failure.because(Verdict.WRONG, Reason.BOUNDARY_CALLED_STABLE)
        doubled = distance_to_stable(Eigenvalues(system, twin_modes(system)), discrete)
        return missed(failure, max(clearance, doubled) > precision().nearby)

    def expect(self) -> Expectation:
        return expect_truth(self.system.is_stabilizable(), self.judge)


def _distance_to_unstabilizable(system: StateSpace) -> float:
    (A, B, _, _), discrete = quadruple(system), bool(system.dt)
    poles, hidden = roots_of([system.pole_polynomial()]), system.uncontrollable_polynomial()
    places = np.where(signed_distances(poles, discrete) < 0, on_boundary(poles, discrete), poles)
    distance = distance_to_fixed_mode(A, B, places)
    whole = Eigenvalues(system, system.pole_polynomial())
    if system.is_stable() and distance_to_boundary(whole, discrete) > precision().nearby:
        return distance
    # Where any further mode is easily lost, rounding may decide which one it is.
    further = hidden.degree() + 1
    return min(distance, distance_to_unreachable(A, B, further)) if further <= len(A) else distance
