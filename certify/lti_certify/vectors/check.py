"""Judges a file of answers, with the judge of `certify` and not by the stored tolerances."""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from lti_certify.cases.arguments import Case
from lti_certify.checks.case_json import read_case
from lti_certify.checks.check import Check
from lti_certify.checks.own.files import OperationsFile
from lti_certify.checks.pace import Tell, silent
from lti_certify.core import defaults
from lti_certify.core.errors import CannotRun, SlowSpecification
from lti_certify.core.jsonfile import field, read_json, require_format
from lti_certify.core.precision import working_in
from lti_certify.engine.concluding.check_result import empty_result, labels, tally
from lti_certify.engine.concluding.findings import finding_of
from lti_certify.engine.concluding.reach import reaches, sighting
from lti_certify.engine.concluding.run_result import conclude
from lti_certify.engine.events import (
    NOT_SELECTED,
    UNANSWERED,
    CheckResult,
    Event,
    Finding,
    Gap,
    Lack,
    RunStarted,
    Settings,
    Sighting,
)
from lti_certify.engine.loop import follow
from lti_certify.engine.parallel import pool
from lti_certify.engine.shrinking import simplest
from lti_certify.engine.trials import Trials
from lti_certify.targets.locate import Target
from lti_certify.targets.offer import Offer, read_precisions
from lti_certify.targets.process import outcome
from lti_certify.targets.recorded import PLAIN_OFFER, Recorded
from lti_certify.vectors.answers import read_answers, result_of
from lti_certify.vectors.export import FORMAT, exported

_MOST_NAMED = 10


class _Unit(NamedTuple):
    """The vectors of one operation, each with its answer or None."""

    path: Path
    operation: str
    pairs: list[tuple[dict[str, Any], dict[str, Any] | None]]
    strict: bool
    files: tuple[OperationsFile, ...]
    offer: Offer


def _read_vectors(
    path: Path, files: Sequence[OperationsFile]
) -> tuple[int, Offer, list[dict[str, Any]]]:
    document, known = read_json(path), exported(files)
    try:
        require_format(document, FORMAT)
        vectors = field(document, "vectors", list)
        if len({field(vector, "id", str) for vector in vectors}) < len(vectors):
            raise ValueError("two vectors have the same id")
        if (model := field(document, "model", str, None)) not in (None, *(x.digest for x in files)):
            raise ValueError(
                f"give the model that it was made from with --model (digest {model:.20})"
            )
        if unknown := {field(vector, "operation", str) for vector in vectors} - set(known):
            hint = "; if that is your own, give its file with --operations"
            raise ValueError(f"this release has no vectors of {min(unknown)!r:.60}{hint}")
        precision = read_precisions(field(document, "precision", str, PLAIN_OFFER.precision))[""]
        return field(document, "seed", int, 0), replace(PLAIN_OFFER, precision=precision), vectors
    except ValueError as error:
        raise CannotRun(f"{path} is not a usable file of vectors: {error}") from None


def _judge_in_time(timeout: float, tell: Tell, unit: _Unit) -> CheckResult:
    check = exported(unit.files)[unit.operation]
    try:
        with working_in(unit.offer.precision), check.pace.limited(timeout, tell):
            return _judge(check, unit)
    except SlowSpecification as cause:
        return replace(
            empty_result(check), gaps=[Gap(Lack.SLOW_SPECIFICATION, check.id, str(cause))]
        )


def _judge(check: Check, unit: _Unit) -> CheckResult:
    recorded = Recorded(offered=unit.offer)
    result, trials, failures = empty_result(check), Trials(check, recorded), dict[Case, str]()
    seen = Counter[Sighting]()
    for vector, answer in unit.pairs:
        if answer is None:
            continue
        try:
            case = read_case(check, vector.get("input"), vector.get("types"))
            expected = field(vector, "expected", dict)
            field(expected, "shape", list, [])
        except ValueError as error:
            raise CannotRun(f"{unit.path}, vector {vector['id']:.60}: {error}") from None
        recorded.answer = (
            result_of(answer["result"], expected) if "result" in answer else outcome(answer)
        )
        trials.known.pop(case, None)
        kinds = tally(result, check, case, judgement := trials.run(case).judgement)
        if judgement.verdict.fails(unit.strict):
            failures[case] = vector["id"]
            seen[sighting(trials, case, kinds)] += 1
    cases = simplest(trials, failures)
    found = reaches(result, seen, [sighting(trials, x, labels(check, x)) for x in cases])
    result.findings = [
        replace(_finding(trials, x, failures), reach=y) for x, y in zip(cases, found, strict=True)
    ]
    if missing := [vector["id"] for vector, answer in unit.pairs if answer is None]:
        result.interrupted = True
        result.note = f"{len(missing)} vectors, from {missing[0]}, are not answered or declined"
        result.gaps.append(Gap(Lack.UNANSWERED, check.id, result.note))
    return result


def _finding(trials: Trials, case: Case, failures: dict[Case, str]) -> Finding:
    trial = trials.run(case)
    alike = [x for other, x in failures.items() if trials.run(other).symptom == trial.symptom]
    others = [name for name in alike if name != failures[case]]
    text = f"# Run the vector {failures[case]}.\n"
    if others:
        text += f"# {len(others)} more fail alike, such as {', '.join(others[:_MOST_NAMED])}.\n"
    return finding_of(trials, case, text)


def check(
    path: Path,
    answered: Path,
    strict: bool,
    jobs: int,
    files: tuple[OperationsFile, ...] = (),
    only: tuple[str, ...] = (),
    timeout: float = defaults.TIMEOUT,
    tell: Tell = silent,
) -> Generator[Event, None, None]:
    (seed, offer, vectors), answers = _read_vectors(path, files), read_answers(answered)
    if strays := answers.keys() - {vector["id"] for vector in vectors}:
        raise CannotRun(f"{answered} answers {min(strays)!r:.60}, which is not in {path}")
    units = {name: _Unit(path, name, [], strict, files, offer) for name in exported(files)}
    for vector in vectors:
        units[vector["operation"]].pairs.append((vector, answers.get(vector["id"])))
    present = [name for name, unit in units.items() if unit.pairs]
    if unknown := [name for name in only if name not in present]:
        raise CannotRun(f"--only: {path} has no vectors of {unknown[0]!r}")
    asked = [name for name in present if name in (only or present)]
    if not (chosen := [x for x in asked if any(answer for _, answer in units[x].pairs)]):
        raise CannotRun(f"{answered} has no answers to --only {','.join(only)}")
    most = max(len(units[name].pairs) for name in chosen)
    settings = Settings(
        Target(str(answered), (), None),
        seed,
        most,
        1,
        strict,
        only,
        mode="vectors",
        operations=files,
    )
    done: dict[str, CheckResult] = {}
    offer = replace(offer, functions=frozenset(chosen))
    results = pool.run_units(
        partial(_judge_in_time, timeout, tell),
        [units[name] for name in chosen],
        min(jobs, len(chosen)),
    )
    left = yield from follow(RunStarted(settings, offer, tuple(chosen)), results, done)
    silent = [name for name in asked if name not in chosen]
    skipped = {
        x: UNANSWERED if x in silent else NOT_SELECTED for x in present if x not in chosen
    } | left
    gaps = []
    # A suite need not have every operation of the file, unless it is named.
    if silent and (only or len(silent) >= len(chosen)):
        text = f"{len(silent)} of {len(asked)} operations, from {silent[0]}, have no answers"
        gaps.append(Gap(Lack.UNANSWERED, str(answered), text))
    yield conclude(settings, offer, chosen, done, skipped, more=gaps)
