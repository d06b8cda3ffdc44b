"""One plain sentence for a finding, made of its measured error and its trigger."""

import math

from lti_certify.cases.labels import Label
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.concluding.reach import METHOD
from lti_certify.engine.events import Finding

_FIGURES = Reason.RISE_TIME, Reason.SETTLING_TIME, Reason.OVERSHOOT, Reason.FINAL_VALUE
_FAINT = 1e-5
_SYMPTOMS = {
    Reason.BOUNDARY_CALLED_STABLE: "calls a pole on the boundary stable",
    Reason.CHANGED_ARGUMENT: "overwrites its argument",
    Reason.CHANGED_EARLIER_RESULT: "overwrites an earlier result",
    Reason.DEPENDS_ON_EARLIER_CALL: "depends on an earlier call",
    Reason.OFF_MODEL: "leaves its model",
    Reason.DESIGN: "differs visibly from its model, through rounding that this design allows",
    Reason.WRAP_AROUND: "wraps around when it overflows",
    Reason.OVERFLOW: "overflows within its input limits",
    Reason.OVERFLOW_OSCILLATION: "does not come to rest after an overload",
    Reason.PAST_LIMITS: "passes the limits of its output",
    Reason.NO_RECOVERY: "does not follow its model again after a limit",
    Reason.WINDUP: "winds up at a limit",
    Reason.DT: "has the wrong sampling period",
    Reason.EQUAL_VALUES_DROPPED: "drops too many states",
    Reason.EXIT: "kills the process",
    Reason.FINITE: "is finite but should be infinite",
    Reason.FINITE_ENTRY_LOST: "is infinite in an entry that has no pole",
    Reason.IMPOSSIBLE: "is an impossible number",
    Reason.INFINITE: "is infinite but should be finite",
    Reason.INFINITE_FOR_UNSTABLE: "is infinite but should be finite",
    Reason.INVENTED_DEGENERACY: "takes a sound mode for a hidden one",
    Reason.MALFORMED: "is not of the kind asked for",
    Reason.MISSED_DEGENERACY: "misses a hidden mode",
    Reason.MISSED_VISIBLE_DEGENERACY: "misses a hidden mode",
    Reason.NEARBY_ZERO: "has the wrong number of zeros",
    Reason.NO_GAIN_EXISTS: "returns a gain where none exists",
    Reason.NOT_COPRIME: "is not coprime",
    Reason.NOT_FINITE: "is NaN or infinite",
    Reason.NOT_IN_FORM: "is not in that form",
    Reason.NOT_REAL: "is complex",
    Reason.NOT_REPEATABLE: "differs from call to call",
    Reason.NOT_STABILIZING: "does not stabilize the loop",
    Reason.PHANTOM_CROSSING: "comes from a crossing that does not exist",
    Reason.PHANTOM_ZERO: "has a huge zero that the system lacks",
    Reason.CANCELLED_POLE: "is NaN where a pole cancels",
    Reason.POLE_MISSED: "is finite at a pole",
    Reason.PROTOCOL: "gives no readable reply",
    Reason.SHAPE: "has the wrong shape",
    Reason.STABLE_CALLED_UNSTABLE: "says unstable but should say stable",
    Reason.TIMEOUT: "does not return in time",
    Reason.TOO_FEW: "is too short",
    Reason.TOO_MANY: "is too long",
    Reason.UNSTABLE_CALLED_STABLE: "says stable but should say unstable",
}
_ADJECTIVES = {
    Label.LARGE: "large",
    Label.SLOW_DYNAMICS: "slow",
    Label.FAST_DYNAMICS: "fast",
    Label.STIFF: "stiff",
    Label.BADLY_SCALED: "badly scaled",
    Label.STABLE: "stable",
    Label.IMPROPER: "improper",
    Label.RANK_DEFICIENT: "rank-deficient",
    Label.NON_SQUARE: "non-square",
    Label.MULTIVARIABLE: "multivariable",
    Label.SCALAR: "scalar",
    Label.CONTINUOUS: "continuous",
    Label.DISCRETE: "discrete",
}
_FEATURES: dict[str, str] = {
    Label.BOUNDARY_POLE: "a pole on the stability boundary",
    Label.DEFECTIVE_POLE: "a Jordan block",
    Label.FEEDTHROUGH: "feedthrough",
    Label.ALGEBRAIC_LOOP: "an algebraic loop",
    Label.NEGATIVE_GAIN: "a negative DC gain",
    Label.OTHER_PERIOD: "dt other than 1",
    Label.POLE_AT_ZERO: "a pole at a zero",
    Label.SHARED_DYNAMICS: "shared poles",
    Label.SEVERAL_INVARIANT_FACTORS: "several invariant factors",
}
_IMPLIES: dict[str, str] = {
    Label.OTHER_PERIOD: Label.DISCRETE,
    Label.NON_SQUARE: Label.MULTIVARIABLE,
    Label.DEFECTIVE_POLE: Label.REPEATED_POLE,
    Label.STATIC_GAIN: Label.FEEDTHROUGH,
    Label.ALGEBRAIC_LOOP: Label.FEEDTHROUGH,
}
_GIVEN_AS = {"integer": ", given as integers", "column-major": ", given in Fortran order"}


