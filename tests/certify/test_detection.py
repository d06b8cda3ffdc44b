"""Every check catches a fault, with a reproducer that fails until the fault is mended."""

import pytest

from lti_certify.engine.plan import CHECKS
from tests.certify.specimens.faults import FAULTS
from tests.certify.support import ROOT, reproduce, run, write_target

CAUGHT = [(name, check) for name, x in FAULTS.items() for check in (x.operation, *x.laws)]
CORRECT = f"""
import sys
sys.path.insert(0, {str(ROOT)!r})
from tests.certify.specimens.careful_numpy import *
from tests.certify.specimens import faults
"""


def test_no_check_is_without_a_fault_to_catch():
    assert {check for _, check in CAUGHT} == set(CHECKS)


@pytest.mark.parametrize(("name", "check"), CAUGHT)
def test_fault_is_called_wrong_and_reproduced(name, check, tmp_path):
    target = write_target(tmp_path, f"{CORRECT}\n{FAULTS[name].operation} = faults.{name}")
    finished = run(target, only=(check,), examples=60 if CHECKS[check].law else 200)
    wrong = [x for x in finished.findings if x.judgement.verdict == "wrong"]
    assert wrong and len(finished.findings) <= 5
    assert finished.results[0].counts["pass"], "the fault should be a subtle one"

    shown = reproduce(wrong[0].reproducer, tmp_path)
    assert shown.stderr.endswith("AssertionError\n") and "expected:" in shown.stdout
    write_target(tmp_path, CORRECT)
    mended = reproduce(wrong[0].reproducer, tmp_path)
    assert mended.returncode == 0, mended.stdout + mended.stderr
