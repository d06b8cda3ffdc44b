"""Digital filters as engineers design them, and the signals that they run on."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from flint import arb, fmpq
from hypothesis import strategies as st

from lti_certify.cases import scalar_systems, scope, signals
from lti_certify.core.floats import Data, is_improper
from lti_certify.core.precision import precision
from lti_certify.core.signal import Signal
from lti_oracle import Poly, Sections, TransferCoefficients, working_precision
from lti_strategies.draws import NONZERO, SMALL, between, numbers, one_in
from lti_strategies.quantities import decimal, shortened

# A numerator and a denominator, in z unless the filter is analog.
Stage: TypeAlias = tuple[Poly, Poly]
Drawer: TypeAlias = Callable[[st.DrawFn, str], TransferCoefficients]

_BITS = 128
_Z, _ONE = Poly([1, 0]), Poly(1)
RATES = tuple(map(Fraction, (1000, 100, 8000, 48000, 44100, 250, 1, 2, 360, 20000)))
# Mostly stable: the others are an integrator, an oscillator and a slow growth.
_PLANTED_POLES = (
    *((1, "-1/2"), (1, 0), (1, -1, "1/2"), (2, -1), (1, 0, 0), (1, "3/4"), (4, 2, 1)),
    *((1, "-3/2", "9/16"), (-2, 0, -1), (1, "-7/4", "7/8"), (1, -1), (1, -1, 1), (1, "-9/8")),
)
_COUNTS = (50, 16, 100, 33, 64, 200, 256, 257, 500, 1000, 1025, 2000, 4100)


def _sine(turns: Fraction) -> Fraction:
    """Of so many times π."""
    with working_precision(_BITS):
        mantissa, exponent = arb.sin_pi_fmpq(fmpq(*turns.as_integer_ratio())).mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def warped(cutoff: Fraction, rate: Fraction) -> Fraction:
    """The frequency that s = (z − 1)/(z + 1) takes to the cutoff."""
    return _sine(cutoff / rate) / _sine(Fraction(1, 2) - cutoff / rate)


def butterworth_stages(
    order: int, edges: list[Fraction], band: str, is_analog: bool = False
) -> list[Stage]:
    """To 128 bits. A digital filter has `warped` edges. With two edges, a stage may be quartic."""
    top, bottom = (_Z, _ONE) if is_analog else (_Z - 1, _Z + 1)
    if band in ("lowpass", "highpass"):
        bottom *= edges[0]
    else:
        low, high = edges
        top, bottom = top**2 + bottom**2 * (low * high), top * bottom * (high - low)
    if band in ("highpass", "bandstop"):
        top, bottom = bottom, top
    dampings = (2 * _sine(Fraction(2 * k + 1, 2 * order)) for k in reversed(range(order // 2)))
    pairs = [(bottom**2, top**2 + top * bottom * x + bottom**2) for x in dampings]
    return [(bottom, top + bottom)] * (order % 2) + pairs


def sections_of(stages: Iterable[Stage], dt: Fraction | int = 1) -> Sections:
    def row(poly: Poly, degree: int) -> list[object]:
        return [*[0] * (degree - poly.degree()), *poly.coefficients(), 0, 0][:3]

    rows = [row(num, den.degree()) + row(den, den.degree()) for num, den in stages]
    return Sections(rows or [[1, 0, 0, 1, 0, 0]], dt)


def product_of(stages: list[Stage], dt: Fraction) -> TransferCoefficients:
    num, den = (Poly.product(x[k] for x in stages) for k in (0, 1))
    return TransferCoefficients([[num]], [[den]], dt)


def is_filter(system: Data, form: str = "tf") -> bool:
    is_in_form = isinstance(system, Sections) == (form == "sos")
    return is_in_form and system.shape == (1, 1) and system.dt > 0 and not is_improper(system)


def some_order(draw: st.DrawFn, most: int) -> int:
    allowed = scope.domain().span("states", 1, most)
    return between(draw, allowed[0], allowed[-1])


def _written(stages: list[Stage], form: str, dt: Fraction) -> TransferCoefficients:
    return sections_of(stages) if form == "sos" else product_of(stages, dt)


def planted_one(draw: st.DrawFn, form: str) -> TransferCoefficients:
    """With short binary fractions, delays, and leading coefficients other than 1."""
    left, stages = some_order(draw, 6), list[Stage]()
    while left:
        den = Poly(numbers(draw, 1, tuple(x for x in _PLANTED_POLES if len(x) <= left + 1))[0])
        lag = between(draw, 1, den.degree()) if one_in(draw, 4) else 0
        num = Poly(numbers(draw, 1, NONZERO) + numbers(draw, den.degree() - lag, SMALL))
        stages.append((num, den))
        left -= den.degree()
    return _written(stages, form, scope.period(draw) or Fraction(numbers(draw, 1, (1, 1, 0.5))[0]))


def narrowest(order: int) -> Fraction:
    """The cutoff, as a part of the rate, at which a polynomial of that order keeps four digits."""
    return shortened(
        min(max((1e4 * precision().epsilon) ** (1 / (order or 1)) / math.pi, 1e-5), 0.2), 1
    )


def _stage(draw: st.DrawFn, order: int, edge: Fraction) -> Stage:
    """The usual ones, by Tustin's rule; or a delay, or a moving average."""
    s, one, gain = _Z - 1, (_Z + 1) * edge, decimal(draw, 0.1, 10)
    if order == 1:
        lag, plain = s + one, ((_ONE, _Z), (_Z + 1, 2 * _Z))
        # Low pass, high pass, lead or lag, exponential smoothing, and a PI controller.
        others = (s * gain + one, lag), (_Z * 2 * edge, lag), (lag, s)
        return numbers(draw, 1, ((one, lag), (s, lag), *others, *plain))[0]
    middle = s * one * decimal(draw, 0.02, 2)
    ends = s**2 + one**2
    # Low pass, high pass, band pass, notch, peak, all pass, and a low pass with a stop band.
    tops = (
        one**2,
        s**2,
        middle,
        ends,
        ends + middle * gain,
        ends - middle,
        s**2 * Fraction(1, 9) + one**2,
    )
    return numbers(draw, 1, (*((x, ends + middle) for x in tops), (_ONE, _Z**2)))[0]


