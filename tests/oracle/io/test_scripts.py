"""Scripts as engineers write them. Octave, where it is installed, says what they mean."""

import random
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from lti_oracle import FormatError, RationalFunction, StateSpace, TransferMatrix, load, to_numpy
from lti_oracle.io import files
from lti_oracle.io.workspaces import Choice

MASS = StateSpace([[0, 1], [-2, -3]], [[0], ["1/2"]], [[1, 0]])
PARTS = "m = 2; c = 6; k = 4;  A = [0 1; -k/m -c/m]; B = [0; 1/m]; C = [1 0]; D = 0;\n"


def scalar(num, den, dt=0):
    return TransferMatrix([[RationalFunction(num, den)]], dt)


# Each leaves its one system in G.
READ = {
    PARTS + "G = ss(A, B, C, 0);  t = 0:0.001:10; disp('it''s; done'), hold off": MASS,
    PARTS + "Ts = 0.1; G = ss(A,B,C,D); % Ts is for later": MASS,
    PARTS + "G = ss(A,B,C,D,'InputName','force'); G.OutputName = 'x';": MASS,
    "p.m = 2; A = zeros(2); A(1,2) = 1; A(end,:) = -[4 6]/p.m; "
    "G = ss(A, [0 1]'/p.m, eye(1,2), 0)": MASS,
    "M = [1 0; 0 2]; G = ss(M\\[0 1; -4 -6], inv(M)*[0;1], [1,0], []);": MASS,
    "G = ss([zeros(1) eye(1); -2^1, - 3], [0 ...\n .5].', [1 -0], 0, 0.25)": StateSpace(
        MASS.A, MASS.B, MASS.C, dt=0.25
    ),
    "s = tf('s');  G = 10/((s+1)*(0.5*s+1));": scalar(20, [1, 3, 2]),
    "s = zpk('s'); G = -2^2*s^-1 + 1;": scalar([1, -4], [1, 0]),
    "z = tf('z', 0.1); G = 1/z^2; G = 3*G;": scalar(3, [1, 0, 0], "0.1"),
    "a = 1; G = tf([a -a a - a], conv([1 1], [1 2 2]))": scalar([1, -1, 0], [1, 3, 4, 2]),
    "G = zpk([], [-1+2i, -1-2*j, 0], 5)": scalar(5, [1, 2, 5, 0]),
    "wn = sqrt(9/4); G = tf(wn^2, poly([-wn -wn]))": scalar("9/4", [1, 3, "9/4"]),
    "G = feedback(tf(1, [1 0]), 2); for k = 1:3, x(k) = k; end": scalar(1, [1, 2]),
    "num = [1 2] .* [2 3]; num(2) = num(2) + 1; G = tf(num, (1:3).^2)": scalar([2, 7], [1, 4, 9]),
    "G = [tf(1, [1 1]) 2]; %{\nG = 2 * G;": TransferMatrix([[RationalFunction(2, [1, 1]), 4]]),
    "G = tf({1, [1 0]}, {[1 1], [1 2]})": TransferMatrix(
        [[RationalFunction(1, [1, 1]), RationalFunction([1, 0], [1, 2])]]
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.m").write_text(text)
        return load(tmp_path / "a.m", **options)

    return read


@pytest.mark.parametrize("text", READ)
@pytest.mark.filterwarnings("error")
def test_ordinary_scripts(read, text):
    assert read(text + "\nfigure; step(G), grid on; [y, t] = impulse(G);") == READ[text]


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_gives_the_same_values(tmp_path):
    scripts = [x for x in READ if not any(word in x for word in ("hold", "%{", "zpk('s')"))]
    shown = (
        "\nv = freqresp(G, 0.7)(1); printf('\\n@ %.17g %.17g\\n', real(v), imag(v)); clear all\n"
    )
    (tmp_path / "scripts.m").write_text("pkg load control\n" + "".join(x + shown for x in scripts))
    printed = subprocess.run(
        ["octave-cli", "scripts.m"], cwd=tmp_path, capture_output=True, text=True
    )
    rows = [line.split()[1:] for line in printed.stdout.splitlines() if line.startswith("@")]
    assert len(rows) == len(scripts), printed.stderr
    for text, (real, imag) in zip(scripts, rows, strict=True):
        num, den, dt = to_numpy(READ[text].transfer_matrix())
        point = np.exp(0.7j * dt) if dt else 0.7j
        wanted = np.polyval(num[0][0], point) / np.polyval(den[0][0], point)
        assert complex(float(real), float(imag)) == pytest.approx(wanted), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("k = rand;\nA = -k;\nG = ss(A, 1, 1, 0)", "line 1: k: 'rand'"),
        ("k = 1;\nif heavy\n  k = 2;\nend\nG = tf(k, [1 1])", "line 3: k: it depends on the if"),
        ("k = 1;\nif (heavy) k = 2; end\nG = tf(k, [1 1])", "line 2: k"),
        ("k = 1;\nfor k = 1:n, end\nG = tf(k, [1 1])", "line 2: k"),
        ("k = 1; if quick, return, end\nk = 2; G = tf(k, [1 1])", "if of line 1"),
        ("k = 1;\nload gains\nG = tf(k, [1 1])", "line 2: k: 'load' may change it"),
        ("k = 1;\nparameters\nG = tf(k, [1 1])", "line 2: k: 'parameters' may change it"),
        ("k = 1;\n[k, n] = size(x);\nG = tf(k, [1 1])", "line 2: k"),
        ("k = 1;\nk++;\nG = tf(k, [1 1])", "line 2: k"),
        ("p.k = 1;\np = tuned(p);\nG = tf(p.k, [1 1])", "line 2: p"),
        ("G = tf(1, [1 1]);\neval('G = 2*G')", "line 2: G"),
        ("G = tf(1, [1 1]);\nG.Ts = 2;", "line 2: G"),
        ("G = tf(1, [1 1]);\nset(G, 'Name', 'x', 'Ts', 2)", "line 2: G"),
        ("G = tf(1, [1 1]);\nG = d2d(G, 0.1);", "line 2: G"),
        ("G = tf(1, [1 1], 'TimeUnit', 'ms')", "'TimeUnit' is not supported"),
        ("s = tf('s');\nG = exp(-s^2)/(s + 1)", "line 2: G"),
        ("G = tf(1, [1 1], -1)", "--dt"),
        ("G = tf(conv(1, 2), 1);\nfunction y = conv(a, b)\ny = 0;\nend", "function of the file"),
        ("G = tf(1, [1 1];", "line 1: '(' is never closed"),
        ("s = tf('s'); G = (s + 9)^5000", "degree"),
        ("G = tf(" + "(" * 101 + "1" + ")" * 101 + ")", "nested"),
        ("x = 9^999; x = x^999; G = tf(x)", "bits"),
        ("x = ones(900); x = [x x; x x]; G = tf(x(1,1))", "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_followed_is_refused_by_its_line(read, text, cause):
    with pytest.raises(FormatError) as refusal:
        read(text)
    assert cause in str(refusal.value)


def test_several_systems_are_listed_and_chosen_by_name(read):
    text = "s = tf('s'); P = 1/s; K = tf(3); T = feedback(P*K, 1); F = tf(1, [1 rand]);"
    with pytest.raises(FormatError, match=r"F: 'rand' .* --name: P, K, T$"):
        read(text)
    with pytest.raises(FormatError, match=r"several systems: P, K, T, F\. Choose one with --name"):
        read(text.replace("rand", "2"))
    assert read(text, name="T") == scalar(3, [1, 3])
    with pytest.raises(FormatError, match="no system 'Q', but"):
        read(text, name="Q")


@pytest.mark.parametrize(
    "ending",
    [
        "Gd = c2d(G, 0.1);",
        "c2d(G, 0.1)",
        "step(c2d(G, 0.1))",
        "[num, den] = tfdata(c2d(G, 0.1));",
        "Gd = sampled(G);",
        "p.G = G; Gd = sampled(p.G);",
        "[Gb, g] = balreal(G);",
        "C = pid(1, 2);",
        "feedback(G, 1)",
        "all = {G, 2*G};",
        "if (tuned) H = feedback(G, 1); end",
        "load plant",
        "retune",
        "H = lag();\nfunction y = lag()\ny = tf(1, [1 2]);\nend",
    ],
)
def test_an_earlier_system_does_not_stand_in_for_the_last(read, ending):
    with pytest.raises(FormatError, match=r"line ?2|line 3|several systems"):
        read("G = tf(1, [1 1]);\n" + ending)


@pytest.mark.parametrize(
    "ending",
    [
        "G = c2d(tf(1, [1 1]), 0.1, 'impulse');",
        "G = sampled(ss(A, B, C, D));",
        "step(d2d(ss(A, B, C, D), 0.1))",
        "Ts = 0.1; [F, G] = c2d(A, B, Ts);",
        "sampled(ss(A, B, C, D))",
        "G = dss(A, B, C, D, M);",
        "G = sampled(A, B, C, D);",
        "Ts = 0.1; [Ad, Bd] = c2d(A, B, Ts);",
        "Ts = 0.1; Ad = expm(A*Ts); Bd = A\\(Ad - eye(2))*B;",
        "step(ss(A, B, C, 0), ss(A, B, C, 1))",
    ],
)
def test_an_inner_system_or_its_matrices_do_not_either(read, ending):
    with pytest.raises(FormatError, match="--name"):
        read(PARTS + ending)


@pytest.mark.parametrize(
    "ending",
    [
        "K = 1/dcgain(G); [z, p] = zpkdata(G); n = G.num{1}; show(G); zpk(G)",
        "for k = 1:3, step(feedback(k*G, 1)); end",
        "save plant G\nload data.mat t y\nload('data', 'u'); title('c2d(G)')",
        "G = G/2;\nfunction y = f(x)\nif x, y = 1; end\nend\nG = 2*G;",
    ],
)
def test_what_only_uses_the_system_is_passed_over(read, ending):
    assert read("G = tf(1, [1 1]);\n" + ending) == scalar(1, [1, 1])


def test_a_call_decides_the_time_base(read):
    assert read(PARTS + "Ts = 0.1; step(ss(A,B,C,D))") == MASS
    assert read(PARTS + "Ts = 0.1; G = ss(A,B,C,D); Gd = c2d(G, Ts);", name="G") == MASS
    assert read(PARTS + "Ts = 0.1; [Ad, Bd] = c2d(A, B, Ts);", name="A") == MASS
    assert read("fs = 8; G = tf(1, [1 1], 'Ts', 1/fs)").dt == Fraction(1, 8)
    assert read("G = tf(1, [1 1], -1)", dt="0.5").dt == Fraction(1, 2)
    with pytest.raises(FormatError, match="--dt does not apply"):
        read("G = tf(1, [1 1], 2)", dt=0)


def test_a_long_matrix_is_read_in_one_piece(read):
    rows = np.arange(-450, 450).reshape(30, 30) / 8
    written = "\n".join(" ".join(map(str, row)) for row in rows)
    system = read(f"G = ss(2*[{written}], ones(30, 1), eye(1, 30), 0);")
    assert system.A.tolist() == (2 * rows).tolist()


def test_damaged_scripts_are_read_or_refused(rounds=1500):
    damaged_are_read_or_refused(list(READ), rounds)


def damaged_are_read_or_refused(texts, rounds):
    source, refused = random.Random(0), 0
    words = [*"()[]{};,:'\n=^*/\\-. 0si", "end", "if ", "tf", "ss", "zpk", "[]", "'s'", "G", "{1}"]
    for _ in range(rounds):
        text = source.choice(texts)
        for _ in range(source.randint(1, 3)):
            at, other = source.randrange(len(text)), source.choice(texts)
            piece = other[(k := source.randrange(len(other))) : k + 8]
            text = (
                text[:at]
                + source.choice([*words, piece, piece, "", ""])
                + text[at + source.choice((0, 1, 3)) :]
            )
        try:
            files.read(text.encode(), ".m", Choice(source.choice((None, "G"))))
        except FormatError:
            refused += 1
    assert rounds / 10 < refused < rounds
