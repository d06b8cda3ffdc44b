"""Joins the runs of all shards into the run that one process would have made."""

from collections.abc import Mapping
from dataclasses import replace

from lti_certify.core.errors import CannotRun
from lti_certify.engine.catalog import CHECKS, own_names
from lti_certify.engine.concluding.run_result import conclude
from lti_certify.engine.digests import first_difference
from lti_certify.engine.events import IN_ANOTHER_SHARD, RunFinished, Shard


def _conditions(run: RunFinished) -> dict[str, object]:
    settings = run.settings
    return {
        "target": settings.target.name,
        "--without": settings.target.without,
        "--seed": settings.seed,
        "--examples": settings.examples,
        "cases for each law": settings.law_examples or settings.examples,
        "edition of the rules": settings.rules,
        "--minutes": settings.minutes,
        "PRECISION": (run.offer.precision, run.offer.precisions),
        "DOMAIN": run.offer.declared_domain,
        "--strict": settings.strict,
        "--timeout": settings.timeout,
        "--system": list(settings.systems),
        "the text of --operations": [file.digest for file in settings.operations],
        "number of shards": settings.shard and settings.shard.total,
        **{f"version of {x}": version for x, version in run.versions.items() if x != "python"},
    }


def _in_order(runs: Mapping[str, RunFinished]) -> list[RunFinished]:
    """Raises CannotRun unless these are all the shards of one run, each once."""
    (first_name, first), names = next(iter(runs.items())), dict[Shard, str]()
    for name, run in runs.items():
        if (shard := run.settings.shard) is None:
            raise CannotRun(f"{name} is not the report of a shard")
        ours, theirs = _conditions(first), _conditions(run)
        for key in ours | theirs:
            if (one := ours.get(key)) != (other := theirs.get(key)):
                raise CannotRun(f"{first_name} and {name} differ in {key}: {one} and {other}")
        for earlier in names.values():
            if edited := first_difference(runs[earlier].sources, run.sources):
                raise CannotRun(f"{earlier} and {name} ran different code: {edited} differs")
        if shard in names:
            raise CannotRun(f"{names[shard]} and {name} are both shard {shard}")
        names[shard] = name
    total = next(iter(names)).total
    for number in range(1, total + 1):
        if Shard(number, total) not in names:
            raise CannotRun(f"the report of shard {number}/{total} is missing")
    return [runs[names[shard]] for shard in sorted(names)]


def merge(runs: Mapping[str, RunFinished]) -> RunFinished:
    """`runs` are by the name of their file."""
    shards = _in_order(runs)
    first, gaps = shards[0], [gap for run in shards for gap in run.gaps]
    done = {
        x.id: replace(x, gaps=[gap for gap in gaps if gap.name == x.id])
        for run in shards
        for x in run.results
    }
    skipped = {
        x: why for run in shards for x, why in run.skipped.items() if why != IN_ANOTHER_SHARD
    }
    listed = sum(len(run.results) for run in shards)
    promised = {name for run in shards for name in run.skipped}
    if listed != len(done) or done.keys() & skipped.keys() or promised - {*done, *skipped}:
        raise CannotRun(
            "the shards did not divide the same checks: "
            "make all of them with one release of lti-oracle, and with the same --only"
        )
    stored = {(x.check, repr(x.input)): x for run in shards for _, x in run.rechecks}
    names = [*CHECKS, *own_names(first.settings.operations)]
    settings, chosen = replace(first.settings, shard=None), [x for x in names if x in done]
    whole = conclude(settings, first.offer, chosen, done, skipped, stored.values(), gaps)
    lost = tuple(dict.fromkeys(x for run in (whole, *shards) for x in run.lost))
    return replace(
        whole, lost=lost, interrupted=any(x.interrupted for x in shards), versions=first.versions
    )
