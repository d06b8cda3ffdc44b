"""Tells a wrong answer to a case from one that only comes after other calls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lti_certify.engine.simplify import complexity
from lti_certify.engine.trials import NOT_REPEATED, Trial, Trials
from lti_certify.operations.check import Case

# Each try starts a new process, so only a few failures of a group get one.
_MOST_TRIED = 4


def fails_alone(trials: Trials, case: Case) -> bool:
    """Call it soon after the worker has been closed. A timeout was tried in a new one already."""
    before = trials.run(case)
    if before.earlier or before.judgement.reason == "timeout":
        return not before.earlier
    again = trials.again(case, before.numbers).judgement
    return again.verdict.fails(strict=True) and (
        again.verdict.fails(strict=False) or not before.judgement.verdict.fails(strict=False)
    )


def any_that_fails_alone(trials: Trials, group: Sequence[Case]) -> list[Case]:
    for case in sorted(group, key=complexity)[: 2 * _MOST_TRIED]:
        trials.worker.close()
        if fails_alone(trials, case):
            return [case]
    return []


def with_its_cause(
    trials: Trials, group: Sequence[Case], before: Mapping[Case, Sequence[Case]]
) -> Case:
    """One of these failures. Its trial now holds the fewest earlier calls seen to cause it."""
    simplest = sorted(group, key=complexity)[:_MOST_TRIED]
    for count in (1, None):
        for case in simplest:
            recent = trials.run(case).earlier or tuple(before.get(case, ()))
            earlier = recent[-count:] if count else recent
            if earlier and _fails(trial := trials.after(earlier, case)):
                trials.known[case] = _with_one_cause(trials, case, trial)
                return case
    trial = trials.run(case := simplest[0])
    observed = f"{trial.judgement.observed}\nbut a new process does not give this answer again"
    judgement = replace(trial.judgement, reason=NOT_REPEATED, observed=observed)
    trials.known[case] = replace(trial, judgement=judgement)
    return case


def _with_one_cause(trials: Trials, case: Case, trial: Trial) -> Trial:
    candidates = trial.earlier[-2::-1]
    return next(filter(_fails, (trials.after((x,), case) for x in candidates)), trial)


def _fails(trial: Trial) -> bool:
    return trial.judgement.verdict.fails(strict=False)
