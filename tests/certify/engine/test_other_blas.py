"""A counterexample for a library's maintainer should fail on their processor too."""

import platform
from dataclasses import replace

import pytest

from lti_certify.engine.events import Settings
from lti_certify.engine.run import certify
from lti_certify.reporting.markdown import bug_report
from lti_certify.targets.locate import locate
from tests.certify.support import stored, write_target

SOURCE = """
    import os
    def ss_poles(system):
        is_other = os.environ.get("OPENBLAS_CORETYPE") == "Nehalem"
        return np.linalg.eigvals(system.A) * (1 if is_other and len(system.A) < {} else 1.5)
"""


def finding(tmp_path, states):
    bundled = replace(locate(str(write_target(tmp_path, SOURCE.format(states)))), folder=None)
    *_, finished = certify(Settings(bundled, 0, 30, 30))
    if "openblas" not in finished.offer.blas or platform.machine() not in ("x86_64", "AMD64"):
        pytest.skip("there are no other kernels to try")
    return finished, finished.findings[0]


def test_a_case_that_fails_on_both_is_preferred(tmp_path):
    _, found = finding(tmp_path, 2)
    assert found.input["system"].nstates >= 2 and not found.blas


def test_otherwise_the_report_names_the_blas(tmp_path):
    finished, found = finding(tmp_path, 99)
    assert "openblas" in bug_report(finished, found)
    assert stored(tmp_path, finished).findings[0].blas == found.blas
