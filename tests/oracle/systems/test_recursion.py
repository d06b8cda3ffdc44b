import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

import lti_oracle as lo


def exactly(system, inputs):
    """By the states, in fractions."""
    system = system if isinstance(system, lo.StateSpace) else system.realization()
    state, outputs = lo.Matrix.zeros(system.nstates, 1), []
    for row in inputs:
        given = lo.Matrix([[x] for x in row])
        outputs.append([x[0] for x in (system.C @ state + system.D @ given).tolist()])
        state = system.A @ state + system.B @ given
    return outputs


@pytest.mark.parametrize("seed", range(40))
def test_a_run_is_the_exact_one_rounded(seed):
    draw = random.Random(seed)
    states, outputs, inputs = draw.randint(1, 4), draw.randint(1, 2), draw.randint(1, 2)
    shapes = (states, states), (states, inputs), (outputs, states), (outputs, inputs)
    parts = [
        [[Fraction(draw.randint(-9, 9), 10) for _ in range(width)] for _ in range(height)]
        for height, width in shapes
    ]
    system = lo.StateSpace(*parts, dt=1)
    size = draw.choice([1, 1e-200, 1e100])
    rows = [[draw.choice([0.0, draw.random() * size]) for _ in range(inputs)] for _ in range(60)]
    found, error = lo.filtered(system, rows)
    wanted = exactly(system, rows)
    peak = max(abs(x) for row in wanted for x in row)
    assert error <= peak / 2**80
    for a, b in zip(np.ravel(found), np.ravel(wanted), strict=True):
        assert abs(Fraction(a) - b) <= error + abs(b) / 2**53


def test_a_narrow_filter_settles_at_its_exact_gain_across_blocks():
    sections = lo.Sections(rows := signal.butter(8, 2, fs=1000, output="sos"))
    outputs = lo.filtered(sections, np.ones(30_000)).outputs
    assert outputs[-1] == float(lo.final_value(sections)[0, 0])
    assert np.allclose(outputs, signal.sosfilt(rows, np.ones(30_000)), atol=1e-9)


def test_what_outgrows_the_floats_is_nan():
    outputs = lo.filtered(([1, 0], [1, -2], 1), [1] + [0] * 4999).outputs
    assert outputs[:1024] == [2.0**k for k in range(1024)]
    assert len(outputs) == 5000 and all(map(math.isnan, outputs[1024:]))
    assert math.isnan(lo.impulse_samples(([1, 0], [1, -2], 1), 5000)[-1])


@pytest.mark.parametrize(
    ("system", "norm"),
    [
        (([1], [1, "-0.999"], 1), 1000),
        (([1], [1, 0, "0.81"], 1), Fraction(100, 19)),
        (([1, -1], [1, "-1/2"], 1), 2),
        (([1, -2, 3], [1, 0, 0], 1), 6),
        (([1, 0, 0], [1, "-1.98", "0.9801"], 1), 10_000),
        (([0], [1], 1), 0),
        ({"tf": [["1/z", "2/(z+1/2)"], ["4", "0"]], "dt": 1}, 5),
    ],
)
def test_the_l1_norm_encloses_the_sum_of_the_series(system, norm):
    found = lo.l1_norm(system, bits=40)
    assert norm in found and found.upper - found.lower <= Fraction(norm) / 2**39


def test_the_l1_norm_needs_a_stable_discrete_system():
    assert lo.l1_norm(([1], [1, -1], 1)) == math.inf
    with pytest.raises(lo.UndefinedError, match="discrete"):
        lo.l1_norm(([1], [1, 1]))


@pytest.mark.parametrize(
    "design",
    [
        signal.ellip(5, 1, 40, 0.3),
        signal.butter(3, [0.2, 0.4], "bandpass"),
        ([0, 0, 1, 2], [1, -0.5, 0.3, 0.1]),
        ([0, 1, 0.2, 1], [1, -0.99, 0.25, -0.2475]),
        ([3], [1]),
    ],
)
def test_sections_of_a_system_are_that_system(design):
    system = lo.as_system((*design, 1))
    sections = lo.Sections.of(system)
    assert sections.rows.shape[0] == max(len(design[1]) // 2, 1)
    impulse = [1] + [0] * 30
    assert lo.filtered(sections, impulse).outputs == pytest.approx(
        lo.filtered(system, impulse).outputs, abs=1e-30
    )


def test_a_file_holds_sections():
    document = {"sos": [[1, 2, 1, 2, -1, "0.25"], [1, 1, 0, 1, "0.5", 0]], "dt": "0.01"}
    sections = lo.as_written(document)
    assert sections == lo.Sections(document["sos"], "0.01")
    same = {"tf": "(z+1)^3/((2*z^2-z+0.25)*(z+0.5))", "dt": "0.01"}
    assert lo.as_system(document) == lo.as_system(same)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"sos": [[1, 2, 1, 1, 0, 0]]}, "dt"),
        ({"sos": [[1, 2, 1, 0.5, 0.1]], "dt": 1}, "six numbers"),
        ({"sos": [[1, 0, 2, 0, 0.5, 0.1]], "dt": 1}, "a0"),
        ({"sos": [[1, 2, 1, 1, 0, 0]], "g": 0.5, "dt": 1}, "'g' may be a factor"),
        ({"sos": [[1, 2, 1, 1, 0, 0]], "ScaleValues": [0.5, 1], "dt": 1}, "may be a factor"),
    ],
)
def test_doubtful_sections_are_refused(document, cause):
    with pytest.raises(lo.FormatError, match=cause):
        lo.as_system(document)
