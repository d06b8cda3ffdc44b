import math
from dataclasses import replace
from fractions import Fraction

import pytest

from lti_oracle import (
    HalfPlane,
    ShapeError,
    UndefinedError,
    decouple,
    meets_bound,
    widest_band,
    widest_bandwidth,
)
from tests.oracle.support import s, tf

TRIANGULAR = tf([["1/(s+1)", "0"], ["0", "(s^2-2)/(s+2)^3"]])


def test_a_factor_that_straddles_the_boundary_is_kept_whole_and_named():
    design = decouple(TRIANGULAR)
    assert design.forced_zeros == (1, s**2 - 2) and design.kept_whole == (s**2 - 2,)
    assert design.verify(TRIANGULAR)
    assert not replace(design, controller=design.controller * 2).verify(TRIANGULAR)


def test_a_stable_controller_keeps_the_poles():
    plain, stable = (decouple(TRIANGULAR, stable_controller=x) for x in (False, True))
    assert stable.controller.is_stable() and not plain.controller.is_stable()
    assert stable.closed_loop.pole_polynomial() == plain.closed_loop.pole_polynomial()


def test_another_region_forces_other_zeros():
    plant = tf([["(s+1)/(s+3)^2"]])
    assert decouple(plant).forced_zeros == (1,)
    design = decouple(plant, region=HalfPlane(-2))
    assert design.forced_zeros == (s + 1,) and design.verify(plant)


@pytest.mark.parametrize(
    ("rows", "arguments", "hypothesis"),
    [
        ([["1/s"]], (), "stable plant"),
        ([["s/(s+1)"]], (), "strictly proper"),
        ([["1/(s+1)", "1/(s+2)"]], (), "square"),
        ([["1/(s+1)"] * 2] * 2, (), "nonsingular"),
        ([["1/(s+1)"]], ([s + 1],), r"\(4.18\) needs denominator 1 of degree at least 2"),
        ([["1/(s+1)"]], ([s**2 + 1],), r"\(4.16\)"),
        ([["1/(s+1)"]], ([0],), "not be zero"),
        ([["1/(s+1)"]], ((s + 1) ** 2,), "a list of 1"),
    ],
)
def test_a_missing_hypothesis_is_named(rows, arguments, hypothesis):
    with pytest.raises((UndefinedError, ShapeError), match=hypothesis):
        decouple(tf(rows), *arguments)


def test_a_peak_too_narrow_for_any_grid_is_found():
    Q = tf([["1e-12*s/(s^2 + 1e-12*s + 2)", "0"], ["0", "1/(s+2)"]])
    assert meets_bound(Q, 1, 100) and widest_band(Q, 1) is None
    just_under = 1 - Fraction(1, 10**30)
    assert meets_bound(Q, just_under, "1.4142135623") and not meets_bound(Q, just_under, 100)


def test_the_edge_of_the_band_belongs_to_it():
    Q = tf([["s+4"]])
    assert meets_bound(Q, 5, 3) and not meets_bound(Q, 5, 3 + Fraction(1, 10**50))
    assert widest_band(Q, 5) == 3 and widest_band(Q, 4) == 0 and meets_bound(Q, 4, 0)
    assert not meets_bound(Q, 3, 0) and not meets_bound(tf([["1/(s^2+1)"]]), 10**9, 1)
    with pytest.raises(UndefinedError, match="frequency 0"):
        widest_band(Q, 3)


def test_the_bound_is_on_the_singular_value_and_not_on_the_entries():
    Q = tf([["3", "4"]])
    assert meets_bound(Q, 5, 1) and not meets_bound(Q, "4.999", 1)


def test_a_discrete_band_is_in_radians_per_unit_of_time():
    # |1 − 1/z| = 2 sin(ω·dt/2), which is 1 at ω·dt = π/3.
    Q = tf([["(z-1)/z"]], Fraction(1, 2))
    lower, upper = widest_band(Q, 1)
    assert float(lower) == pytest.approx(2 * math.pi / 3) and 0 < upper - lower < 2**-60
    assert meets_bound(Q, 1, lower) and not meets_bound(Q, 1, upper) and meets_bound(Q, 2, 100)


def test_an_unstable_zero_costs_no_bandwidth_behind_an_all_pass():
    plain, mirrored = (tf([[f"(s{sign}3)/(s+1)^2"]]) for sign in "+-")
    assert widest_bandwidth(plain, 4) == widest_bandwidth(mirrored, 4)
    with pytest.raises(UndefinedError, match="limit must exceed"):
        widest_bandwidth(plain, "1/3")
    with pytest.raises(UndefinedError, match="no zero on the axis"):
        widest_bandwidth(tf([["s/(s+1)^2"]]), 4)
