"""Each bundled adapter finds a real fault, and leaves alone what its library gets right."""

import shutil
import subprocess
from importlib.metadata import version

import pytest

from tests.certify.support import ROOT, reproduce, run

HAROLD = ROOT / ".venvs" / "harold" / "bin" / "python"
needs_harold = pytest.mark.skipif(not HAROLD.exists(), reason="`make reports` installs harold")
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")


def at(library, release):
    return pytest.mark.skipif(version(library) != release, reason=f"a fault of {release}")


@pytest.mark.parametrize(
    ("target", "check", "reason"),
    [
        pytest.param("scipy", "ss_poles", "exception", marks=at("scipy", "1.17.1")),
        pytest.param("scipy", "step", "value", marks=at("scipy", "1.17.1")),
        pytest.param("sympy", "tf_to_ss", "value", marks=at("sympy", "1.14.0")),
        pytest.param("python-control", "tf_c2d", "not-finite", marks=at("control", "0.10.2")),
    ],
)
def test_a_real_fault_is_found_and_reproduced(target, check, reason, tmp_path):
    findings = run(target, only=(check,)).findings
    finding = next(x for x in findings if x.judgement.reason == reason)
    error = reproduce(finding.reproducer, tmp_path).stderr
    assert (finding.judgement.observed if reason == "exception" else "AssertionError") in error


@pytest.mark.parametrize(
    ("target", "only"),
    [
        ("python-control", "ss_scale ss_inverse ss_c2d step lyap dlyap tf_dcgain"),
        ("scipy", "tf_poles ss_series ss_parallel ss_c2d tf_evaluate lyap dlyap"),
        ("sympy", "det smith_form tf_series tf_feedback tf_c2d tf_is_stable controllable_rank"),
        pytest.param(
            "octave", "ss_poles ss_series ss_parallel tf_evaluate dlyap", marks=needs_octave
        ),
        pytest.param("harold", "ss_poles ss_series ss_c2d", marks=needs_harold),
    ],
)
def test_what_is_right_passes(target, only):
    python = str(HAROLD) if target == "harold" else None
    finished = run(target, only=tuple(only.split()), examples=15, python=python)
    assert not finished.findings
    unproved = {x.id for x in finished.results if not x.law and not x.counts["pass"]}
    is_old = finished.versions.get("control") in ("0.10.0", "0.10.1")
    assert unproved <= ({"ss_inverse"} if is_old else set())


@needs_octave
def test_an_octave_reproducer_is_an_octave_script(tmp_path):
    finished = run("octave", only=("ss_dcgain",), examples=12)
    if finished.offer.versions["control"] != "3.4.0":
        pytest.skip("a fault of 3.4.0")
    finding = next(x for x in finished.findings if x.judgement.reason == "pole-missed")
    (tmp_path / "shown.m").write_text(finding.reproducer)
    ended = subprocess.run(["octave-cli", "shown.m"], cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 1 and "error: ASSERT" in ended.stderr
