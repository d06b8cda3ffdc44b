"""What an answer that the judge excuses means to the user who got it.

It is *off* if it visibly differs from the exact answer, though rounding is to blame. It is in
*doubt* if it is right for the user's data, and the last bits of that data decide it.
"""

import math
from dataclasses import replace
from enum import Enum, auto
from itertools import cycle
from typing import Any

import numpy as np

from lti_certify.arguments import Argument, Case, systems_of
from lti_certify.cases.planted import exact
from lti_certify.judge.answers import as_array
from lti_certify.judge.evidence import Evidence, Places, Samples, Systems
from lti_certify.judge.exact_values import exact_values
from lti_certify.judge.floats import Array, Data, array, array_text, norms, order, quadruple, vector
from lti_certify.judge.grading import FAINT, misses
from lti_certify.judge.gramians import hankel_values
from lti_certify.judge.points import landmarks, modes, points_around, roots_of
from lti_certify.judge.sensitivity import Response
from lti_certify.judge.verdicts import VISIBLE, Judgement, Probe, Verdict
from lti_certify.results.margins import is_curve_lost
from lti_certify.watching.judging.accounts import (
    asked_points,
    band,
    pointwise_misses,
    turned_unstable,
    values_at,
)
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients

# Up to this degree, a continuous polynomial that is sensitive also makes a library err visibly.
_LOW_ORDER = 8
_MOST_FOR_ROOTS = 40
_MOST_INTEGRATORS, _EVEN, _APART = 3, 1e-6, 1e-2
# Rounding scatters k equal roots by ε^(1/k), which shows only from this k on.
_FEWEST_SCATTERED, _CLUSTER = 4, 0.2
# What is this small beside the terms that cancel in it is zero. A norm keeps only half its digits.
_CANCELLED = 1e-7
# With any other reason, an ill-posed question has no one right answer to differ from.
_DIFFERING = "sensitive", "jumps", "near-pole", "near-boundary", "not-stabilizing"
# A margin or a count also jumps with the last bit, on any loop with an integrator.
SWAYING = "sensitive", "near-pole"
# These jump when rounding moves an integrator, which the user still means as one.
_OF_INTEGRATORS = "_nyquist_count", "_bandwidth"
_OF_CURVES = *_OF_INTEGRATORS, "_margin"


class Standing(Enum):
    RIGHT = auto()
    OFF = auto()
    DOUBT = auto()


def _moved(values: Array) -> Array:
    """By one bit. A short number, such as the 1 of an integrator, was never rounded."""
    # Uneven, so that the moves cancel neither at z = 1 nor at z = −1.
    signs = np.fromiter(cycle((1, 1, -1)), float, values.size).reshape(values.shape)
    is_short = np.frexp(values)[0] * 2**24 % 1 == 0
    return np.where(is_short, values, np.nextafter(values, signs * np.inf))


def _rounded_otherwise(value: Argument) -> Argument:
    if isinstance(value, TransferCoefficients):
        return value._map(lambda num, den: (num, Poly(_moved(vector(den)).tolist())))
    if isinstance(value, StateSpace):
        A = Matrix(_moved(array(value.A)), value.A.shape)
        return StateSpace(A, value.B, value.C, value.D, value.dt)
    return value


def rounded_otherwise(case: Case) -> Case | None:
    """The case as another rounding of its dynamics gives it, if that may matter."""
    if not any(x.dt or order(x) > _LOW_ORDER for x in systems_of(case)):
        return None
    other = tuple(map(_rounded_otherwise, case))
    return None if other == case else other


def _rates_beside_integrators(poles: Array, rest: int) -> Array | None:
    """The range of the other dynamics, if rounding has only parted some poles from rest.

    Those lie evenly around it, unlike slow poles, and far nearer to it than any other.
    """
    offsets = np.array(sorted(poles - rest, key=abs))
    sizes = np.append(abs(offsets), [1.0] * rest)
    for count in range(min(_MOST_INTEGRATORS, len(sizes) - 1), 0, -1):
        is_even = abs(offsets[:count].sum()) < _EVEN * sizes[count]
        if is_even and sizes[count - 1] < _APART * sizes[count]:
            return np.geomspace(sizes[count] / 10, sizes.max(), 20)
    return None


def _shows_only_at_rest(case: Case, evidence: Evidence | None) -> bool:
    """Nobody looks between an integrator and the place to which rounding has moved it."""
    if isinstance(evidence, Places):
        poles, rest = evidence.expected, int(any(x.dt for x in systems_of(case)))
    elif isinstance(evidence, Systems):
        poles, rest = modes(evidence.observed[0]), int(bool(evidence.expected.dt))
    else:
        return False
    if (rates := _rates_beside_integrators(poles, rest)) is None:
        return False
    # Just outside the boundary, so as not to meet an undamped pole.
    points = rest + rates * (0.1 + 1j)
    if isinstance(evidence, Places):
        wanted, found = (np.prod(points[:, None] - x, axis=1)[:, None, None] for x in evidence)
    else:
        wanted = exact_values(evidence.expected, points)
        found = np.sum([exact_values(x, points) for x in evidence.observed], axis=0)
    return bool(misses(found, wanted, floor=0).max() <= VISIBLE)


