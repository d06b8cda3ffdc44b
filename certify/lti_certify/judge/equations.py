"""Judges the solution of a Lyapunov equation, and state-feedback gains, by exact residuals."""

from dataclasses import replace

import numpy as np

from lti_certify.judge import stability
from lti_certify.judge.answers import Answer
from lti_certify.judge.degeneracy import distance_to_fixed_mode
from lti_certify.judge.evidence import Places
from lti_certify.judge.expectations import Expectation, Near
from lti_certify.judge.floats import (
    Array,
    array,
    array_text,
    norm,
    root_list,
    singular_values,
    vector,
)
from lti_certify.judge.poles import Eigenvalues
from lti_certify.judge.roots import judge_roots
from lti_certify.judge.sensitivity import roots_of
from lti_certify.judge.values import grade, halfway, matrix_probe
from lti_certify.judge.verdicts import PASSED, UNINFORMATIVE, Distance, Judgement, Probe, Verdict
from lti_oracle import Matrix, Poly, StateSpace
from lti_oracle.algebra import lyapunov
from lti_oracle.systems import regulator
from lti_oracle.systems.base import default_region

_NEWTON_STEPS = 60


def judge_lyapunov(answer: Answer[Matrix], A: Matrix, Q: Matrix, discrete: bool) -> Judgement:
    residual = lyapunov.residual(A, Q, answer.value, discrete)
    if residual.is_zero():
        return PASSED
    solution = lyapunov.solve(A, Q, discrete)
    wanted, found = array(solution), array(answer.value)
    error = norm(array(residual)) / _size_of_terms(A, Q, solution, discrete)
    verdict, reason = Distance(error, error).verdict(), "value"
    if answer.exact:
        verdict = Verdict.WRONG
    elif verdict is Verdict.PASS:
        if norm(found - wanted) <= UNINFORMATIVE * (norm(wanted) or 1):
            return PASSED
        verdict, reason = Verdict.ILL_POSED, "sensitive"
    probe = matrix_probe(answer.name, wanted, found)
    return Judgement(verdict, reason, str(solution), array_text(found), error, probe)


def _size_of_terms(A: Matrix, Q: Matrix, X: Matrix, discrete: bool) -> float:
    a = norm(array(A))
    return (1 + a * a if discrete else 2 * a) * norm(array(X)) + norm(array(Q)) or 1


def _lyapunov_operator(A: Array, discrete: bool) -> Array:
    identity = np.eye(len(A))
    return (
        np.kron(A, A) - np.eye(A.size) if discrete else np.kron(A, identity) + np.kron(identity, A)
    )


def expect_lyapunov(A: Matrix, Q: Matrix, discrete: bool) -> Expectation:
    X = lyapunov.solve(A, Q, discrete)
    least = singular_values(_lyapunov_operator(array(A), discrete))[-1]
    return Expectation(
        Near(array(X), np.full((2, 1), _size_of_terms(A, Q, X, discrete)) / least, X)
    )


def _closed_loop(A: Matrix, B: Matrix, K: Matrix) -> Eigenvalues:
    closed = StateSpace(A - B @ K, B, K)
    scale = norm(array(A)) + norm(array(B)) * norm(array(K))
    return Eigenvalues(closed, closed.pole_polynomial(), scale)


def _gain_text(K: Matrix, poles: Array) -> str:
    return f"K = {array_text(array(K))}\nwhich places {array_text(poles)}"


def judge_placement(
    answer: Answer[Matrix], A: Matrix, B: Matrix, poles: Array, wanted: Poly
) -> Judgement:
    """Each wanted pole must be an eigenvalue of a matrix near A − BK."""
    closed = _closed_loop(A, B, answer.value)
    if closed.exact == wanted:
        return PASSED
    judgement = judge_roots(Answer("poles", poles), closed)
    if judgement.verdict is Verdict.PASS and not answer.exact:
        return PASSED
    placed = roots_of([closed.exact])
    gain = f"np.reshape({answer.name}, {answer.value.shape})"
    return replace(
        judgement,
        verdict=Verdict.WRONG if answer.exact else judgement.verdict,
        reason=judgement.reason or "value",
        expected=f"a gain that places {array_text(poles)}",
        observed=_gain_text(answer.value, placed),
        probe=halfway(f"np.poly(A - B @ {gain})", vector(wanted), vector(closed.exact)),
        evidence=Places(poles, placed),
    )


