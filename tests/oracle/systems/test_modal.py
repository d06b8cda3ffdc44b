"""Large plants: the sum over the poles against the general routes, and what `analyze` tries."""

import random
from fractions import Fraction

import numpy as np
import pytest

import lti_oracle as lo
from lti_oracle import Analysis, Matrix, Poly, StateSpace, as_system
from lti_oracle.systems.modal import Modal
from lti_oracle.systems.norms import modal_peak


def lightly_damped(count, channels):
    source = np.random.default_rng(0)
    rates = np.geomspace(1, 3000, count)
    A = np.block([[0 * np.eye(count), np.eye(count)], [-np.diag(rates**2), -np.diag(rates / 100)]])
    return StateSpace(
        A, *(source.normal(size=x) for x in ((2 * count, channels), (channels, 2 * count)))
    )


def test_both_routes_give_the_same_norms():
    source, served = random.Random(0), 0

    def draw(rows, columns):
        return Matrix([[source.randint(-9, 9) for _ in range(columns)] for _ in range(rows)])

    for _ in range(60):
        n, p, m, dt = (source.randint(*x) for x in ((1, 6), (1, 3), (1, 3), (0, 1)))
        A = draw(n, n) * Fraction(1, 17) - Matrix.identity(n) * Fraction(
            1 - dt, source.choice((1, 9))
        )
        system = StateSpace(A, draw(n, m), draw(p, n), draw(p, m) * source.randint(0, 1), dt)
        if (wanted := lo.linf_norm_squared(system)) is None or not (found := modal_peak(system)):
            continue
        served += 1
        assert found.lower <= wanted.upper and wanted.lower <= found.upper
        assert found.upper - found.lower <= found.lower / 2**48
        if found.place is not None:
            s = 1j * float(found.place) ** 0.5
            a, b, c, d, _ = lo.to_numpy(system)
            value = c @ np.linalg.solve(((1 + s) / (1 - s) if dt else s) * np.eye(n) - a, b) + d
            assert np.linalg.norm(value, 2) ** 2 == pytest.approx(float(found.lower), rel=1e-9)
        if (square := lo.h2_norm_squared(system)) is not None:
            assert square in Modal.of(system).h2_norm_squared(bool(dt), 56)
    assert served > 50


def test_a_repeated_pole_or_a_flat_gain_is_left_to_the_general_route():
    assert modal_peak(as_system(([1], [1, 2, 1]))) is None
    assert modal_peak(as_system(([1, -1], [1, 1]))) is None


def test_roots_of_high_degree_about_a_distant_centre():
    poly = Poly([1, 7]) ** 50 - 3
    for bits in (64, 300):
        found = lo.roots(poly, bits=bits)
        assert (len(found), sum(not x.imag for x in found)) == (50, 2)
        for x in found:
            assert (
                abs(((x.real + 7) ** 2 + x.imag**2) ** 25 - 3)
                < 200 * x.radius
                < Fraction(2) ** (12 - bits)
            )


def test_roots_of_high_degree_across_many_decades():
    wanted = [Fraction(-3, 2) ** k for k in range(-25, 25)]
    pairs = [Poly([1, x / 50, x * x]) for x in wanted[::10]]
    # The constant makes it irreducible, and hardly moves a root.
    poly = Poly.from_roots(wanted) * Poly.product(pairs) + Fraction(1, 7**400)
    found = lo.roots(poly)
    assert len(poly.factors()) == 1 and len(found) == 60
    assert [float(x.real) for x in found if not x.imag] == sorted(map(float, wanted))


def test_a_plant_of_120_states_has_its_poles_and_norms():
    plant = lightly_damped(60, 2)
    facts = Analysis(plant, brief=True).compute(
        "stable", "unstable_poles", "h2_norm", "linf_norm", "pole_indices"
    )
    assert (facts["stable"], facts["unstable_poles"], [*facts["skipped"]]) == (
        True,
        0,
        ["pole_indices"],
    )
    control = pytest.importorskip("control")
    for key, kind, found in (
        ("h2", 2, facts["h2_norm"]),
        ("linf", "inf", facts["linf_norm"]["value"]),
    ):
        wanted = control.norm(lo.to_control(plant), kind, tol=1e-9)
        assert float(found[0]) == pytest.approx(wanted, rel=1e-6), key


def test_size_alone_decides_what_is_skipped():
    dense = np.random.default_rng(0).normal(size=(450, 450))
    analysis = Analysis(StateSpace(dense, dense[:, :1], dense[:1]), brief=True)
    keys = analysis.pending
    assert keys[0] == "stable" and keys.index("linf_norm") < keys.index("zero_polynomial")
    assert tuple(analysis.compute()["skipped"]) == keys


def test_step_figures_of_each_channel():
    system = as_system({"tf": [["2*exp(-3*s)/(s + 1)", "s/(s + 1)", "1/(s^2 + s + 1)"]]})
    ((lag, washout, ringing),) = Analysis(system).compute("step")["step"]
    assert washout is None and lag["final_value"] == ["2", "2"]
    found = [float(x[0]) for x in (lag["rise_time"], lag["settling_time"], ringing["overshoot"])]
    assert found == pytest.approx([np.log(9), 3 + np.log(50), 100 * np.exp(-np.pi / 3**0.5)])
    assert Analysis(as_system(([1], [1, 0]))).compute("step")["step"] == [[None]]
    sampled = Analysis(as_system(([1], [2, -1], 3))).compute("step")["step"][0][0]
    assert (sampled["rise_time"], sampled["settling_time"]) == (["9", "9"], ["18", "18"])
