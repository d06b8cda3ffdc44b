"""For `watch`: what the calls of SciPy's filters ask. Their coefficients are of powers of 1/z."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.questions import (
    Cascade,
    Filter,
    FilterRun,
    NotJudged,
    Part,
    Question,
    Questions,
    Translation,
    not_modelled,
    numbers,
    scalar_tf,
)
from lti_certify.targets.wire import TransferMatrix

DROPPED = "SciPy documents that it drops a leading coefficient below 1e-14"
# A report keeps so many samples of a record.
_EXCERPT = 1000
_BANDS = {"l": "lowpass", "h": "highpass"}
_STOPS = "bandstop", "bands", "stop", "bs"
# As in the library, roots that differ by this part are conjugate.
_CONJUGATE = 100 * float(np.finfo(float).eps)


def asked_rates(
    w: Any, count: Any, turn: float | None, returned: Any, is_closed: bool = False
) -> Any:
    """A whole number is a count. So many discrete frequencies divide the `turn` evenly."""
    if w is not None and (np.ndim(w) or not isinstance(w, int | np.integer)):
        return numbers(w).ravel()
    count = int(count if w is None else w)
    if turn is None:
        return np.resize(returned, count)
    return np.linspace(0, turn, count, endpoint=is_closed)


def _taps(num: Any, den: Any) -> TransferMatrix:
    parts = [np.atleast_1d(numbers(x)) for x in (num, den)]
    if any(x.ndim > 1 for x in parts):
        raise not_modelled("several filters at once")
    num, den = (np.pad(x, (0, max(map(len, parts)) - len(x))) for x in parts)
    return scalar_tf(num, den, 1.0)


def _cascade(sos: Any) -> Cascade:
    if not (rows := np.atleast_2d(numbers(sos)))[:, 3].all():
        raise NotJudged("a section has a0 = 0")
    return Cascade(rows)


def _freqz(
    got: Any,
    num: Any,
    den: Any = 1,
    worN: Any = None,
    whole: Any = False,
    plot: Any = None,
    fs: Any = 2 * np.pi,
    include_nyquist: Any = False,
) -> Questions:
    """Its frequencies have the unit of `fs`."""
    rates = asked_rates(worN, 512, fs if whole else fs / 2, None, include_nyquist and not whole)
    return ask.swept(_taps(num, den), rates, lambda: got[1], got and got[0], 2 * np.pi / fs)


def _freqz_sos(
    got: Any, sos: Any, worN: Any = None, whole: Any = False, fs: Any = 2 * np.pi
) -> Questions:
    rates = asked_rates(worN, 512, fs if whole else fs / 2, None)
    return ask.swept(_cascade(sos), rates, lambda: got[1], got and got[0], 2 * np.pi / fs)


def _group_delay(
    got: Any, system: Any, w: Any = None, whole: Any = False, fs: Any = 2 * np.pi
) -> Questions:
    rates = asked_rates(w, 512, fs if whole else fs / 2, None)
    for question in ask.swept(
        _taps(*system), rates, lambda: got[1], got and got[0], 2 * np.pi / fs
    ):
        yield question._replace(operation="group_delay")


def _channels(values: Any, axis: int) -> Any:
    moved = np.moveaxis(values, axis, -1)
    return moved.reshape(-1, moved.shape[-1])


def _run(
    system: TransferMatrix | Cascade, x: Any, axis: int, rest: Callable[..., FilterRun]
) -> Questions:
    given = np.asarray(x)
    # The library computes in the precision of the coefficients, if `x` has less.
    given = numbers(given.astype(float) if given.dtype.kind == "f" else x)
    if given.size:
        inputs = _channels(given, axis)
        name = "sos_filter" if isinstance(system, Cascade) else "tf_filter"
        yield Question(name, (system, inputs[0, :_EXCERPT]), lambda: rest(inputs), part=Part.OUTPUT)


def _forward(system: TransferMatrix | Cascade, got: Any, x: Any, axis: int, zi: Any) -> Questions:
    def states(given: Any) -> Any:
        """For each channel, a row for each stage."""
        stages = numbers(given) if isinstance(system, Cascade) else numbers(given)[None]
        moved = np.moveaxis(stages, axis % np.ndim(x) + 1, -1)
        whole = len(moved), *np.delete(np.shape(x), axis), moved.shape[-1]
        return np.broadcast_to(moved, whole).reshape(whole[0], -1, whole[-1]).swapaxes(0, 1)

    def rest(inputs: Any) -> FilterRun:
        if zi is None or not np.size(zi):
            return FilterRun(inputs, _channels(got if zi is None else got[0], axis))
        last = states(got[1]) if np.isfinite(got[1]).all() else None
        return FilterRun(inputs, _channels(got[0], axis), states(zi), last)

    return _run(system, x, axis, rest)


def _both_ways(
    system: TransferMatrix | Cascade,
    taps: int,
    got: Any,
    x: Any,
    axis: int,
    padtype: Any,
    padlen: Any,
) -> Questions:
    def rest(inputs: Any) -> FilterRun:
        edge = 0 if padtype is None else 3 * taps if padlen is None else int(padlen)
        style: Any = {"mode": "reflect", "reflect_type": padtype}
        style = style if padtype in ("odd", "even") else {"mode": "edge"}
        padded = np.pad(inputs, ((0, 0), (edge, edge)), **style)
        return FilterRun(padded, _channels(got, axis), padding=edge)

    return _run(system, x, axis, rest)


def _lfilter(got: Any, num: Any, den: Any, x: Any, axis: int = -1, zi: Any = None) -> Questions:
    return _forward(_taps(num, den), got, x, axis, zi)


def _sosfilt(got: Any, sos: Any, x: Any, axis: int = -1, zi: Any = None) -> Questions:
    return _forward(_cascade(sos), got, x, axis, zi)


def _filtfilt(
    got: Any,
    num: Any,
    den: Any,
    x: Any,
    axis: int = -1,
    padtype: Any = "odd",
    padlen: Any = None,
    method: str = "pad",
    irlen: Any = None,
) -> Questions:
    if method != "pad":
        raise not_modelled(f"the method {method!s:.20}")
    system = _taps(num, den)
    return _both_ways(system, len(system.den[0][0]), got, x, axis, padtype, padlen)


def _sosfiltfilt(
    got: Any, sos: Any, x: Any, axis: int = -1, padtype: Any = "odd", padlen: Any = None
) -> Questions:
    rows = (system := _cascade(sos)).rows
    taps = 2 * len(rows) + 1 - (rows[:, [2, 5]] == 0).sum(axis=0).min()
    return _both_ways(system, taps, got, x, axis, padtype, padlen)


def _factors(zeros: Any, poles: Any, gain: Any) -> tuple[Any, Any, Any]:
    def paired(given: Any) -> Any:
        roots = numbers(given, complex).ravel()
        is_real = abs(roots.imag) <= _CONJUGATE * abs(roots)
        upper, lower = (x[~is_real & (x.imag > 0)] for x in (roots, roots.conj()))
        gaps = abs(upper[:, None] - lower).min(axis=1, initial=np.inf)
        if len(upper) != len(lower) or (gaps > _CONJUGATE * abs(upper)).any():
            raise NotJudged("its data is complex")
        return np.concatenate([roots[is_real].real, upper, upper.conj()])

    return paired(zeros), paired(poles), numbers(gain)


def _stored(got: Any, output: str, is_analog: bool = False) -> Any:
    """As `Filter.found` has it."""
    if output == "zpk":
        return _factors(*got)
    if output == "sos":
        return [(row[:3], row[3:]) for row in numbers(got)]
    return [got if is_analog else [x[0][0] for x in _taps(*got)[:2]]]


def _designed(factors: Any, got: Any, output: str, analog: Any, fs: Any, request: Any) -> Questions:
    def answer() -> Filter:
        return Filter(_stored(got, output, analog), True, None if analog else fs, request)

    if analog or output == "ba":
        yield Question(
            "zpk_to_tf", (*_factors(*factors), int(not analog)), answer, part=Part.FILTER
        )
    else:
        yield Question("zpk_to_sos", _factors(*factors), answer, part=Part.FILTER)


def _design(name: str, got: Any, *arguments: Any, **keywords: Any) -> Questions:
    """This runs in the judge's process, where SciPy makes the same design as zeros and poles."""
    from inspect import signature

    from scipy import signal

    call = signature(function := getattr(signal, name)).bind(*arguments, **keywords)
    call.apply_defaults()
    given, request = call.arguments, None
    with warnings.catch_warnings(action="ignore"):
        factors = function(**given | {"output": "zpk"})
    if "N" in given and given.get("ftype", name).lower() in ("butter", "butterworth"):
        kind, rate = given["btype"].lower(), None if given["analog"] else given["fs"] or 2
        band = "bandstop" if kind in _STOPS else _BANDS.get(kind[0], "bandpass")
        request = int(given["N"]), numbers(given["Wn"]).ravel().tolist(), rate, band
    return _designed(factors, got, given["output"], given["analog"], given["fs"], request)


