"""Counts the verdicts on two correct targets. Any `wrong` or `crashed` is a false alarm."""

import argparse
import os
import sys
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from pathlib import Path

from lti_certify.engine import pool
from lti_certify.engine.drawing import cases
from lti_certify.engine.plan import CHECKS, plan
from lti_certify.engine.trials import Trials
from lti_certify.judge.verdicts import Verdict
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker

SPECIMENS = Path(__file__).parents[1] / "tests" / "certify" / "specimens"
TARGETS = ("exact_then_rounded", "careful_numpy")
MOST_ILL_POSED = 0.05

Outcome = tuple[str, str, Counter[Verdict], list[str], float]


def start(target: str) -> Worker:
    return Worker(locate(str(SPECIMENS / f"{target}.py")), timeout=60)


def count_verdicts(seed: int, examples: int, unit: str) -> Outcome:
    target, check = unit.split()
    counts, alarms = Counter[Verdict](), []
    with closing(start(target)) as worker:
        worker.offer()
        trials, began = Trials(CHECKS[check], worker), time.perf_counter()

        for case in cases(trials.check, worker.offer(), seed, examples):
            found = trials.run(case).judgement
            trials.known.clear()
            counts[found.verdict] += 1
            if found.verdict.fails(strict=False):
                alarms.append(f"{found.verdict} {found.reason} {found.error}: {case!r}")
    return target, check, counts, alarms, time.perf_counter() - began


def line(label: str, counts: Counter[Verdict]) -> str:
    return f"{label:<42}" + "".join(f"{counts[verdict]:>12}" for verdict in Verdict)


def report(outcomes: Iterable[Outcome]) -> bool:
    totals = {target: Counter[Verdict]() for target in TARGETS}
    print(" " * 42 + "".join(f"{verdict:>12}" for verdict in Verdict))
    for target, check, counts, alarms, seconds in outcomes:
        totals[target] += counts
        print(
            f"{line(f'{target} {check}', counts)} {seconds:5.0f} s", *alarms, sep="\n  ", flush=True
        )
    is_clean = True
    for target, counts in totals.items():
        judged = counts.total() - counts[Verdict.UNSUPPORTED]
        false_alarms = counts[Verdict.WRONG] + counts[Verdict.CRASHED]
        undecided = counts[Verdict.ILL_POSED] / max(judged, 1)
        print(line(target, counts))
        print(f"  {judged:,} judged, {false_alarms} false alarms, {undecided:.2%} ill-posed")
        is_clean &= not false_alarms and undecided <= MOST_ILL_POSED
    return is_clean


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--examples", type=int, default=1250, help="for each check and target")
    parser.add_argument("--only", default="", help="operations or laws, with commas between")
    parser.add_argument("--target", choices=TARGETS)
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    units = []
    for target in [options.target] if options.target else TARGETS:
        with closing(start(target)) as worker:
            chosen, _ = plan(target, worker.offer(), tuple(filter(None, options.only.split(","))))
        units += [f"{target} {check}" for check in chosen]
    work = partial(count_verdicts, options.seed, options.examples)
    sys.exit(not report(pool.run_units(work, units, pool.available_cores())))


if __name__ == "__main__":
    main()
