"""A default run meets a case that shows each of these faults, but for four that it misses."""

from contextlib import closing
from itertools import islice

import pytest

from lti_certify.checks import seeded
from lti_certify.compare.verdicts import Verdict
from lti_certify.core.defaults import EXAMPLES
from lti_certify.engine import leads
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.trials import Trials
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker
from tests.certify.specimens import blind_edges
from tests.certify.support import write_target

MISSED = {"butterworth", "linf_norm", "ss_d2c", "eliminate_states"}


@pytest.fixture(scope="module")
def worker(tmp_path_factory):
    source = f"import runpy\nfaults = runpy.run_path({blind_edges.__file__!r})['FAULTS']\n"
    source += "globals().update({name: x for x, name in faults.items()})"
    path = write_target(tmp_path_factory.mktemp("blind"), source)
    with closing(Worker(locate(str(path)), timeout=30)) as running:
        yield running


@pytest.mark.usefixtures("in_double")
@pytest.mark.parametrize("operation", sorted(set(blind_edges.FAULTS.values()) - MISSED))
def test_the_fault_is_called_wrong(worker, operation):
    trials, promising = Trials(CHECKS[operation], worker), []
    drawn = seeded.stream(trials.check, worker.offer(), 0)
    for one in islice(
        (x for x in drawn if trials.run(x.case).judgement.verdict.is_decided), EXAMPLES
    ):
        if (judgement := trials.run(one.case).judgement).verdict is Verdict.WRONG:
            return
        promising += [one] * leads.is_lead(judgement)
    assert any(leads.follow(trials, promising, keep_plant=False))
