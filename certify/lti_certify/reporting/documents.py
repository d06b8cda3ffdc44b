"""The JSON reports. Each is the same for one seed, so none holds a time or a duration."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict

from lti_certify.cases.arguments import kind_of
from lti_certify.checks.case_json import literals, types
from lti_certify.engine.concluding.run_result import own_versions
from lti_certify.engine.events import CaseRecord, CheckResult, Finding, RunFinished
from lti_certify.lab.self_check import LawResult
from lti_certify.laws import LAWS
from lti_certify.reporting import watch_keys
from lti_certify.reporting.titles import title
from lti_oracle import DelayMatrix, Loop, RationalMatrix, Region, TransferMatrix, to_json_data

REPORT_FORMAT = 1
LAWS_FORMAT = 1


def _check(result: CheckResult) -> dict[str, object]:
    reasons: dict[str, dict[str, int]] = {}
    for (verdict, reason), count in sorted(result.reasons.items()):
        reasons.setdefault(verdict, {})[reason] = count
    return {
        "id": result.id,
        "operation": result.operation,
        "law": result.law,
        "statement": result.statement,
        "citation": result.citation,
        "counts": dict(sorted(result.counts.items())),
        "reasons": reasons,
        "kinds": dict(sorted(result.kinds.items())),
        "largest": result.largest,
        "note": result.note,
        "digits_lost": result.digits_lost,
        "cases": result.cases and _cases(result.cases),
        **({"facts": result.facts} if result.facts else {}),
        **({"plants": result.plants} if result.plants else {}),
    }


def _cases(cases: CaseRecord) -> dict[str, object]:
    outcomes: dict[str, dict[str, dict[str, float | None]]] = {}
    for index, x in cases.not_passed.items():
        if x is not None:
            outcomes.setdefault(x.verdict, {}).setdefault(x.reason, {})[str(index)] = x.size
    known = ((str(index), x.remainder) for index, x in cases.not_passed.items() if x)
    remainders = {index: x for index, x in known if x is not None}
    return {
        "digest": cases.digest,
        "not_passed": list(cases.not_passed),
        "seed": cases.seed,
        "total": cases.total,
        "outcomes": outcomes,
        **({"remainders": remainders} if remainders else {}),
    }


def _is_measured(error: float | None) -> bool:
    return error is not None and math.isfinite(error)


def _finding(finding: Finding, repeats: int | None = None) -> dict[str, object]:
    judgement = finding.judgement
    kinds = {"types": types(finding.input), "earlier_types": list(map(types, finding.earlier))}
    return {
        "title": title(finding),
        "check": finding.check,
        "operation": finding.operation,
        "verdict": judgement.verdict,
        "reason": judgement.reason,
        "site": judgement.site,
        "error": judgement.error if _is_measured(judgement.error) else None,
        "miss": judgement.forward_error if _is_measured(judgement.forward_error) else None,
        "input": literals(finding.input),
        "earlier": list(map(literals, finding.earlier)),
        "numbers": finding.numbers,
        "expected": judgement.expected,
        "observed": judgement.observed,
        "reproducer": finding.reproducer,
        "repeats": repeats,
        **{key: x for key, x in finding.reach._asdict().items() if x or key != "worst"},
        "warning": finding.explanation.warning,
        "recipe": finding.recipe,
        **({"blas": finding.blas} if finding.blas else {}),
        "ordinary": finding.ordinary and _ordinary(finding.ordinary),
        **(kinds if finding.is_own else {}),
        **(watch_keys.of_caller(finding.caller) if finding.caller else {}),
        **(
            watch_keys.of_account(finding.account) if finding.caller or any(finding.account) else {}
        ),
    }


def _ordinary(finding: Finding) -> dict[str, object]:
    whole = _finding(finding)
    return {
        key: whole[key] for key in ("input", "expected", "observed", "error", "miss", "reproducer")
    }


def _findings(run: RunFinished) -> list[dict[str, object]]:
    if run.settings.shard:
        # Which of them repeat one another shows only once the shards are merged.
        found = (x for result in run.results for x in result.findings)
        return [_finding(x) | {"route": x.explanation.route} for x in found]
    repeats = (_finding(x, k) for k, finding in enumerate(run.findings) for x in finding.repeats)
    return [*map(_finding, run.findings), *repeats]


def certificate(run: RunFinished) -> dict[str, object]:
    settings = run.settings
    return {
        "format": REPORT_FORMAT,
        "target": settings.target.name,
        "language": settings.target.language,
        "without": settings.target.without,
        "versions": run.versions,
        "seed": settings.seed,
        "examples": settings.examples,
        "law_examples": settings.law_examples or settings.examples,
        "minutes": settings.minutes,
        "rules": settings.rules,
        "precision": run.offer.precision,
        **({"precisions": run.offer.precisions} if run.offer.precisions else {}),
        "domain": run.offer.declared_domain,
        "strict": settings.strict,
        "timeout": settings.timeout,
        "only": settings.only,
        "systems": list(settings.systems),
        "operations": [
            {"file": x.name, "digest": x.digest, "names": x.operations}
            | ({"model": True} if x.is_model else {})
            for x in settings.operations
        ],
        "shard": settings.shard,
        **({"sources": run.sources} if run.sources else {}),
        "mode": settings.mode,
        "interrupted": run.interrupted,
        "exit_code": run.exit_code,
        "conventions": [asdict(convention) for convention in run.offer.conventions],
        "checks": [_check(result) for result in run.results],
        "not_checked": {name: str(skip) for name, skip in run.skipped.items()},
        "lost": run.lost,
        "gaps": [gap._asdict() for gap in run.gaps],
        "ignored_functions": run.ignored,
        "findings": _findings(run),
        "rechecked": [{"status": status, **_finding(x)} for status, x in run.rechecks],
        **({"watch": watch_keys.of_run(run.watched)} if run.watched else {}),
    }


def _counterexample(value: object) -> object:
    if hasattr(value, "_asdict"):
        return {name: _counterexample(part) for name, part in value._asdict().items()}
    if isinstance(value, tuple):
        return list(map(_counterexample, value))
    if isinstance(value, Region | RationalMatrix | DelayMatrix):
        return repr(value)
    if isinstance(value, Loop):
        return {"forward": _counterexample(value.forward), "back": _counterexample(value.back)}
    return (
        to_json_data(value) if isinstance(value, TransferMatrix) else kind_of(value).literal(value)
    )


def law_list(
    names: Iterable[str], results: Mapping[str, LawResult], seed: int | None
) -> dict[str, object]:
    entries = []
    for law in map(LAWS.__getitem__, names):
        entry: dict[str, object] = {
            "id": law.id,
            "statement": law.statement,
            "hypotheses": law.hypotheses,
            "citation": law.citation,
            "refuted": law.refuted,
        }
        if result := results.get(law.id):
            found = result.counterexample
            entry |= {
                "examples": result.examples,
                "settled": result.is_settled,
                "features": dict(sorted(result.features.items())),
                "kinds": dict(sorted((result.kinds + result.features).items())),
                "counterexample": None if found is None else _counterexample(found),
                "error": result.error,
            }
        entries.append(entry)
    return {"format": LAWS_FORMAT, "versions": own_versions(), "seed": seed, "laws": entries}
