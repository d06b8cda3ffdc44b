"""The period under its usual names, and what else stands beside a system."""

import json
import shutil
import struct
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import scipy.io

from lti_oracle import FormatError, StateSpace, load

pytestmark = pytest.mark.filterwarnings("ignore:.*(taken for the sampling|of the systems)")

SAMPLED = {"A": [[0.75, 0.125], [0, 0.5]], "B": [[0], [1]], "C": [[1, 0]], "D": [[0]]}
CONTINUOUS = SAMPLED | {"A": [[0, 1], [-20, -9]]}
FORMATS = "json", "txt", "m", "mat", "npz"


def written(value):
    if not isinstance(value, list):
        return repr(value)
    return "[" + "; ".join(" ".join(map(str, np.ravel(row))) for row in value) + "]"


@pytest.fixture
def read(tmp_path):
    def read(suffix, variables, **options):
        path = tmp_path / f"a.{suffix}"
        if suffix == "mat":
            scipy.io.savemat(path, variables)
        elif suffix == "npz":
            np.savez(path, **variables)
        elif suffix == "json":
            path.write_text(json.dumps(variables))
        else:
            path.write_text("".join(f"{k} = {written(x)};\n" for k, x in variables.items()))
        return load(path, **options)

    return read


@pytest.mark.parametrize("suffix", FORMATS)
def test_usual_names(read, suffix):
    for others in (
        {"fs": 8},
        {"Fs": 8, "Ts": 0.125},
        {"sample_rate": 8, "mass": 2},
        {"samplingFrequency": 8},
        {"fs_khz": "0.008" if suffix != "m" else 0.008},
        {"SampleTime": 0.125},
        {"sampling_period_ms": 125},
        {"T_s": 0.125},
    ):
        assert read(suffix, SAMPLED | others) == StateSpace(**SAMPLED, dt="1/8"), others
    assert read(suffix, SAMPLED | {"dt": 1 / 3000, "fs": 3000}).dt == Fraction(1, 3000)


@pytest.mark.parametrize("suffix", FORMATS)
def test_what_may_set_the_time_base_is_refused_by_name(read, suffix):
    for key in ("T", "h", "loop_hz", "update_period", "rate", "discrete"):
        with pytest.raises(FormatError, match=f"{key}'? may set the time base"):
            read(suffix, SAMPLED | {key: 1})
        assert read(suffix, SAMPLED | {key: 1}, dt=2).dt == 2
    with pytest.raises(FormatError, match="fs and Ts both"):
        read(suffix, SAMPLED | {"fs": 8, "Ts": 0.25})
    with pytest.raises(FormatError, match="fs: a sampling rate is positive"):
        read(suffix, SAMPLED | {"fs": 0})


@pytest.mark.parametrize(
    ("others", "key"),
    [
        ({"meta": {"fs": 8}}, "meta.fs"),
        ({"type": "discrete"}, "type"),
        ({"clock": "8 Hz"}, "clock"),
        ({"dt": 0, "sample_time": 1}, "sample_time"),
        ({"dt": 0, "is_discrete": True}, "is_discrete"),
        ({"Ts": 1, "domain": "continuous"}, "domain"),
        ({"dt": 5, "time_unit": "ms"}, "time_unit"),
        ({"dt": 1, "variable": "z^-1"}, "variable"),
        ({"delay_ms": "5 ms"}, "delay_ms"),
    ],
)
def test_other_keys_of_a_system_file(read, others, key):
    with pytest.raises(FormatError, match=key):
        read("json", SAMPLED | others)


@pytest.mark.parametrize("suffix", FORMATS)
def test_harmless_keys_pass(read, suffix):
    notes = {"name": "discrete", "units": "m", "x0": [[1], [0]], "settling_time": 4, "n_samples": 9}
    notes |= {"cutoff_hz": 5, "timestamp": 17, "t": [[0, 1, 2]], "generate": 1, "continuous": 1}
    assert read(suffix, SAMPLED | notes) == StateSpace(**SAMPLED)


@pytest.mark.parametrize("suffix", ["m", "mat"])
def test_the_poles_must_bear_out_a_loose_period(read, suffix):
    for others in ({"dt": 0.125}, {"Fs": 8}):
        with pytest.raises(FormatError, match="poles are not like those of a sampled system"):
            read(suffix, CONTINUOUS | others | {"mass": 2})
    with pytest.raises(FormatError, match="ts may set"):
        read(suffix, SAMPLED | {"ts": 0.125})
    others = {"T": 10, "ts": 4, "h": 2, "tf": 5, "E": 2e9, "num": 3, "format": 2}
    assert read(suffix, CONTINUOUS | others) == StateSpace(**CONTINUOUS)
    with pytest.raises(FormatError, match="give its period"):
        read(suffix, CONTINUOUS | {"Ad": SAMPLED["A"], "Bd": SAMPLED["B"]}, name="Ad")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("name", "eE")
