import json
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from lti_oracle import FormatError, Matrix, StateSpace, TransferCoefficients, TransferMatrix, load
from lti_oracle.io.documents import from_document, to_document
from tests.oracle.support import ZERO_SHAPES, over, periods, rational_matrices, s, state_spaces, tf

STATE_SPACE = '{"A": [[0, 1], ["-1/3", -0.5]], "B": [[0], [1]], "C": [[1, 0]], "D": [[0]], "dt": 0}'
EXPRESSIONS = '{"tf": [["(s+1)/(s^2+2*s+3)", "0", 2.5]], "dt": 0}'
COEFFICIENTS = '{"num": [[[2, 2], 0]], "den": [[[2, 4, 2], 1]], "dt": 0.1}'


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "plant.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path)

    return read


def through_json(system):
    return from_document(json.loads(json.dumps(to_document(system))))


def test_each_form(read):
    assert read(STATE_SPACE) == StateSpace([[0, 1], ["-1/3", "-1/2"]], [[0], [1]], [[1, 0]])
    assert read(EXPRESSIONS) == TransferMatrix([[over([1, 1], [1, 2, 3]), 0, "5/2"]])
    assert read(COEFFICIENTS) == TransferMatrix([[over(1, s + 1), 0]], "1/10", hidden_modes=s + 1)
    assert read('{"tf": [["1/z"]], "dt": "1/3"}') == TransferMatrix([[over(1, s)]], "1/3")


def test_d_and_dt_are_optional(read):
    assert read('{"A": [[1]], "B": [[2]], "C": [[3]]}') == StateSpace([[1]], [[2]], [[3]], [[0]], 0)


@pytest.mark.parametrize(
    "number",
    [
        "0.1",
        "-1.5e-3",
        "1E400",
        "1e-400",
        "9007199254740993",
        "0.1000000000000000000000000000000001",
    ],
)
def test_decimals_are_read_exactly(read, number):
    for entry in (number, f'"{number}"'):
        assert read(f'{{"A": [[{entry}]], "B": [[1]], "C": [[1]]}}').A[0, 0] == Fraction(number)
        assert read(f'{{"tf": [[{entry}]]}}')[0, 0] == Fraction(number)


@pytest.mark.parametrize("value", ['"Lüders"', "null", '{"A": [1, {"dt": -1}]}', "NaN", "1e9999"])
def test_unknown_keys_are_ignored(read, value):
    assert read(f'{{"note": {value}, "tf": [["1/s"]]}}') == tf([["1/s"]])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_common_encodings(read, encoding):
    assert read('{"name": "Lüders", "tf": [["1/s"]]}'.encode(encoding)) == tf([["1/s"]])


@given(state_spaces())
def test_state_space_systems_round_trip(system):
    assert through_json(system) == system


@given(rational_matrices(), periods)
def test_transfer_matrices_round_trip(matrix, dt):
    G = TransferMatrix(matrix, dt)
    assert through_json(G) == through_json(TransferCoefficients.of(G)) == G


@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_systems_round_trip(shape):
    G = TransferMatrix(Matrix.zeros(*shape))
    assert through_json(G) == through_json(TransferCoefficients.of(G)) == G
    assert through_json(G.minimal_realization()) == G.minimal_realization()


def test_floats_and_large_integers_survive_a_file(read):
    system = StateSpace(np.array([[0.1]]), [[2**70 + 1]], [[5e-324]], dt=0.1)
    assert read(json.dumps(to_document(system))) == system