def _has_integrator(system: Data) -> bool:
    return _rates_beside_integrators(modes(system), int(bool(system.dt))) is not None


def _typical(system: Data) -> tuple[float, float]:
    """Its gain among its dynamics, and the size of the terms that add up to that."""
    points = points_around(landmarks(system), bool(system.dt))
    gain = terms = float(np.nanmedian(norms(Response.of(system, points).values)))
    if isinstance(system, StateSpace) and system.nstates:
        A, B, C, D = quadruple(system)
        states = np.linalg.solve(points[:, None, None] * np.eye(len(A)) - A, B[None])
        terms = float(np.nanmedian(norms(abs(C) @ abs(states) + abs(D))))
    return gain, terms


def _off_points(system: Data, points: Array, answer: Any) -> Array:
    """Nobody tells apart two values that are both 100 dB under the system's gain, or at a pole."""
    wanted, (gain, terms) = values_at(system, points), _typical(system)
    found = as_array(answer).reshape(wanted.shape)
    sizes = np.nan_to_num([norms(found), norms(wanted)], nan=np.inf, posinf=np.inf)
    is_faint = sizes.max(axis=0) < max(FAINT * gain, _CANCELLED * terms)
    is_huge = sizes.min(axis=0) > gain / FAINT
    if not _has_integrator(system):
        is_huge &= points != system.dc_point
    differs = (pointwise_misses(found, wanted) > VISIBLE) | (sizes[1] == np.inf)
    return np.asarray(points[differs & ~is_faint & ~is_huge])


def _values(case: Case, systems: Systems) -> tuple[Array, Array]:
    """Those found and those wanted, around the dynamics of the answer and of the arguments."""
    given = [x for x in systems_of(case) if x.dt == systems.expected.dt]
    places = np.concatenate([landmarks(x) for x in (*given, *systems.observed)])
    points = points_around(places, bool(systems.expected.dt))
    found = np.sum([exact_values(x, points) for x in systems.observed], axis=0)
    return found, exact_values(systems.expected, points)


def _shows_only_at_huge_gain(case: Case, evidence: Evidence | None) -> bool:
    """As an integrator does that a weight has made slow and not quite pure."""
    if not isinstance(evidence, Systems) or turned_unstable(evidence):
        return False
    found, wanted = _values(case, evidence)
    is_huge = np.fmin(norms(found), norms(wanted)) > np.median(norms(wanted)) / FAINT
    seen = misses(found[~is_huge], wanted[~is_huge])
    return bool(is_huge.any() and seen.max() <= VISIBLE)


def _is_zero(operation: str, case: Case, evidence: Evidence | None) -> bool:
    """As the difference of two equal systems is. All figures of such a system are noise."""
    systems = systems_of(case)
    if operation.endswith("_parallel") and isinstance(evidence, Systems):
        terms = max(_typical(x)[1] for x in systems)
        return _typical(evidence.observed[0])[0] <= _CANCELLED * terms
    if isinstance(evidence, Places) and operation.endswith("_poles"):
        return False
    if len(systems) != 1 or (isinstance(evidence, Samples) and operation == "initial"):
        return False
    gain, terms = _typical(systems[0])
    return gain <= _CANCELLED * terms


def is_scattered(places: Places, systems: list[Data]) -> bool:
    """As rounding leaves a root of high multiplicity, though their polynomial stays right.

    A root near rest has no size of its own, and in discrete time the unit circle sets the scale.
    """
    wanted, found = places
    if len(wanted) != len(found) or len(wanted) < _FEWEST_SCATTERED:
        return False
    sizes = np.fmax(abs(wanted), any(x.dt for x in systems))
    gaps = abs(wanted[:, None] - found).min(axis=1)
    neighbours = (abs(wanted[:, None] - wanted) <= _CLUSTER * sizes[:, None]).sum(axis=1)
    is_seen = (sizes > _APART * sizes.max()) & (neighbours >= _FEWEST_SCATTERED)
    return bool((is_seen & (gaps > VISIBLE * sizes)).any())


def _are_large_values_right(system: Data, answer: Any) -> bool:
    assert isinstance(system, StateSpace)
    wanted, found = hankel_values(system), np.ravel(answer)
    if len(found) != len(wanted):
        return False
    return bool((abs(found - wanted) <= VISIBLE * wanted)[wanted > FAINT * wanted[0]].all())


def _miss_of(case: Case, evidence: Evidence | None) -> float:
    with np.errstate(all="ignore"):
        if isinstance(evidence, Samples):
            return float(misses(evidence.observed, evidence.expected, floor=1).max())
        return float(misses(*_values(case, evidence)).max()) if isinstance(evidence, Systems) else 0


