"""The linear-quadratic regulator, in continuous or in discrete time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import physical
from lti_certify.cases.arguments import SS, Case, Matrices, Role
from lti_certify.cases.equations import dynamic, gram
from lti_certify.cases.weights import NO_OPTIMUM, edges, has_optimum, is_usual
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_matrix
from lti_certify.compare.conditioning import by_measurement
from lti_certify.compare.equations import gain_text, is_clear, require_sane, size_of_loop
from lti_certify.compare.evidence import Places
from lti_certify.compare.filters import (
    gain_error_bound,
    rough_lyapunov,
)
from lti_certify.compare.grading import grade_whole
from lti_certify.compare.probes import Function, Probe, Variable
from lti_certify.compare.reference import Reference
from lti_certify.compare.stability import verdict_on_unstable_loop
from lti_certify.compare.values import matrix_probe
from lti_certify.compare.verdicts import (
    PASSED,
    VISIBLE,
    Judgement,
    Verdict,
    passed,
    verdict_on_degeneracy,
)
from lti_certify.core.degeneracy import distance_to_fixed_mode
from lti_certify.core.floats import Array, array, norm
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import modes, on_boundary, roots_of, signed_distances
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_oracle import (
    Matrix,
    StateSpace,
    enclose_lqr,
    enclose_riccati,
)
from lti_strategies.draws import numbers, one_in
from lti_strategies.physical.design import weights_for


def _is_usual(system: StateSpace, Q: Matrix, R: Matrix) -> bool:
    return is_usual(system, Q, R, system.B * 0)


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    system = dynamic(draw, 6, **{"stable" if one_in(draw, 3) else "minimal": True})
    states, inputs = system.B.shape
    Q, R = gram(draw, states), gram(draw, inputs) + Matrix.identity(inputs)
    if not one_in(draw, 3) or not _is_usual(system, Q, R):
        Q = Q + Matrix.identity(states)
    return system, Q, R * numbers(draw, 1, (1, 1, 2, 0.25, 16))[0]


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    (system,) = physical.in_time_base(draw, physical.plant(draw, most=6))
    return system, *weights_for(draw, system)


def _around(system: StateSpace) -> Iterator[Case]:
    Q, R = Matrix.identity(system.nstates), Matrix.identity(system.ninputs)
    return ((system, Q, R * effort) for effort in (1, 100))


_CASES = Cases(
    _planted(),
    _physical(),
    edges=edges(lambda *problem: problem),
    accepts=lambda system, Q, R: has_optimum(system, Q, R, system.B * 0),
    usual=_is_usual,
    otherwise=NO_OPTIMUM,
    around=_around,
    has_vectors=False,
)


@operation(
    _CASES, "LQR gain", system=SS, Q=Matrices("n", "n"), R=Matrices("m", "m").as_a(Role.WEIGHT)
)
def lqr(system: StateSpace, Q: Matrix, R: Matrix) -> Reference:
    """The result is the stabilizing gain that minimizes the cost xᵀQx + uᵀRu over all time."""
    return Regulator(system, Q, R)


@dataclass(frozen=True)
class Regulator(Reference):
    system: StateSpace
    Q: Matrix
    R: Matrix

    def judge(self, raw: Answer[object]) -> Judgement:
        return self.judge_gain(read_matrix(raw, self.system.B.shape[::-1]))

    def judge_gain(self, answer: Answer[Matrix]) -> Judgement:
        system, Q, R = self.system, self.Q, self.R
        K, found = answer.value, array(answer.value)
        A, B = array(system.A), array(system.B)
        error, rough = gain_error_bound(A, B, array(Q), array(R), found, bool(system.dt))
        if error < VISIBLE * (size := norm(found)) and (
            is_clear(error, size, error, size)
            or is_clear(error, regulator_condition(system, Q, R, rough, found), error, size)
        ):
            return PASSED
        require_sane(answer, system.B, max(norm(A), norm(B) * norm(array(Q)) / norm(array(R))))
        if _under(system, K).is_stable():
            return _judge_against(answer, system, Q, R, *enclose_lqr(system, Q, R, K).centre)
        failure = _judge_destabilizing(answer, system)
        if failure.verdict is Verdict.WRONG:
            return failure
        # Rounding explains the unstable loop of a huge gain, but not the gain.
        optimum = enclose_riccati(system.A, system.B, Q, R, discrete=bool(system.dt)).centre
        is_off = _judge_against(answer, system, Q, R, *optimum).verdict is Verdict.WRONG
        return replace(failure, verdict=Verdict.WRONG) if is_off else failure

    def judge_refusal(self, crash: Judgement) -> Judgement:
        """An error is fair if a nearby problem has a mode that no gain, or no cost, can hold."""
        system, Q, R = self.system, self.Q, self.R
        A, discrete, places = array(system.A), bool(system.dt), modes(system)
        places = np.where(
            signed_distances(places, discrete) > 0, places, on_boundary(places, discrete)
        )
        pairs = (A, system.B), (A.T, Q)
        gap = min(
            distance_to_fixed_mode(matrix, array(weights), places) for matrix, weights in pairs
        )
        # A Riccati equation sees B only through BR⁻¹Bᵀ, so a coupling counts by its square.
        verdict = verdict_on_degeneracy(gap**2)
        # Weights that barely move a mode off the boundary leave two eigenvalues of the Hamiltonian
        # so close that rounding can merge them.
        B = array(system.B)
        pull = np.sqrt(norm(B @ np.linalg.solve(array(R), B.T)) * norm(array(Q))) / (
            norm(A) or np.inf
        )
        shift = distance_to_fixed_mode(A, B, on_boundary(places, discrete), min(pull, 1) or 1)
        if shift**2 <= precision().rounding:
            verdict = Verdict.ILL_POSED
        return (
            crash
            if verdict is Verdict.WRONG
            else crash.because(verdict, Reason.INVENTED_DEGENERACY)
        )


def _judge_against(
    answer: Answer[Matrix], system: StateSpace, Q: Matrix, R: Matrix, cost: Matrix, best: Matrix
) -> Judgement:
    K, found, wanted = answer.value, array(answer.value), array(best)
    if norm(found - wanted) <= precision().rounding * norm(wanted):
        return PASSED
    graded = grade_whole(found, wanted, regulator_condition(system, Q, R, array(cost), wanted))

    def change(perturbation: Perturbation) -> float:
        weights = perturbation.weight(Q), perturbation.weight(R)
        moved = enclose_lqr(perturbation.system(system), *weights, Matrix(wanted)).centre[1]
        return norm(array(moved - best))

    if graded.verdict is Verdict.ILL_POSED:
        # The bound is too generous to excuse a visible error.
        graded = by_measurement(
            lambda condition: grade_whole(found, wanted, float(condition)), norm(wanted), change
        )
    if graded.verdict is Verdict.PASS:
        return passed(graded.error)
    optimal, reached = (modes(_under(system, gain)) for gain in (Matrix(wanted), K))
    judgement = graded.judgement(
        gain_text(best, optimal), gain_text(K, reached), matrix_probe(answer.name, wanted, found)
    )
    return replace(judgement, evidence=Places(optimal, reached))


def _under(system: StateSpace, K: Matrix) -> StateSpace:
    return StateSpace(system.A - system.B @ K, system.B, system.C, system.D, system.dt)


def _judge_destabilizing(answer: Answer[Matrix], system: StateSpace) -> Judgement:
    K, loop = answer.value, _under(system, answer.value)
    gain = Function.RESHAPE(answer.name, K.shape)
    closed = Variable("system")[0] - Variable("system")[1] @ gain
    probe = Probe(Function.IS_STABLE(closed, float(system.dt)), True)
    verdict = verdict_on_unstable_loop(loop, size_of_loop(system.A, system.B, K))
    placed = gain_text(K, roots_of([loop.pole_polynomial()]))
    return Judgement(verdict, Reason.NOT_STABILIZING, "a stabilizing gain", placed, probe=probe)


def regulator_condition(system: StateSpace, Q: Matrix, R: Matrix, P: Array, K: Array) -> float:
    """A first-order bound on the change in the cost, carried over to the gain."""
    A, B, weight = map(array, (system.A, system.B, R))
    closed, discrete = A - B @ K, bool(system.dt)
    if discrete:
        weight = weight + B.T @ P @ B
    spread = norm(rough_lyapunov(closed, np.eye(len(A)), discrete))
    a, b, p, q, k, r = map(norm, (A, B, P, array(Q), K, weight))
    reach = 1 + norm(closed) if discrete else 1
    cost_moves = spread * ((q or r) + 2 * p * (a + b * k) * reach + k * k * r)
    return norm(np.linalg.inv(weight)) * (
        b * reach * cost_moves + b * p * (1 + a * discrete) + r * k
    )
