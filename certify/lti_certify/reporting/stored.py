"""Reads a report back. Its content is data: nothing in it is run."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, get_args

from lti_certify.cases.arguments import Argument, Encoding, is_binary64
from lti_certify.checks.case_json import read_case, read_described
from lti_certify.checks.check import Check
from lti_certify.checks.own.files import OperationsFile
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.errors import CannotRun
from lti_certify.core.jsonfile import field, read_json, require_format
from lti_certify.core.precision import PRECISIONS, working_in
from lti_certify.core.reasons import Reason
from lti_certify.engine.catalog import CHECKS, own_names
from lti_certify.engine.concluding.causes import distinct
from lti_certify.engine.concluding.check_result import empty_result
from lti_certify.engine.events import (
    CaseRecord,
    CheckResult,
    Finding,
    Gap,
    Lack,
    Mode,
    Omission,
    Outcome,
    Reach,
    Recheck,
    RunFinished,
    Settings,
    Shard,
    Skip,
    Status,
)
from lti_certify.operations import OPERATIONS
from lti_certify.reporting import watch_keys
from lti_certify.reporting.documents import REPORT_FORMAT
from lti_certify.reporting.editions import Edition, edition
from lti_certify.targets.locate import Target
from lti_certify.targets.offer import Convention, Offer, read_precisions
from lti_certify.targets.process import Explanation

T = TypeVar("T")


def read_report(path: Path) -> RunFinished:
    """Raises CannotRun, with the file and the cause, if that is no report."""
    document = read_json(path)
    try:
        require_format(document, REPORT_FORMAT)
        if (precision := field(document, "precision", str, "double")) not in PRECISIONS:
            raise ValueError(f"this release has no precision {precision!r:.40}")
        with working_in(precision):
            return _run(document, precision)
    except (CannotRun, ValueError) as error:
        raise CannotRun(f"{path} is not a usable report: {error}") from None


def _list(document: object, key: str, kind: type[T]) -> list[T]:
    items = field(document, key, list, [])
    return [field({key: item}, key, kind) for item in items]


def _table(document: object, key: str, kind: type[T]) -> dict[str, T]:
    table = field(document, key, dict, {})
    return {name: field(table, name, kind) for name in table}


def _check_named(name: str) -> Check:
    if name not in CHECKS:
        raise ValueError(f"this release has no check {name!r:.60}")
    return CHECKS[name]


def _inputs(entry: object, name: str, is_own: bool) -> list[dict[str, Argument]]:
    """Of a finding, and of the calls before it. A user's operation is read without running it."""
    stored = [field(entry, "input", dict, {}), *_list(entry, "earlier", dict)]
    if is_own:
        described = [field(entry, "types", dict), *_list(entry, "earlier_types", dict)]
        return [read_described(*pair) for pair in zip(stored, described, strict=True)]
    check = _check_named(name)
    # A watched call has the user's own data, and may have no system at all.
    is_watched = field(entry, "call", str, None) is not None
    return [
        x if is_watched and not x else check.named(read_case(check, x, None, is_watched))
        for x in stored
    ]


def _finding(entry: object, place: str, made: Edition) -> Finding:
    try:
        name, is_own = field(entry, "check", str), field(entry, "types", dict, None) is not None
        inputs, *before = _inputs(entry, name, is_own)
        if not (is_own or CHECKS[name].cases.is_exact or is_binary64(tuple(inputs.values()))):
            raise ValueError("the input has a number that is not exact in binary64")
        verdict, numbers = (
            Verdict(field(entry, "verdict", str)),
            field(entry, "numbers", str, "float"),
        )
        operation = name if is_own else field(entry, "operation", str, CHECKS[name].operation)
        if not verdict.fails(True) or numbers not in get_args(Encoding):
            raise ValueError("its verdict or its kind of numbers is not that of a finding")
        if not is_own and operation not in OPERATIONS:
            raise ValueError(f"this release has no operation {operation!r:.60}")
        reason, expected, observed, site, script = (
            field(entry, key, str, "")
            for key in ("reason", "expected", "observed", "site", "reproducer")
        )
        error, forward_error = (field(entry, key, float, None) for key in ("error", "miss"))
        rate, decided, common = (field(entry, key, int, 0) for key in Reach._fields[:3])
        reach = Reach(
            rate,
            decided,
            common,
            tuple(filter(None, _list(entry, "trigger", str))),
            field(entry, "worst", float, 0.0),
        )
        explanation = Explanation(
            field(entry, "warning", str, ""), tuple(_list(entry, "route", str))
        )
        recipe, ordinary = field(entry, "recipe", str, ""), None
        if isinstance(entry, dict) and (physical := field(entry, "ordinary", dict, None)):
            ordinary = _finding({**entry, **physical, "ordinary": None}, "its physical case", made)
        caller, account = watch_keys.read_caller(entry), watch_keys.read_account(entry)
    except ValueError as cause:
        raise ValueError(f"{place}: {cause}") from None
    site = "" if caller else site
    judgement = Judgement(
        verdict, Reason(reason), expected, observed, error, site=site, forward_error=forward_error
    )
    return Finding(
        name,
        operation,
        judgement,
        inputs,
        numbers,
        script,
        (),
        tuple(before),
        is_own,
        reach,
        ordinary,
        explanation,
        recipe,
        caller,
        account,
        made.was_lenient,
        field(entry, "blas", str, ""),
    )


