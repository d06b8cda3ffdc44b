"""The structure of one system in a process that can be ended."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from lti_certify.core.errors import CannotRun
from lti_certify.core.reasons import Reason
from lti_certify.targets.apart import Apart, Send
from lti_certify.targets.channel import WorkerLost
from lti_oracle import Analysis, Delayed, StateSpace, TransferMatrix, UndefinedError

Facts = dict[str, Any]
# Adds to the facts, after the quantity with this key.
Remark = Callable[[Facts, str], None]


class Survey(NamedTuple):
    # What is not done is None, and listed under `skipped`.
    facts: Facts
    # Why, if that is not for lack of time.
    failure: str | None


def survey(
    apart: Apart,
    system: StateSpace | TransferMatrix | Delayed,
    seconds: float | None,
    remark: Remark | None = None,
) -> Survey:
    """With `seconds`, it is also brief."""
    try:
        analysis, failure = Analysis(system), None
    except UndefinedError as error:
        raise CannotRun(str(error)) from None
    facts, work = analysis.facts, partial(_work, system, seconds is not None, remark)
    try:
        apart.run(work, facts.update, seconds or math.inf)
    except WorkerLost as lost:
        if lost.reason != Reason.TIMEOUT:
            failure = "the computation failed, perhaps for lack of memory"
    except KeyboardInterrupt:
        failure = "interrupted"
    cause = failure or f"not done within {seconds or 0:g} s; --full computes it"
    unfinished = dict.fromkeys(analysis.pending, cause)
    facts["skipped"] |= unfinished
    return Survey(facts | dict.fromkeys(unfinished), failure if unfinished else None)


def _work(
    system: StateSpace | TransferMatrix | Delayed, is_brief: bool, remark: Remark | None, send: Send
) -> None:
    analysis, sent = Analysis(system, is_brief), set[str]()

    def send_news(facts: Facts) -> None:
        """The polynomials of a large plant take megabytes. The reasons are short, and change."""
        send({key: x for key, x in facts.items() if key not in sent or isinstance(x, dict)})
        sent.update(facts)

    for key in analysis.pending:
        send_news(facts := analysis.compute(key))
        if remark:
            remark(facts, key)
            send_news(facts)
