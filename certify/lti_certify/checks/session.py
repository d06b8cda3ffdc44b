"""The calls that one case makes on a target, recorded so that a script can repeat them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from lti_certify.cases import scope
from lti_certify.cases.arguments import Argument, Case, Encoding, plain, systems_of
from lti_certify.compare import answers
from lti_certify.compare.answers import Answer, form_of, system_of, value_of
from lti_certify.compare.probes import Variable
from lti_certify.compare.reference import Reference, refused
from lti_certify.compare.verdicts import Decided, Judgement, Verdict
from lti_certify.core.floats import LARGE, Array, Data, is_improper, order
from lti_certify.core.reasons import Reason
from lti_certify.core.signal import Signal
from lti_certify.targets.channel import WorkerLost
from lti_certify.targets.process import Misconduct, Refusal, Respondent
from lti_certify.targets.wire import encode
from lti_oracle import Matrix, StateSpace

_MANY_SAMPLES = 2000
# Of each number. This is a hundredth of what rounding explains, so it spoils no pass.
_AGREEMENT = 1e-13
# Exact data, or the Answer of an earlier call.
Given: TypeAlias = Argument | Answer[Data]


@dataclass(frozen=True)
class Call:
    name: str
    operation: str
    arguments: tuple[Given, ...]


@dataclass
class Session:
    """Every method raises Decided if the target gives no answer of the right kind."""

    worker: Respondent
    numbers: Encoding
    # Ends with the verdict of an earlier session if the first call gets the same reply.
    precedent: tuple[Any, Judgement] | None = None
    calls: list[Call] = field(default_factory=list)
    replies: list[Any] = field(default_factory=list)
    # Answers every call, in place of the target.
    known: Answer[Any] | None = None
    # The verdict on a call that wrote to what its caller holds. Its answer is judged all the same.
    misconduct: Judgement | None = None

    def repeating(self, index: int) -> "Session":
        """A session that gives the answer to that call again, for another judge to look at."""
        return Session(self.worker, self.numbers, known=self._answer(index))

    def _answer(self, index: int) -> Answer[Any]:
        reply = self.replies[index]
        return Answer(
            Variable(self.calls[index].name), reply, self.numbers == "exact" and _is_rational(reply)
        )

    def offers(self, operation: str) -> bool:
        return operation in self.worker.offer().functions

    def hold(
        self, operation: str, case: Case, reference: Callable[[], Reference], is_exact: bool = True
    ) -> Judgement:
        """One call, held against the right answer. That is not worked out for a declined case.

        Unless the right answer `is_exact`, even an exact target is allowed its rounding.
        """
        answer = self.call_or_error(operation, *case)
        if isinstance(answer.value, Refusal):
            return _refused(operation, answer.value, case, lambda x: reference().judge_refusal(x))
        return reference().held_to(replace(answer, exact=answer.exact and is_exact))

    def call(
        self, operation: str, *arguments: Given, may_refuse: Callable[[], bool] = lambda: False
    ) -> Answer[Any]:
        """An error is not held against the target if it `may_refuse`."""
        answer = self.call_or_error(operation, *arguments)
        if isinstance(answer.value, Refusal):
            given = tuple(map(value_of, arguments))
            raise Decided(
                _refused(
                    operation, answer.value, given, lambda x: refused(x) if may_refuse() else x
                )
            )
        return answer

    def call_or_error(self, operation: str, *arguments: Given) -> Answer[Any]:
        """An error comes back as a Refusal."""
        if self.known is not None:
            return self.known
        name = f"result{len(self.calls) + 1}" if self.calls else "result"
        self.calls.append(Call(name, operation, arguments))
        given, offer = tuple(map(value_of, arguments)), self.worker.offer()
        if not all(scope.contains(offer.domain(operation), x) for x in systems_of(given)):
            raise Decided(Judgement(Verdict.UNSUPPORTED, Reason.OUTSIDE_DOMAIN))
        reply = self._ask(operation, given)
        if isinstance(reply, Misconduct):
            self.misconduct = self._judge_conduct(operation, reply)
            reply = reply.result
        self.replies.append(reply)
        if self.precedent is not None:
            earlier, judgement = self.precedent
            is_free = not judgement.verdict.fails(strict=True) and self.numbers != "exact"
            if _agree(reply, earlier, _AGREEMENT * is_free):
                raise Decided(judgement)
        if isinstance(reply, Refusal) and reply.declined:
            raise Decided(Judgement(Verdict.UNSUPPORTED, Reason.DECLINED, observed=reply.message))
        return self._answer(-1)

    def _ask(self, operation: str, given: Case) -> Any:
        encoded = [encode(plain(x, self.numbers)) for x in given]
        sizes = [
            *map(order, systems_of(given)),
            *(x.shape[0] for x in given if isinstance(x, Matrix)),
        ]
        is_long = any(isinstance(x, Signal) and len(x) > _MANY_SAMPLES for x in given)
        is_large = is_long or max(sizes, default=0) > LARGE
        try:
            # A busy machine can stall any one call, so a timeout counts only the second time.
            return self.worker.call(operation, encoded, self.numbers == "column-major", 2)
        except WorkerLost as lost:
            crash = _crash(operation, lost.reason, str(lost), str(lost))
            # A sound method may simply be slow on a large plant.
            is_slow = is_large and lost.reason == Reason.TIMEOUT
            raise Decided(
                crash.because(Verdict.UNSUPPORTED, Reason.TOO_SLOW) if is_slow else crash
            ) from None

    def _judge_conduct(self, operation: str, conduct: Misconduct) -> Judgement | None:
        allowed = self.worker.offer().excuses(operation)
        if conduct.changed is not None and Reason.CHANGED_ARGUMENT not in allowed:
            texts = "its arguments as they were", f"argument {conduct.changed + 1} was changed"
            return Judgement(Verdict.WRONG, Reason.CHANGED_ARGUMENT, *texts)
        if conduct.overwrote == operation and Reason.CHANGED_EARLIER_RESULT not in allowed:
            texts = "the result of the call before as it was", "this call changed it"
            return Judgement(Verdict.WRONG, Reason.CHANGED_EARLIER_RESULT, *texts)
        return None

    @property
    def is_exact(self) -> bool:
        """Whether an exact target has answered with rational numbers alone."""
        return self.numbers == "exact" and all(map(_is_rational, self.replies))

    def system(
        self, operation: str, form: str, shape: tuple[int, int], *given: Data | Answer[Data]
    ) -> Answer[Data]:
        return answers.read_system(
            self.call(operation, *given), form, shape, system_of(given[0]).dt
        )

    def series(self, *chain: Data | Answer[Data]) -> Answer[Data]:
        shape = system_of(chain[-1]).shape[0], system_of(chain[0]).shape[1]
        return self.system(f"{form_of(chain[0])}_series", form_of(chain[0]), shape, *chain)

    def parallel(self, a: Data | Answer[Data], b: Data | Answer[Data]) -> Answer[Data]:
        return self.system(f"{form_of(a)}_parallel", form_of(a), system_of(a).shape, a, b)

    def feedback(self, forward: Data | Answer[Data], back: Data | Answer[Data]) -> Answer[Data]:
        form = form_of(forward)
        return self.system(f"{form}_feedback", form, system_of(forward).shape, forward, back)

    def poles(self, system: Data | Answer[Data]) -> Answer[Array]:
        answer = self.call(f"{form_of(system)}_poles", system)
        return answers.read_roots(answer, infinite_allowed=is_improper(system_of(system)))

    def zeros(self, system: Data | Answer[Data]) -> Answer[Array]:
        answer = self.call(f"{form_of(system)}_zeros", system)
        return answers.read_roots(answer, infinite_allowed=True)

    def is_stable(self, system: Data | Answer[Data]) -> Answer[bool]:
        return answers.read_truth(self.call(f"{form_of(system)}_is_stable", system))

    def reachability_indices(self, system: StateSpace) -> Answer[list[int]]:
        return answers.read_integers(self.call("reachability_indices", system), system.ninputs)

    def minreal(self, system: Data | Answer[Data]) -> Answer[Data]:
        form = form_of(system)
        return self.system(f"{form}_minreal", form, system_of(system).shape, system)

    def c2d(self, system: Data, period: Fraction, method: str) -> Answer[Data]:
        answer = self.call(f"{form_of(system)}_c2d", system, period, method)
        return answers.read_system(answer, form_of(system), system.shape, period)


def _refused(
    operation: str, error: Refusal, given: Case, judge: Callable[[Judgement], Judgement]
) -> Judgement:
    """An error is never held against a target on an improper system."""
    crash = _crash(operation, Reason.EXCEPTION, error.message, error.site)
    is_fair = any(map(is_improper, systems_of(given)))
    return refused(crash) if is_fair else judge(crash)


def _crash(operation: str, reason: Reason, observed: str, site: str) -> Judgement:
    return Judgement(Verdict.CRASHED, reason, f"an answer from {operation}", observed, site=site)


def _is_rational(reply: Any) -> bool:
    if isinstance(reply, list | tuple):
        return all(map(_is_rational, reply))
    if isinstance(reply, np.ndarray):
        return bool(reply.dtype == object)
    return isinstance(reply, int | Fraction)


def _agree(a: Any, b: Any, within: float) -> bool:
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(_agree(x, y, within) for x, y in zip(a, b, strict=True))
    if isinstance(a, list | tuple) or isinstance(b, list | tuple):
        return False
    x, y = np.asarray(a), np.asarray(b)
    if (
        x.shape != y.shape
        or (x.dtype.kind in "fc") != (y.dtype.kind in "fc")
        or x.dtype.kind not in "fc"
    ):
        return x.dtype.kind == y.dtype.kind and bool(np.array_equal(x, y))
    return bool(((x == y) | (abs(x - y) < within * np.minimum(abs(x), abs(y)))).all())
