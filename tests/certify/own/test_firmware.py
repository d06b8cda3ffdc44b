"""The worked example: a float32 C library is certified, and its planted fault is found."""

import shutil
import subprocess

import pytest

from lti_certify.engine.catalog import load_operations
from tests.certify.support import ROOT, command, reproduce, run

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def test_the_library_passes_and_its_planted_fault_does_not(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "firmware", tmp_path / "firmware")
    options = {"operations": load_operations([folder / "specs.py"]), "examples": 100}

    def build(*flags):
        words = ["cc", *flags, "-O2", "-shared", "-fPIC", "controls.c", "-o", "controls.so", "-lm"]
        subprocess.run(words, cwd=folder, check=True)

    build("-DPLANTED_FAULT")
    (finding,) = run(folder / "target.py", **options).findings
    assert (finding.check, finding.judgement.verdict) == ("kalman_gain", "wrong")
    assert "AssertionError" in reproduce(finding.reproducer, tmp_path).stderr
    words = "certify", "firmware.py", "--model", "controller.json", "--examples", 20
    assert "run wraps around" in command(*words, cwd=folder).stdout
    build()
    assert command(*words, cwd=folder).returncode == 0
    assert reproduce(finding.reproducer, tmp_path).returncode == 0
    finished = run(folder / "target.py", strict=True, **options)
    assert finished.exit_code == 0 and [x.decided for x in finished.results] == [100] * 3
