"""Tells a wrong answer to a case from one that only comes after other calls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lti_certify.cases.arguments import Case, complexity
from lti_certify.checks.trial import Trial
from lti_certify.core.reasons import Reason
from lti_certify.engine.trials import Trials

# Each try starts a new process, so only a few failures of a group get one.
_MOST_TRIED = 4


def confirmed(
    trials: Trials,
    found: Sequence[Case],
    before: Mapping[Case, Sequence[Case]],
    is_known: bool,
    restarts: bool,
) -> list[Case]:
    """The counterexamples that a new process shows too, and one for a fault of history.

    `before` has the drawn failures, each with the cases that came just before it. With `is_known`,
    a baseline excuses the fault of history. Without `restarts`, only a doubt starts a new process.
    """
    if found and restarts:
        trials.worker.close()
    alone = [case for case in found if _fails_alone(trials, case)]
    doubtful = {trials.run(case).symptom for case in found if case not in alone}
    if not doubtful:
        return alone
    # One of those may have caused the next.
    alone = [case for case in alone if _fails_in_a_process_of_its_own(trials, case)]
    doubtful = {trials.run(case).symptom for case in found if case not in alone}
    suspects = [x for x in {*found, *before} - {*alone} if trials.run(x).symptom in doubtful]
    suspects.sort(key=lambda case: (complexity(case), repr(case)))
    # Earlier calls may have misled the shrinking of a failure that needs none.
    drawn = [case for case in suspects if case in before]
    real = [x for x in drawn[: 2 * _MOST_TRIED] if _fails_in_a_process_of_its_own(trials, x)]
    others = [x for x in suspects if x not in real and (x in before or trials.run(x).earlier)]
    caused = [_with_its_cause(trials, others or suspects, before)] if others or not real else []
    return alone + real[:1] + ([] if is_known else caused)


def _fails_alone(trials: Trials, case: Case) -> bool:
    """A timeout was tried in a new process already."""
    before = trials.run(case)
    if before.earlier or before.judgement.reason == Reason.TIMEOUT:
        return not before.earlier
    is_mild = not _fails(before)
    return trials.again(case, before.numbers).judgement.verdict.fails(strict=is_mild)


def _fails_in_a_process_of_its_own(trials: Trials, case: Case) -> bool:
    trials.worker.close()
    return _fails_alone(trials, case)


def _with_its_cause(
    trials: Trials, suspects: Sequence[Case], before: Mapping[Case, Sequence[Case]]
) -> Case:
    """One of these failures. Its trial now holds the fewest earlier calls seen to cause it."""
    for count in (1, None):
        for case in suspects[:_MOST_TRIED]:
            recent = trials.run(case).earlier or tuple(before.get(case, ()))
            earlier = recent[-count:] if count else recent
            if earlier and _fails(trial := trials.after(earlier, case)):
                singly = (trials.after((other,), case) for other in earlier[-2::-1])
                trials.known[case] = next(filter(_fails, singly), trial)
                return case
    trial = trials.run(case := suspects[0])
    observed = f"{trial.judgement.observed}\nbut a new process does not give this answer again"
    judgement = replace(trial.judgement, reason=Reason.NOT_REPEATABLE, observed=observed)
    trials.known[case] = replace(trial, judgement=judgement)
    return case


def _fails(trial: Trial) -> bool:
    return trial.judgement.verdict.fails(strict=False)
