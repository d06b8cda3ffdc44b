"""Judges calls in a process of their own, so that each has a time limit."""

from collections.abc import Sequence
from functools import partial

from lti_certify.core.reasons import Reason
from lti_certify.targets.apart import Apart, Send
from lti_certify.targets.channel import WorkerLost
from lti_certify.targets.questions import Question
from lti_certify.watching import records
from lti_certify.watching.judging.outcomes import Judged, Outcome

TOO_SLOW = "judging it took longer than --timeout"
_JUDGE = "lti_certify.watching.judging.one_call"


class JudgeProcess:
    """It loads while the script runs."""

    def __init__(self) -> None:
        self._apart = Apart(_JUDGE)

    def judge(self, packed: bytes, further: Sequence[Question], seconds: float) -> Outcome:
        """A fault that is found in time is kept, even if another part is too slow."""
        found = list[Judged | str]()
        try:
            found.extend(self._apart.run(partial(_judge, packed, further), found.extend, seconds))
        except WorkerLost as lost:
            found.append(TOO_SLOW if lost.reason == Reason.TIMEOUT else f"the judge failed: {lost}")
            self._apart.close()
            self._apart = Apart(_JUDGE)
        return outcome_of(found)

    def close(self) -> None:
        self._apart.close()


def outcome_of(found: list[Judged | str]) -> Outcome:
    gap = next((x for x in found if isinstance(x, str)), None)
    return Outcome(tuple(x for x in found if isinstance(x, Judged)), gap)


def _judge(packed: bytes, further: Sequence[Question], send: Send) -> list[Judged | str]:
    from lti_certify.watching.judging.one_call import judge_parts

    batch = []
    for part in judge_parts(records.Recorded.unpacked(packed), further):
        batch.append(part)
        if isinstance(part, Judged) and part.trial.judgement.verdict.fails(True):
            send(batch)
            batch.clear()
    return batch