def test_the_poles_of_lqr_are_no_descriptor_matrix(read, suffix, name):
    poles = [[-1 + 2j], [-1 - 2j]] if suffix in ("mat", "npz") else [[-5], [-4]]
    assert read(suffix, CONTINUOUS | {name: poles}) == StateSpace(**CONTINUOUS)
    square = CONTINUOUS | {name: [[2, 0], [0, 2]]}
    if name == "E":
        assert read(suffix, square).A * 2 == StateSpace(**CONTINUOUS).A
    else:
        with pytest.raises(FormatError, match="descriptor"):
            read(suffix, square)


def test_fields_of_different_structures_do_not_mix(read):
    fields = {f"plant.{name}": x for name, x in CONTINUOUS.items() if name != "D"}
    for suffix in ("txt", "m"):
        assert read(suffix, fields | {"pid.D": 3, "D": 4}) == StateSpace(**CONTINUOUS)


def test_version_4_with_the_high_byte_first(tmp_path):
    content = b""
    for name, rows in (SAMPLED | {"Ts": [[0.125]]}).items():
        content += struct.pack(">5i", 1000, *np.shape(rows), 0, len(name) + 1)
        content += name.encode() + b"\0" + np.array(rows, ">f8").tobytes("F")
    (tmp_path / "a.mat").write_bytes(content)
    assert load(tmp_path / "a.mat") == StateSpace(**SAMPLED, dt=0.125)


# Octave can save these only as text.
ONLY_TEXT = [
    "@(t, x) A*x*Ts",
    "@(t) g(t) + numel('# length: 3')",
    "@sin",
    "{1, @cos; 'a', {struct('A', 1)}}",
    "frd(tf(1, [1 1]), [1 2])",
    r'["äö€" char([200 13 10 0]) "\n# name: B\n# type: scalar\n5\n"]',
    r'repmat("\n# name: A\n# type: scalar\n5\n", [1 1 2])',
]
OTHERS = [
    "struct('A', {1, 2, 3}, 'B', 4)",
    "struct('e', [1i 2], 'A', {{1}})",
    "deep",
    "cell(2, 2, 2)",
    "['# length: 9'; '# name: A  ']",
    "''",
    "0:0.001:10",
    "[true false true]",
    "int8([1 2 3])",
    "[-1+2i; -1-2i]",
    "speye(3000)",
    "eye(3)",
    "eye(3)(:, [2 3 1])",
    "ones(2, 3, 4)",
    "single([NaN Inf NA])",
    "zeros(0, 3)",
]
SAVING = """pkg load control; warning off
A = [0 1; -2 -3]; Ts = 0.1; g = @(x) A*x; deep = 1; for k = 1:30, deep = {deep}; end
values = {%s};
names = {'x', 'e', 'E', 'T', 'h', 't', 'num', 'a', 'd', 'format'};
S = struct('A', [0 1; -20 -9], 'B', [0; 1], 'C', [1 0], 'D', 0);
for k = 1:numel(values)
  for name = names, S.(name{1}) = values{k}; end
  save('-text', sprintf('text%%d.mat', k), '-struct', 'S');
  if k > %d, save('-v7', sprintf('binary%%d.mat', k), '-struct', 'S'); end
end
S.e = [-1+2i; -1-2i]; S.E = speye(3); S.T = 0:9; S.h = {1};
save -hdf5 hdf5.mat -struct S
clear; global A; A = eye(3)(:, [2 3 1]); B = int8([1; 2; 3]); C = 3:-1:1; D = true;
save -text kinds.txt A B C D
A = eye(3)([3 1 2], :); B = sparse(double(B)); C = single(C); save -text others.txt A B C D
num = 1; den = [1 1]; sys = tf(1, [1 -1]); res.T = sys;
save -text nested.txt num den res; save -hdf5 object.h5 num den sys
"""


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_no_variable_of_octaves_spoils_a_workspace(tmp_path):
    script = SAVING % (", ".join(f"({x})" for x in ONLY_TEXT + OTHERS), len(ONLY_TEXT))
    (tmp_path / "saving.m").write_text(script, "utf-8")
    subprocess.run(["octave-cli", "saving.m"], cwd=tmp_path, capture_output=True)
    saved = sorted(tmp_path.glob("*.mat"))
    assert len(saved) == len(ONLY_TEXT) + 2 * len(OTHERS) + 1
    for path in saved:
        assert load(path) == StateSpace(**CONTINUOUS), path.name
    cycle = StateSpace([[0, 0, 1], [1, 0, 0], [0, 1, 0]], [[1], [2], [3]], [[3, 2, 1]], [[1]])
    assert load(tmp_path / "kinds.txt") == load(tmp_path / "others.txt") == cycle
    assert not load(tmp_path / "nested.txt", name="res.T").is_stable()
    with pytest.warns(UserWarning, match="of the systems sys, num"):
        load(tmp_path / "object.h5")
    text = (tmp_path / "text1.mat").read_bytes()
    for ending in (b"\r\n", b" \n"):
        (tmp_path / "edited").write_bytes(text.replace(b"\n", ending))
        assert load(tmp_path / "edited") == StateSpace(**CONTINUOUS)
    (tmp_path / "cut").write_bytes(text[: text.rindex(b"# name: ")])
    with pytest.raises(FormatError, match="cut short"):
        load(tmp_path / "cut")
