"""The main job, as a stream of events."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

from lti_certify.engine import pool
from lti_certify.engine.events import (
    CheckFinished,
    CheckResult,
    Event,
    Finding,
    RunFinished,
    RunStarted,
    Settings,
)
from lti_certify.engine.given import require_usable
from lti_certify.engine.plan import CHECKS, plan, require_known
from lti_certify.engine.unit import run_check
from lti_certify.judge.verdicts import Verdict
from lti_certify.operations import OPERATIONS
from lti_certify.targets.locate import Target
from lti_certify.targets.process import Worker


def certify(settings: Settings, jobs: int = 1) -> Generator[Event, None, None]:
    """Raises CannotRun, before the first event, if the target or the selection is unusable."""
    require_known(settings.only)
    for name, system in settings.systems.items():
        require_usable(name, system)
    done: dict[str, CheckResult] = {}
    with closing(Worker(settings.target, settings.timeout)) as worker:
        offer = worker.offer()
        chosen, skipped = plan(settings.target.name, offer, settings.only)
        if pooled := min(jobs, len(chosen)) > 1:
            worker.close()
            # The laws come last and take longest, so starting with them keeps all cores busy.
            results = pool.run_units(partial(_run_in_pool, settings), chosen[::-1], jobs)
        else:
            results = (run_check(CHECKS[name], settings, worker) for name in chosen)
        try:
            yield RunStarted(settings, offer, tuple(chosen))
            for result in results:
                done[result.id] = result
                yield CheckFinished(result)
                if result.interrupted and not pooled:
                    break
        except KeyboardInterrupt:
            results.close()
    skipped |= {name: "interrupted" for name in chosen if name not in done}
    ordered = tuple(done[name] for name in chosen if name in done)
    ignored = tuple(name for name in offer.defined if name not in OPERATIONS)
    findings = _distinct(finding for result in ordered for finding in result.findings)
    interrupted = len(done) < len(chosen) or any(result.interrupted for result in ordered)
    yield RunFinished(settings, offer, ordered, findings, skipped, ignored, interrupted)


@cache
def _worker_of_this_process(target: Target, timeout: float) -> Worker:
    worker = Worker(target, timeout)
    pool.cleanups.append(worker.close)
    return worker


def _run_in_pool(settings: Settings, name: str) -> CheckResult:
    worker = _worker_of_this_process(settings.target, settings.timeout)
    return run_check(CHECKS[name], settings, worker)


def _distinct(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """A fault stands under the first check that met it, not again under every law."""
    kept: list[Finding] = []
    for finding in findings:
        first = next((k for k, other in enumerate(kept) if _repeats(finding, other)), None)
        if first is None:
            kept.append(finding)
        elif finding.judgement.verdict is not Verdict.CRASHED:
            kept[first] = replace(kept[first], repeats=(*kept[first].repeats, finding))
    return tuple(kept)


def _repeats(finding: Finding, earlier: Finding) -> bool:
    new, old = finding.judgement, earlier.judgement
    if finding.check == earlier.check or finding.operation != earlier.operation:
        return False
    if new.verdict is Verdict.CRASHED:
        return (new.verdict, new.site) == (old.verdict, old.site)
    # Only a chain that names the step at fault can be matched with another finding.
    is_named = old.site or earlier.check == earlier.operation
    return bool(new.site and is_named) and (new.verdict, new.reason) == (old.verdict, old.reason)
