"""A chain names the step at fault, and one fault is told once."""

from lti_certify.reporting.documents import certificate
from tests.certify.specimens.faults import target_source
from tests.certify.support import run, write_target


def test_a_broken_law_is_traced_to_its_step(tmp_path):
    target = write_target(tmp_path, target_source("discrete_gain_taken_at_minus_one"))
    findings = run(target, only=("final-value/ss",), examples=40).findings
    assert {(x.check, x.operation) for x in findings} == {("final-value/ss", "ss_dcgain")}


def test_a_fault_stands_under_its_reference_check_and_lists_the_laws(tmp_path):
    target = write_target(tmp_path, target_source("discrete_gain_taken_at_minus_one"))
    finished = run(target, only=("ss_dcgain", "final-value/ss"), examples=40)
    assert {x.check for x in finished.findings} == {"ss_dcgain"}
    entries = certificate(finished)["findings"]
    repeat = next(x for x in entries if x["check"] == "final-value/ss")
    assert entries[repeat["repeats"]]["check"] == "ss_dcgain" and repeat["reproducer"]
