"""What `verify` found, in words and as JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from lti_certify.reporting.output import plural, say
from lti_oracle import REQUIREMENTS, LoopFamily, Outcome, Proof

if TYPE_CHECKING:
    from rich.console import Console

FORMAT = 1
_STYLES = {Outcome.PROVED: "green", Outcome.REFUTED: "bold red", Outcome.UNDECIDED: "yellow"}
_STORED_DIGITS = 15
_TIGHT = Fraction(101, 100)


def exit_code(proofs: Sequence[Proof]) -> int:
    outcomes = {x.outcome for x in proofs}
    return 1 if Outcome.REFUTED in outcomes else 2 * (Outcome.UNDECIDED in outcomes)


def _rounded(number: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    context = Context(digits, rounding)
    return context.normalize(context.divide(Decimal(number.numerator), number.denominator))


def _decimal(number: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    short = _rounded(number, digits, rounding)
    return f"{short:f}" if -5 < short.adjusted() < 9 else f"{short:e}"


def exactly(number: Fraction) -> str:
    """As a decimal if it is one."""
    return text if Fraction(text := _decimal(number, 40)) == number else str(number)


def _at(loop: LoopFamily, point: Mapping[str, Fraction] | None) -> str:
    varying = [name for name, (low, high) in loop.parameters.items() if low < high]
    values = ", ".join(f"{name} = {exactly(point[name])}" for name in varying) if point else ""
    return values and f" at {values}"


def _box(loop: LoopFamily) -> str:
    ranges = ((name, *x) for name, x in loop.parameters.items() if x[0] < x[1])
    return ", ".join(
        f"{name} in [{_end(a, ROUND_CEILING)}, {_end(b, ROUND_FLOOR)}]" for name, a, b in ranges
    )


def _end(number: Fraction, inward: str) -> str:
    """A long one, such as a multiple of pi, is cut so that no more is claimed than is proved."""
    return text if len(text := exactly(number)) <= 20 else _decimal(number, 7, inward)


def _noun(proof: Proof) -> str:
    return proof.name.replace("_", " ")


def claim(proof: Proof) -> str:
    if proof.bound is None:
        return proof.name
    figure = REQUIREMENTS[proof.name]
    return f"{_noun(proof)} {'≤' if figure.is_upper_bound else '≥'} {_bound(proof)}"


def _bound(proof: Proof) -> str:
    assert proof.bound is not None
    return exactly(proof.bound) + REQUIREMENTS[proof.name].unit


def _value(proof: Proof) -> str:
    """With enough digits to tell it from the bound."""
    if proof.value is None:
        return "infinite"
    centre = (proof.value.lower + proof.value.upper) / 2 * (0 not in proof.value)
    is_tied = proof.bound is not None and proof.bound in proof.value
    options = (_decimal(centre, k) for k in range(3, 30))
    side = centre > (proof.bound or 0)
    fitting = (
        x
        for x in options
        if Fraction(x) != proof.bound and (Fraction(x) > (proof.bound or 0)) == side
    )
    return _bound(proof) if is_tied else next(fitting, str(centre)) + REQUIREMENTS[proof.name].unit


def _reach(proof: Proof) -> str:
    """The proved end of the enclosure."""
    figure = REQUIREMENTS[proof.name]
    if (end := (proof.worst or (None, None))[figure.is_upper_bound]) is None:
        return ""
    word, rounding = ("over", ROUND_CEILING) if figure.is_upper_bound else ("under", ROUND_FLOOR)
    shown = _decimal(end, 4, rounding)
    if proof and proof.bound is not None:
        # Rounding must not take it past the bound that is proved.
        shown = (min if figure.is_upper_bound else max)(shown, exactly(proof.bound), key=Fraction)
    return f"; nowhere {word} {shown}{figure.unit}"


def _left_open(proof: Proof) -> str:
    if not proof.open_box:
        return ""
    ends = (
        f"{name} in [{_decimal(a, 6, ROUND_FLOOR)}, {_decimal(b, 6, ROUND_CEILING)}]"
        for name, (a, b) in proof.open_box.items()
    )
    share = _decimal(100 * proof.proved_share, 3, ROUND_FLOOR)
    return f". {share}% of the box is proved; open: {', '.join(ends)}"


def finding(loop: LoopFamily, proof: Proof) -> str:
    """The outcome, and what backs it."""
    box, is_measured = _box(loop), proof.worst is not None
    worst = f"{_value(proof)}{_at(loop, proof.worst_at)}" if is_measured else ""
    reach = _reach(proof) if box and is_measured else ""
    match proof.outcome:
        case Outcome.REFUTED if proof.note:
            return f"refuted: the loop is {proof.note}{_at(loop, proof.counterexample)}"
        case Outcome.REFUTED:
            return f"refuted: {worst}{reach}"
        case Outcome.UNDECIDED:
            return f"undecided: {proof.note}{worst and f' ({worst})'}{_left_open(proof)}"
        case Outcome.HELD:
            return f"held in a search, which proves nothing: the worst found is {worst}"
    if not is_measured:
        return f"proved{box and f' for all {box}'}"
    if proof.value is None and box:
        return f"proved: infinite wherever it was tried{reach}"
    low, high = proof.worst or (None, None)
    is_tight = low is not None and high is not None and high <= low * _TIGHT
    return f"proved: {box and ('at worst ' if is_tight else 'the worst found is ')}{worst}{reach}"


def shortfall(loop: LoopFamily, proof: Proof) -> str:
    """For a failed assertion."""
    if proof.outcome is Outcome.UNDECIDED:
        return f"{claim(proof)} is {finding(loop, proof)}"
    place = _at(loop, proof.counterexample)
    if proof.note:
        return f"the loop is {proof.note}{place}"
    most = "at most " * REQUIREMENTS[proof.name].is_upper_bound
    return f"{_noun(proof)} {_value(proof)}, needs {most}{_bound(proof)}{place and f',{place}'}"


def last_line(loop: LoopFamily, proofs: Sequence[Proof]) -> str:
    counts = Counter(x.outcome for x in proofs)
    each = ", ".join(f"{counts[x]} {x}" for x in Outcome if counts[x])
    timed = f", in discrete time with the period {exactly(loop.dt)}" if loop.dt else ""
    return f"{plural(len(proofs), 'requirement')}{timed}: {each}."


def show(console: Console, loop: LoopFamily, proofs: Sequence[Proof]) -> None:
    width = max(18, *(len(claim(x)) for x in proofs)) + 4
    for proof in proofs:
        say(console, f"{claim(proof):<{width}}{finding(loop, proof)}", _STYLES.get(proof.outcome))
    say(console, last_line(loop, proofs))


def document(loop: LoopFamily, proofs: Sequence[Proof]) -> dict[str, object]:
    def point(values: Mapping[str, Fraction] | None) -> dict[str, str] | None:
        return None if values is None else {name: str(x) for name, x in values.items()}

    def box(ranges: Mapping[str, Sequence[Fraction]]) -> dict[str, list[str]]:
        return {name: list(map(str, x)) for name, x in ranges.items()}

    def worst(proof: Proof) -> dict[str, object] | None:
        if proof.worst is None:
            return None
        ends = zip(("lower", "upper"), proof.worst, (ROUND_FLOOR, ROUND_CEILING), strict=True)
        short = {
            k: None if x is None else str(_rounded(x, _STORED_DIGITS, way)) for k, x, way in ends
        }
        return {**short, "at": point(proof.worst_at)}

    requirements = [
        {
            "name": x.name,
            "outcome": x.outcome.value,
            "counterexample": point(x.counterexample),
            "bound": None if x.bound is None else str(x.bound),
            "worst": worst(x),
            "note": x.note,
            "open": None if x.open_box is None else box(x.open_box),
            "proved_share": None if x.open_box is None else str(x.proved_share),
        }
        for x in proofs
    ]
    return {"format": FORMAT, "parameters": box(loop.parameters), "requirements": requirements}
