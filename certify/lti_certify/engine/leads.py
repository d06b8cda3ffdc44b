"""Varies the cases with the largest errors to make those grow, until an answer is wrong."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from lti_certify.cases.arguments import Case
from lti_certify.checks.check import Drawn, Move
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict
from lti_certify.engine.trials import Trials

# Trials for all the leads of a check, and for one of them.
BUDGET = 150
_MOST_FOR_ONE = 50
# A pass is a lead once it uses this part of what rounding explains. Sound methods seldom do.
_STRAINED = 1 / 30
# The part of the work so far that may go to steps from such a pass that gain nothing.
_SHARE_FOR_PASSES = 1 / 40


def is_lead(judgement: Judgement) -> bool:
    return judgement.verdict is Verdict.INACCURATE or judgement.strain > _STRAINED


def promise(judgement: Judgement) -> float:
    """How far a case has come. The leads that have no measured error are followed last."""
    return (judgement.forward_error or 0) if judgement.verdict.fails(strict=True) else -1


def best_first(trials: Trials, leads: Sequence[Drawn]) -> list[Drawn]:
    def rank(lead: Drawn) -> tuple[float, float]:
        return -promise(judgement := trials.run(lead.case).judgement), -judgement.strain

    return sorted(leads, key=rank)


def follow(
    trials: Trials, leads: Sequence[Drawn], keep_plant: bool
) -> Iterator[tuple[Case, Drawn]]:
    """A lead and the wrong case that it led to, for the first lead that gets there."""
    check, limit = trials.check, trials.spent + BUDGET
    moves = check.cases.moves(check, trials.worker.offer(), keep_plant)
    for_passes = min(limit, trials.spent * (1 + _SHARE_FOR_PASSES))
    for lead in best_first(trials, leads):
        reached = _climb(trials, lead, moves, min(limit, trials.spent + _MOST_FOR_ONE), for_passes)
        if trials.run(reached.case).judgement.verdict is Verdict.WRONG:
            yield lead.case, reached
            return


def _climb(
    trials: Trials, drawn: Drawn, moves: Sequence[Move], limit: float, for_passes: float
) -> Drawn:
    """Goes round the moves, and repeats each for as long as it helps."""

    def may_go_on(_: object = None) -> bool:
        is_pass = trials.run(drawn.case).judgement.verdict is Verdict.PASS
        return (
            trials.spent < min(limit, for_passes if is_pass else limit) and not trials.exhausted()
        )

    def is_harder(other: Drawn) -> bool:
        before, after = (trials.run(x.case).judgement for x in (drawn, other))
        return _is_harder(after, before, trials.check.cases.progress)

    has_moved = True
    while has_moved:
        has_moved = False
        for move in moves:
            while may_go_on() and not _has_arrived(trials.run(drawn.case).judgement):
                if not (harder := next(filter(is_harder, takewhile(may_go_on, move(drawn))), None)):
                    break
                drawn, has_moved, for_passes = harder, True, for_passes + trials.cost(harder.case)
    return drawn


def _has_arrived(judgement: Judgement) -> bool:
    return judgement.verdict is Verdict.WRONG and (judgement.forward_error or 1) > VISIBLE


def _is_harder(after: Judgement, before: Judgement, progress: float) -> bool:
    if before.verdict is Verdict.PASS:
        is_off = after.verdict in (Verdict.INACCURATE, Verdict.WRONG)
        return is_off or after.strain > progress * before.strain
    if after.verdict is not Verdict.WRONG and (
        after.verdict is not Verdict.INACCURATE or before.verdict is Verdict.WRONG
    ):
        return False
    return _has_arrived(after) or promise(after) > progress * promise(before)
