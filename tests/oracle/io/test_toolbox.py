"""Scripts that design: irrational numbers, the toolbox's functions, loops and branches."""

import math
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import lti_oracle as lo
from lti_oracle import FormatError, Poly, as_system, load
from tests.oracle.io.test_scripts import damaged_are_read_or_refused

S = "s = tf('s'); P = 4/(s*(0.5*s + 1)); Q = (s + 3)/(2*s^2 + s + 4); "
X = "A = [0 1; 2 -0.5]; B = [0; 1.5]; C = [1 0]; D = 0; sys = ss(A, B, C, D); "
# Each leaves the system to compare in G.
DESIGNS = [
    "clear; w = 2*pi*0.3; z = -log(0.1)/sqrt(pi^2 + log(0.1)^2); G = tf(w^2, [1 2*z*w w^2])",
    "a = (1 - sind(40))/(1 + sin(40*pi/180)); G = tf([a^0.5 exp(-1)], [atan2(1, 2) 10^(3/20)])",
    "G = tf([log10(7) acosd(0.3) tanh(1)], [round(2.5) floor(-0.5) max([1 4 2]) sum([1 2])])",
    "p = exp(0.2*roots([1 2 5])); G = tf(abs(1 + 1i), real(poly(p)), 0.2)",
    S + "G = feedback(pid(2, 3, 0.5, 0.1)*P, 1)",
    S + "G = feedback(pid(2, 0, 1)*Q, 1)",
    S + "G = feedback(c2d(P, 0.1)*c2d(Q, 0.1, 'tustin'), 1)",
    S + "G = c2d(Q, 0.3, 'foh')",
    S + "G = c2d(Q, 0.3, 'prewarp', 2)",
    S + "G = c2d(Q, 0.3, 'matched')",
    S + "G = c2d(s*Q, 0.3)",
    "G = d2c(tf([1 0.2], [1 -1.2 0.5], 0.1))",
    "G = d2c(tf([1 0.2], [1 -1.2 0.5], 0.1), 'tustin')",
    "G = filt([1 2], [1 -0.5 0.25], 0.1)",
    S + "[n, d] = tfdata(feedback(Q, 2), 'v'); G = tf(n(end), [d(1) d(3)])",
    S + "[n, d] = tfdata(c2d(P, 0.5)); G = tf(n{1}, d{1} + [1 0 0], 0.5)",
    S + "G = feedback(Q/dcgain(Q), 1)",
    S + "[m, p] = bode(P, 3); G = tf(angle(freqresp(c2d(Q, 0.1), 2)), [1 m])",
    "L = tf(4, [1 3 2 0]); [gm, pm, wg, wp] = margin(L); G = tf([gm pm], [wg wp])",
    X + "K = place(A, B, [-1+2i, -1-2i]); N = -1/(C/(A - B*K)*B); G = ss(A - B*K, B*N, C, D)",
    X + "L = acker(A', C', [-3 -3])'; G = ss(A - L*C, L, C, 0)",
    X + "[K, S, e] = lqr(A, B, diag([3 1]), 0.1); G = ss(A - B*K, S(:, 1), C, max(real(e)))",
    X + "[K, ~, e] = lqr(sys, eye(2), 2, [0.1; 0]); G = ss(A - B*place(A, B, 3*e), B, K, 0)",
    X
    + "[a, b, c, d, T] = ssdata(c2d(sys, 0.1)); K = dlqr(a, b, c'*c, 1); G = ss(a-b*K, b, c, d, T)",
    X + "d = c2d(sys, 0.1); G = ss(d.a - d.b*lqr(d, eye(2), 1), d.b, C, 0, 0.1)",
    X + "G = d2c(c2d(sys, 0.1))",
    X + "[n, m] = size(B); if rank(ctrb(A, B)) == n && m < 2, k = 2; else k = 3; end, G = k*sys",
    X + "G = dss(A, B, C, 1, [1 2; 2 4])",
    "G = tf(1); for k = [1 2 4], if k == 2, continue, end, G = G*tf(k, [1 k]); end",
    "A = zeros(3); for i = 1:3\nfor j = 1:9\nif j > i, break; end\nA(i, j) = -i/j;\nend\nend\n"
    "G = ss(A, ones(3, 1), linspace(1, 2, 3), 0)",
    "m = 2; if m ~= 2\nk = rand;\nelseif ~(m < 1)\nk = 5;\nelse\nk = 6;\nend\nG = tf(k, [1 1])",
]


