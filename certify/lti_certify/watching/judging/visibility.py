"""Which of the errors that rounding explains a user would see."""

from dataclasses import replace
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case, systems_of
from lti_certify.cases.planted import exact
from lti_certify.checks.operation import names_of
from lti_certify.compare.answers import as_array
from lti_certify.compare.evidence import Evidence, Places, Samples, Systems
from lti_certify.compare.grading import FAINT, forward_errors
from lti_certify.compare.probes import RESULT, Function, Probe
from lti_certify.compare.response import Response
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, norms, order, quadruple
from lti_certify.core.points import landmarks, modes, points_around, roots_of
from lti_certify.core.precision import SINGLE, precision
from lti_certify.core.texts import array_text
from lti_certify.operations.gramians import hankel_values
from lti_certify.operations.initial import initial
from lti_certify.operations.parallel import x_parallel
from lti_certify.operations.poles import ss_poles, tf_poles
from lti_certify.operations.zeros import ss_zeros, tf_zeros
from lti_certify.watching.judging.accounts import (
    pointwise_misses,
    turned_unstable,
    values_at,
)
from lti_oracle import StateSpace

_POLES, _ZEROS = names_of(ss_poles, tf_poles), names_of(ss_zeros, tf_zeros)

_MOST_INTEGRATORS, _EVEN, _APART = 3, 1e-6, 1e-2
# Rounding scatters k equal roots by ε^(1/k), which shows only from this k on.
_FEWEST_SCATTERED, _CLUSTER = 4, 0.2
_MOST_FOR_ROOTS = 40
# What is this small beside the terms that cancel in it is zero. A norm keeps only half its digits.
_CANCELLED = 1e-7


def _cancelled() -> float:
    return max(_CANCELLED, precision().rounding)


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


def shows_only_at_rest(case: Case, evidence: Evidence | None) -> bool:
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
    return bool(forward_errors(found, wanted, floor=0).max() <= VISIBLE)


def has_integrator(system: Data) -> bool:
    return _rates_beside_integrators(modes(system), int(bool(system.dt))) is not None


def _gains(system: Data) -> tuple[Array, Array]:
    """Around its dynamics; and the sizes of the terms that add up to those."""
    points = points_around(landmarks(system), bool(system.dt))
    gains = terms = norms(Response.of(system, points).values)
    if isinstance(system, StateSpace) and system.nstates:
        A, B, C, D = quadruple(system)
        states = np.linalg.solve(points[:, None, None] * np.eye(len(A)) - A, B[None])
        terms = norms(abs(C) @ abs(states) + abs(D))
    return gains, terms


def _typical(system: Data) -> tuple[float, float]:
    gain, terms = map(np.nanmedian, _gains(system))
    return float(gain), float(terms)


def _is_huge(sizes: Array, typical: float) -> Array:
    """A steep filter's typical gain is tiny, and its pass band is not huge for that."""
    return sizes > max(typical, 1) / FAINT


def off_points(system: Data, points: Array, answer: Any) -> Array:
    """Nobody tells apart two values that are both 100 dB under the system's gain, or at a pole."""
    wanted, (gain, terms) = values_at(system, points), _typical(system)
    found = as_array(answer).reshape(wanted.shape)
    sizes = np.nan_to_num([norms(found), norms(wanted)], nan=np.inf, posinf=np.inf)
    is_faint = sizes.max(axis=0) < max(FAINT * gain, _cancelled() * terms)
    if precision() is SINGLE:
        # Its noise fills any stop band, so an error counts beside the pass band.
        peak = np.nanmax([*_gains(system)[0], *sizes[1]])
        is_faint |= norms(found - wanted) < FAINT * min(peak, max(gain, 1))
    is_huge = _is_huge(sizes.min(axis=0), gain)
    if not has_integrator(system):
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


def shows_only_at_huge_gain(case: Case, evidence: Evidence | None) -> bool:
    """As an integrator does that a weight has made slow and not quite pure."""
    if not isinstance(evidence, Systems) or turned_unstable(evidence):
        return False
    found, wanted = _values(case, evidence)
    is_huge = _is_huge(np.fmin(norms(found), norms(wanted)), float(np.median(norms(wanted))))
    seen = forward_errors(found[~is_huge], wanted[~is_huge])
    return bool(is_huge.any() and seen.max() <= VISIBLE)


def is_zero(operation: str, case: Case, evidence: Evidence | None) -> bool:
    """As the difference of two equal systems is. All figures of such a system are noise."""
    systems = systems_of(case)
    if operation in names_of(x_parallel) and isinstance(evidence, Systems):
        terms = max(_typical(x)[1] for x in systems)
        return _typical(evidence.observed[0])[0] <= _cancelled() * terms
    if isinstance(evidence, Places) and operation in _POLES:
        return False
    if len(systems) != 1 or (isinstance(evidence, Samples) and operation in names_of(initial)):
        return False
    gains, sizes = _gains(systems[0])
    return bool((gains <= _cancelled() * sizes).all())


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


def are_large_values_right(system: Data, answer: Any) -> bool:
    assert isinstance(system, StateSpace)
    wanted, found = hankel_values(system), np.ravel(answer)
    if len(found) != len(wanted):
        return False
    return bool((abs(found - wanted) <= VISIBLE * wanted)[wanted > FAINT * wanted[0]].all())


def _forward_error_of(case: Case, evidence: Evidence | None) -> float:
    with np.errstate(all="ignore"):
        if isinstance(evidence, Samples):
            return float(forward_errors(evidence.observed, evidence.expected, floor=1).max())
        return (
            float(forward_errors(*_values(case, evidence)).max())
            if isinstance(evidence, Systems)
            else 0
        )


def in_full(operation: str, case: Case, answer: Any, judgement: Judgement) -> Judgement:
    """With the error that the judge leaves out, since rounding explains it."""
    if judgement.verdict is Verdict.INACCURATE and (
        forward_error := _forward_error_of(case, judgement.evidence)
    ):
        return replace(judgement, forward_error=max(forward_error, judgement.forward_error or 0))
    # A list of roots that passes as a whole may still be scattered.
    if judgement.verdict is not Verdict.PASS or operation not in _POLES | _ZEROS:
        return judgement
    (system,), found = systems_of(case), np.ravel(answer).astype(complex)
    crowds = (abs(found[:, None] - found) <= _CLUSTER * abs(found[:, None])).sum(axis=1)
    if crowds.max(initial=0) < _FEWEST_SCATTERED or order(system) > _MOST_FOR_ROOTS:
        return judgement
    whole = exact(system)
    wanted = roots_of([whole.pole_polynomial() if operation in _POLES else whole.zero_polynomial()])
    if not is_scattered(places := Places(wanted, found), [system]):
        return judgement
    forward_error = float(abs(found[:, None] - wanted).min(axis=1).max() / abs(wanted).max())
    probe = Probe(Function.FARTHEST(RESULT, wanted), 0.0, forward_error * abs(wanted).max() / 2)
    texts = array_text(wanted), array_text(found)
    return replace(
        judgement,
        expected=texts[0],
        observed=texts[1],
        probe=probe,
        evidence=places,
        forward_error=forward_error,
    )
