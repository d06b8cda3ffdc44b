"""The linear-quadratic regulator, in continuous or in discrete time."""

from collections.abc import Iterator

from hypothesis import strategies as st

from lti_certify.arguments import SS, Case, Matrices
from lti_certify.cases import physical
from lti_certify.cases.equations import dynamic, gram
from lti_certify.checks.reference import Reference
from lti_certify.judge import equations
from lti_certify.judge.answers import read_matrix
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import Matrix, StateSpace, uncontrollable_polynomial
from lti_strategies.draws import numbers, one_in
from lti_strategies.physical.design import weights_for


def _has_optimum(system: StateSpace, Q: Matrix, R: Matrix) -> bool:
    region = system.stability_region
    return (
        system.nstates > 0
        and (Q.shape, R.shape) == (system.A.shape, (system.ninputs, system.ninputs))
        and Q.is_positive_semidefinite()
        and R.is_positive_definite()
        and region.is_stable(uncontrollable_polynomial(system.A, system.B))
        and region.is_stable(uncontrollable_polynomial(system.A.transpose(), Q))
    )


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    system = dynamic(draw, 6, **{"stable" if one_in(draw, 3) else "minimal": True})
    states, inputs = system.B.shape
    Q, R = gram(draw, states), gram(draw, inputs) + Matrix.identity(inputs)
    if not one_in(draw, 3) or not _has_optimum(system, Q, R):
        Q = Q + Matrix.identity(states)
    return system, Q, R * numbers(draw, 1, (1, 1, 2, 0.25, 16))[0]


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    (system,) = physical.in_time_base(draw, physical.plant(draw, most=6))
    return system, *weights_for(draw, system)


def _around(system: StateSpace) -> Iterator[Case]:
    Q, R = Matrix.identity(system.nstates), Matrix.identity(system.ninputs)
    return ((system, Q, R * effort) for effort in (1, 100))


_CASES = Cases(_planted(), _physical(), accepts=_has_optimum, around=_around, has_vectors=False)


@operation(_CASES, system=SS, Q=Matrices("n", "n"), R=Matrices("m", "m"))
def lqr(system: StateSpace, Q: Matrix, R: Matrix) -> Reference:
    """The result is the stabilizing gain that minimizes the cost xᵀQx + uᵀRu over all time."""
    return Reference(
        lambda answer: equations.judge_regulator(
            read_matrix(answer, system.B.shape[::-1]), system, Q, R
        ),
        refused=lambda crash: equations.judge_refused_regulator(crash, system, Q, R),
    )