@pytest.fixture
def read(tmp_path):
    def read(text, name="G"):
        (tmp_path / "a.m").write_text(text)
        return load(tmp_path / "a.m", name=name)

    return read


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_gives_the_same_values(tmp_path, read):
    shown = "\nv = freqresp(G, 0.7); printf('\\n@ %.17g %.17g\\n', real(v), imag(v)); clear all\n"
    (tmp_path / "each.m").write_text("pkg load control\n" + "".join(x + shown for x in DESIGNS))
    printed = subprocess.run(["octave-cli", "each.m"], cwd=tmp_path, capture_output=True, text=True)
    rows = [line.split()[1:] for line in printed.stdout.splitlines() if line.startswith("@")]
    assert len(rows) == len(DESIGNS), printed.stderr
    for text, parts in zip(DESIGNS, rows, strict=True):
        num, den, dt = lo.to_numpy(read(text).transfer_matrix())
        point = np.exp(0.7j * dt) if dt else 0.7j
        found = np.polyval(num[0][0], point) / np.polyval(den[0][0], point)
        assert found == pytest.approx(complex(*map(float, parts)), rel=1e-9), text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("pi", math.pi),
        ("sqrt(2)", math.sqrt(2)),
        ("2^0.5", math.sqrt(2)),
        ("sqrt(0.01)", Fraction(1, 10)),
        ("sin(pi)", 1.2246467991473532e-16),
        ("sind(180) + cosd(60) + log10(1000) + 8^(1/3)", 5.5),
        ("exp(-800)", 0),
        ("lqr(-1, 1, 1, 1)", 0.41421356237309503),
    ],
)
def test_an_irrational_number_is_correctly_rounded(read, text, value):
    assert read(f"clear all\nG = tf({text})")[0, 0] == lo.RationalFunction(value)


# Octave has none of these, or gives them another meaning.
@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("[n, d] = pade(2, 2); G = tf(n(1)*n, d)", ([1, -3, 3], [1, 3, 3])),
        ("G = pade(tf(1, [1 1], 'InputDelay', 2))", ([-1, 1], [1, 2, 1])),
        ("G = pid(1, 2, 0, 0, 0.5)", ([1, 0], [1, -1], 0.5)),
        ("G = pid(1, 2, 'Ts', 1, 'IFormula', 'Trapezoidal')", ([2, 0], [1, -1], 1)),
        ("G = pid(2, 0, 3)", ([3, 2], [1])),
        ("G = pid(2, 0, 1, 2, 1)", ([5, -3], [2, -1], 1)),
        ("G = d2c(tf([1 1], [2 -4 2], 1))", ([1], [1, 0, 0])),
        ("syms s; n = [2*(s + 1)^2]; G = tf(sym2poly(n), sym2poly(s/2))", ([4, 8, 4], [1, 0])),
        ("[~, d] = tfdata(tf(zpk([], -1, 1))*tf(1, [2 1]), 'v'); G = tf(d, 1)", ([2, 3, 1], [1])),
        ("[~, d] = tfdata(zpk([], -1, 1)*tf(1, [2 1]), 'v'); G = tf(d, 1)", ([2, 3, 1], [2])),
        ("A = eye(300); r = rank(A); r = det(A); G = tf(2)", ([2], [1])),
        ("G = pidstd(2, 4, 3)", ([6, 2, 0.5], [1, 0])),
        ("G = c2d(tf(1, [1 0], 'InputDelay', 1.25), 1)", ([3, 1], [4, -4, 0, 0], 1)),
        ("[A, B, C, D] = tf2ss([2 4], [2 6 8]); G = tf(C, A(1, :))", ([1, 2], [-3, -4])),
        ("[n, d] = ss2tf(-1, 1, 2, 3); G = tf(n, d)", ([3, 5], [1, 1])),
        ("G = tf(1, [1 2], 1, 'Variable', 'z^-1')", ([1, 0], [1, 2], 1)),
        ("G = dss(eye(2), [0; 1], [1 0], 0, [0 1; 0 0])", ([-1, 0], [1])),
        ("x = 1; for k = 1:999, for j = 1:999, x = x/3; end, end, G = tf(2)", ([2], [1])),
        ("x = 3; for k = 1:99, x = x^2; end, G = tf(2)", ([2], [1])),
    ],
)
def test_by_the_formulas_of_matlab(read, text, wanted):
    assert read(text) == as_system(wanted)