def test_documents_are_plain():
    assert to_document(tf([["1/(z+1)"]], "0.5")) == {
        "format": 1,
        "tf": [["1/(z + 1)"]],
        "dt": "1/2",
    }
    written = TransferCoefficients([[[2, 2]]], [[[2, 2]]])
    assert to_document(written) == {"format": 1, "num": [[[2, 2]]], "den": [[[2, 2]]], "dt": 0}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not JSON"),
        ('{"tf": [["1"]],\n}', "not JSON"),
        (b"MATLAB 5.0 MAT-file\x00\x01IM\xff\x0e", "not JSON"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
        ("[[1]]", "one JSON object"),
        ("{}", "expected one system"),
        ('{"tf": [[1]], "A": [[1]]}', "expected one system"),
        ('{"tf": [["1/s"]], "D": [[1]]}', "expected one system"),
        ('{"A": [[1]], "B": [[1]]}', "'C' is missing"),
        ('{"num": [[[1]]]}', "'den' is missing"),
        ('{"tf": [[1]], "tf": [[2]]}', "'tf' is given twice"),
        ('{"tf": [[1]], "format": 2}', "format 2 is newer"),
        ('{"tf": [[1]], "dt": -1}', "positive period"),
        ('{"tf": [[1]], "dt": true}', "write 1 if it is unspecified"),
        ('{"tf": [[1]], "dt": null}', "dt: expected a real number"),
        ('{"tf": [[1]], "dt": NaN}', "dt: nan is not a finite number"),
        ('{"tf": ["1/s", 2]}', "list of rows"),
        ('{"tf": [[1, 2], [3]]}', "row 2 has 1 entries"),
        ('{"tf": [[1, "1/2s"]]}', "tf entry (1, 2): column 4"),
        ('{"tf": [[[1, 2]]]}', "tf entry (1, 1): expected an expression"),
        ('{"tf": [[null]]}', "tf entry (1, 1)"),
        ('{"tf": [["1/s"]], "dt": 1}', "variable is z"),
        ('{"tf": [[1e99999999999999999999]]}', "exponent"),
        ('{"tf": [], "inputs": -1}', "inputs"),
        ('{"tf": [], "inputs": 1.5}', "inputs"),
        ('{"tf": [], "inputs": 1e99}', "inputs"),
        ('{"A": [[1, 0], [0, 1]], "B": [[0, 1]], "C": [[1, 0]]}', "B is 1×2"),
        (
            '{"A": [[1]], "B": [[1, 2]], "C": [[1]], "D": 1}',
            "D: one number is ambiguous for a 1×2 system",
        ),
        (
            '{"A": [[Infinity]], "B": [[1]], "C": [[1]]}',
            "A entry (1, 1): inf is not a finite number",
        ),
        ('{"A": [["s"]], "B": [[1]], "C": [[1]]}', "A entry (1, 1): 's' is not a finite decimal"),
        ('{"A": [[true]], "B": [[1]], "C": [[1]]}', "A entry (1, 1): expected a real number"),
        # Meant as (s + 2)/(s + 3), and not as the gains [1, 2/3].
        ('{"num": [[1, 2]], "den": [[1, 3]]}', "list of coefficients"),
        ('{"num": [[{"1": 5}]], "den": [[[1]]]}', "num entry (1, 1): expected a number"),
        ('{"num": [[[1]]], "den": [[[0]]]}', "denominator is zero"),
    ],
)
def test_errors_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(FormatError, match=r"plant\.json: .*" + re.escape(message)):
        read(content)


def test_unreadable_paths(tmp_path):
    for path in (tmp_path / "absent.json", tmp_path):
        with pytest.raises(FormatError, match=re.escape(path.name)):
            load(str(path))


def test_damaged_files_load_or_raise_format_error(read):
    rng, loaded = random.Random(0), 0
    alphabet = b'[]{}",:-+.eE0123456789sz^*/() \\\x00\xff'
    for _ in range(1500):
        content = bytearray(rng.choice([STATE_SPACE, EXPRESSIONS, COEFFICIENTS]).encode())
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 2)] = rng.choices(alphabet, k=rng.randint(0, 2))
        try:
            system = read(bytes(content))
        except FormatError:
            continue
        loaded += 1
        assert through_json(system) == system
    assert 100 < loaded < 1000


def test_misshapen_documents_load_or_raise_format_error():
    rng, loaded = random.Random(0), 0
    atoms = [None, True, 0, -1, 2.5, float("nan"), "", "s", "1/0", "x", [], [[]], [1], {}, {"1": 1}]

    def damage(value):
        if rng.random() < 0.06:
            return rng.choice([*atoms, [value]])
        if isinstance(value, dict):
            return {key: damage(item) for key, item in value.items()}
        return [damage(item) for item in value] if isinstance(value, list) else value

    sources = [STATE_SPACE, EXPRESSIONS, COEFFICIENTS, '{"format": 1, "tf": [], "inputs": 2}']
    for _ in range(2000):
        try:
            system = from_document(damage(json.loads(rng.choice(sources))))
        except FormatError:
            continue
        loaded += 1
        assert through_json(system) == system
    assert 100 < loaded < 1900


def test_a_descriptor_matrix_is_read_but_a_note_under_its_key_is_not(read):
    halved = read('{"E": [[2]], "A": [[1]], "B": [[1]], "C": [[1]]}')
    assert halved == read('{"A": 0.5, "B": 0.5, "C": 1}')
    assert read('{"E": "steel", "tf": [["1/s"]]}') == tf([["1/s"]])
