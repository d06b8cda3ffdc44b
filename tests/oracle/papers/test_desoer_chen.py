"""The worked examples of Desoer and Chen (1980)."""

from fractions import Fraction

import numpy as np
import pytest

from lti_oracle import (
    Matrix,
    PolyMatrix,
    RationalMatrix,
    TransferMatrix,
    UnityFeedback,
    decouple,
    meets_bound,
    widest_band,
    widest_bandwidth,
)
from tests.oracle.support import over, s, tf

D = PolyMatrix([[s**2 + 3 * s + 4, 2], [2, s + 4]])
POLES = (s + 2) ** 2 * (s + 3)
PLANT_1 = TransferMatrix(PolyMatrix([[s + 4, 3], [2, 3]]) @ D.inverse())
PLANT_2 = TransferMatrix(PolyMatrix([[3, 2], [s + 2, 3]]) @ D.inverse())
ADJUGATE = RationalMatrix(
    [[3 * s**2 + 9 * s + 8, -(3 * s**2 + 7 * s + 4)], [-2 * (s + 1), s**2 + 8 * s + 10]]
)


def test_remark_3_1_an_improper_controller():
    system = UnityFeedback.from_parameter(tf([["1"]]), tf([["s/(s+1)"]]))
    assert system.controller == tf([["s"]]) and system.is_internally_stable()


def test_the_plants_are_those_of_the_paper():
    first = [[s**2 + 8 * s + 10, 3 * s**2 + 7 * s + 4], [2 * s + 2, 3 * s**2 + 9 * s + 8]]
    second = [[3 * s + 8, 2 * s**2 + 6 * s + 2], [s**2 + 6 * s + 2, 3 * s**2 + 7 * s + 8]]
    assert [x.matrix * POLES for x in (PLANT_1, PLANT_2)] == list(
        map(RationalMatrix, (first, second))
    )
    assert (PLANT_1.zero_polynomial(), PLANT_2.zero_polynomial()) == (s + 2, s - 2.5)


@pytest.mark.parametrize("a", [Fraction(1), Fraction(21, 2)])
def test_example_4_1(a):
    # With ω_n = √2·a, the Butterworth denominator is rational.
    d = s**2 * (1 / (2 * a * a)) + s * (1 / a) + 1
    design = decouple(PLANT_1, [d, d])
    assert design.verify(PLANT_1) and design.forced_zeros == (1, 1)
    assert design.closed_loop.matrix == RationalMatrix.identity(2) * over(1, d)
    assert design.parameter.matrix == ADJUGATE * over(1, 3 * (s + 2) * d)
    # The gain is ω_n/(6√2) = a/6, where the paper has ω_n/6.
    below = s * (s * 0.5 + 1) * (s * (1 / (2 * a)) + 1)
    assert design.controller.matrix == ADJUGATE * over(a / 6, below)
    assert UnityFeedback(PLANT_1, design.controller).step_error().is_zero()


def test_example_4_2():
    d = (s + 1) ** 3 * -2.5
    design = decouple(PLANT_2, [d, d])
    above = [[3 * s**2 + 7 * s + 8, -(2 * s**2 + 6 * s + 2)], [-(s**2 + 6 * s + 2), 3 * s + 8]]
    assert design == decouple(PLANT_2) and design.verify(PLANT_2)
    assert design.forced_zeros == (s - 2.5, s - 2.5) and design.kept_whole == ()
    assert design.parameter.matrix == RationalMatrix(above) * over(-0.5, d)
    assert design.controller.matrix == RationalMatrix(above) * over(-0.5, d - (s - 2.5))
    assert design.closed_loop.matrix(0) == Matrix.identity(2)


def squared_modulus(G, frequency):
    return sum(part[0, 0] ** 2 for part in G.evaluate(0, frequency))


def test_section_5_2_the_lead_compensator():
    c = tf([["12*(1+s/4.7)/(1+s/85.3)"]])
    assert round(float(squared_modulus(c, 30) / squared_modulus(c, 0.5)) ** 0.5, 1) == 6.1


def test_section_5_2_the_gain_of_q_at_the_bandwidth():
    # At ω = ω_n, the Butterworth denominator has the squared modulus 2.
    inverse = PLANT_1.inverse()
    peak = float(squared_modulus(inverse, 15) / 2) ** 0.5
    assert (round(peak, 1), round(peak / float(inverse[0, 0](0)), 2)) == (10.6, 7.95)


def largest_gain(bandwidth, band):
    points = 1j * np.linspace(0, band, 4001)
    values = np.array(
        [
            [np.polyval([float(c) for c in x.numerator.coefficients()], points) for x in row]
            for row in ADJUGATE.tolist()
        ]
    )
    below = 3 * (points + 2) * ((points / bandwidth) ** 2 + 2**0.5 * points / bandwidth + 1)
    return np.linalg.norm(np.moveaxis(values / below, 2, 0), 2, axis=(1, 2)).max()


def test_section_5_5_the_widest_bandwidth():
    lower, upper = map(float, widest_bandwidth(PLANT_1, 10))
    assert upper - lower < 1e-8 and largest_gain(lower, 1.5 * lower) == pytest.approx(10, rel=1e-6)


def test_section_5_5_the_band_of_one_design():
    Q = decouple(PLANT_1, [s**2 * Fraction(1, 200) + s * Fraction(1, 10) + 1] * 2).parameter
    lower, upper = widest_band(Q, 10)
    assert meets_bound(Q, 10, lower) and not meets_bound(Q, 10, upper)
    assert largest_gain(200**0.5, float(lower)) == pytest.approx(10, rel=1e-9)
