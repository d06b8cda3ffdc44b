"""Correct targets come out clean, and a pass means that something was decided."""

import pytest

from lti_certify.engine.plan import CHECKS
from tests.certify.support import CAREFUL, EXACT, run, write_target


@pytest.mark.parametrize("target", [CAREFUL, EXACT], ids=lambda path: path.stem)
def test_correct_target_is_clean(target):
    finished = run(target, seed=7, examples=40)
    assert not finished.findings and finished.exit_code == 0
    assert [result.id for result in finished.results if result.counts["pass"]] == list(CHECKS)


def test_single_precision_fails_only_when_strict(tmp_path):
    source = "def ss_poles(system): return np.linalg.eigvals(system.A).astype(np.complex64)"
    target = write_target(tmp_path, source)
    assert run(target).exit_code == 0
    verdicts = {finding.judgement.verdict for finding in run(target, strict=True).findings}
    assert verdicts == {"inaccurate"}
