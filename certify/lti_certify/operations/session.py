"""The calls that one case makes on a target, recorded so that a script can repeat them."""

from dataclasses import dataclass, field
from typing import Any

from lti_certify.judge import answers
from lti_certify.judge.answers import Answer, form_of, value_of
from lti_certify.judge.floats import Array, Data, entries, quadruple
from lti_certify.judge.verdicts import Decided, Judgement, Verdict
from lti_certify.targets.process import Worker, WorkerLost
from lti_certify.targets.worker import decode, encode
from lti_oracle import StateSpace, TransferCoefficients


@dataclass(frozen=True)
class Call:
    name: str
    operation: str
    # Exact data, or the Answer of an earlier call.
    arguments: tuple[Any, ...]


def _encode_argument(value: Any) -> Any:
    if isinstance(value, StateSpace):
        return {"ss": encode([*quadruple(value), float(value.dt)])}
    if isinstance(value, TransferCoefficients):
        num, den = ([[pair[k] for pair in row] for row in entries(value)] for k in (0, 1))
        return {"tf": encode([num, den, float(value.dt)])}
    return encode(value)


@dataclass
class Session:
    """Every method raises Decided if the target gives no answer of the right kind."""

    worker: Worker
    calls: list[Call] = field(default_factory=list)

    def offers(self, operation: str) -> bool:
        return operation in self.worker.offer().functions

    def call(self, operation: str, *arguments: Any) -> Answer[Any]:
        name = f"result{len(self.calls) + 1}" if self.calls else "result"
        self.calls.append(Call(name, operation, arguments))
        try:
            reply = self.worker.call(operation, [_encode_argument(value_of(x)) for x in arguments])
        except WorkerLost as lost:
            raise Decided(_crash(operation, lost.reason, str(lost), str(lost))) from None
        if "declined" in reply:
            raise Decided(Judgement(Verdict.UNSUPPORTED, "declined", observed=reply["declined"]))
        if "error" in reply:
            observed = f"{reply['error']}: {reply['message']}"
            raise Decided(_crash(operation, "exception", observed, reply["site"]))
        return Answer(name, decode(reply["result"]))

    def system(
        self, operation: str, form: str, shape: tuple[int, int], *given: Any
    ) -> Answer[Data]:
        return answers.read_system(self.call(operation, *given), form, shape, value_of(given[0]).dt)

    def series(self, *chain: Data | Answer[Data]) -> Answer[Data]:
        shape = value_of(chain[-1]).shape[0], value_of(chain[0]).shape[1]
        return self.system(f"{form_of(chain[0])}_series", form_of(chain[0]), shape, *chain)

    def parallel(self, a: Data | Answer[Data], b: Data | Answer[Data]) -> Answer[Data]:
        return self.system(f"{form_of(a)}_parallel", form_of(a), value_of(a).shape, a, b)

    def feedback(self, forward: Data | Answer[Data], back: Data | Answer[Data]) -> Answer[Data]:
        form = form_of(forward)
        return self.system(f"{form}_feedback", form, value_of(forward).shape, forward, back)

    def poles(self, system: Data | Answer[Data]) -> Answer[Array]:
        answer = self.call(f"{form_of(system)}_poles", system)
        return answers.read_roots(answer, infinite_allowed=False)


def _crash(operation: str, reason: str, observed: str, site: str) -> Judgement:
    return Judgement(Verdict.CRASHED, reason, f"an answer from {operation}", observed, site=site)
