"""Judges every sample that a filter gave: from rest, from a state, or forwards and backwards."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.check import Check
from lti_certify.compare.evidence import Samples
from lti_certify.compare.filtering import Sensitivity
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict
from lti_certify.core.floats import Array
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.engine.events import Account
from lti_certify.targets.questions import FilterRun, NotJudged, Part
from lti_certify.watching.judging.accounts import Flaw, apart
from lti_certify.watching.judging.filter_designs import rounding_remedy
from lti_certify.watching.judging.long_runs import WIDEST_BOUND, convolution
from lti_oracle import Poly, Sections, TransferCoefficients, filtered, impulse_samples

# Gives the outputs from rest, and a bound on their errors.
Runner: TypeAlias = Callable[[Array], tuple[Array, float]]

# More samples than these are quicker to convolve in floats.
_MOST_EXACT = 20_000
# Stands for the unknown past of a run that does not start from rest.
_PAST = 2**15
_BITS, _HUGE = 50, 1e150


@lru_cache(maxsize=16)
def _sensitivity(system: TransferCoefficients, count: int, arithmetic: str) -> Sensitivity:
    """The streams of a script use a few filters many times."""
    return Sensitivity(system, count)


def _require_in_range(samples: Array) -> None:
    if not (abs(samples) < _HUGE).all():
        raise NotJudged("its numbers are near overflow")


def _exactly(system: TransferCoefficients) -> Runner:
    return lambda inputs: (np.array(filtered(system.transfer_matrix(), inputs).outputs), 0.0)


def _in_floats(system: TransferCoefficients, count: int) -> Runner:
    kernel = np.array(impulse_samples(system.transfer_matrix(), count, _BITS) or [0.0])

    def run(inputs: Array) -> tuple[Array, float]:
        outputs, bound = convolution(kernel[:, None], inputs[:, None])
        return outputs, bound + 2.0**-_BITS * abs(kernel).sum() * abs(inputs).max()

    return run


def _free(system: TransferCoefficients, state: Array, count: int) -> Array:
    """Each stage is in transposed direct form II, whose state is a numerator over its poles."""
    stages = system.pairs()[0]
    if isinstance(system, Sections):
        stages = [(Poly(row[:3]), Poly(row[3:])) for row in system.rows.tolist()]
    top, bottom = Poly(0), Poly(1)
    for (num, den), own in zip(stages, state.tolist(), strict=True):
        top, bottom = top * num + Poly([*own, 0]) * den.coefficients()[0] * bottom, bottom * den
    free = TransferCoefficients([[top]], [[bottom]], 1).transfer_matrix()
    samples = np.array(impulse_samples(free, count, _BITS), float)
    return np.pad(
        samples, (0, count - len(samples)), "edge" if np.isnan(samples).any() else "constant"
    )


def _both_ways(sensitivity: Sensitivity, run: Runner, inputs: Array) -> tuple[Array, float]:
    """Each pass starts as if its first input had always been there."""
    ((num, den),), bound = sensitivity.system.pairs()[0], 0.0
    if not den(1):
        raise NotJudged("the filter has a pole at z = 1, and so no steady state to start from")
    for _ in range(2):
        _require_in_range(inputs)
        outputs, error = run(inputs - inputs[0])
        inputs = (outputs + float(num(1) / den(1)) * inputs[0])[::-1]
        bound = error + (bound and bound * 3 * sensitivity.gain)
    return inputs, bound


def _compared(
    sensitivity: Sensitivity, run: Runner, given: FilterRun, k: int
) -> tuple[Array, Array, float]:
    """Of one channel: what it gave, what is right, and a bound on the error of that.

    The last state is judged by the outputs that it would go on to give.
    """
    system, inputs, found = sensitivity.system, given.inputs[k], given.outputs[k]
    if given.padding is not None:
        wanted, bound = _both_ways(sensitivity, run, inputs)
        return found, wanted[given.padding : len(wanted) - given.padding], bound
    if given.last is not None:
        found = np.append(found, _free(system, given.last[k], given.last[k].size))
        inputs = np.pad(inputs, (0, given.last[k].size))
    wanted, bound = run(inputs)
    return (
        found,
        wanted + (0 if given.first is None else _free(system, given.first[k], len(wanted))),
        bound,
    )


def _flaw(
    sensitivity: Sensitivity, given: FilterRun, k: int, found: Array, wanted: Array
) -> Flaw | None:
    # Nothing is left to compare once an unstable filter has overflowed.
    end = int(np.append(abs(wanted) < _HUGE, False).argmin()) or 1
    found, wanted, reach = found[:end], wanted[:end], abs(given.inputs[k]).max()
    if has_past := given.first is not None or given.padding is not None:
        reach *= 1 if given.padding is None else 3 * sensitivity.gain
        reach = max(reach, abs(wanted).max() / (sensitivity.gain or 1))
    if (graded := sensitivity.grade(found, wanted, reach, has_past)) is None:
        return None
    gaps = np.nan_to_num(abs(found - wanted), nan=np.inf, posinf=np.inf)
    count = given.outputs.shape[1]
    at = int((gaps[:count] if gaps[:count].max() > gaps.max() * VISIBLE else gaps).argmax())
    theirs, ours = apart(found[at], wanted[at])
    where = f"at sample {at:,}" + f" of channel {k}" * (len(given.inputs) > 1)
    opening = "gave" if at < count else "gave a last state that leads to"
    is_rounding = graded.verdict is not Verdict.WRONG and graded.forward_error > VISIBLE
    judgement = Judgement(
        Verdict.WRONG if is_rounding else graded.verdict,
        Reason.SENSITIVE if is_rounding else Reason.VALUE,
        f"{ours} {where}",
        f"{theirs} {where}",
        graded.error or None,
        evidence=Samples(wanted[:, None, None], found.real[:, None, None], 1, "Output", False),
        forward_error=graded.forward_error,
    )
    text = f"{opening} the output {theirs} {where}. Its coefficients give {ours}."
    text += " They are not stable." * (not sensitivity.is_stable)
    return judgement, Account(Part.OUTPUT, text, rounding_remedy(sensitivity.system) * is_rounding)


@np.errstate(all="ignore")
def judge(check: Check, case: Case, given: FilterRun) -> Flaw | None:
    """The first channel that is wrong, or else one that is inaccurate."""
    system, (channels, count), mild = case[0], given.inputs.shape, None
    assert isinstance(system, TransferCoefficients)
    if given.outputs.shape != (channels, count - 2 * (given.padding or 0)):
        judgement = Judgement(Verdict.WRONG, Reason.SHAPE, "an output for each input", "others")
        return judgement, Account(Part.OUTPUT)
    count += 0 if given.last is None else given.last[0].size
    sensitivity = _sensitivity(system, count, precision().name)
    if sensitivity.is_stable and (given.first is not None or given.padding is not None):
        sensitivity = _sensitivity(system, max(count, _PAST), precision().name)
    is_long = given.inputs.size > _MOST_EXACT and sensitivity.is_stable
    quick = _in_floats(system, count) if is_long else _exactly(system)
    for k in range(channels):
        found, wanted, bound = _compared(sensitivity, quick, given, k)
        if bound > WIDEST_BOUND * abs(wanted).max():
            found, wanted, bound = _compared(sensitivity, _exactly(system), given, k)
        # What the reference cannot tell from right counts as right.
        flaw = _flaw(
            sensitivity, given, k, np.where(abs(found - wanted) <= bound, wanted, found), wanted
        )
        if flaw and flaw[0].verdict is Verdict.WRONG:
            return flaw
        _require_in_range(wanted)
        mild = mild or flaw
    return mild
