"""Sections as an answer, and the exact answers of the filter operations."""

from fractions import Fraction

import numpy as np
from scipy import signal

from lti_certify import operation
from lti_certify.core.signal import Signal
from lti_oracle import Sections
from lti_strategies import decimals
from tests.certify.support import judged, needs_octave, run

NARROW = signal.butter(8, 2, fs=1000, output="sos")


@operation(pole=decimals(0.001, 0.1))
def smoother(pole):
    return Sections([[pole**2, 0, 0, 1, 2 * (pole - 1), (pole - 1) ** 2]] * 4, dt=Fraction(1, 8))


def test_a_users_operation_takes_sections_for_a_system():
    pole = Fraction(1, 256)
    rows = np.array(smoother(pole).rows.tolist(), float)
    assert smoother.verdict(rows * 3.3, pole) == "pass"
    assert smoother.verdict(rows[1:], pole) == "wrong"
    assert smoother.verdict(rows * [1.001, 1, 1, 1, 1, 1], pole) == "wrong"
    assert smoother.verdict(np.roll(rows, 1, axis=1), pole) == "wrong"


def test_a_narrow_design_is_right_as_sections_and_lost_as_coefficients():
    case = 8, Fraction(2), Fraction(1000), "lowpass"
    assert judged("butterworth", NARROW, *case).verdict == "pass"
    assert judged("butterworth", (*signal.sos2tf(NARROW), 0.001), *case).verdict == "ill_posed"
    other = signal.butter(8, 2.01, fs=1000, output="sos")
    assert judged("butterworth", other, *case).verdict == "wrong"


def test_sections_get_no_credit_for_the_rounding_of_their_product():
    case = Sections(NARROW), Signal(inputs := np.ones(3000))
    assert judged("sos_filter", signal.sosfilt(NARROW, inputs), *case).verdict == "pass"
    outputs = signal.lfilter(*signal.sos2tf(NARROW), inputs)
    assert judged("sos_filter", outputs, *case).verdict == "wrong"


def test_the_pade_approximant_of_the_textbooks():
    assert judged("pade", ([1, -3, 3], [1, 3, 3], 0), Fraction(2), 2).verdict == "pass"


@needs_octave
def test_octave_offers_no_more_than_it_has_without_its_signal_package(tmp_path, monkeypatch):
    (tmp_path / "pkg.m").write_text(
        """function found = pkg (verb, name)
          here = fileparts (mfilename ("fullpath")); rmpath (here); found = {};
          if (strcmp (verb, "load")) pkg (verb, name);
          elseif (! strcmp (name, "signal")) found = pkg (verb, name); end
          addpath (here);
        end"""
    )
    monkeypatch.setenv("OCTAVE_PATH", str(tmp_path))
    offered = run("octave", only=("pade",), examples=2).offer.functions
    assert "tf_filter" in offered and "butterworth" not in offered
