"""Tries a library's counterexamples on other BLAS kernels, since its maintainer may have those."""

from lti_certify.cases.arguments import Case, complexity
from lti_certify.checks.faults import trigger
from lti_certify.core.reasons import Reason
from lti_certify.engine.trials import OF_HISTORY, Trials
from lti_certify.targets.process import Worker

_MOST_TRIED = 12
# A reproducer allows half of the error that was seen.
_KEPT = 0.6
_OF_THE_PROCESS = Reason.TIMEOUT, Reason.EXIT, Reason.PROTOCOL, *OF_HISTORY


def fails_elsewhere(trials: Trials, case: Case) -> bool:
    """True also if there are no other kernels to try."""
    trial, worker = trials.run(case), trials.worker
    other = worker.on_other_blas() if isinstance(worker, Worker) else None
    if other is None or trial.earlier or trial.judgement.reason in _OF_THE_PROCESS:
        return True
    there = Trials(trials.check, other).again(case, trial.numbers)
    ours, theirs = (x.judgement.forward_error or 0 for x in (trial, there))
    return there.symptom == trial.symptom and theirs >= _KEPT * min(ours, 1)


def portable(trials: Trials, case: Case) -> Case:
    """The simplest case of that fault which fails there too; or else this one."""
    if fails_elsewhere(trials, case):
        return case
    symptom, needed, error = (
        trials.run(case).symptom,
        trigger(case),
        trials.run(case).judgement.forward_error or 0,
    )
    alike = [
        x
        for x, trial in trials.known.items()
        if trial.symptom == symptom and (trial.judgement.forward_error or 0) >= min(error, 0.1) / 2
    ]
    alike = sorted((x for x in alike if needed <= trigger(x)), key=complexity)
    spread = alike[1 :: len(alike) // _MOST_TRIED + 1]
    return next((x for x in spread if fails_elsewhere(trials, x)), case)
