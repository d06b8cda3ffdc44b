"""A call as it is recorded, and what the judge makes of the record."""

import tempfile
import warnings
from contextlib import closing, suppress

import pytest

from lti_certify.watching import records
from lti_certify.watching.judging.adapters import Adapters
from lti_certify.watching.judging.one_call import judge_parts
from lti_certify.watching.judging.process import outcome_of
from lti_certify.watching.judging.run import after_error
from lti_certify.watching.recording.recorder import Recorder

SETTING = """
import control as ct, control.matlab as ml, numpy as np
from scipy import linalg, signal
s = ct.tf("s")
G, H = ct.tf([1.3, 2], [1.1, 3, 4.2]), ct.tf([3, 1], [1, 5])
L = ct.tf([3], [1, 3, 3, 1.2])
A, B, C = np.array([[-1.0, 2], [-0.5, -3]]), np.array([[0.3], [1]]), np.array([[1, 0.7]])
Q, R, F = np.eye(2), np.array([[2.0]]), A / 4
P, K = ct.ss(A, B, C, 0), ct.ss(-2, 1, 3, 0.5)
M = ct.ss(A, [[1, 0.2], [0.4, 2]], [[1, 0], [3, 1]], [[0, 0], [0.1, 0]])
Gd, Pd = ct.tf([0.4, 0.1], [1, -0.9, 0.3], 0.1), ct.ss(F, B, C, 0, 0.1)
T, w = np.arange(12) * 0.1, np.logspace(-1, 1, 9)
U = np.sin(3 * T) + 0.2
num, den = [1.3, 2], [1.1, 3, 4.2]
S, Sd = signal.StateSpace(A, B, C, 0.5), signal.dlti(F, B, C, 0.5, dt=0.25)
N, Z = signal.lti(num, den), signal.lti([-1], [-2, -3 + 1j, -3 - 1j], 4)
ba, sos = signal.butter(3, 0.2), signal.butter(3, 0.2, output="sos")
X = np.cos(np.arange(120.0) ** 2).reshape(40, 3) + 2
Pn, Kn = ct.ss(P, name="P", inputs="u", outputs="y"), ct.tf(H, name="K", inputs="e", outputs="u")
E, W, f32 = ct.summing_junction(["r", "-y"], "e"), np.logspace(-1, 1, 600), np.float32
bode = abs(L(1j * W)), np.angle(L(1j * W), deg=True)
"""


@pytest.fixture(scope="module")
def recorded():
    """The last call that an expression makes."""
    pytest.importorskip("control")
    names = {"__name__": "script"}
    exec(SETTING, names)

    def record(expression):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            (recorder := Recorder(folder)).start()
            # An error is recorded as a result is.
            with suppress(Exception):
                eval(expression, names)
            recorder.stop()
            calls = records.read(folder)
            (packed, *_) = calls[
                max(calls, key=lambda x: (x.file == "<string>", x.instruction))
            ].distinct
            return records.Recorded.unpacked(packed)

    # One recorder stays on, so that the others need not tap the libraries again.
    with tempfile.TemporaryDirectory() as folder:
        (outer := Recorder(folder)).start()
        yield record
        outer.stop()


@pytest.fixture(scope="module")
def judged():
    with closing(Adapters()) as adapters:
        yield lambda record: after_error(record, outcome_of(list(judge_parts(record))), adapters)
