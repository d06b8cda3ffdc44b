import pytest

import lti_oracle as lo
from tests.oracle.support import over, s, tf


@pytest.mark.parametrize(
    ("value", "text", "latex"),
    [
        (lo.Poly(), "0", "0"),
        (lo.Poly(-1), "-1", "-1"),
        (1 - s**10, "-s^10 + 1", "-s^{10} + 1"),
        (lo.Poly([2, "-1/2", 0]), "2*s^2 - 1/2*s", r"2 s^{2} - \frac{1}{2} s"),
        (over(s, 1), "s", "s"),
        (over(-2, s**2), "-2/s^2", r"\frac{-2}{s^{2}}"),
        (over(s + 1, s - 1), "(s + 1)/(s - 1)", r"\frac{s + 1}{s - 1}"),
        (
            lo.Matrix([[1, "-1/2"], [10, 0]]),
            "[ 1, -1/2]\n[10,    0]",
            r"\begin{bmatrix}1 & -\frac{1}{2} \\ 10 & 0\end{bmatrix}",
        ),
        (lo.Matrix.zeros(0, 2), "[] (0×2)", r"\begin{bmatrix}\end{bmatrix}"),
        (tf([["1/z"]], 2), "[1/z]\ndt = 2", r"\begin{bmatrix}\frac{1}{z}\end{bmatrix}"),
        (
            lo.TransferCoefficients([[2]], [[[2, 0]]]),
            "[2/(2*s)]",
            r"\begin{bmatrix}\frac{2}{2 s}\end{bmatrix}",
        ),
        (lo.HalfPlane(-1), "Re s < -1", r"\operatorname{Re} s < -1"),
        (lo.Disc(-1, "1/2"), "|z + 1| < 1/2", r"|z + 1| < \frac{1}{2}"),
    ],
)
def test_text_and_latex(value, text, latex):
    assert (str(value), value.latex()) == (text, latex)


def test_a_state_space_system_lists_its_matrices():
    system = lo.StateSpace([[0, 1], [2, 3]], [[4], [5]], [[6, 7]], dt=1)
    assert str(system) == "A = [0, 1]\n    [2, 3]\nB = [4]\n    [5]\nC = [6, 7]\nD = [0]\ndt = 1"
    assert str(lo.StateSpace([], [], [], [[2]])) == "D = [2]"
