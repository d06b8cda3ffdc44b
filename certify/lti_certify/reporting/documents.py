"""The JSON reports. Each is the same for one seed, so none holds a time or a duration."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from fractions import Fraction
from importlib.metadata import version
from typing import Any

from lti_certify.engine.events import CheckResult, Finding, RunFinished
from lti_certify.engine.self_check import LawResult
from lti_certify.laws import LAWS
from lti_oracle import DelayMatrix, Loop, Matrix, Poly, PolyMatrix, RationalMatrix
from lti_oracle.algebra.regions import Region
from lti_oracle.algebra.scalars import to_literal
from lti_oracle.io.files import to_document

REPORT_FORMAT = 1
LAWS_FORMAT = 1


def own_versions() -> dict[str, str]:
    return {name: version(name) for name in ("lti-oracle", "python-flint", "hypothesis")}


def _exactly(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: _exactly(part) for name, part in value._asdict().items()}
    if isinstance(value, tuple):
        return [_exactly(part) for part in value]
    if isinstance(value, complex):
        return {"real": to_literal(value.real), "imag": to_literal(value.imag)}
    if isinstance(value, Matrix | Poly):
        return value._literals()
    if isinstance(value, PolyMatrix):
        return [[entry._literals() for entry in row] for row in value.tolist()]
    if isinstance(value, str | int | Fraction):
        return value if isinstance(value, str | bool) else to_literal(value)
    if isinstance(value, Region | RationalMatrix | DelayMatrix):
        return repr(value)
    if isinstance(value, Loop):
        return {"forward": _exactly(value.forward), "back": _exactly(value.back)}
    return to_document(value)


def _check(result: CheckResult) -> dict[str, Any]:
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
    }


def _finding(finding: Finding, repeats: int | None = None) -> dict[str, Any]:
    judgement = finding.judgement
    measured = judgement.error is not None and math.isfinite(judgement.error)
    return {
        "check": finding.check,
        "operation": finding.operation,
        "verdict": judgement.verdict,
        "reason": judgement.reason,
        "error": judgement.error if measured else None,
        "input": {name: _exactly(value) for name, value in finding.input.items()},
        "numbers": finding.numbers,
        "expected": judgement.expected,
        "observed": judgement.observed,
        "reproducer": finding.reproducer,
        "repeats": repeats,
    }


def certificate(run: RunFinished) -> dict[str, Any]:
    settings = run.settings
    return {
        "format": REPORT_FORMAT,
        "target": settings.target.name,
        "language": settings.target.language,
        "without": settings.target.without,
        "versions": run.offer.versions | own_versions(),
        "seed": settings.seed,
        "examples": settings.examples,
        "strict": settings.strict,
        "timeout": settings.timeout,
        "systems": list(settings.systems),
        "interrupted": run.interrupted,
        "conventions": [asdict(convention) for convention in run.offer.conventions],
        "checks": [_check(result) for result in run.results],
        "not_checked": run.skipped,
        "ignored_functions": run.ignored,
        "findings": [
            *map(_finding, run.findings),
            *(_finding(x, k) for k, finding in enumerate(run.findings) for x in finding.repeats),
        ],
    }


def law_list(
    names: Iterable[str], results: Mapping[str, LawResult], seed: int | None
) -> dict[str, Any]:
    entries = []
    for law in map(LAWS.__getitem__, names):
        entry: dict[str, Any] = {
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
                "counterexample": None if found is None else _exactly(found),
                "error": result.error,
            }
        entries.append(entry)
    return {"format": LAWS_FORMAT, "versions": own_versions(), "seed": seed, "laws": entries}
