"""Says what a call gave and what is right, in the numbers that its user looks at."""

import math
from typing import Any, TypeAlias

import numpy as np

from lti_certify.cases.arguments import Case, systems_of
from lti_certify.checks.operation import names_of
from lti_certify.compare.answers import as_array
from lti_certify.compare.evidence import Places, Samples, Systems
from lti_certify.compare.grading import forward_errors
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, order
from lti_certify.core.points import (
    modes,
    on_boundary,
    points_around,
    signed_distances,
    written_poles,
)
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_certify.engine.events import Account
from lti_certify.operations.dcgain import has_pole_at_rest, values_at_rest, x_dcgain
from lti_certify.operations.evaluate import x_evaluate
from lti_certify.operations.frequency_response import x_frequency_response
from lti_certify.operations.group_delay import group_delay
from lti_certify.operations.lqe import lqe
from lti_certify.operations.lqr import lqr
from lti_certify.operations.place import place
from lti_certify.operations.zeros import ss_zeros, tf_zeros
from lti_certify.targets.questions import Part
from lti_certify.watching.judging.sweeps import on_the_boundary
from lti_oracle import TransferCoefficients, TransferMatrix

Flaw: TypeAlias = tuple[Judgement, Account]

IN_SINGLE = "Single precision cannot hold this. Convert the data to float64."
_MOST_LISTED, _MOST_STATES = 6, 40


def _text(values: Any, digits: int) -> str:
    given = np.squeeze(np.asarray(values, complex))
    if given.ndim:
        return f"[{', '.join(_text(x, digits) for x in given)}]"
    real, imag = (float(f"{x:.{digits}g}") + 0.0 for x in (given.real, given.imag))
    width = max(digits, 6)
    if not imag or not np.isfinite(real):
        return f"{real:.{width}g}"
    return f"{real:.{width}g} {'-' if imag < 0 else '+'} {abs(imag):.{width}g}j"


def apart(found: Any, wanted: Any, digits: int = 4) -> tuple[str, str]:
    """Both, with so many digits, or with as many more as tell them apart."""
    pairs = ((_text(found, k), _text(wanted, k)) for k in range(digits, 18))
    return next((x for x in pairs if x[0] != x[1]), (_text(found, 4), _text(wanted, 4)))


def flaw(
    part: Part,
    wanted: Any,
    found: Any,
    text: str,
    forward_error: float | None = None,
    remedy: str = "",
) -> Flaw:
    """Of a part that no operation defines."""
    ours, theirs = (x if isinstance(x, str) else array_text(x) for x in (wanted, found))
    reason = Reason(part.name.lower().replace("_", "-"))
    judgement = Judgement(Verdict.WRONG, reason, ours, theirs, forward_error=forward_error)
    return judgement, Account(part, text, remedy)


def off_number(part: Part, noun: str, wanted: float, found: float, unit: str = "") -> Flaw:
    theirs, ours = apart(found, wanted)
    forward_error = abs(found / wanted - 1) if wanted and math.isfinite(wanted + found) else None
    text = f"gave {noun} of {theirs}{unit}. It is {ours}{unit}."
    return flaw(part, wanted, found, text, forward_error)


def _shown(found: Array, wanted: Array) -> tuple[str, str, str]:
    """Of a long array, only the worst entry, with its index as the third."""
    if wanted.size <= _MOST_LISTED:
        return *apart(found, wanted), ""
    gaps = np.nan_to_num(abs(found - wanted), nan=np.inf)
    at = np.unravel_index(gaps.argmax(), gaps.shape)
    index = [int(k) for k, size in zip(at, gaps.shape, strict=True) if size > 1]
    return *apart(found[at], wanted[at]), f" in entry {index}"


def asked_points(operation: str, case: Case) -> Array | None:
    """At which the answer is the system's value."""
    if operation not in names_of(x_frequency_response, x_evaluate, x_dcgain):
        return None
    (system,) = systems_of(case)
    if operation in names_of(x_frequency_response):
        return on_the_boundary(system, np.array(case[1], float))
    return np.array([case[1] if len(case) > 1 else system.dc_point], complex)


def values_at(system: Data, points: Array) -> Array:
    """Exact. A pole at rest makes only the entries infinite that have it."""
    is_at_rest = points.tolist() == [system.dc_point] and has_pole_at_rest(system)
    return values_at_rest(system)[None] if is_at_rest else exact_values(system, points)


def pointwise_misses(found: Array, wanted: Array) -> Array:
    return np.concatenate(
        [forward_errors(x[None], y[None]) for x, y in zip(found, wanted, strict=True)]
    )


def _frequency(system: Data | TransferMatrix, point: complex) -> str:
    if not system.dt:
        return f"{point.imag:.4g} rad/s"
    unit = "rad/sample" if system.dt == 1 else "rad/s"
    return f"{np.angle(point) / float(system.dt):.4g} {unit}"


def band(system: Data, points: Array) -> str:
    first, last = (_frequency(system, x) for x in (points[0], points[-1]))
    return f"at {first}" if first == last else f"from {first.split()[0]} to {last}"