def subject_of(operation: str, part: str = "") -> str:
    whole = (operation in CHECKS and CHECKS[operation].title) or operation
    return part[:1].upper() + part[1:] or whole


def title(finding: Finding) -> str:
    name = finding.operation
    subject = subject_of(name, finding.account.part)
    if finding.judgement.reason in _FIGURES:
        subject = finding.judgement.reason.replace("-", " ").capitalize()
    subject = name if finding.is_own else subject
    recipe = " by our recipe" * bool(finding.recipe)
    given = _GIVEN_AS.get(finding.numbers, "")
    return f"{subject}{recipe} {_symptom(finding)}{_circumstance(finding)}{given}"


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _percent(part: float) -> str:
    return f"{100 * part:.0f}%" if part >= 0.1 else f"{100 * part:.2g}%"


def size_text(part: float) -> str:
    """Of a relative error. It follows "off by"."""
    if part >= 9:
        return f"a factor of {part:.2g}"
    return _percent(part) if part > _FAINT else f"{part:.1e} of its size"


def miss(judgement: Judgement) -> float | None:
    """The relative error. For one number, it is that of the two numbers that are shown."""
    wanted, found = _number(judgement.expected), _number(judgement.observed)
    error = judgement.forward_error
    if error and wanted and found is not None:
        error = abs(found / wanted - 1)
    return error if error and math.isfinite(error) else None


def _symptom(finding: Finding) -> str:
    judgement = finding.judgement
    if judgement.reason == Reason.EXCEPTION:
        error = finding.symptom.raised
        return f"raises {error if error.isidentifier() and error != 'error' else 'an error'}"
    wanted, found = _number(judgement.expected), _number(judgement.observed)
    if wanted is not None and found is not None and (said := _against(wanted, found)):
        return said
    if finding.check.startswith("well-posedness") and judgement.reason == Reason.MISSED_DEGENERACY:
        return "is ill-posed and not refused"
    if judgement.reason in _SYMPTOMS:
        return _SYMPTOMS[judgement.reason]
    if (size := miss(judgement)) is None:
        return "is wrong"
    return f"is off by {size_text(size)}" if size > _FAINT else "loses digits"


def _against(wanted: float, found: float) -> str | None:
    """For an answer that is one number."""
    if not math.isfinite(wanted + found) or not wanted * found or wanted % 1 == found % 1 == 0:
        words = {"inf": "infinite", "-inf": "infinite", "nan": "NaN"}
        ours, theirs = (words.get(text := f"{x:.4g}", text) for x in (wanted, found))
        return None if ours == theirs else f"is {theirs} instead of {ours}"
    ratio = found / wanted
    if ratio < 0:
        return "has the wrong sign"
    side = "large" if ratio > 1 else "small"
    if not 0.1 < ratio < 2:
        return f"is {max(ratio, 1 / ratio):.2g} times too {side}"
    return f"is {_percent(abs(ratio - 1))} too {side}" if abs(ratio - 1) > _FAINT else None


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _circumstance(finding: Finding) -> str:
    implied = {_IMPLIES.get(x) for x in finding.reach.trigger}
    trigger = [x for x in finding.reach.trigger if x not in implied]
    adjectives = [word for label, word in _ADJECTIVES.items() if label in trigger]
    method = "".join(f' ("{x.removeprefix(METHOD)}")' for x in trigger if x.startswith(METHOD))
    features = [
        _FEATURES.get(x, _with_article(x))
        for x in trigger
        if x not in (*_ADJECTIVES, Label.STATIC_GAIN) and not x.startswith(METHOD)
    ]
    has_system = any(hasattr(x, "dt") for x in finding.input.values())
    if not (adjectives or features or Label.STATIC_GAIN in trigger):
        is_ordinary = has_system and finding.reach.ordinary_rate
        return " for an ordinary system" * bool(is_ordinary) + method
    noun = "static gain" if Label.STATIC_GAIN in trigger else "system" if has_system else "problem"
    having = f" with {' and '.join(features)}" * bool(features)
    return f" for {_with_article(' '.join([*adjectives, noun]))}{having}{method}"
