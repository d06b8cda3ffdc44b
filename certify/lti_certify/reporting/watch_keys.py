"""The keys that `watch` adds to the JSON report, and reading them back."""

import math

from lti_certify.core.jsonfile import field
from lti_certify.engine.events import Account, Caller, Doubt, Unjudged, Watched

_CALLER, _ACCOUNT = ("site", "call", "library"), ("part", "account", "remedy")


def of_caller(caller: Caller) -> dict[str, object]:
    return dict(zip(_CALLER, caller, strict=True))


def of_account(account: Account) -> dict[str, object]:
    return dict(zip(_ACCOUNT, account, strict=True))


def _of_doubt(doubt: Doubt) -> dict[str, object]:
    forward_error = (
        doubt.forward_error if doubt.forward_error and math.isfinite(doubt.forward_error) else None
    )
    facts = {
        "check": doubt.check,
        "reason": doubt.reason,
        "calls": doubt.calls,
        "miss": forward_error,
    }
    return of_caller(doubt.caller) | of_account(doubt.account) | facts


def _of_gap(gap: Unjudged) -> dict[str, object]:
    facts = {"reason": gap.reason, "calls": gap.calls, "partly": gap.is_partly}
    return of_caller(gap.caller) | facts


def of_run(watched: Watched) -> dict[str, object]:
    lists = {"doubts": map(_of_doubt, watched.doubts), "unjudged": map(_of_gap, watched.unjudged)}
    return watched._asdict() | {key: list(x) for key, x in lists.items()}


def _caller(entry: object) -> Caller:
    return Caller(*(field(entry, key, str) for key in _CALLER))


def read_caller(entry: object) -> Caller | None:
    return None if field(entry, "call", str, None) is None else _caller(entry)


def read_account(entry: object) -> Account:
    return Account(*(field(entry, key, str, "") for key in _ACCOUNT))


def _doubt(entry: object) -> Doubt:
    check, reason = field(entry, "check", str), field(entry, "reason", str)
    calls, forward_error = field(entry, "calls", int), field(entry, "miss", float, None)
    return Doubt(_caller(entry), check, reason, calls, forward_error, read_account(entry))


def _gap(entry: object) -> Unjudged:
    reason, calls = field(entry, "reason", str), field(entry, "calls", int)
    return Unjudged(_caller(entry), reason, calls, field(entry, "partly", bool))


def read_run(document: object) -> Watched | None:
    if (entry := field(document, "watch", dict, None)) is None:
        return None
    reasons = field(entry, "not_judged", dict)
    return Watched(
        **{
            key: field(entry, key, int)
            for key in ("right", "wrong", "untrusted", "excused", "status")
        },
        **{key: field(entry, key, int, 0) for key in ("partly", "over_budget", "arithmetic")},
        not_judged={why: field(reasons, why, int) for why in reasons},
        doubts=tuple(map(_doubt, field(entry, "doubts", list))),
        unjudged=tuple(map(_gap, field(entry, "unjudged", list, []))),
    )