def _numbers(answer: Any, judgement: Judgement) -> tuple[float, float]:
    """For an answer that is one number: that, and the exact one."""
    return float(as_array(answer).real.item()), float(judgement.expected)


def standing(operation: str, case: Case, answer: Any, judgement: Judgement) -> Standing:
    """For an answer that the judge does not call wrong."""
    verdict, reason, miss = judgement.verdict, judgement.reason, judgement.miss
    points, systems = asked_points(operation, case), systems_of(case)
    if isinstance(places := judgement.evidence, Places) and is_scattered(places, systems):
        return Standing.OFF
    # Damping is read off the poles, and those are judged too.
    if verdict is Verdict.PASS or operation == "damping":
        return Standing.RIGHT
    if operation == "hankel_singular_values":
        return Standing.RIGHT if _are_large_values_right(systems[0], answer) else Standing.OFF
    if verdict is Verdict.INACCURATE:
        if points is None and reason != "not-stabilizing" and (miss or 0) <= VISIBLE:
            return Standing.RIGHT
    elif reason not in _DIFFERING:
        # To cancel what rounding has parted is the very purpose of a minimal realization.
        is_wanted = operation.endswith("minreal") and reason == "invented-degeneracy"
        return Standing.RIGHT if is_wanted else Standing.DOUBT
    with np.errstate(all="ignore"):
        if points is not None:
            return Standing.OFF if len(_off_points(systems[0], points, answer)) else Standing.RIGHT
        if (miss is not None and miss <= VISIBLE) or _is_zero(operation, case, judgement.evidence):
            return Standing.RIGHT
        if any(
            x(case, judgement.evidence) for x in (_shows_only_at_rest, _shows_only_at_huge_gain)
        ):
            return Standing.RIGHT
    if operation.endswith(_OF_CURVES) and reason == "jumps" and not is_curve_lost(systems[0]):
        # The curve just touches a level. To touch +1 is as good as never to cross the unit gain.
        both = {abs(round(x)) if math.isfinite(x) else x for x in _numbers(answer, judgement)}
        is_same = operation.endswith("_phase_margin") and both == {180, math.inf}
        return Standing.RIGHT if is_same else Standing.DOUBT
    if operation.endswith(_OF_INTEGRATORS) and _has_integrator(systems[0]):
        return Standing.DOUBT
    if reason == "near-boundary" and math.inf in _numbers(answer, judgement):
        return Standing.DOUBT
    return Standing.OFF


def extent(operation: str, case: Case, answer: Any) -> str:
    """Of a frequency response, the part that another rounding of the case moves."""
    (system, *_), points = systems_of(case), asked_points(operation, case)
    if points is None or not operation.endswith("_frequency_response"):
        return ""
    with np.errstate(all="ignore"):
        return band(system, _off_points(system, points, answer))


def in_full(operation: str, case: Case, answer: Any, judgement: Judgement) -> Judgement:
    """With the error that the judge leaves out, since rounding explains it."""
    if judgement.verdict is Verdict.INACCURATE and (miss := _miss_of(case, judgement.evidence)):
        return replace(judgement, miss=max(miss, judgement.miss or 0))
    # A list of roots that passes as a whole may still be scattered.
    if judgement.verdict is not Verdict.PASS or not operation.endswith(("_poles", "_zeros")):
        return judgement
    (system,), found = systems_of(case), np.ravel(answer).astype(complex)
    crowds = (abs(found[:, None] - found) <= _CLUSTER * abs(found[:, None])).sum(axis=1)
    if crowds.max(initial=0) < _FEWEST_SCATTERED or order(system) > _MOST_FOR_ROOTS:
        return judgement
    whole = exact(system)
    wanted = roots_of(
        [whole.pole_polynomial() if "poles" in operation else whole.zero_polynomial()]
    )
    if not is_scattered(places := Places(wanted, found), [system]):
        return judgement
    miss = float(abs(found[:, None] - wanted).min(axis=1).max() / abs(wanted).max())
    probe = Probe(f"farthest(result, {wanted.tolist()})", 0.0, miss * abs(wanted).max() / 2)
    texts = array_text(wanted), array_text(found)
    return replace(
        judgement, expected=texts[0], observed=texts[1], probe=probe, evidence=places, miss=miss
    )


def remedy(operation: str, case: Case, has_polynomial: bool) -> str:
    if operation == "place":
        return "Ask for poles nearer to the plant's own, or use an LQR gain."
    if not has_polynomial:
        return "Scale the states so that the entries of A are alike, or use a modal form."
    if "c2d" in operation or any(x.dt for x in systems_of(case)):
        return (
            "Coefficients cannot hold poles that lie this close together. Convert to state space "
            "before you sample, and stay there; for a filter, use second-order sections."
        )
    return (
        "Coefficients cannot hold this system well enough. Build it in state space, "
        "from factors of low order."
    )
