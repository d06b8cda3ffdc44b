"""Saved workspaces: loose periods, objects, and HDF5."""

from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from lti_oracle import FormatError, RationalFunction, StateSpace, TransferMatrix, load
from lti_oracle.io import hdf5
from tests.certify.support import command

PARTS = {"A": [[0, 1], [-2, -0.5]], "B": [[0], [1]], "C": [[1, 0]], "D": [[0]]}
PLANT, SAMPLED = StateSpace(**PARTS), StateSpace(**PARTS, dt=0.25)
OBJECTS = Path(__file__).parent / "objects"


@pytest.fixture
def saved(tmp_path):
    def saved(**others):
        scipy.io.savemat(tmp_path / "a.mat", PARTS | others)
        return tmp_path / "a.mat"

    return saved


@pytest.mark.parametrize(
    ("others", "system", "words"),
    [
        ({"Ts": 0.25}, SAMPLED, "Ts = 0.25 is taken for the sampling period.*--dt 0"),
        ({"Ts": 0.25, "ts": 4}, SAMPLED, "Ts = 0.25 is taken"),
        ({"fs": 4}, SAMPLED, "fs = 4 is taken for the sampling rate"),
        (
            {"Ts": 0.25, "Ad": np.eye(2), "Bd": [[1], [2]]},
            PLANT,
            "of the systems A, Ad, A is read",
        ),
    ],
)
def test_a_loose_period_is_told_and_can_be_set(saved, others, system, words):
    with pytest.warns(UserWarning, match=words):
        assert load(saved(**others)) == system
    assert (load(saved(**others), name="A", dt=0), load(saved(**others), name="A", dt=0.25)) == (
        PLANT,
        SAMPLED,
    )


def test_the_sampled_twin_is_chosen_by_name(saved):
    path = saved(Ts=0.25, Ad=np.eye(2), Bd=[[1], [2]])
    assert load(path, name="Ad") == StateSpace(np.eye(2), [[1], [2]], PLANT.C, dt=0.25)


def test_the_command_warns_and_takes_a_period(saved):
    guessed, told = (command("analyze", saved(Ts=0.25), "--json", *x) for x in ((), ("--dt", 0)))
    assert "warning" in guessed.stderr and guessed.stdout != told.stdout and not told.stderr


@pytest.mark.parametrize("name", ["octave-text.mat", "octave-v7.mat"])
def test_objects_that_octave_saved(name):
    with pytest.raises(FormatError, match="several systems"):
        load(OBJECTS / name)
    row = [RationalFunction(1, [1, 1]), RationalFunction([2, 1], [1, 2, 3])]
    assert load(OBJECTS / name, name="plant") == SAMPLED
    assert load(OBJECTS / name, name="G") == TransferMatrix([row])


def test_an_object_decides_for_the_loose_matrices_that_it_is_made_of():
    assert load(OBJECTS / "octave-workspace.mat") == PLANT


def version_7_3(path, edit=lambda file: None):
    with h5py.File(path, "w", userblock_size=512) as file:
        group = file.create_group("sys")
        group.attrs["MATLAB_class"] = np.bytes_("struct")
        for name, rows in (PARTS | {"Ts": [[0.25]]}).items():
            made = group.create_dataset(name, data=np.array(rows, float).T, compression="gzip")
            made.attrs["MATLAB_class"] = np.bytes_("double")
        edit(file)
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def test_version_7_3_stores_columns_first(tmp_path):
    assert load(version_7_3(tmp_path / "a.mat")) == SAMPLED
    assert load(OBJECTS / "octave-hdf5.mat") == PLANT


def test_a_file_that_matlab_wrote_in_version_7_3():
    """SciPy installs one with its tests. It has a row of nine numbers, and no system."""
    path = Path(find_spec("scipy.io.matlab").origin).parent / "tests/data/testhdf5_7.4_GLNX86.mat"
    if not path.exists():
        pytest.skip("this SciPy has no test data")
    with h5py.File(path) as file:
        assert hdf5._Reader(file).value(file["testdouble"], 1) == pytest.approx(
            np.arange(9) * np.pi / 4
        )


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (
            lambda file: file.create_dataset(
                "sys/delay", (10**5, 10**5), float, chunks=(9, 9)
            ).attrs.create("x", 1),
            "limit",
        ),
        (lambda file: file.update(E=h5py.ExternalLink("other.mat", "A")), "not followed"),
        (
            lambda file: file.create_dataset(
                "sys/delay", (1, 1), float, external=[("x", 0, 8)]
            ).attrs.create("x", 1),
            "another file",
        ),
    ],
)
def test_version_7_3_keeps_the_limits(tmp_path, edit, cause):
    with pytest.raises(FormatError, match=cause):
        load(version_7_3(tmp_path / "a.mat", edit))
