"""Counts the verdicts on sound methods. A `wrong` or `crashed` fails, unless it is listed."""

import argparse
import os
import sys
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from known_failures import are_all_known, read_known

from lti_certify.checks import seeded
from lti_certify.checks.check import Drawn, Origin
from lti_certify.compare.verdicts import Verdict
from lti_certify.core.precision import working_in
from lti_certify.engine import leads
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.parallel import pool
from lti_certify.engine.planning import plan
from lti_certify.engine.trials import Trials
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker

SPECIMENS = Path(__file__).parents[1] / "tests" / "certify" / "specimens"
TARGETS = ("careful_numpy", "rotated", "slicot", "fifty_digits", "exact_then_rounded", "single")
TARGETS += ("single_filters",)
TARGETS += tuple(f"sound/{path.stem}" for path in sorted(SPECIMENS.glob("sound/[a-z]*.py")))
MOST_UNDECIDED = 0.1
# The known failures are cases of this seed.
SEED = 0
# A default run's sources, with more physical plants to make up for the laws, which have none.
ORDER = (*seeded.WITHOUT_EDGES, *[Origin.PHYSICAL] * 260)
LAWS_SHARE = 1 / 8
# As in a default run, leads are followed once for so many cases.
RUN = 400


class Outcome(NamedTuple):
    target: str
    check: str
    counts: Counter[Verdict]
    physical: int
    # By the number of the case. What a lead got to has the number of that lead.
    alarms: dict[int, str]
    seconds: float


def start(target: str) -> Worker:
    path = Path(target) if target.endswith(".py") else SPECIMENS / f"{target}.py"
    return Worker(locate(str(path)), timeout=60)


def count_verdicts(seed: int, examples: int, edges: int, unit: str) -> Outcome:
    target, name = unit.split()
    check, counts, physical, alarms = CHECKS[name], Counter[Verdict](), 0, {}
    total = int(examples * LAWS_SHARE) if check.law else examples
    with closing(start(target)) as worker, working_in(worker.offer().precision):
        stream, began = partial(seeded.stream, check, worker.offer(), seed), time.perf_counter()
        cases = chain(islice(stream(ORDER), total), stream([Origin.EDGE]))
        total += 0 if check.law else edges
        for done in range(0, total, RUN):
            trials, promising, failed = Trials(check, worker), {}, []
            for number, drawn in enumerate(islice(cases, min(RUN, total - done)), done):
                verdict = (judgement := trials.run(drawn.case).judgement).verdict
                counts[verdict] += 1
                physical += drawn.origin.is_physical and verdict is not Verdict.UNSUPPORTED
                if leads.is_lead(judgement) and not check.law:
                    promising[number] = Drawn(drawn.case)
                failed += [(number, drawn.origin, drawn.case)] * verdict.fails(strict=False)
            for lead, reached in leads.follow(trials, list(promising.values()), False):
                number = next(k for k, x in promising.items() if x.case == lead)
                failed.append((number, "lead", reached.case))
            for number, source, case in failed:
                found = trials.run(case).judgement
                errors = f"{found.error} {found.forward_error}"
                alarms[number] = f"{source} {found.reason} {errors}: {case!r}"
    return Outcome(target, name, counts, physical, alarms, time.perf_counter() - began)


def line(label: str, counts: Counter[Verdict]) -> str:
    return f"{label:<46}" + "".join(f"{counts[verdict]:>12}" for verdict in Verdict)


def report(outcomes: Iterable[Outcome]) -> dict[str, list[Outcome]]:
    by_target: dict[str, list[Outcome]] = {}
    print(" " * 46 + "".join(f"{verdict:>12}" for verdict in Verdict))
    for x in outcomes:
        by_target.setdefault(x.target, []).append(x)
        heading = f"{line(f'{x.target} {x.check}', x.counts)} {x.seconds:5.0f} s"
        print(heading, *(f"{k} {text}" for k, text in x.alarms.items()), sep="\n  ", flush=True)
    for target, listed in by_target.items():
        counts = sum((x.counts for x in listed), Counter[Verdict]())
        judged = counts.total() - counts[Verdict.UNSUPPORTED]
        physical, alarms = sum(x.physical for x in listed), sum(len(x.alarms) for x in listed)
        undecided = share_undecided(listed)
        print(line(target, counts))
        print(
            f"  {judged:,} judged, {physical:,} physical, {undecided:.2%} ill-posed, {alarms} bad"
        )
    return by_target


def share_undecided(outcomes: Iterable[Outcome]) -> float:
    counts = sum((x.counts for x in outcomes), Counter[Verdict]())
    return counts[Verdict.ILL_POSED] / max(counts.total() - counts[Verdict.UNSUPPORTED], 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--examples", type=int, default=1400, help="for each operation and target")
    parser.add_argument("--edges", type=int, default=150, help="edge cases, after those")
    parser.add_argument("--only", default="", help="checks, with commas between")
    parser.add_argument("--target", nargs="+", default=TARGETS, help="specimens, or files")
    parser.add_argument("--jobs", type=int, default=pool.available_cores())
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    units, only = [], set(filter(None, options.only.split(",")))
    for target in options.target:
        with closing(start(target)) as worker:
            chosen, _ = plan(target, worker.offer(), ())
        units += [f"{target} {check}" for check in chosen if check in only or not only]
    if lacking := only - {unit.split()[1] for unit in units}:
        parser.error(f"none of these targets has {', '.join(sorted(lacking))}")
    work = partial(count_verdicts, options.seed, options.examples, options.edges)
    by_target = report(pool.run_units(work, units, options.jobs))
    outcomes = {f"{x.target} {x.check}": x for listed in by_target.values() for x in listed}
    is_clean = are_all_known(
        {unit: x.alarms for unit, x in outcomes.items()},
        {unit: range(x.counts.total()) for unit, x in outcomes.items()},
        read_known("false-alarms") if options.seed == SEED else [],
    )
    # The bound is for a whole target. Single checks are well above it.
    vague = [k for k, x in by_target.items() if not only and share_undecided(x) >= MOST_UNDECIDED]
    for target in vague:
        print(f"New failure: {target} is ill-posed in {MOST_UNDECIDED:.0%} of its cases or more")
    sys.exit(bool(vague) or not is_clean)


if __name__ == "__main__":
    main()
