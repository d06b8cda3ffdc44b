"""The user's own systems: improper ones, and large ones."""

import numpy as np
import pytest

from lti_oracle import StateSpace
from tests.certify.support import CAREFUL, run, write_target
from tests.strategies.support import tf

PID = {"pid": tf([["(0.2*s^2 + 2*s + 4)/s"]])}
INVERSE = """
    def tf_inverse(system):
        num, den = system.num[0][0], system.den[0][0]
        {}
        return [[den]], [[num]], system.dt
"""


def test_an_ideal_pid_is_judged_wherever_there_is_an_answer():
    finished = run(CAREFUL, systems=PID)
    passed = {x.id for x in finished.results if x.counts["pass"]}
    assert finished.exit_code == 0 and "tf_to_ss" not in passed
    assert passed >= {"tf_poles", "tf_zeros", "tf_series", "tf_feedback", "tf_inverse", "tf_c2d"}


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("pass", "pass"),
        ("assert len(num) <= len(den)", "unsupported"),
        ("num = num[-len(den):]", "wrong"),
    ],
)
def test_refusing_an_improper_system_is_fair_and_a_wrong_answer_is_not(line, verdict, tmp_path):
    finished = run(write_target(tmp_path, INVERSE.format(line)), systems=PID)
    assert finished.results[0].counts == {verdict: 1}


def test_a_matrix_with_an_improper_inverse_is_posed(tmp_path):
    plant = tf([["1/(s+1)", 0], [0, "1/(s+2)"]])
    source = "def tf_inverse(x): return [[[1, 1], [0]], [[0], [1, {}]]], [[[1], [1]]] * 2, 0"
    for pole, verdict in ((2, "pass"), (3, "wrong")):
        finished = run(write_target(tmp_path, source.format(pole)), systems={"plant": plant})
        assert finished.results[0].counts[verdict] == 1


def test_a_rod_of_a_hundred_cells_gets_verdicts(tmp_path):
    A = 0.3 * (np.eye(100, k=1) + np.eye(100, k=-1) - 2 * np.eye(100))
    rod = StateSpace(A, np.eye(100, 1), np.eye(1, 100))
    source = """
        def ss_dcgain(system):
            return -system.C @ np.linalg.solve(system.A, system.B)
        linf_norm = ss_dcgain
        def ss_poles(system):
            return np.linalg.eigvalsh(system.A)
    """
    finished = run(write_target(tmp_path, source), systems={"rod": rod})
    assert [x.counts for x in finished.results] == [{"pass": 1}] * 3
