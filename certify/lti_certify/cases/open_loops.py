"""Scalar loop gains, with the traps of margins and encirclements."""

from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import edge_plants, physical, planted, scope
from lti_certify.cases.arguments import Case
from lti_certify.cases.scaling import in_time_unit
from lti_certify.core.floats import Data
from lti_certify.core.points import written_poles
from lti_oracle import Poly, RationalFunction, TransferMatrix, discretize
from lti_strategies.draws import between, numbers, one_in
from lti_strategies.quantities import decimal, shortened

# States. Measuring a sensitivity isolates the crossovers several times over.
MOST_DRAWN, MOST_GIVEN = 12, 30

_S = Poly([1, 0])
_GAINS = tuple(map(Fraction, (1, 2, 0.5, 4, -1, -2, 0.25, 16, -0.5, 1 / 16)))
_CORNERS = tuple(map(Fraction, (1, 2, 4, 8, 0.5, 32)))
_SAMPLING = tuple(map(Fraction, (0.5, 0.125, 1 / 64)))


def _textbook(draw: st.DrawFn) -> TransferMatrix:
    a, b = numbers(draw, 2, _CORNERS)
    shapes: list[tuple[Poly | Fraction | int, Poly, int]] = [
        # A crossing at frequency 0, with a negative gain; and one at half the sampling rate.
        (a, _S + a, 0),
        (1, _S - Fraction(between(draw, 0, 2), 2), 1),
        (a * b, _S * (_S + a) * (_S + b), 0),
        # Conditionally stable, with two crossings on each side of 1.
        ((_S + a) ** 2 * 64 * b * b, _S**3 * (_S + 8 * a * b) ** 2, 0),
        # A resonance that crosses the unit gain again, and one that just touches it.
        (a * a, _S * (_S * _S + _S * (a / (16 * b)) + a * a), 0),
        (_S * b, _S * _S + _S * b + a, 0),
        # Unstable, not of minimum phase, and a dead time.
        (_S + b, (_S - a) * _S, 0),
        (a - _S, (_S + a) * (_S + b), 0),
        (1, (2 * _S - 1) * _S ** between(draw, 1, 6), 1),
    ]
    num, den, dt = shapes[between(draw, 0, len(shapes) - 1)]
    loop = TransferMatrix([[RationalFunction(num, den)]], dt)
    if dt or not one_in(draw, 4):
        return loop
    return discretize(loop, numbers(draw, 1, _SAMPLING)[0] / (a + b), "tustin")


@st.composite
def planted_loops(draw: st.DrawFn, form: str) -> Case:
    if one_in(draw, 2) or scope.domain():
        loop = planted.one_system(draw, form, (1, 1))
    else:
        loop = _textbook(draw)
        loop = loop if form == "tf" else loop.minimal_realization()
    if one_in(draw, 4):
        loop = in_time_unit(loop, Fraction(2) ** numbers(draw, 1, (-10, 10, -17, 17))[0])
    return (planted.written(draw, form, loop * numbers(draw, 1, _GAINS)[0]),)


@st.composite
def delay_loops(draw: st.DrawFn, form: str) -> Case:
    """Planted ones, and now and then leads, lags or notches whose gain ends at exactly 1."""
    if not one_in(draw, 12):
        return draw(planted_loops(form))
    ratio = RationalFunction(-1 if one_in(draw, 6) else 1)
    for _ in range(between(draw, 1, 2)):
        a, b, c = numbers(draw, 3, _CORNERS)
        rest, power = (Poly([c]), _S) if one_in(draw, 4) else (Poly(), Poly([1]))
        ratio *= RationalFunction((_S + a) * power + rest, (_S + 3 * b) * power + rest)
    loop = TransferMatrix([[ratio]])
    return (planted.written(draw, form, loop if form == "tf" else loop.minimal_realization()),)


def _narrow(draw: st.DrawFn, frequency: Fraction) -> TransferMatrix:
    """A notch, or the resonance of a light part. Either is too narrow for a grid to meet."""
    damping = decimal(draw, 1e-4, 0.02)
    sharp, broad = (
        Poly([1, 2 * x * frequency, frequency**2])
        for x in (damping, damping * decimal(draw, 2, 30))
    )
    is_notch = one_in(draw, 2)
    return TransferMatrix([[RationalFunction(*((sharp, broad) if is_notch else (broad, sharp)))]])


@st.composite
def physical_loops(draw: st.DrawFn, form: str, controlled: bool = True) -> Case:
    """A plant under a PID or a plain gain, tuned well or badly."""
    plant = physical.plant(draw, form, (1, 1), most=6)
    if controlled and not one_in(draw, 3):
        loop = plant @ physical.realized(physical.controller(draw, plant))
    else:
        loop = plant * shortened(1 / physical.gain_at(plant, physical.frequency(draw, plant, 3)))
    if one_in(draw, 3) and not scope.domain():
        loop @= physical.realized(_narrow(draw, physical.frequency(draw, plant, 10)))
    detuning = decimal(draw, 0.05, 20) if one_in(draw, 2) else 1
    return physical.case_of(draw, form, loop * (-detuning if one_in(draw, 8) else detuning))


@st.composite
def resonant_loops(draw: st.DrawFn, form: str) -> Case:
    """A loop with good margins, but for a mode past its crossover that swings out to about 1."""
    plant = physical.plant(draw, form, (1, 1), stable=True, most=3)
    crossover = physical.frequency(draw, plant)
    loop = plant * shortened(1 / physical.gain_at(plant, crossover))
    w = crossover * decimal(draw, 2, 10)
    height = shortened(decimal(draw, 0.7, 3) / physical.gain_at(loop, w))
    mode = edge_plants.peak(draw, w, -height if one_in(draw, 2) else height)
    return physical.case_of(draw, form, loop @ mode)


def is_plain(loop: Data) -> bool:
    """Scalar, with a pole. Whether a hidden mode counts is a convention, so each must be stable."""
    if loop.shape != (1, 1) or not (shown := loop.transfer_matrix()[0, 0].denominator).degree():
        return False
    return loop.stability_region.is_stable(written_poles(loop)[0] // shown)
