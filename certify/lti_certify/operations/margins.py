"""The margins of a scalar loop under negative unit feedback, and its encirclements of −1."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from lti_certify.cases import open_loops, planted
from lti_certify.cases.hypotheses import is_defined
from lti_certify.judge.floats import Data
from lti_certify.results.margins import Angle, Factor, Offset, centres, is_curve_lost
from lti_certify.specifications.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.specifications.operation import operation
from lti_oracle import Poly, gain_margins, nyquist_count, phase_margins, stability_margin

# Two margins that are this alike in size are equally right.
_TIE = 1e-14

# They are needed to accept a case, and again to judge it.
_gain_margins, _phase_margins = (lru_cache(maxsize=16)(x) for x in (gain_margins, phase_margins))


def _has_one_gain_margin(loop: Data) -> bool:
    return _is_clear(list(map(math.log, centres(_gain_margins(planted.exact(loop))))))


def stays_real(loop: Data) -> bool:
    """As 1/s² does. Such a curve never crosses the real axis, so no margin is agreed on."""
    ratio = loop.transfer_matrix()[0, 0]
    sides = [x.coefficients() for x in (ratio.numerator, ratio.denominator)]
    length = max(map(len, sides))
    rising = [[*x[::-1], *[Fraction(0)] * (length - len(x))] for x in sides]
    # On the boundary, the conjugate of z is 1/z and that of s is −s.
    num, den = (
        Poly(x if loop.dt else [c * (-1) ** k for k, c in enumerate(x)][::-1]) for x in rising
    )
    return ratio.numerator * den == ratio.denominator * num


def _has_one_phase_margin(loop: Data) -> bool:
    plant = planted.exact(loop)
    return is_defined(_phase_margins, plant) and _is_clear(centres(_phase_margins(plant)))


def _is_clear(margins: list[float]) -> bool:
    """Whether the first has no rival of the other sign, as that of any band-pass has."""
    return not any(x * margins[0] < 0 and abs(x + margins[0]) < _TIE * abs(x) for x in margins)


def _has_count(loop: Data) -> bool:
    return is_defined(nyquist_count, planted.exact(loop))


def _loops(
    has_answer: Callable[[Data], bool] = lambda loop: True,
    is_spoiled: Callable[[Data], bool] = is_curve_lost,
) -> dict[str, Cases]:
    return in_both_forms(
        lambda form: Cases(
            open_loops.planted_loops(form),
            open_loops.physical_loops(form),
            accepts=lambda loop: open_loops.is_plain(loop) and has_answer(loop),
            most_states=open_loops.MOST_DRAWN,
            max_order=open_loops.MOST_GIVEN,
            is_spoiled=is_spoiled,
        )
    )


@operation(
    _loops(_has_one_gain_margin, lambda loop: stays_real(loop) or is_curve_lost(loop)),
    loop=EITHER_FORM,
)
def x_gain_margin(loop: Data) -> Factor:
    """The result is the factor, nearest to 1, that puts a closed-loop pole on the boundary."""
    return Factor.of(_gain_margins(planted.exact(loop)))


@operation(_loops(_has_one_phase_margin), loop=EITHER_FORM)
def x_phase_margin(loop: Data) -> Angle:
    """The result is the phase of −L in degrees, least in size over all crossovers."""
    return Angle.of(_phase_margins(planted.exact(loop)))


@operation(_loops(), loop=EITHER_FORM)
def x_stability_margin(loop: Data) -> Offset:
    """The result is the least distance of the Nyquist curve from −1."""
    return Offset.of([stability_margin(planted.exact(loop))])


@operation(_loops(_has_count), loop=EITHER_FORM)
def x_nyquist_count(loop: Data) -> int:
    """The result is the number of clockwise encirclements of −1."""
    return nyquist_count(planted.exact(loop))
