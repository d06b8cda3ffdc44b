"""The main job, as a stream of events."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

from lti_certify.checks import seeded
from lti_certify.checks.given import require_usable
from lti_certify.checks.pace import Tell, silent
from lti_certify.core.deadline import cut_after
from lti_certify.core.errors import CannotRun
from lti_certify.engine.catalog import checks_with, own_names
from lti_certify.engine.concluding.run_result import conclude
from lti_certify.engine.digests import digests
from lti_certify.engine.events import (
    IN_ANOTHER_SHARD,
    CheckResult,
    Event,
    RunStarted,
    Settings,
)
from lti_certify.engine.loop import follow
from lti_certify.engine.one_check import run_check
from lti_certify.engine.parallel import cluster, pool
from lti_certify.engine.planning import plan, require_known, share
from lti_certify.engine.rounds import Unit, turns
from lti_certify.targets.locate import Target
from lti_certify.targets.process import Worker
from lti_certify.targets.recorded import PLAIN_OFFER

# So many cases of a user's operation are solved before the run, to report a mistake in it at once.
_REHEARSED, _REHEARSAL_SECONDS = 8, 0.5


def require_runnable(settings: Settings) -> None:
    require_known(settings.only, own_names(settings.operations))
    if settings.systems and any(x.is_model for x in settings.operations):
        raise CannotRun("--model is the system that the code runs, so it takes no --system")
    for name, system in settings.given.items():
        require_usable(name, system)


def _rehearse(settings: Settings, names: Iterable[str]) -> None:
    checks = checks_with(settings.operations)
    own = own_names([x for x in settings.operations if not x.is_model])
    for check in (checks[name] for name in names if name in own):
        with cut_after(_REHEARSAL_SECONDS):
            list(seeded.cases(check, PLAIN_OFFER, settings.seed, _REHEARSED, seeded.PLANTED_ONLY))


def certify(
    settings: Settings, jobs: int = 1, scheduler: str | None = None, tell: Tell = silent
) -> Generator[Event, None, None]:
    """Raises CannotRun, before the first event, if the target or the selection is unusable."""
    require_runnable(settings)
    done: dict[str, CheckResult] = {}
    with closing(Worker(settings.target, settings.timeout)) as worker:
        offer = worker.offer()
        planned, skipped = plan(settings.target.name, offer, settings.only, settings.operations)
        chosen = share(planned, settings.shard)
        _rehearse(settings, chosen)
        sources = (
            digests(settings.target, offer, bool(settings.operations)) if settings.shard else {}
        )
        units: Iterable[Unit] = [Unit(name, settings) for name in chosen]
        if settings.minutes:
            units = turns(settings, chosen, done)
        if elsewhere := scheduler is not None or (
            jobs > 1 and bool(settings.minutes or chosen[1:])
        ):
            worker.close()
        if scheduler is not None:
            results = cluster.run_checks(cluster.connect(scheduler), settings.target, offer, units)
        elif elsewhere:
            results = pool.run_units(partial(_run_in_pool, tell), units, jobs)
        else:
            results = _run_here(units, worker, tell)
        left = yield from follow(RunStarted(settings, offer, tuple(chosen)), results, done)
    skipped |= {x: IN_ANOTHER_SHARD for x in planned if x not in chosen} | left
    stored = settings.baseline.faults if settings.baseline else ()
    yield replace(conclude(settings, offer, chosen, done, skipped, stored), sources=sources)


def _run_here(
    units: Iterable[Unit], worker: Worker, tell: Tell
) -> Generator[CheckResult, None, None]:
    for name, settings in units:
        yield (result := run_check(checks_with(settings.operations)[name], settings, worker, tell))
        if result.interrupted:
            raise KeyboardInterrupt


@cache
def _worker_of_this_process(target: Target, timeout: float) -> Worker:
    worker = Worker(target, timeout)
    pool.cleanups.append(worker.close)
    return worker


def _run_in_pool(tell: Tell, unit: Unit) -> CheckResult:
    name, settings = unit
    worker = _worker_of_this_process(settings.target, settings.timeout)
    return run_check(checks_with(settings.operations)[name], settings, worker, tell)
