"""The structure of one system on the terminal."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from rich.console import Console

from lti_certify.reporting.output import labelled, plural, say
from lti_oracle import Poly, Root, roots

_WIDTH = 26
# Longer exact polynomials are left to --json.
_LONGEST = 300

_LABELS = {
    "normal_rank": "Normal rank",
    "mcmillan_degree": "McMillan degree",
    "pole_polynomial": "Poles",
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
    "hidden_mode_polynomial": "Hidden modes",
    "invariant_zero_polynomial": "Invariant zeros",
}


def _root_text(root: Root) -> str:
    if not root.radius and not root.imag and len(str(root.real)) < 20:
        text = str(root.real)
    else:
        text = f"≈{_decimal(root.real)}" + (f" ± {_decimal(root.imag)}j" if root.imag else "")
    return text + (f" (×{root.multiplicity})" if root.multiplicity > 1 else "")


def _decimal(value: Fraction) -> str:
    return f"{Decimal(value.numerator) / value.denominator:.6g}"


def list_roots(facts: dict[str, Any], key: str) -> None:
    if key.endswith("polynomial"):
        listed = [_root_text(root) for root in roots(Poly(facts[key])) if root.imag >= 0]
        lines = [", ".join(listed[start : start + 3]) for start in range(0, len(listed), 3)]
        facts[f"roots of {key}"] = ",\n".join(lines)


def _roots_text(facts: dict[str, Any], key: str) -> str:
    poly = Poly(facts[key])
    if poly.degree() == 0:
        return "none"
    exact = poly.text("z" if facts["dt"] else "s")
    if len(exact) > _LONGEST:
        exact = f"a polynomial of degree {poly.degree()}; --json gives it"
    listed = facts.get(f"roots of {key}", "not isolated in time; --full lists them")
    return f"{listed}\nthe roots of {exact}"


def show_structure(console: Console, name: str, facts: dict[str, Any]) -> None:
    time = f"discrete time with period {facts['dt']}" if facts["dt"] else "continuous time"
    size = f"{plural(facts['outputs'], 'output')}, {plural(facts['inputs'], 'input')}"
    say(console, f"{name}: {size}, {time}{'' if facts['proper'] else ', improper'}\n", "bold")
    for key, label in _LABELS.items():
        if key not in facts:
            continue
        if facts[key] is None:
            why = next(why for why in ("undefined", "refused", "skipped") if key in facts[why])
            text = f"{why}: {facts[why][key]}"
        elif key.endswith("polynomial"):
            text = _roots_text(facts, key)
        else:
            text = str(facts[key])
        say(console, labelled(label, text, _WIDTH))
