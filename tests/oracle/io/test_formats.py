"""A file as people and programs save it reads the same as a clean one."""

import io
import json
import pickle
import random
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from lti_oracle import FormatError, RationalFunction, StateSpace, TransferMatrix, load
from lti_oracle.io import files
from lti_oracle.io.workspaces import Choice

pytestmark = pytest.mark.filterwarnings("ignore:.*taken for the sampling period")

SAVED = Path(__file__).parent / "saved"
PARTS = {"A": [[0, 1], [-2, -0.5]], "B": [[0], [1]], "C": [[1, 0]], "D": [[0]]}
PLANT = StateSpace(**PARTS, dt=0.25)
CLEAN = json.dumps(PARTS | {"dt": 0.25, "name": "Kühler"}, indent=1, ensure_ascii=False)
SCRIPT = """% Kühler's model, A = [9]
clear; clc
%{
A = [1 2];
%}
A = [0   1      % velocity
     -2, ... goes on
     -1/2];
b = [0 1]'; C = [1 0], D = zeros(1, 1)
name = 'at 50% load'; Ts = .25  # seconds
"""


def npz(**arrays):
    np.savez_compressed(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def mat(variables, **options):
    scipy.io.savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


FLAT = {"A": PARTS["A"], "B": [0, 1], "C": [1, 0], "Ts": 0.25}
SAME = {
    **{f"{x}.json": CLEAN.encode(x) for x in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    **{f"{x}.m": SCRIPT.encode(x) for x in ("utf-8", "utf-8-sig", "utf-16", "cp1252")},
    "crlf.m": SCRIPT.replace("\n", "\r\n").encode(),
    "lower.json": CLEAN.lower().encode(),
    "upper.txt": CLEAN.upper().encode(),
    "flat.json": json.dumps(FLAT | {"D": 0, "E": [[1, 0], [0, 1]], "InputDelay": [0]}).encode(),
    "minus.json": CLEAN.replace("-0.5", '"−0.5"').encode(),
    "nested.txt": "A = [[0, 1], [−2, 0 - .5]]\nB = [0;1]\nC = [1,0]\nD = []\ndt = 1/4".encode(),
    "plain.npz": npz(**PARTS, dt=0.25, notes=np.array([{}], dtype=object)),
    "flat.npz": npz(**FLAT | {"A": np.asfortranarray(PARTS["A"], dtype=">f4")}),
    "plain.mat": mat(PARTS | {"Ts": 0.25, "log": np.zeros((3, 3, 3))}),
    "flat.mat": mat(FLAT | {"D": 0, "E": []}, do_compression=True),
    "sparse.mat": mat(FLAT | {"A": scipy.sparse.csc_matrix(PARTS["A"])}),
    "struct.mat": mat({"sys": PARTS, "Ts": 0.25}, do_compression=True),
    "old.mat": mat(FLAT, format="4"),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(tmp_path / name)

    return read


@pytest.mark.parametrize("name", SAME)
def test_every_way_to_save_a_system(read, name):
    assert read(name, SAME[name]) == PLANT


@pytest.mark.parametrize("path", sorted(SAVED.iterdir()), ids=lambda path: path.name)
def test_files_from_octave(path):
    cells = TransferMatrix([[RationalFunction([1, 2], [1, 3]), RationalFunction(1, [1, 0])]])
    system = StateSpace([[0, 1], [-2, -0.1]], [[0], [1]], [[1, 0], [0, 1]], [[0], [3]], 0.5)
    assert load(path) == (cells if "cells" in path.name else system)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", '{"TF": "(1 + 2z^-1)/(10z)", "Ts": 1}'),
        ("a.json", '{"Num": [0.1, 0.2], "Den": [1, 0, 0], "dt": 1}'),
        ("a.json", '{"tf": "(z+2)/(10·z²)", "dt": 1}'),
        ("a.m", "dt = 1; tf = (z + 2)/(10z^2) // lag"),
        ("a.m", "num = [1 2]; den = [10 0 0]; Ts = 1;"),
        ("a.txt", "dt = 1\ntf = (z + 2)/(10z^2)"),
        ("a.npz", npz(num=[1, 2], den=[10, 0, 0], dt=1)),
    ],
)
def test_every_way_to_write_a_transfer_function(read, name, content):
    assert read(name, content) == TransferMatrix([[RationalFunction([1, 2], [10, 0, 0])]], 1)


def test_flat_lists_with_one_state(read):
    found = read("a.m", "A = -1; B = [1 2]; C = [3 4 5]; D = 0")
    assert found == StateSpace([[-1]], [[1, 2]], [[3], [4], [5]])


def test_standard_keys_win_as_in_the_first_release(read):
    found = read("a.json", '{"tf": [["1/s"]], "dt": 0, "Ts": 1, "a": 2, "b": 3, "c": 4, "d": 5}')
    assert found == TransferMatrix([[RationalFunction(1, [1, 0])]])


REST = "; B = 1; C = 1"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.m", "A = [0,5 1,5]" + REST, "line 1: A: row 1 has commas between digits"),
        ("a.m", "A = [0,05]" + REST, "decimal comma"),
        ("a.m", "A = 0,5" + REST, "decimal comma"),
        ("a.json", '{"tf": "1/z", "dt": 0,1}', "decimal comma"),
        ("a.json", '{"A": [["0,5"]], "B": 1, "C": 1}', "A entry (1, 1): '0,5'"),
        ("a.m", "A = 1" + REST + "\n\nA(1) = rand", "line 3: A: 'rand' is no variable"),
        ("a.txt", "A = 1" + REST + "\nsystem('touch mark')", "nothing is executed"),
        ("a.txt", "A = [1] * 2" + REST, "expected the end of the assignment"),
        ("a.txt", "A = 1; A = 2" + REST, "assigned twice"),
        ("a.txt", "A = 1; clear" + REST, "found 'clear"),
        ("a.m", "A = [[1], [2]]" + REST, "not square"),
        ("a.txt", "A = [0 1; -k 0]" + REST, "A entry (2, 1)"),
        ("a.txt", "A = [1 2; 3]" + REST, "A: row 2 has 1 entries"),
        ("a.m", "A = NaN" + REST, "finite"),
        ("a.m", "A = 0; E = 0" + REST, "pencil"),
        ("a.m", "A = 1; dt = 1; Ts = 2" + REST, "dt and Ts both give the period"),
        ("a.m", "A = 1; Ts = -1" + REST, "write 1"),
        ("a.m", "A = 1; D = [1 2]" + REST, "D is 1×2, but B and C need it to be 1×1"),
        ("a.m", "", "empty"),
        ("a.m", "k = 1 + 1; den = [1 k]; num = [0,5 k]", "line 1: num: row 1 has commas"),
        ("a.m", "k = 1 + 1; A = 0,5*k" + REST, "found ','"),
        ("a.json", '{"tf": "1/(2·s²)"}'.encode("cp1252"), "save the file as UTF-8"),
        ("a.json", '{"tf":\xa0"1/s"}'.encode("cp1252"), "save the file as UTF-8"),
        ("a.m", f"% Kühler\nA = –1{REST}".encode("cp1252"), "line 2: a character is in another"),
        ("a.json", '{"A": 1, "B": 1, "C": 1, "Ts_µs": 9}'.encode("cp1252"), "time base"),
        ("a.txt", "   1\n-------\n s + 1\n", "one expression on one line"),
        ("a.json", '{"tf": "1\\n-----\\ns + 1"}', "over several lines"),
        ("a.txt", "num = 1 -2\nden = 1 -3 -2", "put a list in brackets"),
        ("a.txt", "num = [1,\n 2]\nden = [1, 3, 5]", "a new line is ambiguous"),
        ("a.m", "d = 0.5; e = 2; A = 1" + REST, "d may be D"),
        ("a.mat", mat(PARTS | {"sys": PARTS}), "several systems: sys, A"),
        ("a.json", '{"tf": "1/s",}', "drop the comma"),
        ("a.json", '{"tf": "1/s" // lag\n}', "no comments"),
        ("a.json", '{"tf": "1/s", "InternalDelay": 0.5}', "InternalDelay: a delay"),
        ("a.json", '{"Tf": "1/s", "TF": "2/s"}', "mean the same, but differ"),
        ("a.npz", npz(**PARTS | {"A": np.array([[None]])}), "A: it holds pickled objects"),
        ("a.npz", npz(**PARTS | {"D": [[1j]]}), "D entry (1, 1): a number must be real"),
        ("a.npz", npz(x=1), "no A, B and C"),
        ("a.npz", pickle.dumps(PARTS), "no format"),
        ("a.mat", mat(PARTS | {"D": np.nan}), "D entry (1, 1): nan"),
        ("a.mat", mat(PARTS | {"D": 1j}), "must be real"),
        ("a.mat", mat({"first": PARTS, "second": PARTS}), "several systems: first, second"),
        ("a.mat", mat(PARTS)[:-9], "damaged"),
        ("a.mat", b"MATLAB 7.3 MAT-file", "damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_file_the_place_and_the_cause(read, name, content, cause):
    with pytest.raises(FormatError, match=f"{name}: .*{re.escape(cause)}"):
        read(name, content)


def system_with(A):
    return json.dumps({"A": A, "B": 1, "C": 1})


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.json", lambda: b" " * (2**25 + 1), "32 MiB"),
        ("a.json", lambda: system_with([[0]] * 1001), "dimension of 1001"),
        ("a.json", lambda: system_with([0] * 2_000_001), "2,000,000 numbers"),
        ("a.json", lambda: system_with("1" * 60_001), "digits"),
        ("a.json", lambda: system_with([["1e5000"] * 200] * 200), "bits"),
        ("a.json", lambda: json.dumps({"num": [1], "den": [1] * 2002}), "degree"),
        ("a.json", lambda: json.dumps({"tf": [["1/(s^1500+1)", "1/(s^1500+2)"]]}), "degree"),
        ("a.json", lambda: json.dumps({"tf": [["(s+9)^1999"] * 99]}), "bits"),
        ("a.m", lambda: "A = zeros(99999)", "dimension"),
        ("a.m", lambda: "A = ones(999); x = ones(999); y = ones(999)", "numbers"),
        ("a.npz", lambda: npz(A=np.zeros((2100, 2100))), "unpacked"),
        ("a.mat", lambda: mat({"A": np.zeros((1001, 1001))}, do_compression=True), "dimension"),
        ("a.mat", lambda: mat({"A": scipy.sparse.csc_matrix((10**6, 10))}), "dimension"),
    ],
)
def test_limits(read, name, make, cause):
    with pytest.raises(FormatError, match=cause):
        read(name, make())