def no_gain_exists(answer: Answer[object], fixed: Poly) -> Judgement:
    return Judgement(
        Verdict.WRONG,
        "no-gain-exists",
        f"an error: no gain moves the modes {array_text(root_list(fixed))}",
        " ".join(str(answer.value).split())[:400],
        probe=Probe("", None),
    )


def judge_regulator(answer: Answer[Matrix], system: StateSpace, Q: Matrix, R: Matrix) -> Judgement:
    K, discrete = answer.value, bool(system.dt)
    closed = _closed_loop(system.A, system.B, K)
    if not default_region(system.dt).is_stable(closed.exact):
        placed = _gain_text(K, roots_of([closed.exact]))
        gain = f"np.reshape({answer.name}, {K.shape})"
        probe = Probe(f"is_stable(system[0] - system[1] @ {gain}, {float(system.dt)})", True)
        distance = stability.distance_to_stable(closed, discrete)
        # The optimum keeps clear of the boundary, so only a huge gain can miss it by rounding.
        on_it = distance.balanced < 1e-14 and norm(array(K)) < 1e6
        verdict = Verdict.WRONG if on_it else distance.verdict_on_degeneracy()
        return Judgement(verdict, "not-stabilizing", "a stabilizing gain", placed, probe=probe)
    cost, best = _optimum(system, Q, R, K)
    gap = np.array([norm(array(K - best))])
    slack = _regulator_slack(system, Q, R, cost, best)
    verdict, reason, error, _ = grade(gap, np.array([norm(array(best))]), slack)
    if verdict is Verdict.PASS:
        return PASSED
    optimal = roots_of([(system.A - system.B @ best).characteristic_polynomial()])
    reached = roots_of([closed.exact])
    return Judgement(
        verdict,
        reason,
        _gain_text(best, optimal),
        _gain_text(K, reached),
        error,
        matrix_probe(answer.name, array(best), array(K)),
        evidence=Places(optimal, reached),
    )


def _optimum(system: StateSpace, Q: Matrix, R: Matrix, K: Matrix) -> tuple[Matrix, Matrix]:
    """Newton's method, each step exact and then rounded, until the next would change nothing."""
    for _ in range(_NEWTON_STEPS):
        cost, better = regulator.improve(system, Q, R, K)
        step, K = norm(array(better - K)), Matrix(array(better))
        if step <= 1e-9 * norm(array(K)) or step < 1e-30:
            break
    return cost, K


def _regulator_slack(system: StateSpace, Q: Matrix, R: Matrix, cost: Matrix, K: Matrix) -> Array:
    """A first-order bound on the change in the cost, carried over to the gain."""
    A, B, P, weight = (array(x) for x in (system.A, system.B, cost, R))
    closed, identity = A - B @ array(K), np.eye(len(A))
    if system.dt:
        weight = weight + B.T @ P @ B
    spread = norm(np.linalg.solve(_lyapunov_operator(closed, bool(system.dt)), identity.ravel()))
    a, b, p, q, k, r = map(norm, (A, B, P, array(Q), array(K), weight))
    reach = 1 + norm(closed) if system.dt else 1
    inverse = norm(np.linalg.inv(weight))

    def moved(a: float, b: float, q: float, r: float, p: float) -> float:
        cost_moves = spread * (q + 2 * p * (a + b * k) * reach + k * k * r)
        return inverse * (norm(B) * reach * cost_moves + b * p * (1 + a * bool(system.dt)) + r * k)

    size = max(a, b, q, r, 1)
    return np.array([[moved(a, b, q or r, r, p)], [moved(size, size, size, size, max(p, 1))]])


def judge_refused_regulator(crash: Judgement, system: StateSpace, Q: Matrix) -> Judgement:
    """An error is fair if a nearby problem has a mode that no gain, or no cost, can hold."""
    A, discrete = array(system.A), bool(system.dt)
    places = roots_of([system.pole_polynomial()])
    outside = stability.margins(places, discrete) > 0
    places = np.where(outside, places, stability.on_boundary(places, discrete))
    distances = [
        distance_to_fixed_mode(matrix, array(weights), places)
        for matrix, weights in ((A, system.B), (A.T, Q))
    ]
    # A Riccati equation sees B only through BR⁻¹Bᵀ, so a coupling counts by its square.
    verdict = Distance(*(gap**2 for gap in map(min, *distances))).verdict_on_degeneracy()
    return crash if verdict is Verdict.WRONG else crash.because(verdict, "invented-degeneracy")
