"""A truth value, a label or a whole number: answers that are right or not."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lti_certify.judge import answers
from lti_certify.judge.answers import Answer
from lti_certify.judge.expectations import Exactly, Expectation
from lti_certify.judge.precision import precision
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict
from lti_certify.results.nearby import Nearby
from lti_certify.results.numbers import Numbers
from lti_certify.results.result import JUMPS, Result


def verdict_on_miss(
    nearby: Nearby, is_right_within: Callable[[float], bool]
) -> tuple[Verdict, str]:
    """For an answer that is not the exact one, but may be that of arguments so far away."""
    if is_right_within(precision().rounding) or nearby.is_degenerate():
        return Verdict.ILL_POSED, JUMPS
    return Verdict.INACCURATE if is_right_within(precision().nearby) else Verdict.WRONG, "value"


@dataclass(frozen=True, eq=False)
class Choice(Result):
    value: bool | str

    def is_like(self, other: Result) -> bool:
        return isinstance(other, Choice) and other.value == self.value

    def read(self, answer: Answer[object]) -> bool | str:
        if isinstance(self.value, bool):
            return answers.read_truth(answer).value
        return answer.value if isinstance(answer.value, str) else repr(answer.value)

    def _judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        if (found := self.read(answer)) == self.value:
            return PASSED

        def is_right_within(size: float) -> bool:
            return any(map(Choice(found).is_like, nearby.results(size)))

        verdict = (
            (Verdict.WRONG, "value") if answer.exact else verdict_on_miss(nearby, is_right_within)
        )
        name = f"entry({answer.name}, 0, 0)" if isinstance(self.value, bool) else answer.name
        return Judgement(*verdict, str(self.value), str(found), probe=Probe(name, self.value))

    def is_lost(self, nearby: Nearby) -> bool:
        return False

    def expect(self, nearby: Nearby) -> Expectation:
        return Expectation(Exactly(self.value), nearby.changes_structure(self))


class Whole(Numbers):
    """A count may not be off by one, however large. `max(0, x)` is an int by chance, so an answer
    that is not whole is judged as any number."""

    def _judge(self, answer: Answer[object], nearby: Nearby) -> Judgement:
        found, wanted = answers.read_array(answer, ()).value.item(), self.values.item().real
        if answer.exact or found == wanted or found.imag or not found.real.is_integer():
            return super()._judge(answer, nearby)

        def is_right_within(size: float) -> bool:
            others = [
                x.values.item().real
                for x in nearby.results(size)
                if isinstance(x, Numbers) and self.is_like(x)
            ]
            ends = np.array([wanted, *others])
            # Beyond this size, the target's floats cannot count in ones.
            spacing = abs(wanted) * precision().epsilon
            return bool(ends.min() - spacing <= found.real <= ends.max() + spacing)

        verdict = (
            (Verdict.ILL_POSED, JUMPS)
            if self.is_lost(nearby)
            else verdict_on_miss(nearby, is_right_within)
        )
        probe = Probe(f"entry({answer.name}, 0, 0)", wanted, 0.5)
        return Judgement(*verdict, f"{wanted:.0f}", f"{found.real:.0f}", probe=probe)
