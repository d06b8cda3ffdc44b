"""Judges a filter that was designed or converted, where it is used: on the axis or the circle.

An error shows beside the peak gain. Nobody minds that a stop band is a little less deep.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from lti_certify.cases import filters
from lti_certify.cases.arguments import Case, systems_of
from lti_certify.cases.arguments.points import RootList
from lti_certify.checks.check import Check
from lti_certify.compare.evidence import Systems
from lti_certify.compare.grading import grade
from lti_certify.compare.response import Response, storage_condition
from lti_certify.compare.same_filter import ON_BOUNDARY, band_points
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, quotient
from lti_certify.core.points import roots_of, rough_roots, signed_distances
from lti_certify.core.precision import SINGLE, precision
from lti_certify.core.reasons import Reason
from lti_certify.engine.events import Account
from lti_certify.operations.sections import factored_stages
from lti_certify.targets.questions import Filter, NotJudged, Part
from lti_certify.watching.judging.accounts import IN_SINGLE, Flaw, apart
from lti_oracle import Poly, Sections, TransferCoefficients

_ACROSS, _HIGHEST = 33, 100
_CURE = 'Second-order sections cure it: design with output="sos", and run sosfilt or sosfiltfilt.'


def rounding_remedy(system: TransferCoefficients) -> str:
    if precision() is SINGLE:
        cause = IN_SINGLE
    elif isinstance(system, Sections):
        cause = "Even sections cannot hold these poles. Lower the sampling rate first."
    else:
        cure = _CURE if system.dt else 'Keep its zeros and poles, with output="zpk".'
        cause = f"One polynomial cannot hold poles that lie this close together. {cure}"
    return f"Rounding is to blame. {cause}"


def _written(stages: list[filters.Stage], dt: Fraction) -> TransferCoefficients:
    if dt and all(num.degree() <= den.degree() <= 2 for num, den in stages):
        return filters.sections_of(stages, dt)
    return filters.product_of(stages, dt)


def _given(case: Case) -> tuple[list[filters.Stage], Fraction]:
    """And the period."""
    match case:
        case RootList() as zeros, RootList() as poles, Fraction() as gain, *period:
            return factored_stages(zeros, poles, gain), Fraction(period != [0])
    (system,) = systems_of(case)
    assert isinstance(system, TransferCoefficients)
    return system.stages() if isinstance(system, Sections) else system.pairs()[0], system.dt


def _found(found: Any) -> list[filters.Stage]:
    if isinstance(found, tuple):
        zeros, poles = (RootList(x.tolist()) for x in found[:2])
        return factored_stages(zeros, poles, Fraction(found[2].item()))
    return [(Poly(np.ravel(num).tolist()), Poly(np.ravel(den).tolist())) for num, den in found]


def _asked_for(
    order: int, edges: list[float], rate: float | None, band: str
) -> list[filters.Stage]:
    exact = [filters.warped(x, Fraction(rate)) if rate else x for x in map(Fraction, edges)]
    return filters.butterworth_stages(order, exact, band, is_analog=not rate)


def _at_worst(
    point: complex, found: complex, wanted: complex, unit: tuple[float, str]
) -> tuple[str, str, str]:
    """What is off, and its two values."""
    rate = np.angle(point) if unit[1] != "rad/s" else point.imag
    is_gain = abs(abs(found) - abs(wanted)) > abs(found - wanted) / 2
    theirs, ours = (
        apart(abs(found), abs(wanted)) if is_gain else apart(*np.real_if_close([found, wanted]))
    )
    return f"{'gain' if is_gain else 'response'} at {rate * unit[0]:.4g} {unit[1]}", theirs, ours


@np.errstate(all="ignore")
def judge(check: Check, case: Case, answer: Filter) -> Flaw | None:
    (given, dt), stored = _given(case), _found(answer.found)
    if sum(den.degree() for _, den in given) > _HIGHEST:
        raise NotJudged(f"the system has more than {_HIGHEST} states")
    stages = _asked_for(*answer.request) if answer.request else given
    right, found, discrete = filters.product_of(stages, dt), _written(stored, dt), bool(dt)
    poles: Array = rough_roots(den for _, den in stages)
    points = band_points(poles, discrete, _ACROSS)
    wanted, values = (exact_values(x, points).ravel() for x in (right, found))
    gaps = np.nan_to_num(abs(values - wanted), nan=np.inf, posinf=np.inf)
    seen, condition = (
        quotient(gaps, abs(wanted).max()),
        Response.of(written := _written(given, dt), points).condition,
    )
    if not isinstance(found, Sections):
        condition = condition + storage_condition(right, points)
    graded = grade(gaps, seen, condition)
    must_be_stable = (
        answer.is_design or (signed_distances(poles, discrete) < -ON_BOUNDARY * abs(poles)).all()
    )
    unstable = [x for _, x in stored if must_be_stable and not found.stability_region.is_stable(x)]
    if graded.verdict is Verdict.PASS and not unstable:
        return None
    is_off = bool(unstable) or seen.max() > VISIBLE
    is_rounding = is_off and graded.verdict is not Verdict.WRONG
    at = int(np.flatnonzero(seen >= seen.max() / 2)[0])
    unit = (
        (answer.rate / (2 * np.pi), "Hz") if answer.rate else (1, "rad/sample" if dt else "rad/s")
    )
    what, theirs, ours = _at_worst(points[at], values[at], wanted[at], unit)
    text = f"gave a filter whose {what} is {theirs}. It should be {ours}."
    if unstable:
        places = roots_of(unstable)
        pole = apart(places[signed_distances(places, discrete).argmax()], np.nan, 7)[0]
        text = f"gave a filter that is unstable, with a pole at {pole}."
    judgement = Judgement(
        Verdict.WRONG if is_off else graded.verdict,
        Reason.SENSITIVE if is_rounding else Reason.VALUE,
        f"{what}: {ours}",
        f"{what}: {theirs}",
        graded.error or None,
        evidence=Systems(_written(stages, dt), (found,)),
        forward_error=float(seen.max()),
    )
    remedy = rounding_remedy(written if isinstance(found, Sections) else found)
    return judgement, Account(Part.FILTER, text, remedy * is_rounding)