def test_sampling_keeps_what_lies_on_the_boundary(read):
    poles = read("G = c2d(tf(1, conv([1 0 3 0], [1 1 7])), 1e-4)").pole_polynomial()
    assert lo.Disc().count_roots(poles) == (2, 3, 0)
    loop = "G = feedback(c2d(tf([1 0], [1 3 1]), 0.1)*tf(1, [1 -1], 0.1), 0.01)"
    assert read(loop).hidden_modes == Poly([1, -1])
    fast = read("G = c2d(zpk([-1 -2 -3 -4], [-5 -6 -7 -8 -9], 630), 1e-6)")
    assert float(fast[0, 0](1)) == pytest.approx(1, rel=1e-14)
    for w in range(1, 9):
        try:
            assert not read(f"G = c2d(ss([0 1; -{w} 0], [0; 1], [1 0], 0), 0.1)").is_stable()
        except FormatError as error:
            assert "rounding moves a pole" in str(error)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("G = tf(place([0 1; 0 0], eye(2), [-1 -2]))", "not unique"),
        ("G = tf(place(eye(2), [1; 1], [-1 -2]))", "controllable"),
        ("G = tf(lqr(1, 0, 1, 1))", "no solution stabilizes"),
        (S + "[A, B] = ssdata(ss(Q)); G = tf(lqr(A, B, eye(2), 1))", "states of this system"),
        (S + "r = pole(Q); G = tf(r(1))", "order is not known"),
        (S + "n = tfdata(Q + Q, 'v'); G = tf(n)", "coefficients of this system"),
        (S + "k = margin(P); G = k*P", "one crossover"),
        (S + "G = pidtune(P, 'pi')", "'pidtune' is no variable"),
        (S + "G = c2d(P, 1, 'impulse')", "method impulse"),
        (S + "G = c2d(P, 1, 'matched')", "depends on the release"),
        (S + "G = c2d(P*exp(-0.15*s), 0.1, 'tustin')", "whole samples"),
        ("G = c2d(tf(1, [1 -1e9]), 1)", "binary64"),
        ("G = c2d(ss(-eye(61), ones(61, 1), ones(1, 61), 0), 1)", "limit of order 40"),
        ("G = dss([1 0; 0 0], [1; 1], [1 1], 0, [1 0; 0 0])", "pencil"),
        ("G = tf(log(0))", "finite"),
        ("G = tf(exp(1e300))", "finite"),
        ("for k = 1:3, if done, break, end, end, G = tf(k)", "set by for"),
        (
            "k = 0; for i = 1:999, for j = 1:999, k = k + 1; end, end, G = tf(k)",
            "depends on the for",
        ),
    ],
)
def test_what_is_not_unique_or_not_known_is_refused(read, text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


@pytest.mark.parametrize("text", ["G = frd(1, 2)", "frd(1, 2)", "G = zp2tf(1, 2, 3)"])
def test_an_unsupported_call_is_named(read, text):
    with pytest.raises(FormatError, match=r"frd is not followed|'zp2tf'"):
        read(text, None)


def test_a_sampled_pair_is_chosen_by_name(read):
    text = "A = 0; B = 2; C = 1; Ts = 0.5; [Ad, Bd] = c2d(A, B, Ts);"
    assert read(text, "Ad") == lo.StateSpace([[1]], [[1]], [[1]], dt=0.5)


def test_a_name_may_be_an_expression(read):
    text = S + "C = pid(2); Pd = c2d(P, 0.5); L = Q*exp(-s);"
    assert read(text, "feedback(C*P, 1)") == as_system((16, [1, 2, 16]))
    assert read(text, "C * L").delay == 1
    with pytest.raises(FormatError, match=r"--name: 'K' is no variable"):
        read(text, "K*P")
    with pytest.raises(FormatError) as refusal:
        read(text, None)
    assert str(refusal.value).endswith(
        "P (order 2, not stable), Q (order 2, stable), C (order 0, stable), "
        "Pd (order 2, not stable, period 1/2), L (order 2, stable, with a dead time)"
    )


def test_the_gains_of_a_pid_may_vary(tmp_path):
    text = "Ki = 1; P = tf(1, [1 2 1]); C = pid(1, Ki); if Ki > 2, H = C; end, T = c2d(C, 1);"
    (path := tmp_path / "a.m").write_text(text)

    def outcome(name, highest):
        loop = lo.LoopFamily(path, parameters={"Ki": [1, highest]}, name=name)
        return loop.verify()[0].outcome

    assert (outcome("C*P", 3.9), outcome("C*P", 4.1)) == ("proved", "refuted")
    with pytest.raises(FormatError, match="c2d is not followed for Ki"):
        outcome("T", 2)


def test_damaged_designs_are_read_or_refused():
    damaged_are_read_or_refused(DESIGNS, 500)
