"""The bound on rounding noise holds for sound code, and is not much wider than it must be."""

import shutil

import numpy as np
import pytest
from scipy import signal

import lti_oracle as lo
from lti_certify.compare.running import Run, model_of
from lti_certify.core.precision import working_in
from tests.certify.specimens.firmware.sound import drawn, judgements

LSB = 2.0**-15


def model(system, precision):
    with working_in(precision):
        return model_of(lo.Controller(lo.as_written(system)))


def test_the_bound_of_a_first_order_lag_is_its_geometric_series():
    lag = model(([0.25, 0], [1, -0.75], 1), "q15")
    # Two products of 1 LSB each, through 1/(1 − 0.75/z).
    assert lag.plainest.worst_bound(1) == pytest.approx(8 * LSB, rel=1e-5)
    assert lag.plainest.worst_bound(1, count=2) == pytest.approx(3.5 * LSB, rel=1e-5)


def test_the_bound_is_zero_until_the_input_starts_and_grows_for_an_integrator():
    integrator = model(([0.25, 0], [1, -1], 1), "q15")
    with working_in("q15"):
        run = Run(integrator, integrator.signal(np.repeat([0, LSB], [10, 1024])))
    bound = run.bound(integrator.plainest)[:, 0] / LSB
    assert not bound[:10].any() and bound[[10, -1]] == pytest.approx([2, 2048], rel=1e-5)


def test_there_is_no_bound_where_rounding_may_make_it_unstable():
    assert model((*signal.butter(6, 0.01), 1), "single").plainest.worst_bound(1) == np.inf


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("seed", [*range(10), 21, 33, 948])
def test_sound_code_passes(seed):
    controller, code = drawn(seed)
    found = [x.verdict for _, x in judgements(controller, code, code.precision, 70, seed)]
    assert found == ["pass"] * 70
