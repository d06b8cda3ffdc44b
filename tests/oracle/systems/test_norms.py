from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from lti_oracle import StateSpace
from lti_oracle.io.documents import from_document
from lti_oracle.systems.norms import h2_norm_squared, linf_norm_squared
from lti_strategies import plants


def tf(rows, dt=0):
    return from_document({"tf": rows, "dt": dt})


@pytest.mark.parametrize(
    ("system", "square"),
    [
        (tf([["2/(s+3)"]]), Fraction(2, 3)),
        (tf([["1/(s^2+2*s+5)"]]), Fraction(1, 20)),
        (tf([["z/(z-1/2)"]], 2), Fraction(4, 3)),
        (tf([[3, 0], [0, 4]], 1), 25),
        (StateSpace([[-3, 0], [0, 1]], [[2], [0]], [[1, 1]]), Fraction(2, 3)),
        (tf([["1/s"]]), None),
        (tf([["s/(s+1)"]]), None),
    ],
)
def test_h2_norm(system, square):
    assert h2_norm_squared(system) == square


@pytest.mark.parametrize(
    ("system", "square"),
    [
        (tf([["1/(s-1)"]]), 1),
        (tf([["1/(s^2+s+1)"]]), Fraction(4, 3)),
        (tf([["s/(s^2+s/1024+9)"]]), 1024**2),
        (tf([["(s-1)/(s+1)", 0], [0, "(s-2)/(s+2)"]]), 1),
        (tf([["s*(s^2+1)/(s+1)^4"]]), Fraction(1, 16)),
        (tf([["2*s/(s+1)"]]), 4),
        (tf([["1/(z+1/2)"]], 1), 4),
        (tf([[3], [4]]), 25),
        (tf([[0]]), 0),
    ],
)
def test_linf_norm_is_enclosed_tightly(system, square):
    peak = linf_norm_squared(system)
    assert peak.lower <= square <= peak.upper <= peak.lower * (1 + Fraction(1, 2**47))


def test_linf_norm_is_infinite_at_a_boundary_pole():
    assert linf_norm_squared(tf([["1/(s^2+2)"]])) is None
    assert linf_norm_squared(tf([["1/(z+1)"]], 1)) is None


@given(plants(stable=True))
def test_linf_norm_is_reached_and_not_exceeded(plant):
    def squared_gain(omega):
        point = (1 + 1j * omega) / (1 - 1j * omega) if plant.dt else 1j * omega
        real, imag = (np.array(x.tolist(), float) for x in plant.evaluate(point.real, point.imag))
        return np.linalg.norm(real + 1j * imag, 2) ** 2

    peak = linf_norm_squared(plant)
    reached = squared_gain(1e12 if peak.place is None else float(peak.place) ** 0.5)
    assert reached == pytest.approx(float(peak.lower), rel=1e-9)
    assert max(map(squared_gain, np.geomspace(0.01, 100, 30))) <= peak.upper * (1 + 1e-9)
