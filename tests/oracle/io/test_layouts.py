"""Zeros and poles, Dymola's matrix, folders of matrices, and descriptor models."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import lti_oracle as lo
from lti_oracle import FormatError, Matrix, Poly, RationalMatrix, StateSpace, as_system, load

FACTORED = as_system(([5, 15], [1, 2.5, 6, 2.5]))
PLANT = StateSpace([[0, 1], ["-2.5", "-0.25"]], [[0], ["0.5"]], [[1, "0.75"]], [[0]])
CSV = {"A.csv": "0,1\n-2.5,-0.25\n", "B.csv": "0\n0.5\n", "C.csv": "1,0.75\n", "D.csv": "0\n"}


def saved(folder, files):
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    return folder


@pytest.mark.parametrize("suffix", ["mat", "npz"])
@pytest.mark.parametrize("names", ["z p k", "zeros poles gain", "Z P K"])
def test_saved_zeros_and_poles(tmp_path, suffix, names):
    parts = dict(zip(names.split(), ([-3.0], [-1 + 2j, -0.5, -1 - 2j], 5.0), strict=True))
    path = tmp_path / f"a.{suffix}"
    scipy.io.savemat(path, parts) if suffix == "mat" else np.savez(path, **parts)
    assert load(path) == FACTORED


@pytest.mark.parametrize(
    "text",
    [
        '{"zeros": [-3], "poles": ["-1+2j", "-1 − 2i", "-1/2"], "gain": 5}',
        '{"z": -3, "p": [{"re": -1, "im": 2}, "(-1-2e0j)", -0.5], "k": [5]}',
        "z = -3; p = [-1+2i; -1-2i; -0.5]; k = 5;",
        "# name: z\n# type: scalar\n-3\n\n# name: k\n# type: scalar\n5\n\n"
        "# name: p\n# type: complex matrix\n# rows: 1\n# columns: 3\n (-1,2) (-1,-2) (-0.5,0)\n",
        '{"num": [5, 15], "den": [1, 2.5, 6, 2.5], "zeros": [], "poles": [1], "gain": 1}',
    ],
)
def test_written_zeros_and_poles(tmp_path, text):
    assert load(saved(tmp_path, {"a.m": text}) / "a.m") == FACTORED


def test_zeros_and_poles_keep_period_delay_and_hidden_modes():
    assert as_system({"z": [], "p": ["j", "-j"], "k": 2, "dt": 1}) == as_system((2, [1, 0, 1], 1))
    late = as_system({"z": [1], "p": [1, -1], "k": 1, "delay": 2})
    assert (late.delay, late.system.hidden_modes) == (2, Poly([1, -1]))


@pytest.mark.parametrize(
    ("poles", "cause"),
    [(["1+2j"], "conjugate"), ([[-1, 2], [-1, -2]], "one list"), ([-1] * 2001, "degree")],
)
def test_unclear_poles_are_refused(poles, cause):
    with pytest.raises(FormatError, match=cause):
        as_system({"zeros": [], "poles": poles, "gain": 1})


def test_three_parameters_are_no_system(tmp_path):
    with pytest.raises(FormatError, match="no A, B and C"):
        load(saved(tmp_path, {"a.m": "m = 2; k = 5; z = 0.7; p = 3;"}) / "a.m")


def test_dymola(tmp_path):
    A, B, C, D, _ = lo.to_numpy(PLANT)
    notes = {"Aclass": ["AlinearSystem", "1.0          "], "xuyName": ["x1", "x2", "u ", "y "]}
    whole = {"ABCD": np.block([[A, B], [C, D]])}
    scipy.io.savemat(path := tmp_path / "dslin.mat", notes | whole | {"nx": 2}, format="4")
    assert load(path) == PLANT
    scipy.io.savemat(path, whole | {"nx": 3})
    with pytest.raises(FormatError, match="nx: expected a whole number of states"):
        load(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        lambda x: x.replace(",", ";").replace(".", ","),
        lambda x: "\ufeffThe plant;;\r\n\r\n" + x.replace(",", ";").replace("\n", ";\r\n;;\r\n"),
        lambda x: "x1,x2\n" + x.replace(",", ", "),
        lambda x: "Matrix of run 2\n" + x.replace(",", "\t").replace(".", ","),
        lambda x: "# saved by NumPy\n" + x.replace(",", "  "),
        lambda x: "".join(f"row,{line}\n" for line in x.splitlines()),
    ],
)
def test_a_folder_of_csv_files(tmp_path, change):
    assert load(saved(tmp_path, {name: change(x) for name, x in CSV.items()})) == PLANT


def test_a_folder_of_matrix_market_files(tmp_path):
    A, B, C, _, _ = lo.to_numpy(PLANT)
    for name, x in {"A": scipy.sparse.coo_array(2 * A), "B": 2 * B, "E": 2 * np.eye(2)}.items():
        scipy.io.mmwrite(tmp_path / f"rig_{name}.mtx", x)
    saved(tmp_path, {"c.csv": CSV["C.csv"], "notes.txt": "A plant", "Ts.csv": "0.1"})
    assert load(tmp_path) == StateSpace(A, B, C, dt="0.1")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"C.csv": "NaN,NaN\n1,0"}, "NaN"),
        ({"A.csv": "0,\n1,2"}, r"A entry \(1, 2\)"),
        ({"A.csv": "0;1.000\n1,5;2"}, "one decimal mark"),
        ({"B.csv": "0,00\n0,05"}, "ambiguous"),
        ({"B.csv": "0\n(0.5)"}, "negative"),
        ({"B.csv": ""}, "B.csv: it has no numbers"),
        ({"A.mtx": ""}, "both give A"),
        ({"E.mtx": "%%MatrixMarket matrix coordinate real general\n9999 9999 0\n"}, "limit"),
        ({"E.mtx": "%%MatrixMarket matrix array real general\n1 1\n0,5\n"}, "line 3"),
        ({"E.mtx": "%%MatrixMarket matrix array real general\n2 2\n1\n"}, "Matrix Market"),
    ],
)
def test_a_faulty_folder_is_refused(tmp_path, files, cause):
    with pytest.raises(FormatError, match=cause):
        load(saved(tmp_path, CSV | files))


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("title", [None, "{}", "x{}"])
def test_the_numbering_of_pandas_is_no_data(tmp_path, index, title):
    def written(text):
        rows = text.split()
        titles = ",".join(map((title or "").format, range(rows[0].count(",") + 1)))
        lines = [f"{k}," * index + row for k, row in enumerate(rows)]
        return "\n".join(["," * index + titles] * bool(title) + lines)

    assert load(saved(tmp_path, {name: written(x) for name, x in CSV.items()})) == PLANT


def descriptor(**parts):
    return as_system(json.loads(json.dumps({k: x._literals() for k, x in parts.items()})))


def test_a_descriptor_model_has_the_function_and_the_modes_of_its_pencil():
    source, s, kinds = random.Random(0), Poly([1, 0]), set()

    def draw(rows, columns):
        return Matrix(
            [[source.choice((0, 0, 1, -1, 2)) for _ in range(columns)] for _ in range(rows)]
        )

    for _ in range(150):
        n, inner = source.randint(1, 4), source.randint(1, 4)
        E, A, B, C, D = (
            draw(n, inner) @ draw(inner, n),
            draw(n, n),
            draw(n, 2),
            draw(1, n),
            draw(1, 2),
        )
        pencil = RationalMatrix(E.tolist()) * s - A
        if not (modes := pencil.det()):
            kinds.add("singular")
            with pytest.raises(FormatError, match="pencil sE − A is singular"):
                descriptor(E=E, A=A, B=B, C=C, D=D)
            continue
        found, modes = descriptor(E=E, A=A, B=B, C=C, D=D), modes.numerator.monic()
        assert found.transfer_matrix().matrix == C @ pencil.inverse() @ B + D
        assert found.is_stable() == lo.HalfPlane().is_stable(modes)
        if isinstance(found, StateSpace):
            assert found.pole_polynomial() == modes
        kinds.add((type(found), E.rank() == n))
    assert len(kinds) == 4


def test_a_loose_descriptor_matrix_is_told(tmp_path):
    parts = {"E": [[2.0, 0], [0, 0]], "A": [[-1.0, 0], [0, 1]], "B": [[1], [1]], "C": [[1, 1]]}
    scipy.io.savemat(path := tmp_path / "a.mat", parts | {"hsv": [1, 2, 3]})
    with pytest.warns(UserWarning, match="E is taken for a descriptor"):
        assert load(path) == StateSpace([[Fraction(-1, 2)]], [["1/2"]], [[1]], [[-1]])
    with pytest.raises(FormatError, match="descriptor matrix or a parameter"):
        load(saved(tmp_path, {"a.m": "E = 2e11; m = 2; A = -E/m; B = 1; C = 1;"}) / "a.m")
