"""Judges the parts of a result that no operation defines. Each fails only if it is visibly off."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case, systems_of
from lti_certify.cases.planted import exact
from lti_certify.checks.bundled import without_form
from lti_certify.checks.check import Check
from lti_certify.checks.operation import names_of
from lti_certify.checks.session import Session
from lti_certify.compare.verdicts import VISIBLE, Verdict, settled
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, array, norm, quadruple, rounded
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.events import Account
from lti_certify.operations.linf_norm import linf_norm
from lti_certify.operations.riccati import dare
from lti_certify.targets.questions import Part
from lti_certify.targets.recorded import Recorded
from lti_certify.watching.judging import (
    data_margins,
    filter_designs,
    filter_runs,
    loop_parts,
    matrix_parts,
    misreadings,
    step_figures,
    true_delay,
)
from lti_certify.watching.judging.accounts import Flaw, apart, flaw, of_evidence, off_number
from lti_certify.watching.judging.cases import state_space
from lti_certify.watching.judging.sweeps import on_the_boundary
from lti_oracle import (
    Matrix,
    StateSpace,
    enclose_riccati,
    gain_margins,
    linf_norm_squared,
    lower_lft,
    nyquist_count,
    phase_margins,
    stability_margin,
)

# Times and frequencies are copied or counted off, so they differ by a few roundings at most.
_SAME_AXIS = 1e-9
_CROSSINGS = {"gain_margin": gain_margins, "phase_margin": phase_margins}
_GAMMA_BITS = 16
# A row of a gain that is this small beside another is zero, but for the rounding of that one.
_ZERO_ROW = 1e-7


def _axis(part: Part, asked: Array, returned: Any) -> Flaw | None:
    given, nouns = np.ravel(returned), part.split()[-1]
    if len(given) != len(asked):
        return flaw(part, len(asked), len(given), f"gave {len(given)} {nouns}, not {len(asked)}.")
    sizes = abs(asked).max(initial=0) if part is Part.TIMES else abs(asked)
    if not (
        off := np.flatnonzero(
            ~(abs(given - asked) <= max(_SAME_AXIS, precision().rounding) * sizes)
        )
    ).size:
        return None
    theirs, ours = apart(given[off[0]], asked[off[0]])
    text = f"gave other {nouns} than those of its values: {theirs} where {ours} was asked for."
    return flaw(part, asked[off[0]], given[off[0]], text)


def _gain_at(system: Data, frequency: float, offset: int) -> float:
    """The largest singular value of `offset` plus the system."""
    if not frequency >= 0:
        return math.nan
    point = on_the_boundary(system, np.array([min(frequency, 1e100)]))
    value = exact_values(system, point)[0] + offset
    return float(np.linalg.norm(value, 2)) if np.isfinite(value).all() else math.inf


def _frequency(check: Check, case: Case, answer: Any) -> Flaw | None:
    """Of the margin or the peak that the script got. If that is wrong, it has none."""
    (system,), (value, found), name = systems_of(case), map(float, answer), without_form(check.id)
    if name in _CROSSINGS:
        margins = _CROSSINGS[name](exact(system))
    else:
        # An extreme is flat, so any frequency that has the same value will do.
        reached = _gain_at(system, found, offset=int(check.id not in names_of(linf_norm)))
        if not math.isfinite(value) or math.isclose(reached, value, rel_tol=precision().nearby):
            return None
        if check.id in names_of(linf_norm):
            theirs, ours = apart(reached, value)
            text = f"gave {found:.4g} rad/s for its peak of {ours}. The gain there is {theirs}."
            return (
                None
                if abs(reached / value - 1) <= VISIBLE
                else (flaw(Part.FREQUENCY, value, reached, text))
            )
        margins = (stability_margin(exact(system)),)
    least = VISIBLE * (name == "phase_margin")
    rates = [
        math.inf if x.frequency is None else float(x.frequency.lower)
        for x in margins
        if math.isclose(x.value.lower, value, rel_tol=VISIBLE, abs_tol=least)
    ]
    noun = f"a {name.replace('_', ' ')} frequency"
    if not margins and math.isinf(value) and math.isfinite(found):
        return flaw(Part.FREQUENCY, math.nan, found, f"gave {noun} of {found:.4g}. There is none.")
    if not rates or any(math.isclose(found, x, rel_tol=VISIBLE) for x in rates):
        return None
    # A loop that is at its worst at rest has no frequency of its own to be measured against.
    slowest = min((abs(complex(x) - system.dc_point) for x in exact(system).poles()), default=0)
    if not rates[0] and abs(found) * float(system.dt or 1) <= VISIBLE * slowest:
        return None
    return off_number(Part.FREQUENCY, noun, rates[0], found, " rad/s")


def _optimum(check: Check, case: Case) -> tuple[Matrix, Matrix, Matrix]:
    A, B, Q, R, S = (x for x in case if isinstance(x, Matrix))
    return A, B, enclose_riccati(A, B, Q, R, S, discrete=check.id in names_of(dare)).centre[1]


def _poles(check: Check, case: Case, found: Any) -> Flaw | None:
    A, B, K = _optimum(check, case)
    closed = rounded(StateSpace(A - B @ K, B, K, dt=int(check.id in names_of(dare))))
    session = Session(Recorded(found), "float")
    judgement = settled(lambda: CHECKS["ss_poles"].judge(session, closed))
    is_hidden = judgement.forward_error is not None and judgement.forward_error <= VISIBLE
    if judgement.verdict is Verdict.PASS or is_hidden:
        return None
    judgement = replace(
        judgement, verdict=Verdict.WRONG, reason=Reason.POLES, error=None, probe=None
    )
    text = of_evidence("ss_poles", (closed,), found, judgement)
    return judgement, Account(Part.POLES, text.replace("the pole", "the closed-loop pole", 1))


def _gain(check: Check, case: Case, found: Any) -> Flaw | None:
    """Each row in its own units, since inputs may differ widely in theirs."""
    A, B, K = _optimum(check, case)
    wanted = array(K)
    given, sizes = np.reshape(found, wanted.shape), np.linalg.norm(wanted, axis=1)
    largest = sizes.max() or norm(array(A)) / norm(array(B))
    seen = np.linalg.norm(given - wanted, axis=1) / np.where(
        sizes > _ZERO_ROW * largest, sizes, largest
    )
    if seen[row := int(np.nan_to_num(seen, nan=np.inf).argmax())] <= VISIBLE:
        return None
    theirs, ours = apart(given[row], wanted[row])
    text = f"gave the gain {theirs}{f' in channel {row}' * (len(wanted) > 1)}. It is {ours}."
    return flaw(Part.GAIN, wanted, given, text, float(seen[row]))


def _gamma(check: Check, case: Case, answer: Any) -> Flaw | None:
    """The operation convicts a gamma that is too small, and a loop that is not stable."""
    (plant,), (controller, gamma) = systems_of(case), answer
    assert isinstance(plant, StateSpace)
    loop = lower_lft(plant, state_space(controller))
    if not loop.is_stable() or (peak := linf_norm_squared(loop, _GAMMA_BITS)) is None:
        return None
    # A loop that rejects everything has no norm of its own to be measured against.
    if gamma <= max((wanted := math.sqrt(peak.upper)) * (1 + VISIBLE), precision().nearby):
        return None
    theirs, ours = apart(gamma, wanted)
    text = f"gave a gamma of {theirs}. The norm of its loop is {ours}."
    return flaw(Part.GAMMA, wanted, gamma, text, gamma / wanted - 1 if wanted else None)


def _transformation(check: Check, case: Case, answer: Any) -> Flaw | None:
    """Libraries differ on which states it takes to which."""
    (system,), (other, T) = systems_of(case), answer
    assert isinstance(system, StateSpace)

    def residual(old: tuple[Array, ...], new: tuple[Array, ...]) -> float:
        (A, B, C), (F, G, H), t = old[:3], new[:3], norm(T)
        terms = (
            (F @ T - T @ A, (norm(F) + norm(A)) * t),
            (G - T @ B, norm(G) + norm(B) * t),
            (H @ T - C, norm(H) * t + norm(C)),
        )
        return max(norm(gap) / (size or 1) for gap, size in terms)

    forward_error = min(residual(quadruple(system), other), residual(other, quadruple(system)))
    text = "gave a transformation that does not take the one system to the other."
    return (
        None
        if forward_error <= VISIBLE
        else flaw(Part.TRANSFORMATION, 0, forward_error, text, forward_error)
    )


def _left_count(check: Check, case: Case, found: Any) -> Flaw | None:
    """The contour passes a pole on the boundary as an unstable one."""
    loop = exact(systems_of(case)[0])
    wanted = nyquist_count(loop) - loop.stability_region.count_roots(loop.pole_polynomial()).on
    return (
        None if found == wanted else off_number(Part.LEFT_COUNT, "a Nyquist count", wanted, found)
    )


def _figures(check: Check, case: Case, answer: Any) -> Flaw | None:
    system = case[0]
    assert isinstance(system, StateSpace)
    return step_figures.judge(system, *answer)


# Each takes the case of the question's operation, and this answer.
JUDGES: dict[Part | None, Callable[[Check, Case, Any], Flaw | None]] = {
    # Those asked for, and those returned.
    Part.TIMES: lambda check, case, answer: _axis(Part.TIMES, *answer),
    Part.FREQUENCIES: lambda check, case, answer: _axis(Part.FREQUENCIES, *answer),
    # A margin or a norm, and its frequency.
    Part.FREQUENCY: _frequency,
    Part.POLES: _poles,
    Part.GAIN: _gain,
    # The controller, and gamma.
    Part.GAMMA: _gamma,
    # The new system, and the matrix.
    Part.TRANSFORMATION: _transformation,
    # The figures by name, the levels of the rise, the settling band, and the step of the times.
    Part.FIGURES: _figures,
    Part.LEFT_COUNT: _left_count,
    Part.FILTER: filter_designs.judge,
    Part.OUTPUT: filter_runs.judge,
    # The array, and its documented shape.
    Part.SHAPE: lambda check, case, answer: matrix_parts.shape(Part.SHAPE, *answer),
    Part.MARGINS: loop_parts.all_margins,
    Part.COEFFICIENTS: matrix_parts.pade,
}
# These need none of the operation's hypotheses. It only lends its kinds of arguments to the report.
UNCONDITIONAL: dict[Part | None, Callable[[Check, Case, Any], Flaw | None]] = {
    # The frequencies, the values, and the margins followed by their frequencies.
    Part.DATA_MARGINS: data_margins.judge,
    # The frequencies, the skew, and the three margins.
    Part.DISK: loop_parts.disk_margins,
    # The gains, and a row of poles for each.
    Part.LOCUS: loop_parts.locus,
    Part.EXPONENTIAL: matrix_parts.exponential,
    Part.POWERS: matrix_parts.powers,
    # Q, and the solution.
    Part.SOLUTION: matrix_parts.lyapunov,
    Part.FEEDTHROUGH: misreadings.feedthrough,
    Part.TIME_BASE: misreadings.time_base,
    Part.LAG: misreadings.lag,
    Part.DEAD_TIME: misreadings.dead_time,
    Part.TRUE_DELAY: true_delay.judge,
}
JUDGES |= UNCONDITIONAL