def _taps(draw: st.DrawFn) -> Stage:
    """A moving average, a delay, a comb, or a windowed sinc."""
    order, kind = some_order(draw, 64), between(draw, 0, 4)
    width, places = float(decimal(draw, 0.02, 0.9)), np.arange(order + 1) - order / 2
    sinc = (width * np.sinc(width * places) * np.hamming(order + 1)).round(6).tolist()
    plain = Poly([Fraction(1, order + 1)] * (order + 1)), _ONE, _Z**order - 1
    return plain[kind] if kind < len(plain) else Poly(sinc), _Z**order


def physical_one(draw: st.DrawFn, form: str) -> TransferCoefficients:
    """One in eight is too narrow for its form, as many a filter in use is."""
    dt = scope.period(draw) or 1 / numbers(draw, 1, RATES)[0]
    if form == "tf" and one_in(draw, 4):
        return product_of([_taps(draw)], dt)
    left, stages = some_order(draw, 8), list[Stage]()
    lowest = narrowest(left if form == "tf" else 2) / (8 if one_in(draw, 8) else 1)

    def edge() -> Fraction:
        return shortened(warped(decimal(draw, lowest, 0.45), Fraction(1)), 6)

    if one_in(draw, 3):
        stages = butterworth_stages(left, [edge()], numbers(draw, 1, ("lowpass", "highpass"))[0])
    while left > sum(den.degree() for _, den in stages):
        is_last = left == 1 + sum(den.degree() for _, den in stages)
        stages.append(_stage(draw, 1 if is_last or one_in(draw, 4) else 2, edge()))
    if not one_in(draw, 5):
        stages = [(num * (1 / den.coefficients()[0]), den.monic()) for num, den in stages]
    return _written(stages, form, dt)


def is_in_fixed_point(sections: Sections) -> bool:
    """Whether it is stable, each a0 is 1, and the others fit a word with one integer bit."""
    step, rows = Fraction(2 * precision().lsb), sections.rows.tolist()
    fits = all(row[3] == 1 and all(abs(x) < 2 and not x % step for x in row) for row in rows)
    return fits and all(sections.stability_region.is_stable(x) for _, x in sections.stages())


def fixed_point_one(draw: st.DrawFn) -> Sections:
    """Each section has the gain that keeps its output just within the range."""
    left, rows, response = some_order(draw, 8), [], np.ones(256, complex)
    step, points = 2 * precision().lsb, np.exp(-1j * np.geomspace(1e-3, np.pi, len(response)))
    while left:
        edge = shortened(
            warped(decimal(draw, max(narrowest(3) / 8, Fraction(1, 200)), 0.45), Fraction(1)), 6
        )
        row = np.array(sections_of([_stage(draw, min(left, 2), edge)]).rows.tolist()[0], float)
        gains = np.polyval(row[2::-1], points) / np.polyval(row[:2:-1], points)
        scale = min(1 / abs(response * gains).max(), 1.99 * row[3] / abs(row[:3]).max())
        row[:3] *= scale
        rows.append(np.round(row / row[3] / step) * step)
        left, response = max(left - 2, 0), response * gains * scale
    return Sections(np.array(rows))


def filters_in(system: Data, form: str) -> Iterator[TransferCoefficients]:
    """The entries of a user's system, if that is discrete."""
    for (entry,) in scalar_systems.entries_of(system) if system.dt else ():
        if isinstance(entry, TransferCoefficients) and is_improper(entry):
            continue
        written = TransferCoefficients.of(entry.transfer_matrix())
        yield Sections(Sections.of(entry.transfer_matrix()).rows) if form == "sos" else written


def short_signal(draw: st.DrawFn) -> Signal:
    rest = numbers(draw, between(draw, 0, 29), SMALL)
    return Signal(numbers(draw, 1, NONZERO) + rest)


def long_signal(draw: st.DrawFn) -> Signal:
    """A waveform, or that with the noise and the offset of a sensor."""
    count = numbers(draw, 1, _COUNTS)[0]
    samples = signals.waveforms(draw, count, 1)[:, 0]
    if one_in(draw, 3) or not samples.any():
        noise = np.random.default_rng(between(draw, 0, 255)).integers(-999, 1000, count) / 1000
        samples = samples + (noise + numbers(draw, 1, (0, 0, 3, 100))[0]) * (max(abs(samples)) or 1)
    return Signal(samples)
