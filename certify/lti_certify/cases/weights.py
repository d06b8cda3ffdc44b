"""Regulator problems with a cross term, and when one has a stabilizing optimum."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.cases import physical
from lti_certify.cases.arguments import Case
from lti_certify.cases.equations import dynamic, gram
from lti_certify.core.floats import array
from lti_oracle import Matrix, StateSpace, uncontrollable_polynomial
from lti_strategies.draws import NONZERO, SPARSE, between, drawn, numbers, one_in, table
from lti_strategies.physical.design import weights_for
from lti_strategies.quantities import shortened

NO_OPTIMUM = "a weight is not definite, or the cost does not see a mode on the boundary"

Problem: TypeAlias = tuple[StateSpace, Matrix, Matrix]

# A runaway, an upright pendulum, and flutter.
_UNSTABLE = ([[1]], [[0, 1], [1, 0]], [[0, 1], [-1, Fraction(1, 5)]])
_CORRELATIONS = tuple(map(Fraction, ("0.5", "-0.5", "0.1", "-0.8")))


def driven(A: Matrix, B: Matrix, discrete: bool) -> StateSpace:
    return StateSpace(A, B, Matrix.zeros(1, A.shape[0]), dt=int(discrete))


def has_optimum(system: StateSpace, Q: Matrix, R: Matrix, S: Matrix) -> bool:
    """The cost may miss an unstable mode, which the optimum then mirrors."""
    A, B, region = system.A, system.B, system.stability_region
    fits = (Q.shape, R.shape, S.shape) == (A.shape, (system.ninputs,) * 2, B.shape)
    if not fits or 0 in B.shape or not R.is_positive_definite():
        return False
    offset = R.inverse() @ S.transpose()
    return (
        (rest := Q - S @ offset).is_positive_semidefinite()
        and region.is_stable(uncontrollable_polynomial(A, B))
        and not region.count_roots(uncontrollable_polynomial((A - B @ offset).transpose(), rest)).on
    )


def is_usual(system: StateSpace, Q: Matrix, R: Matrix, S: Matrix) -> bool:
    """Whether the cost also sees every unstable mode, as textbooks assume."""
    if not has_optimum(system, Q, R, S):
        return False
    offset = R.inverse() @ S.transpose()
    unseen = uncontrollable_polynomial((system.A - system.B @ offset).transpose(), Q - S @ offset)
    return system.stability_region.is_stable(unseen)


def semidefinite(draw: st.DrawFn, size: int) -> Matrix:
    """Often singular. A block of ones has a zero eigenvalue that floats may find negative."""
    if not one_in(draw, 4):
        return gram(draw, size)
    block = between(draw, 1, size)
    return Matrix([[int(i == j or max(i, j) < block) for j in range(size)] for i in range(size)])


@st.composite
def planted_problems(draw: st.DrawFn, discrete: bool) -> Case:
    kind = "stable" if one_in(draw, 3) else "minimal"
    system = dynamic(draw, 6, dt=int(discrete), **{kind: True})
    states, inputs = system.B.shape
    Q, R = semidefinite(draw, states), gram(draw, inputs) + Matrix.identity(inputs)
    R, S = R * numbers(draw, 1, (1, 1, 2, 0.25, 16))[0], Matrix.zeros(states, inputs)
    if one_in(draw, 2):
        # The cost of u + Fx, as an output with feedthrough has.
        F = Matrix(table(draw, inputs, states, SPARSE))
        Q, S = Q + F.transpose() @ R @ F, F.transpose() @ R
    if one_in(draw, 3) or not is_usual(system, Q, R, S):
        Q = Q + Matrix.identity(states)
    return system.A, system.B, Q, R, S


@st.composite
def physical_problems(draw: st.DrawFn, discrete: bool) -> Case:
    """Bryson's weights, at times with one state correlated with one input."""
    (system,) = physical.in_time_base(draw, physical.plant(draw, most=6), discrete=discrete)
    assume(bool(system.dt) == discrete)
    (Q, R), (states, inputs) = weights_for(draw, system), system.B.shape
    cross = Matrix.zeros(states, inputs).tolist()
    if one_in(draw, 2):
        i, j = between(draw, 0, states - 1), between(draw, 0, inputs - 1)
        size = shortened(float(Q[i, i] * R[j, j]) ** 0.5)
        cross[i][j] = size * numbers(draw, 1, _CORRELATIONS)[0]
    return system.A, system.B, Q, R, Matrix(cross)


def blind(draw: st.DrawFn, discrete: bool | None) -> Problem:
    """A cost that misses an unstable mode: it counts only effort, or only a part of the plant."""
    plant = physical.plant(draw, stable=True, most=3)
    rate = physical.frequency(draw, plant)
    own = Matrix(numbers(draw, 1, _UNSTABLE)[0]) * rate
    count, pushes = own.shape[0], Matrix(table(draw, own.shape[0], plant.ninputs, NONZERO))
    reach = shortened(abs(array(plant.B)).max())
    whole = plant + StateSpace(own, pushes * reach, Matrix.zeros(plant.noutputs, count))
    (system,) = physical.in_time_base(draw, whole, discrete=discrete)
    Q, R = weights_for(draw, system)
    seen = [int(k < plant.nstates) for k in range(system.nstates)]
    return system, Q @ Matrix.diagonal(seen) * int(not one_in(draw, 3)), R


def unbalanced(draw: st.DrawFn, discrete: bool | None) -> Problem:
    """Control that is nearly free, or very dear."""
    (system,) = physical.in_time_base(draw, physical.plant(draw, most=4), discrete=discrete)
    Q, R = weights_for(draw, system)
    return system, Q, R * Fraction(10) ** numbers(draw, 1, (-8, 8, -6, 6, -4, 4))[0]


def on_outputs(draw: st.DrawFn, discrete: bool | None) -> Problem:
    """A cost on one measured state alone, so Q has rank 1."""
    (system,) = physical.in_time_base(draw, physical.plant(draw, most=5), discrete=discrete)
    Q, R = weights_for(draw, system)
    chosen = abs(array(system.C)[0]).argmax()
    return system, Q @ Matrix.diagonal([int(k == chosen) for k in range(system.nstates)]), R


def edges(
    as_case: Callable[[StateSpace, Matrix, Matrix], Case], discrete: bool | None = None
) -> list[st.SearchStrategy[Case]]:
    def build(kind: Callable[[st.DrawFn, bool | None], Problem], draw: st.DrawFn) -> Case:
        system, Q, R = kind(draw, discrete)
        assume(discrete in (None, bool(system.dt)))
        return as_case(system, Q, R)

    return [drawn(partial(build, x)) for x in (blind, unbalanced, on_outputs, blind)]


def problems_around(system: StateSpace) -> Iterator[Case]:
    states, inputs = system.B.shape
    Q, R = Matrix.identity(states), Matrix.identity(inputs)
    yield system.A, system.B, Q, R, Matrix.zeros(states, inputs)
    yield system.A, system.B, Q, R * 100, Matrix.diagonal([5], (states, inputs))
