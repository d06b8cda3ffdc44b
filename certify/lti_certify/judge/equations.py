"""Judges the solution of a Lyapunov equation, and state-feedback gains."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from lti_certify.judge import stability
from lti_certify.judge.answers import Answer, quoted
from lti_certify.judge.degeneracy import distance_to_fixed_mode
from lti_certify.judge.evidence import Places
from lti_certify.judge.expectations import Expectation, Near
from lti_certify.judge.floats import (
    LARGE,
    Array,
    array,
    array_text,
    is_short,
    norm,
    root_list,
    singular_values,
    vector,
)
from lti_certify.judge.grading import grade, grade_whole
from lti_certify.judge.measured import by_measurement
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.points import margins, modes, on_boundary, roots_of
from lti_certify.judge.poles import Eigenvalues
from lti_certify.judge.precision import precision
from lti_certify.judge.roots import judge_roots
from lti_certify.judge.screens import gain_error_bound, lyapunov_gain, rough_lyapunov, spread_bound
from lti_certify.judge.values import PROBE_SHARE, halfway, matrix_probe
from lti_certify.judge.verdicts import (
    ABSURD,
    PASSED,
    VISIBLE,
    Decided,
    Judgement,
    Probe,
    Verdict,
    verdict_on_degeneracy,
)
from lti_oracle import (
    Matrix,
    Poly,
    StateSpace,
    enclose_lqr,
    enclose_lyapunov,
    enclose_riccati,
    solve_lyapunov,
)

# With no more, an enclosure is as quick as a bound from floating point.
_FEW_STATES = 2
# A change in the gain is measured only to see whether it explains a visible error.
_CHANGE_BITS = 24


def lyapunov_residual(A: Matrix, Q: Matrix, X: Matrix, discrete: bool) -> Matrix:
    return A @ X @ A.transpose() - X + Q if discrete else A @ X + X @ A.transpose() + Q


def judge_lyapunov(answer: Answer[Matrix], A: Matrix, Q: Matrix, discrete: bool) -> Judgement:
    residual = lyapunov_residual(A, Q, answer.value, discrete)
    if residual.is_zero():
        return PASSED
    found, left = array(answer.value), norm(array(residual))
    if not answer.exact and len(found) > _FEW_STATES:
        error = math.sqrt(len(found)) * spread_bound(array(A), discrete) * left
        if _is_clear(left, _size_of_terms(A, Q, found, discrete), error, norm(found)):
            return PASSED
    wanted = array(enclose_lyapunov(A, Q, discrete).centre)
    miss = norm(found - wanted) / (norm(wanted) or 1)
    size = _size_of_terms(A, Q, wanted, discrete)
    graded = grade(np.array([left]), np.array([miss]), np.array([size]))
    if answer.exact:
        graded = graded._replace(verdict=Verdict.WRONG, reason="value")
    if graded.verdict is Verdict.PASS:
        return PASSED
    expected = array_text(wanted)
    if len(wanted) <= LARGE and is_short(x for row in A.tolist() for x in row):
        solution = solve_lyapunov(A, Q, discrete)
        if is_short(x for row in solution.tolist() for x in row):
            expected = str(solution)
    return graded.judgement(expected, array_text(found), matrix_probe(answer.name, wanted, found))


def unless_indefinite(excused: Judgement, found: Array, slack: float = 0.0) -> Judgement:
    """No data has a cost matrix or a Gramian that is not symmetric and semidefinite.

    `slack` is that of a matrix which should be zero.
    """
    flaw = max(norm(found - found.T), -np.linalg.eigvalsh(found + found.T)[0]) / 2
    is_flawed = flaw > max(VISIBLE * norm(found), precision().rounding * slack)
    return excused.because(Verdict.WRONG, "impossible") if is_flawed else excused


def _is_clear(gap: float, slack: float, error: float, size: float) -> bool:
    """Whether bounds on the gap and on the error pass, with room for a yardstick that is rough."""
    return 4 * gap <= precision().rounding * slack < math.inf and 4 * error <= VISIBLE * size


def judge_refused_lyapunov(crash: Judgement, A: Matrix, discrete: bool) -> Judgement:
    """An error is fair if rounding can make the equation singular."""
    condition = amplification(array(A), discrete) * lyapunov_gain(norm(array(A)), discrete)
    if condition * precision().rounding < 1:
        return crash
    return crash.because(Verdict.ILL_POSED, "near-boundary")


def _size_of_terms(A: Matrix, Q: Matrix, X: Array, discrete: bool) -> float:
    return lyapunov_gain(norm(array(A)), discrete) * norm(X) + norm(array(Q)) or 1


def amplification(A: Array, discrete: bool) -> float:
    """How much larger a Lyapunov solution can be than its right-hand side."""
    identity = np.eye(len(A))
    if len(A) > LARGE:
        # For a stable A, the identity is the side that gives the largest solution.
        return norm(rough_lyapunov(A, identity, discrete))
    terms = (
        (np.kron(A, A), -np.eye(A.size))
        if discrete
        else (np.kron(A, identity), np.kron(identity, A))
    )
    return float(1 / singular_values(np.add(*terms))[-1])


def expect_lyapunov(A: Matrix, Q: Matrix, discrete: bool) -> Expectation:
    X = solve_lyapunov(A, Q, discrete)
    slack = _size_of_terms(A, Q, array(X), discrete) * amplification(array(A), discrete)
    return Expectation(Near(array(X), np.array([slack]), X))


def _closed_loop(A: Matrix, B: Matrix, K: Matrix, dt: Fraction) -> Eigenvalues:
    closed = StateSpace(A - B @ K, B, K, dt=dt)
    return Eigenvalues(closed, closed.pole_polynomial(), _size_of_loop(A, B, K))


def _size_of_loop(A: Matrix, B: Matrix, K: Matrix) -> float:
    return norm(array(A)) + norm(array(B)) * norm(array(K))


def _require_sane(answer: Answer[Matrix], B: Matrix, speed: float) -> None:
    """An absurd gain would excuse itself by its own rounding, and its loop is slow to solve."""
    found, most = array(answer.value), ABSURD * max(speed, 1) / (norm(array(B)) or 1)
    if abs(found).max() > most:
        probe = Probe(f"element({answer.name}, {abs(found).argmax()})", 0, most / 2)
        texts = f"a gain far below {most:.0e}", f"K = {array_text(found)}"
        raise Decided(Judgement(Verdict.WRONG, "value", *texts, probe=probe))


def _gain_text(K: Matrix, poles: Array) -> str:
    return f"K = {array_text(array(K))}\nwhich places {array_text(poles)}"


def judge_placement(
    answer: Answer[Matrix], A: Matrix, B: Matrix, poles: Array, wanted: Poly, dt: Fraction
) -> Judgement:
    """Each wanted pole must be an eigenvalue of a matrix near A − BK."""
    _require_sane(answer, B, max(norm(array(A)), norm(vector(wanted))))
    closed = _closed_loop(A, B, answer.value, dt)
    if closed.exact == wanted:
        return PASSED
    judgement = judge_roots(Answer("poles", poles), closed)
    if judgement.verdict is Verdict.PASS and not answer.exact:
        return PASSED
    placed = roots_of([closed.exact])
    loop = f"A - B @ np.reshape({answer.name}, {answer.value.shape})"
    probe = halfway(f"np.poly({loop})", vector(wanted), vector(closed.exact))
    if (
        probe.tolerance < VISIBLE * abs(vector(wanted)).max()
        and judgement.verdict is not Verdict.PASS
    ):
        points = closed.points()
        ratios = abs(np.prod((points[:, None] - placed) / (points[:, None] - poles), axis=1) - 1)
        at = int(np.nan_to_num(np.fmin(ratios, 1) / closed.slack(points)).argmax())
        ratio = f"ratio_at({complex(points[at])!r}, np.linalg.eigvals({loop}), {poles.tolist()})"
        probe = Probe(ratio, 1.0, float(ratios[at]) * PROBE_SHARE)
    return replace(
        judgement,
        verdict=Verdict.WRONG if answer.exact else judgement.verdict,
        reason=judgement.reason or "value",
        expected=f"a gain that places {array_text(poles)}",
        observed=_gain_text(answer.value, placed),
        probe=probe,
        evidence=Places(poles, placed),
    )


def no_gain_exists(answer: Answer[object], fixed: Poly) -> Judgement:
    return Judgement(
        Verdict.WRONG,
        "no-gain-exists",
        f"an error: no gain moves the modes {array_text(root_list(fixed))}",
        quoted(answer.value),
        probe=Probe("", None),
    )


def judge_regulator(answer: Answer[Matrix], system: StateSpace, Q: Matrix, R: Matrix) -> Judgement:
    K, found = answer.value, array(answer.value)
    A, B = array(system.A), array(system.B)
    error, rough = gain_error_bound(A, B, array(Q), array(R), found, bool(system.dt))
    if error < VISIBLE * (size := norm(found)) and (
        _is_clear(error, size, error, size)
        or _is_clear(error, regulator_slack(system, Q, R, rough, found), error, size)
    ):
        return PASSED
    _require_sane(answer, system.B, max(norm(A), norm(B) * norm(array(Q)) / norm(array(R))))
    if _under(system, K).is_stable():
        return _judge_gain(answer, system, Q, R, *enclose_lqr(system, Q, R, K).centre)
    failure = _judge_destabilizing(answer, system)
    if failure.verdict is Verdict.WRONG:
        return failure
    # Rounding explains the unstable loop of a huge gain, but not the gain.
    optimum = enclose_riccati(system.A, system.B, Q, R, discrete=bool(system.dt)).centre
    is_off = _judge_gain(answer, system, Q, R, *optimum).verdict is Verdict.WRONG
    return replace(failure, verdict=Verdict.WRONG) if is_off else failure


def _judge_gain(
    answer: Answer[Matrix], system: StateSpace, Q: Matrix, R: Matrix, cost: Matrix, best: Matrix
) -> Judgement:
    K, found, wanted = answer.value, array(answer.value), array(best)
    if norm(found - wanted) <= precision().rounding * norm(wanted):
        return PASSED
    graded = grade_whole(found, wanted, regulator_slack(system, Q, R, array(cost), wanted))

    def change(nudge: Nudge) -> float:
        weights = nudge.matrix(Q, semidefinite=True), nudge.matrix(R, semidefinite=True)
        moved = enclose_lqr(nudge.system(system), *weights, Matrix(wanted), _CHANGE_BITS).centre[1]
        return norm(array(moved - best))

    if graded.verdict is Verdict.ILL_POSED:
        # The bound is too generous to excuse a visible error.
        graded = by_measurement(
            lambda slack: grade_whole(found, wanted, float(slack)), norm(wanted), change
        )
    if graded.verdict is Verdict.PASS:
        return PASSED
    optimal, reached = (modes(_under(system, gain)) for gain in (Matrix(wanted), K))
    judgement = graded.judgement(
        _gain_text(best, optimal), _gain_text(K, reached), matrix_probe(answer.name, wanted, found)
    )
    return replace(judgement, evidence=Places(optimal, reached))


def _under(system: StateSpace, K: Matrix) -> StateSpace:
    return StateSpace(system.A - system.B @ K, system.B, system.C, system.D, system.dt)


def _judge_destabilizing(answer: Answer[Matrix], system: StateSpace) -> Judgement:
    K, loop = answer.value, _under(system, answer.value)
    gain = f"np.reshape({answer.name}, {K.shape})"
    probe = Probe(f"is_stable(system[0] - system[1] @ {gain}, {float(system.dt)})", True)
    verdict = stability.verdict_on_unstable_loop(loop, _size_of_loop(system.A, system.B, K))
    placed = _gain_text(K, roots_of([loop.pole_polynomial()]))
    return Judgement(verdict, "not-stabilizing", "a stabilizing gain", placed, probe=probe)


def regulator_slack(system: StateSpace, Q: Matrix, R: Matrix, P: Array, K: Array) -> float:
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


def judge_refused_regulator(
    crash: Judgement, system: StateSpace, Q: Matrix, R: Matrix
) -> Judgement:
    """An error is fair if a nearby problem has a mode that no gain, or no cost, can hold."""
    A, discrete, places = array(system.A), bool(system.dt), modes(system)
    places = np.where(margins(places, discrete) > 0, places, on_boundary(places, discrete))
    pairs = (A, system.B), (A.T, Q)
    gap = min(distance_to_fixed_mode(matrix, array(weights), places) for matrix, weights in pairs)
    # A Riccati equation sees B only through BR⁻¹Bᵀ, so a coupling counts by its square.
    verdict = verdict_on_degeneracy(gap**2)
    # Weights that move a mode only just off the boundary leave two eigenvalues of the Hamiltonian
    # so close that rounding can merge them.
    B = array(system.B)
    pull = np.sqrt(norm(B @ np.linalg.solve(array(R), B.T)) * norm(array(Q))) / (norm(A) or np.inf)
    shift = distance_to_fixed_mode(A, B, on_boundary(places, discrete), min(pull, 1) or 1)
    if shift**2 <= precision().rounding:
        verdict = Verdict.ILL_POSED
    return crash if verdict is Verdict.WRONG else crash.because(verdict, "invented-degeneracy")
