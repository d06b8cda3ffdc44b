from importlib.metadata import version
from importlib.util import find_spec

import pytest

from tests.certify.support import reproduce, run

needs_slycot = pytest.mark.skipif(not find_spec("slycot"), reason="Slycot is not installed")
known_version = pytest.mark.skipif(version("control") != "0.10.2", reason="faults of 0.10.2")


@known_version
@pytest.mark.parametrize(
    ("without", "verdict"),
    [pytest.param((), "crashed", marks=needs_slycot), (("slycot",), "wrong")],
)
def test_a_real_fault_in_zeros_is_found_and_reproduced(without, verdict, tmp_path):
    finished = run("python-control", only=("ss_zeros",), without=without, examples=200)
    assert (finished.offer.versions["slycot"] == "absent") == bool(without)
    finding = next(x for x in finished.findings if x.judgement.verdict == verdict)
    error = reproduce(finding.reproducer, tmp_path).stderr
    assert ("ldwork" if verdict == "crashed" else "AssertionError") in error


@pytest.mark.parametrize("without", [(), ("slycot",)])
def test_what_is_right_is_not_flagged(without):
    only = ("ss_poles", "ss_series", "ss_parallel", "ss_evaluate", "tf_evaluate", "tf_feedback")
    assert run("python-control", only=only, without=without, examples=15).exit_code == 0
