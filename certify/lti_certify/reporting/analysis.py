"""The facts about one system in words, for the terminal and for the page."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from rich.console import Console

from lti_certify.reporting.output import labelled, plural, say
from lti_oracle import Poly, Region, Root, roots

_WIDTH = 26
# Longer exact polynomials are left to --json.
_LONGEST = 300
_MOST_NAMED, _MOST_RANGES = 4, 12
_OF_MODES = "pole_polynomial", "hidden_mode_polynomial", "closed_loop_polynomial"

_STRUCTURE = {
    "normal_rank": "Normal rank",
    "mcmillan_degree": "McMillan degree",
    "pole_polynomial": "Poles",
    "hidden_mode_polynomial": "Hidden modes",
    "unstable_poles": "Unstable poles",
    "zero_polynomial": "Transmission zeros",
    "unstable_zeros": "Unstable zeros",
    "reachability_indices": "Reachability indices λ",
    "observability_indices": "Observability indices μ",
    "stability_indices": "Stability indices σ",
    "pole_indices": "Pole indices ρ",
    "latency_indices": "Latency indices ν",
    "states": "States",
    "controllable_rank": "Controllable rank",
    "observable_rank": "Observable rank",
    "invariant_zero_polynomial": "Invariant zeros",
}
_STEP = "final value {final_value}, overshoot {overshoot}%,\n"
_STEP += "rise time {rise_time} s, settling time {settling_time} s"
_LOOP = "As a loop under negative unit feedback"
_SECTIONS = {
    "Structure": _STRUCTURE,
    "Gain": {
        "h2_norm": "H2 norm",
        "linf_norm": "L∞ norm",
        "bandwidth": "Bandwidth",
        "step": "Step response",
    },
    _LOOP: {
        "closed_loop_stable": "Closed loop",
        "gain_margins": "Gain margins",
        "phase_margins": "Phase margins",
        "delay_margin": "Delay margin",
        "stability_margin": "Stability margin",
        "peak_sensitivity": "Peak sensitivity",
        "closed_loop_bandwidth": "Closed-loop bandwidth",
        "nyquist_count": "Clockwise turns round −1",
        "stable_delays": "Stable for a dead time",
    },
}


def _root_text(root: Root) -> str:
    if not root.radius and not root.imag and len(str(root.real)) < 20:
        text = str(root.real)
    else:
        real = root.real if abs(root.real) > root.radius else Fraction(0)
        text = f"≈{_decimal(real)}" + (f" ± {_decimal(root.imag)}j" if root.imag else "")
    return text + (f" (×{root.multiplicity})" if root.multiplicity > 1 else "")


def _decimal(value: Fraction) -> str:
    return f"{Decimal(value.numerator) / value.denominator:.6g}"


def list_roots(facts: dict[str, Any], key: str) -> None:
    if not key.endswith("polynomial") or facts[key] is None:
        return
    if key == "closed_loop_polynomial" and facts["closed_loop_stable"]:
        return
    facts[f"roots of {key}"] = found = roots(poly := Poly(facts[key]))
    if key in _OF_MODES:
        facts[f"roots of {key} that are unstable"] = _unstable(poly, found, facts["dt"])


def _unstable(poly: Poly, found: tuple[Root, ...], dt: int | str) -> list[Root]:
    """The outermost, as many as the exact count says. A disc cannot show a root on the boundary."""
    left, chosen = poly.degree() - Region.default(dt).count_roots(poly).inside, []
    for root in sorted(found, key=lambda x: -(x.real**2 + x.imag**2 if dt else x.real)):
        chosen += [root] * (left > 0)
        left -= root.multiplicity
    return chosen


def _named(facts: dict[str, Any], key: str, noun: str) -> str:
    """As in "a pole at 1". Empty if there is none, or if they were not isolated in time."""
    found = facts.get(f"roots of {key} that are unstable", ())
    texts = [_root_text(root) for root in found if root.imag >= 0]
    listed = ", ".join(texts[:_MOST_NAMED]) + ", …" * (len(texts) > _MOST_NAMED)
    return listed and (f"a {noun} at {listed}" if len(found) == 1 else f"{noun}s at {listed}")


def verdict(facts: dict[str, Any]) -> str:
    """Whether the system is stable."""
    if facts["stable"] is None:
        return f"Stability is not known ({_why(facts, 'stable')})"
    if facts["stable"]:
        improper = ", but improper: a bounded input can give an unbounded output"
        return "Stable" + improper * (not facts["proper"])
    poles = _named(facts, "pole_polynomial", "pole")
    hidden = _named(facts, "hidden_mode_polynomial", "hidden mode")
    causes = " and ".join(filter(None, (poles, hidden)))
    return "Not stable" + f": it has {causes}" * bool(causes)


def headline(facts: dict[str, Any]) -> tuple[str, bool]:
    """The first line, and whether it is good news. A dead time matters only in a closed loop."""
    if "input_delay" not in facts or "closed_loop_stable" not in facts:
        return verdict(facts), bool(facts["stable"])
    closed, opened = closed_loop_verdict(facts).partition(".\n")[0], verdict(facts)
    text = f"Closed loop: {closed}. Open loop: {opened[0].lower()}{opened[1:]}"
    return text, bool(facts["closed_loop_stable"])


def closed_loop_verdict(facts: dict[str, Any]) -> str:
    if facts["closed_loop_stable"] is None:
        return f"not known ({_why(facts, 'closed_loop_stable')})"
    if facts["closed_loop_stable"]:
        return "stable"
    if "gain_margins" not in facts:
        return "unstable"
    cause = facts["undefined"].get("closed_loop_polynomial")
    poles = _named(facts, "closed_loop_polynomial", "pole")
    text = f"unstable: {cause}" if cause else "unstable" + f", with {poles}" * bool(poles)
    return f"{text}.\nIts margins are no margins of safety"


def _why(facts: dict[str, Any], key: str) -> str:
    why = next(why for why in ("undefined", "refused", "skipped") if key in facts[why])
    return f"{why}: {facts[why][key]}"


def without_roots(facts: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in facts.items() if not key.startswith("roots of ")}


def _roots_text(facts: dict[str, Any], key: str) -> str:
    poly = Poly(facts[key])
    if poly.degree() == 0:
        return "none"
    exact = poly.text("z" if facts["dt"] else "s")
    if len(exact) > _LONGEST:
        exact = f"a polynomial of degree {poly.degree()}; --json gives it"
    listed = [_root_text(root) for root in facts.get(f"roots of {key}", ()) if root.imag >= 0]
    lines = ",\n".join(", ".join(listed[start : start + 3]) for start in range(0, len(listed), 3))
    return f"{lines or 'not isolated in time; --full lists them'}\nthe roots of {exact}"


def rounded_bounds(bounds: list[str] | str) -> float:
    return math.inf if isinstance(bounds, str) else float(sum(map(Fraction, bounds)) / 2)


def bounds_text(bounds: list[str] | str) -> str:
    if isinstance(bounds, str):
        return bounds
    lower, upper = map(Decimal, bounds)
    short = Decimal(0) if lower <= 0 <= upper else Context(6).normalize((lower + upper) / 2)
    text = f"{short:f}" if -5 < short.adjusted() < 6 else f"{short:e}"
    return text if lower == upper == short else f"≈{text}"


def level_text(level: dict[str, Any], unit: str = "") -> str:
    """A value that is reached at a frequency."""
    frequency = level["frequency"]
    where = "infinite frequency" if frequency == "infinite" else f"{bounds_text(frequency)} rad/s"
    return f"{bounds_text(level['value'])}{unit} at {where}"


def _fact_text(facts: dict[str, Any], key: str) -> str:
    if key == "closed_loop_stable":
        return closed_loop_verdict(facts)
    if (fact := facts[key]) is None:
        return _why(facts, key)
    if key == "unstable_poles" and (hidden := facts["unstable_hidden_modes"]) != 0:
        if hidden is None:
            return f"{fact}, apart from any hidden modes"
        return f"{fact + hidden}, counting {plural(hidden, 'hidden mode')}"
    if key.endswith("polynomial"):
        return _roots_text(facts, key)
    if key.endswith("margins"):
        unit = "°" if key == "phase_margins" else ""
        return "\n".join(level_text(x, unit) for x in fact) or "infinite: there is no crossover"
    if key == "step":
        return _steps_text(fact)
    if isinstance(fact, dict):
        return level_text(fact, " s" * (key == "delay_margin"))
    if key == "stable_delays":
        lines = list(map(_range_text, fact[:_MOST_RANGES])) or ["of no length, not even 0"]
        more = len(fact) - _MOST_RANGES
        return "\n".join(lines + [f"and {more} more; --json lists them"] * (more > 0))
    if key.endswith(("h2_norm", "bandwidth")) and isinstance(fact, list):
        return bounds_text(fact) + " rad/s" * key.endswith("bandwidth")
    return str(fact)


def _steps_text(rows: list[list[dict[str, Any] | None]]) -> str:
    lines = []
    for i, row in enumerate(rows, 1):
        for j, entry in enumerate(row, 1):
            path = f"input {j} to output {i}: " * (len(rows) * len(row) > 1)
            texts = {name: bounds_text(x) for name, x in (entry or {}).items()}
            lines.append(
                path
                + (
                    _STEP.format(**texts)
                    if entry
                    else "no figures: it ends at 0, or has no final value"
                )
            )
    return "\n".join(lines) or "none"


def _range_text(delays: dict[str, Any]) -> str:
    start, end = bounds_text(delays["start"]), bounds_text(delays["end"])
    if end == "infinite":
        return "of any length" + " but 0" * (not delays["includes_zero"])
    if end == "0":
        return "of 0 only: the gain is 1 or more at infinite frequency"
    return f"{'from' if delays['includes_zero'] else 'above'} {start} to below {end} s"


def summary(facts: dict[str, Any]) -> str:
    time = f"discrete time with period {facts['dt']}" if facts["dt"] else "continuous time"
    size = f"{plural(facts['outputs'], 'output')}, {plural(facts['inputs'], 'input')}"
    for side in ("input", "output"):
        if any(delays := facts.get(f"{side}_delay", ())):
            time += f", {side} delay {', '.join(_decimal(Fraction(x)) for x in delays)} s"
    return f"{size}, {time}{'' if facts['proper'] else ', improper'}"


def sections(facts: dict[str, Any]) -> dict[str, list[tuple[str, str]]]:
    """Under each heading that applies, the label and the text of each fact."""
    found = {
        heading: [(label, _fact_text(facts, key)) for key, label in labels.items() if key in facts]
        for heading, labels in _SECTIONS.items()
    }
    if "input_delay" in facts:
        structure = found.pop("Structure")
        found = {_LOOP: found.pop(_LOOP), **found, "Structure, without the dead time": structure}
    return {heading: rows for heading, rows in found.items() if rows}


def show_structure(console: Console, name: str, facts: dict[str, Any]) -> None:
    first, is_good = headline(facts)
    say(console, first, "bold green" if is_good else "bold red")
    say(console, f"{name}: {summary(facts)}", "bold")
    for heading, rows in sections(facts).items():
        say(console, f"\n{heading}" if heading != "Structure" else "", "bold")
        for label, text in rows:
            say(console, labelled(label, text, _WIDTH))
