"""Judges the value at s = 0 or z = 1, where the data may have a pole."""

from dataclasses import replace

import numpy as np

from lti_certify.judge import patterns
from lti_certify.judge.answers import Answer
from lti_certify.judge.floats import Array, Data, array, array_text
from lti_certify.judge.points import written_poles
from lti_certify.judge.precision import precision
from lti_certify.judge.sensitivity import Response
from lti_certify.judge.values import exact_values, halfway, judge_value, matrix_probe
from lti_certify.judge.verdicts import PASSED, VISIBLE, Judgement, Probe, Verdict, worst
from lti_oracle import Matrix, StateSpace, TransferCoefficients


def has_pole_at_rest(system: Data) -> bool:
    """As written, so that a hidden or cancelled pole counts."""
    return any(poly(system.dc_point) == 0 for poly in written_poles(system))


def values_at_rest(system: Data) -> Array:
    """Infinite in the entries with a pole there."""
    written = TransferCoefficients.of(system.transfer_matrix())
    return np.asarray(exact_values(written, np.array([complex(system.dc_point)]))[0])


def judge_dcgain(answer: Answer[Array], system: Data) -> Judgement:
    point = complex(system.dc_point)
    if not has_pole_at_rest(system):
        return judge_value(answer, system, point)
    places = list(np.ndindex(*system.shape))
    parts, wanted = [patterns.entry_part(system, i, j) for i, j in places], values_at_rest(system)
    judgement = worst(
        _judge_entry(
            Answer(f"entry({answer.name}, {i}, {j})", answer.value[i, j]),
            wanted[i, j],
            part,
            system,
            wanted,
        )
        for (i, j), part in zip(places, parts, strict=True)
    )
    if judgement.verdict is Verdict.PASS:
        return PASSED
    return replace(judgement, expected=array_text(wanted), observed=array_text(answer.value))


def judge_exact_dcgain(answer: Answer[Matrix], system: Data) -> Judgement:
    wanted = system.transfer_matrix().evaluate(system.dc_point)[0]
    if answer.value == wanted:
        return PASSED
    probe = matrix_probe(answer.name, array(wanted), array(answer.value))
    return Judgement(Verdict.WRONG, "value", str(wanted), str(answer.value), probe=probe)


def _judge_entry(
    answer: Answer[Array], wanted: Array, part: Data, system: Data, whole: Array
) -> Judgement:
    point, found = system.dc_point, answer.value
    # Unless zeros in the data display the pole, rounding moves it and any value may come out.
    displayed = point in patterns.isolated_poles(system if isinstance(part, StateSpace) else part)
    if np.isinf(wanted):
        return _judge_infinite(answer, part, displayed)
    probe = halfway(answer.name, np.asarray(wanted), found)
    if has_pole_at_rest(part):
        if abs(found - wanted) <= precision().nearby * (abs(wanted) or 1):
            return PASSED
        return Judgement(Verdict.ILL_POSED, "cancelled-pole", probe=probe)
    # Entries share the rounding of a solve, whose size the other entries show.
    size = abs(whole[np.isfinite(whole)]).max()
    if np.isfinite(found):
        if abs(found - wanted) <= precision().nearby * (size or 1) and isinstance(part, StateSpace):
            return PASSED
        judgement = judge_value(Answer(answer.name, np.reshape(found, (1, 1))), part, point)
    else:
        judgement = Judgement(Verdict.WRONG, "finite-entry-lost", probe=probe)
    if judgement.verdict is not Verdict.WRONG or not isinstance(part, StateSpace):
        return judgement
    if displayed and np.isinf(whole).any() and not np.isfinite(found):
        return judgement
    if displayed and _poles_at_rest(system) == list(patterns.isolated_poles(system)).count(point):
        if np.isfinite(found) and abs(found) * precision().nearby < (size or 1):
            return judgement
        return judgement.because(Verdict.INACCURATE, "hidden-pole")
    return judgement.because(Verdict.ILL_POSED, "cancelled-pole")


def _poles_at_rest(system: Data) -> int:
    factors = written_poles(system)[0].factors()
    return sum(power for factor, power in factors if factor(system.dc_point) == 0)


def _judge_infinite(answer: Answer[Array], part: Data, displayed: bool) -> Judgement:
    """Infinity, NaN and a huge number all say that there is a pole."""
    if not np.isfinite(answer.value):
        return PASSED
    point = part.dc_point
    others = [abs(complex(x) - point) for x in part.transfer_matrix().poles()]
    step = min(filter(None, others), default=1) * VISIBLE
    near = abs(exact_values(part, np.array([point + step * 1j]))).item()
    if abs(answer.value) >= near:
        return PASSED
    probe = Probe(f"is_beyond({answer.name}, {near:.3g})", True)
    if displayed:
        return Judgement(Verdict.WRONG, "pole-missed", probe=probe)
    slack = Response.of(part, np.array([point + step * 1j])).slack.item()
    # A simple pole makes every nearby value huge. A multiple one can split, and its parts cancel.
    if _poles_at_rest(part) == 1 and slack * precision().nearby < near:
        return Judgement(Verdict.INACCURATE, "missed-degeneracy", probe=probe)
    return Judgement(Verdict.ILL_POSED, "near-pole", probe=probe)
