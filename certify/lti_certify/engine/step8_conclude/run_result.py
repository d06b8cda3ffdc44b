"""From the results of the checks to the last event, however the work was split."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version

from lti_certify.engine.catalog import CHECKS, own_names
from lti_certify.engine.events import CheckResult, Finding, Recheck, RunFinished, Settings, Status
from lti_certify.engine.step1_plan import IN_ANOTHER_SHARD, NOT_OFFERED
from lti_certify.judge.verdicts import Verdict
from lti_certify.operations import OPERATIONS
from lti_certify.targets.offer import Offer


def own_versions() -> dict[str, str]:
    return {name: version(name) for name in ("lti-oracle", "python-flint", "hypothesis")}


def conclude(
    settings: Settings,
    offer: Offer,
    chosen: Sequence[str],
    done: Mapping[str, CheckResult],
    skipped: Mapping[str, str],
    stored: Iterable[Finding] = (),
) -> RunFinished:
    """`skipped` says why for each check that is not done."""
    results = tuple(done[name] for name in chosen if name in done)
    rechecks = [recheck for result in results for recheck in result.rechecks]
    met = {x.finding.check for x in rechecks}
    left = [x for x in stored if x.check not in met and skipped.get(x.check) != IN_ANOTHER_SHARD]
    silent = {x.id for x in results if not (x.decided or x.interrupted)}
    silent |= {name for name, why in skipped.items() if why.startswith(NOT_OFFERED)}
    own = own_names(settings.operations)
    # An operation that is no longer declared is no longer checked.
    silent |= {
        x for x in decided_before(settings) if x not in (*CHECKS, *own) and not settings.only
    }
    return RunFinished(
        settings,
        offer,
        results,
        distinct(finding for result in results for finding in result.findings),
        {name: skipped[name] for name in (*CHECKS, *own) if name in skipped},
        tuple(name for name in offer.defined if name not in (*OPERATIONS, *own)),
        len(results) < len(chosen) or any(result.interrupted for result in results),
        offer.versions | own_versions(),
        (*rechecks, *(Recheck(Status.UNDECIDED, finding) for finding in left)),
        tuple(name for name in decided_before(settings) if name in silent),
    )


def decided_before(settings: Settings) -> list[str]:
    """The operations that the baseline vouches for, if it had the same source of cases."""
    earlier = settings.baseline
    if earlier is None or earlier.settings.systems.keys() != settings.systems.keys():
        return []
    return [x.id for x in earlier.results if x.decided and not x.law]


def distinct(findings: Iterable[Finding]) -> tuple[Finding, ...]:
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
