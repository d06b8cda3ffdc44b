"""Holds a margin or a pole that rests on `pade` against the same loop with its true dead time."""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.bundled import without_form
from lti_certify.checks.check import Check
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.operations.margins import Factor, centres
from lti_certify.targets.questions import NotJudged, Part, static
from lti_certify.watching.judging.accounts import Flaw, apart, flaw
from lti_certify.watching.judging.cases import written_pair
from lti_oracle import (
    Delayed,
    Poly,
    QuasiPolynomial,
    RationalFunction,
    TransferMatrix,
    gain_margins,
    nyquist_count,
    phase_margins,
    stability_margin,
)

# A polynomial for each delay; and a numerator and a denominator, in which nothing has cancelled.
_Sum: TypeAlias = dict[Fraction, Poly]
_Ratio: TypeAlias = tuple[_Sum, _Sum]

_NOW = Fraction(0)
_UNFOLLOWED = "it rests on pade, in a form that the judge cannot hold against the true delay"
_REMEDY = 'Raise the order of pade, or give the loop with exp(-L*s) to "lti-oracle verify".'
# Rounding moves a pole on the axis by less than this part of the largest.
_ON_AXIS = 1e-9


class Formula(NamedTuple):
    """How a system was made: a rule and its operands, a `system`, or a `pade` and its delay."""

    rule: str
    terms: tuple[Any, ...] = ()
    depth: int = 0


UNKNOWN = Formula("unknown")


class Locus(NamedTuple):
    """The poles of a closed loop for each gain."""

    gains: Any
    poles: Any


def _products(*pairs: tuple[_Sum, _Sum]) -> _Sum:
    total: _Sum = defaultdict(Poly)
    for a, b in pairs:
        for (first, p), (second, q) in product(a.items(), b.items()):
            total[first + second] += p * q
    return {delay: poly for delay, poly in total.items() if poly}


def _series(*chain: _Ratio) -> _Ratio:
    return reduce(lambda a, b: (_products((a[0], b[0])), _products((a[1], b[1]))), chain)


def _cancelled(ratio: _Ratio) -> _Ratio:
    common = reduce(Poly.gcd, (x for part in ratio for x in part.values()))
    num, den = ({delay: x // common for delay, x in part.items()} for part in ratio)
    return num, den


# By operation.
RULES: dict[str, Callable[..., _Ratio]] = {
    **dict.fromkeys(("series", "scale", "to_ss", "to_tf"), _series),
    "parallel": lambda a, b: (_products((a[0], b[1]), (b[0], a[1])), _products((a[1], b[1]))),
    "feedback": lambda a, b: (_products((a[0], b[1])), _products((a[1], b[1]), (a[0], b[0]))),
    "inverse": lambda a: a[::-1],
    "negative": lambda a: ({delay: -x for delay, x in a[0].items()}, a[1]),
    "minreal": _cancelled,
}
# By operation: the true figure, its unit, and whether two are alike to the eye.
_MARGINS: dict[str, tuple[Callable[[Delayed], float], str, Callable[[float, float], bool]]] = {
    "gain_margin": (lambda x: [*centres(gain_margins(x)), math.inf][0], "", Factor.are_alike),
    "phase_margin": (
        lambda x: [*centres(phase_margins(x)), math.inf][0],
        "°",
        lambda a, b: a == b or abs((a - b + 180) % 360 - 180) <= VISIBLE * max(min(abs(b), 180), 1),
    ),
    "stability_margin": (
        lambda x: centres([stability_margin(x)])[0],
        "",
        lambda a, b: math.isclose(a, b, rel_tol=VISIBLE),
    ),
    "nyquist_count": (nyquist_count, "", lambda a, b: a == b),
}
FIGURES = "poles", *_MARGINS


def _value(formula: Formula, is_true: bool, known: dict[int, _Ratio]) -> _Ratio:
    if id(formula) in known:
        return known[id(formula)]
    if formula.rule == "pade" and is_true:
        return {Fraction(formula.terms[1]): Poly(1)}, {_NOW: Poly(1)}
    if formula.rule in ("pade", "system"):
        num, den = written_pair(formula.terms[0])
        return {_NOW: num}, {_NOW: den}
    if formula.rule not in RULES:
        raise NotJudged(_UNFOLLOWED)
    known[id(formula)] = RULES[formula.rule](*(_value(x, is_true, known) for x in formula.terms))
    return known[id(formula)]


def _of_poles(formula: Formula, poles: Any, where: str = "") -> Flaw | None:
    true, approximate = (
        QuasiPolynomial(_value(formula, x, {})[1]).is_stable() for x in (True, False)
    )
    given = np.ravel(poles)
    if (shown := bool((given.real < -_ON_AXIS * abs(given).max(initial=0)).all())) == true:
        return None
    if shown != approximate:
        # The library has cancelled something that the formula keeps, or a pole is very slow.
        if approximate == true == bool((given.real < 0).all()):
            return None
        raise NotJudged(_UNFOLLOWED)
    theirs, ours = ("stable" if x else "unstable" for x in (shown, true))
    text = f"gave {theirs} poles{where}, which rest on pade."
    text += f" With the true delay the system is {ours}."
    return flaw(Part.TRUE_DELAY, ours, theirs, text, remedy=_REMEDY)


def _of_locus(loop: Formula, locus: Locus) -> Flaw | None:
    for gain, poles in zip(*locus, strict=False):
        closed = Formula("feedback", (loop, Formula("system", (static(np.full((1, 1), gain), 0),))))
        if found := _of_poles(closed, poles, f" at the gain {gain:.4g}"):
            return found
    return None


def _loop(formula: Formula, is_true: bool) -> Delayed:
    above, below = _value(formula, is_true, {})
    if len(above) != 1 or len(below) != 1 or min(above) < min(below):
        raise NotJudged(_UNFOLLOWED)
    ((late, num),), ((early, den),) = above.items(), below.items()
    return Delayed(TransferMatrix([[RationalFunction(num, den)]]), late - early)


def judge(check: Check, case: Case, answer: tuple[Formula, Any]) -> Flaw | None:
    (formula, found), name = answer, without_form(check.id)
    if name == "poles":
        return (_of_locus if isinstance(found, Locus) else _of_poles)(formula, found)
    figure, unit, are_alike = _MARGINS[name]
    wanted = figure(loop := _loop(formula, True))
    if are_alike(float(found), wanted):
        return None
    # The approximant is good enough, so the error is that of a grid or of the call itself.
    if name != "nyquist_count" and are_alike(figure(_loop(formula, False)), wanted):
        return None
    theirs, ours = (x.replace("inf", "infinity") for x in apart(found, wanted))
    noun = name.replace("_", " ").replace("nyq", "Nyq")
    text = (
        f"gave a {noun} of {theirs}{unit}, which rests on pade. "
        f"With the true delay of {float(loop.delay):.4g} s it is {ours}{unit}."
    )
    miss = abs(found / wanted - 1) if wanted and math.isfinite(found + wanted) else None
    return flaw(Part.TRUE_DELAY, wanted, found, text, miss, _REMEDY)
