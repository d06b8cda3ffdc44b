"""A condition on the answer, for a question that has more than one right answer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from lti_certify.arguments import Argument, Case, kind_of
from lti_certify.judge.answers import Answer
from lti_certify.judge.floats import array_text
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict, verdict_at
from lti_certify.results.choices import Choice, verdict_on_miss
from lti_certify.results.nearby import Nearby
from lti_certify.results.numbers import Numbers
from lti_certify.results.result import Result


@dataclass(frozen=True, eq=False)
class Condition(Result):
    """The answer counts as one more argument, so its own rounding is allowed for too."""

    # An answer is read in the form of this.
    like: Result
    # Gives a truth value, or a residual that should be zero; or None if it has neither.
    test: Callable[[Argument], Choice | Numbers | None]
    # The same for an answer that has been moved. It raises nothing.
    test_moved: Callable[[Argument], Choice | Numbers | None]
    # What a reproducer asserts of the answer with this name.
    probe: Callable[[str], Probe]

    def is_like(self, other: Result) -> bool:
        return isinstance(other, Condition) and self.like.is_like(other.like)

    def _judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        def solve(case: Case) -> Result | None:
            other = nearby.solve(case[:-1])
            return other.test_moved(case[-1]) if isinstance(other, Condition) else None

        if (outcome := self.test(given := self.like.read(answer))) is None:
            return Judgement(Verdict.ILL_POSED, "not-assumed")
        around = Nearby.around(solve, (*nearby.case, given), outcome)
        observed, probe = kind_of(given).text(given), self.probe(answer.name)
        if isinstance(outcome, Numbers):
            distance = outcome.distance_to_zero(around) if outcome.values.any() else 0.0
            verdict = Verdict.WRONG if answer.exact and distance else verdict_at(distance)
            if verdict is Verdict.PASS:
                return PASSED
            observed += f"\nwith the residual {array_text(outcome.values)}"
            return Judgement(
                verdict, "value", "an answer with no residual", observed, distance, probe
            )
        if outcome.value:
            return PASSED
        missed = Verdict.WRONG, "value"
        if not answer.exact:
            missed = verdict_on_miss(
                around, lambda size: any(map(Choice(True).is_like, around.results(size)))
            )
        return Judgement(*missed, "an answer for which the predicate holds", observed, probe=probe)

    def is_lost(self, nearby: Nearby) -> bool:
        return False