def test_large_real_input_is_within_the_limits(read):
    A = np.random.default_rng(0).standard_normal((500, 500))
    assert read("a.npz", npz(A=A, B=A[0], C=A[1])).A[499, 1] == A[499, 1]
    rows = "".join(f"{'1/3 ' * 300} % row {k}\n" for k in range(300))
    assert read("a.m", f"A = [{rows}]; B = ones(300, 1); C = B'").A[299, 299] * 3 == 1
    terms = " + ".join(f"{k + 1}*s^{k}" for k in range(2000, -1, -1))
    assert read("a.txt", f"1/({terms})")[0, 0].denominator.degree() == 2000


@pytest.mark.parametrize("name", [*SAME, *(path.name for path in sorted(SAVED.iterdir()))])
def test_damaged_files_load_or_raise_format_error(name, rounds=150):
    original, source, refused = SAME.get(name) or (SAVED / name).read_bytes(), random.Random(0), 0
    for _ in range(rounds):
        content = bytearray(original)
        for _ in range(source.randint(1, 3)):
            at, width = source.randrange(len(content)), source.choice((0, 1, 1, 1, 4))
            letters = source.choice((original, b"\x00\x01\x7f\xff", b"[](),;'%=-9e \n"))
            content[at : at + width] = source.choices(letters, k=source.choice((width, width, 1)))
        try:
            files.read(bytes(content), Path(name).suffix, Choice())
        except FormatError:
            refused += 1
    assert refused > rounds / 10