def _of_values(operation: str, system: Data, points: Array, found: Array) -> str:
    seen = pointwise_misses(found, wanted := values_at(system, points))
    at = int(np.flatnonzero(seen >= seen.max() / 2)[0])
    theirs, ours, entry = _shown(found[at], wanted[at])
    if operation in names_of(x_dcgain):
        return f"gave a DC gain of {theirs}{entry}. It is {ours}."
    if operation in names_of(x_evaluate):
        return f"gave {theirs}{entry} at {_text(points[at], 4)}. It is {ours}."
    text = f"gave {theirs}{entry} at {_frequency(system, points[at])}. It is {ours}."
    off = points[seen > VISIBLE]
    return (
        text + f" The response is off {band(system, off)}." * (len(off) > 1) if len(off) else text
    )


def _of_samples(samples: Samples, noun: str) -> str:
    wanted, found, period = samples[:3]
    worst, last = int(forward_errors(found, wanted, floor=1).argmax()), len(wanted) - 1
    theirs, ours, entry = _shown(found[worst], wanted[worst])
    text = f"gave the {noun} {theirs}{entry} at {worst * period:.4g} s. It is {ours}."
    if worst != last and forward_errors(found[[last]], wanted[[last]])[0] > VISIBLE:
        theirs, ours, entry = _shown(found[last], wanted[last])
        text += f" The last {noun} is {ours}{entry}, not {theirs}."
    return text


def _of_places(places: Places, noun: str, discrete: bool) -> str:
    wanted, found = places
    if len(wanted) != len(found) or not len(found):
        return ""
    # The poles of a sampled system crowd near z = 1.
    digits = 7 if discrete else 4
    if len(found) <= _MOST_LISTED // 2:
        theirs, ours = apart(np.sort_complex(found), np.sort_complex(wanted), digits)
        text = f"gave the {noun}s {theirs}. They are {ours}."
        text = text if len(found) > 1 else f"gave the {noun} {theirs}. It is {ours}."
    else:
        gaps = abs(found[:, None] - wanted)
        if not gaps.min(axis=1).any():
            return ""
        theirs, ours = apart(
            found[k := gaps.min(axis=1).argmax()], wanted[gaps[k].argmin()], digits
        )
        text = f"gave the {noun} {theirs}. The nearest true one is {ours}."
    worst_wanted, worst_found = (signed_distances(x, discrete).max() for x in places)
    if noun == "pole" and worst_wanted < 0 <= worst_found:
        text += " So a stable system has turned unstable."
    return text


def _is_stable(system: Data | TransferMatrix) -> bool:
    written = TransferCoefficients.of(system) if isinstance(system, TransferMatrix) else system
    return all(map(written.stability_region.is_stable, written_poles(written)))


def turned_unstable(systems: Systems) -> bool:
    return not all(map(_is_stable, systems.observed)) and _is_stable(systems.expected)


def _of_systems(systems: Systems) -> str:
    """By the DC gain if that shows it, and otherwise by the worst frequency."""
    expected, terms = systems
    if any(order(x) > _MOST_STATES for x in terms):
        return ""
    discrete = bool(expected.dt)
    around = on_boundary(points_around(modes(terms[0]), discrete), discrete)
    points = np.append(complex(expected.dc_point), around[around.imag > 0])
    wanted = exact_values(expected, points)
    found = np.sum([exact_values(x, points) for x in terms], axis=0)
    seen = forward_errors(found, wanted)
    at = 0 if pointwise_misses(found[:1], wanted[:1])[0] > VISIBLE else int(seen.argmax())
    if seen[at] <= VISIBLE and at:
        return ""
    theirs, ours, entry = _shown(found[at], wanted[at])
    what = f"response at {_frequency(expected, points[at])}" if at else "DC gain"
    text = f"gave a system whose {what} is {theirs}{entry}. It should be {ours}."
    if turned_unstable(systems):
        text += " The system is stable, and has turned unstable."
    return text


def of_evidence(
    operation: str, case: Case, answer: Any, judgement: Judgement, noun: str = "output"
) -> str:
    """Empty where the finding's title says it as well."""
    systems, found = systems_of(case), as_array(answer)
    if judgement.reason == Reason.SHAPE:
        return ""
    if operation in names_of(group_delay) and judgement.forward_error:
        (ours, where), (theirs, _) = (
            x[1:].split("] ") for x in (judgement.expected, judgement.observed)
        )
        theirs, ours = apart(complex(theirs), float(ours))
        return f"gave a delay of {theirs} {where}. It is {ours}."
    with np.errstate(all="ignore"):
        if (points := asked_points(operation, case)) is not None:
            shape = len(points), *systems[0].shape
            is_read = found.size == np.prod(shape) and found.dtype.kind in "iufc"
            return (
                _of_values(operation, systems[0], points, found.reshape(shape)) if is_read else ""
            )
        match judgement.evidence:
            case Samples() as samples:
                return _of_samples(samples, noun)
            case Places() as places:
                kind = "zero" if operation in names_of(ss_zeros, tf_zeros) else "pole"
                text = _of_places(places, kind, any(x.dt for x in systems))
                is_gain = operation in names_of(lqr, lqe, place)
                return text.replace("gave ", "gave a gain whose loop has ", is_gain)
            case Systems() as both:
                return _of_systems(both)
    return ""
