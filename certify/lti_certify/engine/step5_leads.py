"""Step 5: varies each `inaccurate` case to grow its error, until the answer is wrong."""

from collections.abc import Iterator, Sequence

from lti_certify.arguments import Case
from lti_certify.checks.variations import ARGUMENT_MOVES, PLANT_MOVES, Move, is_plausible
from lti_certify.engine.step2_cases.drawing import prepared
from lti_certify.engine.step3_try import Trials
from lti_certify.judge.verdicts import VISIBLE, Judgement, Verdict

# Trials for all the leads of a check, and for one of them.
BUDGET = 150
_MOST_FOR_ONE = 50
# A move is kept if it makes the error this many times larger.
_PROGRESS = 2


def promise(judgement: Judgement) -> float:
    """How far a case has come. The leads that have no measured error are followed last."""
    return (judgement.miss or 0) if judgement.verdict.fails(strict=True) else -1


def follow(trials: Trials, leads: Sequence[Case], keep_plant: bool) -> Iterator[tuple[Case, Case]]:
    """A lead and the wrong case that it led to, for the first lead that gets there."""
    moves, limit = [*ARGUMENT_MOVES, *PLANT_MOVES * (not keep_plant)], trials.spent + BUDGET
    for lead in sorted(leads, key=lambda case: -promise(trials.run(case).judgement)):
        reached = _climb(trials, lead, moves, min(limit, trials.spent + _MOST_FOR_ONE))
        if trials.run(reached).judgement.verdict is Verdict.WRONG:
            yield lead, reached
            return


def _climb(trials: Trials, case: Case, moves: Sequence[Move], limit: float) -> Case:
    """Goes round the moves, and repeats each for as long as it helps."""
    has_moved = True
    while has_moved:
        has_moved = False
        for move in moves:
            while not _has_arrived(trials.run(case).judgement) and trials.spent < limit:
                if trials.exhausted() or (harder := _harder(trials, case, move)) is None:
                    break
                case, has_moved = harder, True
    return case


def _has_arrived(judgement: Judgement) -> bool:
    return judgement.verdict is Verdict.WRONG and (judgement.miss or 1) > VISIBLE


def _harder(trials: Trials, case: Case, move: Move) -> Case | None:
    moved = prepared(trials.check, trials.worker.offer(), move(trials.check, case))
    if moved is None or moved == case or not is_plausible(trials.check, moved):
        return None
    before, after = (trials.run(x).judgement for x in (case, moved))
    if after.verdict is not Verdict.WRONG and (
        after.verdict is not Verdict.INACCURATE or before.verdict is Verdict.WRONG
    ):
        return None
    return moved if _has_arrived(after) or promise(after) > _PROGRESS * promise(before) else None
