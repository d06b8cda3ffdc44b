"""What a baseline decided, and a run no longer does."""

import math
from collections.abc import Mapping, Sequence

from lti_certify.compare.verdicts import Verdict
from lti_certify.core.floats import Data, order
from lti_certify.core.points import modes, signed_distances
from lti_certify.core.precision import is_coarser
from lti_certify.core.reasons import Reason
from lti_certify.engine.baseline.sizes import Again
from lti_certify.engine.catalog import CHECKS, own_names
from lti_certify.engine.concluding.gaps import undecided_as
from lti_certify.engine.events import (
    DRIFT,
    CheckResult,
    Gap,
    Lack,
    RunFinished,
    Settings,
    Skip,
)
from lti_certify.engine.trials import Trials

# Another processor tips a few cases to or from ill posed.
_FEW = 3
# Where the cases cannot be drawn again: how many of a kind must be missing, and by how many
# standard deviations, and how far at least, the share of decided ones must fall.
_MISSING, _DEVIATIONS, _LEAST_FALL = 15, 5, 0.1
# Of the largest pole: how far rounding moves a repeated one.
_MARGINAL = 1e-7


def vouched_for(settings: Settings) -> dict[str, CheckResult]:
    """The operations that the baseline decided, if it had the same source of cases."""
    earlier = settings.baseline
    if earlier is None or earlier.settings.systems.keys() != settings.systems.keys():
        return {}
    return {x.id: x for x in earlier.results if x.decided and not x.law}


def dropped(settings: Settings, skipped: Mapping[str, Skip]) -> list[Gap]:
    """Those that have no check to run any more."""
    declared, gaps = {*CHECKS, *own_names(settings.operations)}, []
    for name in vouched_for(settings):
        if name in skipped and skipped[name].is_absent:
            gaps.append(_lost(name, "the target no longer has it"))
        elif name not in declared and not settings.only:
            gaps.append(_lost(name, "no file of operations declares it"))
    return gaps


def _lost(name: str, how: str) -> Gap:
    return Gap(Lack.LOST, name, f"{name} lost coverage since the baseline: {how}")


def lost_coverage(
    settings: Settings,
    trials: Trials,
    result: CheckResult,
    rerun: Sequence[Again],
    stored: Sequence[Again],
) -> list[Gap]:
    """`rerun` are the baseline's cases, if they could be drawn again, and `stored` its findings."""
    baseline, before = settings.baseline, vouched_for(settings).get(result.id)
    if baseline is None or before is None or not settings.is_first_round:
        return []
    if is_coarser(now := trials.precision, then := baseline.offer.precision_of(result.operation)):
        return [_lost(result.id, f"it was judged in {then} precision, and is now in {now}")]
    how = _in_cases(trials, rerun, before, baseline, "cases")
    how = how or _in_cases(trials, stored, before, baseline, "findings")
    if not (how or result.decided):
        how = "no case is decided"
    elif not (how or rerun or settings.systems) and baseline.settings.mode == "certify":
        how = _in_counts(result, before)
    return [_lost(result.id, how)] if how else []


def _in_cases(
    trials: Trials, rerun: Sequence[Again], before: CheckResult, baseline: RunFinished, noun: str
) -> str | None:
    def was_decided(x: Again) -> bool:
        return x.before is not None and x.before.verdict.is_decided

    def is_vague(x: Again) -> bool:
        return x.now.verdict is Verdict.ILL_POSED or x.now.reason == Reason.CONVENTION

    def is_tipped(x: Again) -> bool:
        """A target that declines unstable plants may take a marginal one for either."""
        declines = (
            before.reasons[Verdict.UNSUPPORTED, Reason.DECLINED] and x.now.reason == Reason.DECLINED
        )
        return bool(declines) and any(map(_is_marginal, trials.check.subjects(x.case)))

    refused = [x for x in rerun if x.now.verdict is Verdict.UNSUPPORTED and not is_vague(x)]
    lost = list(filter(was_decided, refused))
    if len(lost) < _FEW and not baseline.settings.systems and all(map(is_tipped, lost)):
        lost.clear()
    # A report may not say which of the cases that did not pass were declined.
    unknown = [x for x in refused if x.before is None]
    lost += unknown[before.counts[Verdict.UNSUPPORTED] :]
    # A wrong answer that turns ill posed has been mended as far as the data allows.
    vague = [x for x in rerun if is_vague(x) and x.before and x.before.verdict is Verdict.PASS]
    cleared = [x for x in rerun if x.before and not was_decided(x) and x.now.verdict.is_decided]
    share = before.cases.drift if before.cases else DRIFT
    few = 1 if baseline.settings.systems else _FEW
    lost += vague * (len(vague) - len(cleared) >= max(few, share * before.decided))
    if not lost:
        return None
    ways = " or ".join(dict.fromkeys(undecided_as(x.now.verdict, x.now.reason) for x in lost))
    orders = [max(map(order, found)) for x in lost if (found := trials.check.subjects(x.case))]
    span = " to ".join(map(str, sorted({min(orders), max(orders)}))) if orders else ""
    how = ways + f"; order {span}" * bool(span)
    return f"it no longer decides {len(lost):,} of the baseline's own {noun} ({how})"


def _is_marginal(system: Data) -> bool:
    places = modes(system)
    return bool(
        (
            abs(signed_distances(places, bool(system.dt))) <= _MARGINAL * abs(places).max(initial=0)
        ).any()
    )


def _in_counts(result: CheckResult, before: CheckResult) -> str | None:
    expected = {
        x: n * result.decided / before.decided for x, n in before.kinds.items() if n >= _FEW
    }
    if gone := [x for x, n in expected.items() if n >= _MISSING and not result.kinds[x]]:
        return f"no case of these kinds is decided: {', '.join(gone)}"
    then, now = before.counts.total(), result.counts.total()
    pooled = (before.decided + result.decided) / (then + now)
    fall = before.decided / then - result.decided / now
    chance = _DEVIATIONS * math.sqrt(pooled * (1 - pooled) * (1 / then + 1 / now))
    text = f"it decided {before.decided:,} of {then:,} cases, and now {result.decided:,} of {now:,}"
    return text if fall > max(chance, _LEAST_FALL) else None