def _cases(cases: object, settings: Settings, total: int) -> CaseRecord:
    not_passed: dict[int, Outcome | None] = dict.fromkeys(_list(cases, "not_passed", int))
    remainders = _table(cases, "remainders", float)
    for verdict, reasons in _table(cases, "outcomes", dict).items():
        for reason in reasons:
            for index in (sizes := field(reasons, reason, dict)):
                size = field(sizes, index, float, None)
                not_passed[int(index)] = Outcome(
                    Verdict(verdict), Reason(reason), size, remainders.get(index)
                )
    seed, total = field(cases, "seed", int, settings.seed), field(cases, "total", int, total)
    return CaseRecord(
        field(cases, "digest", str), not_passed, seed, max(total, 0), *edition(settings.rules)
    )


def _skip(text: str) -> Skip:
    omission = next(filter(text.startswith, Omission))
    return Skip(omission, text.removeprefix(omission).strip())


def _gap(entry: object) -> Gap:
    return Gap(
        Lack(field(entry, "kind", str)), field(entry, "name", str), field(entry, "text", str)
    )


def _result(
    entry: object, findings: list[Finding], rechecks: list[Recheck], settings: Settings
) -> CheckResult:
    if (name := field(entry, "id", str)) in own_names(settings.operations):
        result = CheckResult(name, name, None, field(entry, "statement", str, ""), None)
    else:
        result = empty_result(_check_named(name))
    result.counts = Counter({Verdict(x): n for x, n in _table(entry, "counts", int).items()})
    for verdict in (reasons := field(entry, "reasons", dict, {})):
        for reason, count in _table(reasons, verdict, int).items():
            result.reasons[Verdict(verdict), Reason(reason)] = count
    result.kinds = Counter(_table(entry, "kinds", int))
    result.largest, result.note = _table(entry, "largest", int), field(entry, "note", str, None)
    result.digits_lost = field(entry, "digits_lost", int, None)
    if cases := field(entry, "cases", dict, None):
        result.cases = _cases(cases, settings, result.counts.total())
    result.facts = _list(entry, "facts", str)
    result.plants = _table(entry, "plants", bool)
    result.findings = [x for x in findings if x.check == result.id]
    result.rechecks = [x for x in rechecks if x.finding.check == result.id]
    return result


def _settings(document: object) -> Settings:
    name, without = field(document, "target", str), tuple(_list(document, "without", str))
    # There is no command: what a report names is located anew, by whoever wants to run it.
    language = (
        field(document, "language", str, None)
        if isinstance(document, dict) and "language" in document
        else "python"
    )
    examples, shard = field(document, "examples", int, 1), _list(document, "shard", int)
    if shard and not (len(shard) == 2 and 1 <= shard[0] <= shard[1]):
        raise ValueError(f"'shard' is {json.dumps(shard):.40}, which is no part of a whole")
    if (mode := field(document, "mode", str, "certify")) not in get_args(Mode):
        raise ValueError(f"this release has no mode {mode!r:.40}")
    return Settings(
        Target(name, (), language, without=without),
        field(document, "seed", int, 0),
        examples,
        field(document, "timeout", float, 10),
        field(document, "strict", bool, False),
        tuple(_list(document, "only", str)),
        systems=dict.fromkeys(_list(document, "systems", str)),
        shard=Shard(*shard) if shard else None,
        mode=mode,
        law_examples=field(document, "law_examples", int, None),
        minutes=field(document, "minutes", float, None),
        rules=field(document, "rules", int, 1),
        operations=tuple(
            OperationsFile(
                field(x, "file", str),
                field(x, "digest", str),
                tuple(_list(x, "names", str)),
                field(x, "model", bool, False),
            )
            for x in _list(document, "operations", dict)
        ),
    )


def _as_stored(document: object, findings: list[Finding]) -> tuple[Finding, ...]:
    """In the report's order, so that a finding keeps its number."""
    firsts = [field(entry, "repeats", int, None) for entry in field(document, "findings", list)]
    causes = [k for k, first in enumerate(firsts) if first is None]
    if any(first is not None and first not in causes for first in firsts):
        raise ValueError("a finding repeats one that is not there")
    return tuple(
        replace(
            findings[k],
            repeats=tuple(x for x, first in zip(findings, firsts, strict=True) if first == k),
        )
        for k in causes
    )


def _run(document: object, precision: str) -> RunFinished:
    made = edition((settings := _settings(document)).rules)
    listed = enumerate(field(document, "findings", list), 1)
    findings = [_finding(entry, f"finding {number}", made) for number, entry in listed]
    rechecks = [
        Recheck(
            Status(field(entry, "status", str)), _finding(entry, f"stored finding {number}", made)
        )
        for number, entry in enumerate(_list(document, "rechecked", dict), 1)
    ]
    results = [
        _result(entry, findings, rechecks, settings) for entry in field(document, "checks", list)
    ]
    if unlisted := {x.check for x in findings} - {result.id for result in results}:
        raise ValueError(f"it has a finding of {min(unlisted)}, which is not among its checks")
    versions = _table(document, "versions", str)
    ignored = tuple(_list(document, "ignored_functions", str))
    conventions = tuple(map(Convention.read, _list(document, "conventions", dict)))
    return RunFinished(
        settings,
        Offer(
            frozenset(),
            ignored,
            frozenset(),
            versions,
            conventions,
            precision=precision,
            precisions=read_precisions(field(document, "precisions", dict, {})),
            declared_domain=field(document, "domain", dict, {}),
        ),
        tuple(results),
        distinct(findings) if settings.shard else _as_stored(document, findings),
        {name: _skip(text) for name, text in _table(document, "not_checked", str).items()},
        ignored,
        field(document, "interrupted", bool, False),
        versions,
        tuple(rechecks),
        tuple(_list(document, "lost", str)),
        watch_keys.read_run(document),
        tuple(map(_gap, _list(document, "gaps", dict))),
        _table(document, "sources", str),
    )
