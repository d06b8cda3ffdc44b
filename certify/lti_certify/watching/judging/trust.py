"""Finds the answers that are right for the user's data, and that its last bits decide."""

from itertools import cycle

import numpy as np

from lti_certify.arguments import Argument, Case, systems_of
from lti_certify.judge.evidence import Evidence, Places, Systems
from lti_certify.judge.exact_values import exact_values
from lti_certify.judge.floats import Array, array, order, vector
from lti_certify.judge.grading import misses
from lti_certify.judge.points import modes
from lti_certify.judge.verdicts import VISIBLE, Judgement, Verdict
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients

# Up to this degree, a continuous polynomial that is sensitive also makes a library err visibly.
_LOW_ORDER = 8
_MOST_INTEGRATORS, _EVEN, _APART = 3, 1e-6, 1e-2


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


def is_swayed(case: Case, judgement: Judgement) -> bool:
    """For a case that is rounded otherwise, and the verdict there on the right answer."""
    if judgement.verdict is not Verdict.ILL_POSED:
        return False
    # An infinite gain at rest is meant if the pole is an integrator, and else an accident.
    system = systems_of(case)[0]
    is_accident = _rates_beside_integrators(modes(system), int(bool(system.dt))) is None
    return judgement.reason == "sensitive" or (judgement.reason == "near-pole" and is_accident)


def is_doubtful(operation: str, case: Case, judgement: Judgement) -> bool:
    """To cancel what rounding has parted is the very purpose of a minimal realization."""
    if judgement.verdict is Verdict.ILL_POSED and judgement.reason == "sensitive":
        with np.errstate(all="ignore"):
            return not _shows_only_at_rest(case, judgement.evidence)
    is_wanted = operation.endswith("minreal") and judgement.reason == "invented-degeneracy"
    return judgement.verdict is Verdict.ILL_POSED and not is_wanted