def _resonator(is_notch: bool, got: Any, w0: Any, Q: Any, fs: Any = None) -> Questions:
    """The library has no zeros and poles for these, so they come from the definition."""
    angle = 2 * np.pi * numbers(w0).item() / (fs or 2)
    width = np.tan(angle / numbers(Q).item() / 2)
    offset = np.sqrt(complex((width - np.sin(angle)) * (width + np.sin(angle))))
    poles = (np.cos(angle) + np.array([offset, -offset])) / (1 + width)
    zeros, gain = (np.exp([1j * angle, -1j * angle]), 1) if is_notch else ([1, -1], width)
    return _designed((zeros, poles, gain / (1 + width)), got, "ba", False, fs, None)


def _require_kept(num: Any, den: Any) -> None:
    if len(leading := np.trim_zeros(num, "f")) > 1 and abs(leading[0] / den[0]) <= 1e-14:
        raise NotJudged(DROPPED)


def _converted(operation: str, given: tuple[Any, ...], got: Any, output: str) -> Questions:
    yield Question(operation, given, lambda: Filter(_stored(got, output)), part=Part.FILTER)


def _zpk2sos(
    got: Any, z: Any, p: Any, k: Any, pairing: Any = None, analog: Any = False
) -> Questions:
    zeros, poles, gain = _factors(z, p, k)
    if not analog and pairing != "minimal":
        # It documents that it makes up the numbers with roots at the origin.
        count = max(len(zeros), len(poles))
        zeros, poles = (np.pad(x, (0, count - len(x))) for x in (zeros, poles))
    name, period = ("zpk_to_tf", [0]) if analog else ("zpk_to_sos", [])
    return _converted(name, (zeros, poles, gain, *period), got, "sos")


