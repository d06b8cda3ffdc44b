"""`analyze --precision`: what rounding does to a filter, for each structure side by side."""

import math
from collections.abc import Sequence

from rich.console import Console

from lti_certify.compare.following import DRIFT_SAMPLES, visible_part
from lti_certify.compare.quantization import Effect, cure, dc_gain
from lti_certify.compare.running import Model
from lti_certify.reporting.output import say, table
from lti_oracle import to_json_data

_MOST_POLES = 8
_STABLE = {"asymptotic": "yes", "marginal": "marginal", "unstable": "NO"}


def _poles(effect: Effect) -> str:
    upper = sorted((x for x in effect.poles if x.imag >= 0), key=abs, reverse=True)
    texts = [f"{x.real:.6g}" + f"±{abs(x.imag):.3g}j" * bool(x.imag) for x in upper if x]
    return "\n".join(texts[:_MOST_POLES] + ["…"] * (len(texts) > _MOST_POLES)) or "none"


def _column(model: Model, effect: Effect) -> dict[str, str]:
    gain, has_noise = effect.dc_gain, math.isfinite(effect.noise)
    return {
        "Stable": _STABLE[effect.stability],
        "Poles": _poles(effect),
        "Pole radius": f"{abs(effect.poles).max(initial=0):.9g}",
        "DC gain": ""
        if effect.system.shape != (1, 1)
        else "infinite"
        if gain is None
        else f"{float(gain):.7g}",
        "Worst change": f"{100 * effect.change:.3g}%\nat {effect.hertz:.4g} Hz",
        "Headroom": f"{effect.headroom:.3g} of full scale" if effect.headroom else "",
        "Dead band": model.text(effect.dead_band) if effect.dead_band else "",
        "Noise bound": model.text(effect.noise) if has_noise else "none exists",
        "Visibly off": "no" if effect.is_sound else "YES",
    }


def show_effects(console: Console, name: str, model: Model, effects: Sequence[Effect]) -> None:
    """The first is of the model as it is written."""
    within = model.precision
    say(console, f"{name}, with its coefficients rounded to {within.name}", "bold")
    columns = [_column(model, x) for x in effects]
    exact = _column(model, effects[0]._replace(poles=model.poles, dc_gain=dc_gain(model.system)))
    say(
        console,
        f"Before rounding: pole radius {exact['Pole radius']}"
        + f", DC gain {exact['DC gain']}" * bool(exact["DC gain"]),
    )
    rows = [[key, *(x[key] for x in columns)] for key in columns[0]]
    heads = ["", *(x.structure for x in effects)]
    console.print(table(heads, (x for x in rows if any(x[1:]))))
    size = "the headroom" if effects[0].headroom else "1"
    span = "any length" if model.settles else f"{DRIFT_SAMPLES:,} samples"
    say(
        console,
        "The change in the frequency response is a part of its peak. "
        + "The headroom is the largest input that overflows nothing. " * bool(effects[0].headroom)
        + "Truncation can undo a held input within the dead band. " * bool(effects[0].dead_band)
        + "The noise bound is proved for direct form I, or "
        f"for the states as written, and for inputs up to {size} and of {span}.",
        "dim",
    )
    most = f"{100 * visible_part(model):g}%"
    if effects[0].is_sound:
        say(console, f"As written, rounding changes the response by less than {most}.", "green")
    else:
        say(
            console, f"As written, rounding changes the output by over {most}. {cure(model)}", "red"
        )


def effects_data(model: Model, effects: Sequence[Effect]) -> dict[str, object]:
    def finite(number: float | None) -> float | None:
        return number if number is not None and math.isfinite(number) else None

    def entry(x: Effect) -> dict[str, object]:
        return {
            "structure": x.structure,
            "stable": x.stability == "asymptotic",
            "stability": x.stability,
            "poles": [{"real": pole.real, "imag": pole.imag} for pole in x.poles.tolist()],
            "dc_gain": None if x.dc_gain is None else float(x.dc_gain),
            "worst_change": finite(x.change),
            "worst_change_hz": x.hertz,
            "headroom": x.headroom,
            "dead_band": x.dead_band and x.dead_band / model.precision.lsb,
            "noise_bound": finite(x.noise / (model.precision.lsb or 1)),
            "visibly_off": not x.is_sound,
            "coefficients": to_json_data(x.system),
        }

    return {"format": 1, "precision": model.precision.name, "structures": list(map(entry, effects))}
