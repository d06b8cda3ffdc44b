"""Tells known failures from new ones, wherever their lines have moved. See `docs/watch.md`."""

import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lti_certify.cases.arguments import Case
from lti_certify.engine.baseline.sizes import has_grown
from lti_certify.engine.events import Caller, Finding, Recheck, Status
from lti_certify.engine.replay import case_of, status
from lti_certify.watching.judging.outcomes import Judged

# By these factors a known error may be larger on other data, and its share of the calls.
_ON_OTHER_DATA, _COMMONER = 10, 2


class Group(NamedTuple):
    """The failures of one call site that are alike. They make one finding."""

    caller: Caller
    failures: list[Judged]
    # Of the site's calls: how many failed in this way, and how many this check decided.
    rate: int
    decided: int


def _is_alike(stored: Finding, part: Judged, strict: bool) -> bool:
    is_same = (stored.check, stored.account.part) == (part.check, part.account.part)
    return is_same and status(stored, part.trial, strict) is Status.OPEN


def _is_worse(stored: Finding, group: Group) -> bool:
    def is_larger(part: Judged) -> bool:
        before, now = stored.judgement, part.trial.judgement
        if part.case == case_of(stored):
            return has_grown(before, now)
        return (now.forward_error or 0) > _ON_OTHER_DATA * (before.forward_error or math.inf)

    rate, decided, *_ = stored.reach
    is_commoner = group.rate > rate + 1 and group.rate * decided > _COMMONER * rate * group.decided
    return is_commoner or any(map(is_larger, group.failures))


def _has_its_input(stored: Finding, group: Group, strict: bool) -> bool:
    own = (x for x in group.failures if x.case == case_of(stored))
    return any(_is_alike(stored, x, strict) for x in own) and not _is_worse(stored, group)


def _has_its_text(stored: Finding, group: Group, strict: bool) -> bool:
    def wording(caller: Caller | None) -> object:
        return caller and (re.sub(r"(:cell \d+)?:\d+$", "", caller.site), caller.text)

    is_same = wording(stored.caller) == wording(group.caller)
    return is_same and _is_alike(stored, group.failures[0], strict) and not _is_worse(stored, group)


def sort_out(
    groups: Sequence[Group],
    stored: Sequence[Finding],
    passed: Collection[tuple[str, Case]],
    strict: bool,
) -> tuple[list[Group], list[Recheck]]:
    """The new groups, and what became of each stored finding."""
    new = [x for x in groups if not any(_has_its_input(y, x, strict) for y in stored)]
    rechecks = []
    for old in stored:
        if any(_has_its_input(old, x, strict) for x in groups):
            now = Status.OPEN
        elif (old.check, case_of(old)) in passed:
            now = Status.FIXED
        elif heir := next((x for x in new if _has_its_text(old, x, strict)), None):
            # Its data has changed, as data from a random draw or another processor does.
            now, new = Status.OPEN, [x for x in new if x is not heir]
        else:
            failed = ((y.check, y.case) for x in groups for y in x.failures)
            now = Status.CHANGED if (old.check, case_of(old)) in failed else Status.UNDECIDED
        rechecks.append(Recheck(now, old))
    return new, rechecks
