"""Picks the points of a long sweep that are judged exactly. All are first compared in floats.

A point at a pole is left out, since libraries differ on what to return there.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.cases.arguments.points import Frequencies
from lti_certify.checks.check import Check
from lti_certify.checks.operation import names_of
from lti_certify.compare.answers import as_array
from lti_certify.compare.response import Response
from lti_certify.core.floats import Array, Data, norms
from lti_certify.operations.evaluate import x_evaluate
from lti_certify.operations.frequency_response import x_frequency_response
from lti_certify.operations.group_delay import group_delay, rough_delays
from lti_oracle import TransferCoefficients

_EACH, _STOP_BAND = 9, 1e-2


def on_the_boundary(system: Data, rates: Array) -> Array:
    return np.asarray(np.exp(1j * rates * float(system.dt)) if system.dt else 1j * rates)


def _chosen(near: Response, found: Array) -> list[int]:
    """The worst, the most sensitive, and some from all over the range."""
    if len(found) <= _EACH:
        return list(range(len(found)))
    with np.errstate(all="ignore"):
        gaps = norms(np.nan_to_num(found - near.values, nan=1e150, posinf=1e150, neginf=1e150))
        sizes = norms(near.values)
        rankings = map(np.nan_to_num, (gaps / near.condition, gaps / sizes, near.condition / sizes))
    chosen = {int(k) for x in rankings for k in np.argsort(-x, kind="stable")[:_EACH]}
    return sorted(chosen | set(np.linspace(0, len(found) - 1, _EACH).astype(int).tolist()))


def _delays(system: Data, rates: Array, near: Response) -> tuple[Array, Response]:
    """Which frequencies count, and their rough delays. Nobody asks how late a stop band is."""
    assert isinstance(system, TransferCoefficients)
    gains = np.nan_to_num(norms(near.values), posinf=0)
    seen = gains >= _STOP_BAND * gains.max()
    delays, condition = rough_delays(system, rates[seen] * float(system.dt))
    return seen, Response(delays[:, None, None], condition)


def _fits(found: Array, count: int, system: Data) -> bool:
    return found.shape == (count, *system.shape) and found.dtype.kind in "iufc" and count > 0


@np.errstate(all="ignore")
def of_frequencies(check: Check, system: Data, rates: Array, answer: Any) -> list[tuple[Case, Any]]:
    found, chosen = as_array(answer), list(range(min(len(rates), _EACH)))
    if fits := _fits(found, len(rates), system):
        near = Response.of(system, on_the_boundary(system, rates))
        if check.id in names_of(group_delay):
            seen, near = _delays(system, rates, near)
            rates, found = rates[seen], found[seen]
        chosen = _chosen(near, found)
    # Folding may have put half the sampling rate a rounding too high.
    rates = np.fmin(rates, np.pi / float(system.dt) * (1 - 2**-51)) if system.dt else rates
    kept = [k for k in chosen if check.admits((system, _exact(rates[[k]])))]
    case = system, _exact(rates[kept])
    return [(case, found[kept] if fits else answer)]


@np.errstate(all="ignore")
def of_points(check: Check, system: Data, points: Array, answer: Any) -> list[tuple[Case, Any]]:
    if not _fits(found := as_array(answer), len(points), system):
        return [((system, complex(points[0])), answer)]
    chosen = _chosen(Response.of(system, points), found)
    pairs: list[tuple[Case, Any]] = [((system, complex(points[k])), found[k]) for k in chosen]
    return [x for x in pairs if check.admits(x[0])] or pairs[:1]


def _exact(rates: Array) -> Frequencies:
    return Frequencies(map(Fraction, rates.tolist()))


# By operation.
PICKERS: dict[str, Callable[[Check, Data, Array, Any], list[tuple[Case, Any]]]] = {
    **dict.fromkeys(names_of(x_frequency_response, group_delay), of_frequencies),
    **dict.fromkeys(names_of(x_evaluate), of_points),
}
