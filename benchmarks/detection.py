"""Runs each faulty implementation at default settings, and says on which seeds it is `wrong`."""

import argparse
import os
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

from known_failures import are_all_known, read_known

from lti_certify.checks.check import Check
from lti_certify.compare.verdicts import Verdict
from lti_certify.core import defaults
from lti_certify.engine import leads
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.parallel import pool
from lti_certify.engine.trials import Trials
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker

sys.path.insert(0, str(Path(__file__).parents[1]))
from lti_certify.checks import seeded
from tests.certify.specimens import faults, realistic
from tests.certify.specimens.realistic import targets

SEEDS = 10


def first_wrong(check: Check, worker: Worker, seed: int) -> int | str | None:
    """The number of the first wrong case of a default run, or "lead" if only a lead got to one."""
    trials, decided, promising = Trials(check, worker), 0, []
    wanted = defaults.CHAIN_EXAMPLES if check.law else defaults.EXAMPLES
    for _, drawn in zip(
        range(20 * wanted), seeded.stream(check, worker.offer(), seed), strict=False
    ):
        verdict = (judgement := trials.run(drawn.case).judgement).verdict
        decided += verdict.is_decided
        promising += [drawn] * (leads.is_lead(judgement) and not check.law)
        if verdict is Verdict.WRONG:
            return decided
        if decided == wanted:
            break
    return "lead" if any(leads.follow(trials, promising, keep_plant=False)) else None


def check_of(name: str) -> str:
    fault = realistic.FAULTS.get(name)
    return fault.operation if fault else faults.FAULTS[name].checks[0]


def measure(seeds: range, name: str) -> tuple[str, str, list[int | str | None]]:
    """The verdict on the fault's own witness, if it has one, and the first wrong case by seed."""
    fault = realistic.FAULTS.get(name)
    check = CHECKS[check_of(name)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "target.py")
        path.write_text((targets if fault else faults).target_source(name))
        with closing(Worker(locate(str(path)), timeout=10)) as worker:
            witnessed, trials = "", Trials(check, worker)
            for call in filter(None, (fault.earlier, fault.witness) if fault else ()):
                witnessed = trials.run(targets.case_of(check, call())).judgement.verdict
            return name, witnessed, [first_wrong(check, worker, seed) for seed in seeds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", help='names, "planted" or "realistic"')
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=SEEDS, help="how many")
    parser.add_argument("--only", default="", help="checks, with commas between")
    parser.add_argument("--jobs", type=int, default=pool.available_cores())
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    groups = {"planted": list(faults.FAULTS), "realistic": list(realistic.FAULTS)}
    names = [name for x in options.faults or groups for name in groups.get(x, [x])]
    only = set(filter(None, options.only.split(",")))
    if unknown := set(names).difference(*groups.values()) | (only - CHECKS.keys()):
        parser.error(f"no such fault or check: {', '.join(sorted(unknown))}")
    names = [name for name in names if check_of(name) in only or not only]
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    if not (names and seeds):
        parser.error("these options leave nothing to run")
    missed = {}
    print(f"{'fault':<56}{'witness':<12}first wrong case, by seed")
    for name, witnessed, firsts in pool.run_units(partial(measure, seeds), names, options.jobs):
        print(f"{name:<56}{witnessed:<12}{firsts}", flush=True)
        missed[name] = [seed for seed, first in zip(seeds, firsts, strict=True) if first is None]
    caught = sum(not x for x in missed.values())
    print(f"{caught} of {len(names)} are wrong on all {len(seeds)} seeds.")
    sys.exit(not are_all_known(missed, dict.fromkeys(names, seeds), read_known("detection")))


if __name__ == "__main__":
    main()
