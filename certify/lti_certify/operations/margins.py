"""The margins of a scalar loop under negative unit feedback, and its encirclements of −1."""

import math
from collections.abc import Callable
from functools import lru_cache

from lti_certify.cases import open_loops, planted
from lti_certify.cases.hypotheses import is_defined
from lti_certify.judge.floats import Data
from lti_certify.results.margins import Angle, Distance, Encirclements, Factor, centres
from lti_certify.specifications.bundled import EITHER_FORM, Cases, in_both_forms
from lti_certify.specifications.operation import operation
from lti_oracle import gain_margins, nyquist_count, phase_margins, stability_margin

# Two margins that are this alike in size are equally right.
_TIE = 1e-14

# They are needed to accept a case, and again to judge it.
_gain_margins, _phase_margins = (lru_cache(maxsize=16)(x) for x in (gain_margins, phase_margins))


def _has_one_gain_margin(loop: Data) -> bool:
    return _is_clear(list(map(math.log, centres(_gain_margins(planted.exact(loop))))))


def _has_one_phase_margin(loop: Data) -> bool:
    plant = planted.exact(loop)
    return is_defined(_phase_margins, plant) and _is_clear(centres(_phase_margins(plant)))


def _is_clear(margins: list[float]) -> bool:
    """Whether the first has no rival of the other sign, as that of any band-pass has."""
    return not any(x * margins[0] < 0 and abs(x + margins[0]) < _TIE * abs(x) for x in margins)


def _has_count(loop: Data) -> bool:
    return is_defined(nyquist_count, planted.exact(loop))


def _loops(has_answer: Callable[[Data], bool] = lambda loop: True) -> dict[str, Cases]:
    return in_both_forms(
        lambda form: Cases(
            open_loops.planted_loops(form),
            open_loops.physical_loops(form),
            accepts=lambda loop: open_loops.is_plain(loop) and has_answer(loop),
            most_states=open_loops.MOST_DRAWN,
            max_order=open_loops.MOST_GIVEN,
        )
    )


@operation(_loops(_has_one_gain_margin), loop=EITHER_FORM)
def x_gain_margin(loop: Data) -> Factor:
    """The result is the factor, nearest to 1, that puts a closed-loop pole on the boundary."""
    return Factor.of(_gain_margins(planted.exact(loop)))


@operation(_loops(_has_one_phase_margin), loop=EITHER_FORM)
def x_phase_margin(loop: Data) -> Angle:
    """The result is the phase of −L in degrees, least in size over all crossovers."""
    return Angle.of(_phase_margins(planted.exact(loop)))


@operation(_loops(), loop=EITHER_FORM)
def x_stability_margin(loop: Data) -> Distance:
    """The result is the least distance of the Nyquist curve from −1."""
    return Distance.of([stability_margin(planted.exact(loop))])


@operation(_loops(_has_count), loop=EITHER_FORM)
def x_nyquist_count(loop: Data) -> Encirclements:
    """The result is the number of clockwise encirclements of −1."""
    return Encirclements.of(nyquist_count(planted.exact(loop)))