def _tf2sos(got: Any, num: Any, den: Any, pairing: Any = None, analog: Any = False) -> Questions:
    is_descending = analog or pairing == "minimal"
    system = scalar_tf(numbers(num), numbers(den), float(not analog))
    system = system if is_descending else _taps(num, den)
    _require_kept(system.num[0][0], system.den[0][0])
    return _converted("tf_to_zpk", (system,), got, "sos")


def _sos2zpk(got: Any, sos: Any) -> Questions:
    for row in (system := _cascade(sos)).rows:
        _require_kept(row[:3], row[3:])
        if not row[0]:
            raise NotJudged("SciPy documents that it gives each section two zeros")
    return _converted("sos_to_tf", (system,), got, "zpk")


FILTER_CALLS: dict[str, Translation] = {
    "freqz": _freqz,
    "sosfreqz freqz_sos": _freqz_sos,
    "group_delay": _group_delay,
    "lfilter": _lfilter,
    "sosfilt": _sosfilt,
    "filtfilt": _filtfilt,
    "sosfiltfilt": _sosfiltfilt,
    "zpk2sos": _zpk2sos,
    "tf2sos": _tf2sos,
    "sos2zpk": _sos2zpk,
    "sos2tf": lambda got, sos: _converted("sos_to_tf", (_cascade(sos),), got, "ba"),
    "iirnotch": partial(_resonator, True),
    "iirpeak": partial(_resonator, False),
    **{
        name: partial(_design, name)
        for name in ("butter", "cheby1", "cheby2", "ellip", "bessel", "iirfilter", "iirdesign")
    },
}
