"""From the failures of a call site to its findings."""

import math
from collections import Counter, defaultdict

from lti_certify.cases.arguments import complexity
from lti_certify.core import defaults
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.events import Finding, Reach
from lti_certify.engine.replay import NOT_REPEATED
from lti_certify.reproducers import reproducer
from lti_certify.targets.locate import locate
from lti_certify.targets.questions import Part
from lti_certify.watching.judging.adapters import Adapters
from lti_certify.watching.judging.baseline import Group
from lti_certify.watching.judging.one_call import ROUNDING
from lti_certify.watching.judging.outcomes import Judged
from lti_certify.watching.judging.sites import Site

_UNSTEADY = "# The error comes of rounding, so this plain call may show another one, or none.\n"
_NO_SCRIPT = "# No plain call shows this part of the result. Run the watched script again.\n"


def groups_of(site: Site) -> list[Group]:
    failures, rates = defaultdict[object, list[Judged]](list), Counter[object]()
    for parts, times in site.failures:
        keys = [(x.check, x.account.part, x.trial.symptom.kind) for x in parts]
        rates.update(dict.fromkeys(keys, times))
        for key, part in zip(keys, parts, strict=True):
            failures[key].append(part)
    return [
        Group(site.caller(), parts, rates[key], site.decided[parts[0].check])
        for key, parts in failures.items()
    ]


def _worst_first(part: Judged) -> tuple[float, int]:
    """By the power of two of its error, and then the smallest case."""
    forward_error = part.trial.judgement.forward_error
    size = (
        math.frexp(forward_error)[1] if forward_error and math.isfinite(forward_error) else math.inf
    )
    return -size, complexity(part.case)[1]


def finding_of(group: Group, adapters: Adapters | None) -> Finding:
    """The verdict is on the script's answer. The adapter only tries out the reproducer."""
    name, case, trial, account, _ = min(group.failures, key=_worst_first)
    check, library, script, shown = CHECKS[name], group.caller.library, _NO_SCRIPT, trial
    inputs = check.named(case)
    # A plain call may show these parts too, and no other.
    if adapters and (trial.calls or account.part in (Part.FIGURES, Part.FILTER, Part.OUTPUT)):
        again = adapters.tried(library, check, case)
        if again and (again.judgement.verdict.fails(strict=True) or again.judgement.probe):
            shown = again
    if shown.calls:
        doubt = _UNSTEADY if trial.judgement.reason == ROUNDING else NOT_REPEATED
        script = doubt * bool(adapters and shown is trial)
        script += reproducer(locate(library), defaults.TIMEOUT, inputs, shown)
    return Finding(
        check.id,
        check.operation,
        trial.judgement,
        inputs,
        shown.numbers,
        script,
        reach=Reach(group.rate, group.decided),
        caller=group.caller,
        account=account,
    )
