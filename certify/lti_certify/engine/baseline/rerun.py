"""Tries a baseline's own cases again. They are the sharpest evidence of a change."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from lti_certify.cases.arguments import Case
from lti_certify.checks import seeded
from lti_certify.compare.verdicts import PASSED, Verdict
from lti_certify.core.precision import is_coarser
from lti_certify.core.reasons import Reason
from lti_certify.engine.baseline.remainders import whole_outcome
from lti_certify.engine.baseline.sizes import Again, outcome_of
from lti_certify.engine.events import CheckResult, Outcome, Settings
from lti_certify.engine.trials import Trials
from lti_certify.targets.domain import read_domains

_PASSED: Outcome = outcome_of(PASSED)


def tried_again(settings: Settings, trials: Trials, before: CheckResult) -> Iterator[Again]:
    """Nothing, unless the seed gives the very cases that the baseline tried."""
    baseline, check, offer = settings.baseline, trials.check, trials.worker.offer()
    if baseline is None or (record := before.cases) is None:
        return
    if is_coarser(trials.precision, earlier := baseline.offer.precision_of(check.operation)):
        return
    domains = read_domains(baseline.offer.declared_domain)
    then = replace(offer, precision=earlier, precisions={}, domains=domains)
    again: Iterable[Case] = seeded.cases(check, then, record.seed, record.total, record.order)
    if baseline.settings.systems:
        again = check.cases.given(check, then, settings.given).cases
    cases = list(islice(again, record.total))
    if seeded.digest(map(seeded.fingerprint, cases)) != record.digest:
        return
    for index, case in enumerate(cases):
        if case not in trials.known and trials.exhausted():
            return
        if domains == offer.domains or check.fits(offer, case):
            now, error = whole_outcome(trials, case), trials.run(case).judgement.error
        else:
            now, error = Outcome(Verdict.UNSUPPORTED, Reason.OUTSIDE_DOMAIN, None), None
        yield Again(case, record.not_passed.get(index, _PASSED), now, error)
