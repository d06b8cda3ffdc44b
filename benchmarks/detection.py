"""Runs each faulty implementation at default settings, and says on which seeds it is `wrong`."""

import argparse
import os
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

from lti_certify.defaults import EXAMPLES
from lti_certify.engine import pool
from lti_certify.engine.drawing import cases
from lti_certify.engine.plan import CHECKS
from lti_certify.engine.trials import Trials
from lti_certify.judge.verdicts import Verdict
from lti_certify.targets.locate import locate
from lti_certify.targets.process import Worker

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.certify.specimens.faults import FAULTS, target_source


def verdicts(trials: Trials, seed: int, to_the_end: bool) -> list[Verdict]:
    seen: list[Verdict] = []

    for case in cases(trials.check, trials.worker.offer(), seed, EXAMPLES):
        seen.append(trials.run(case).judgement.verdict)
        if seen[-1] is Verdict.WRONG and not to_the_end:
            break
    return seen


def measure(seeds: range, name: str) -> tuple[str, float, list[int | None]]:
    """The share of answers that are not wrong, and on each seed the first case that is."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "target.py")
        path.write_text(target_source(name))
        with closing(Worker(locate(str(path)), timeout=10)) as worker:
            trials = Trials(CHECKS[FAULTS[name].checks[0]], worker)
            runs = [verdicts(trials, seed, to_the_end=False) for seed in seeds]
            usual = verdicts(Trials(CHECKS[FAULTS[name].operation], worker), seeds[0], True)
    answered = [verdict for verdict in usual if verdict is not Verdict.UNSUPPORTED]
    right = sum(not verdict.fails(strict=False) for verdict in answered) / len(answered)
    firsts = [run.index(Verdict.WRONG) + 1 if Verdict.WRONG in run else None for run in runs]
    return name, right, firsts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", default=list(FAULTS))
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    seeds = range(options.first_seed, options.first_seed + 5)
    missed, crude = [], []
    print(f"{'fault':<42}{'operation':<22}right  first wrong case, by seed")
    work = partial(measure, seeds)
    for name, right, firsts in pool.run_units(work, options.faults, pool.available_cores()):
        print(f"{name:<42}{FAULTS[name].operation:<22}{right:>5.0%}  {firsts}", flush=True)
        missed += [name] * (None in firsts)
        crude += [name] * (right <= 0.5)
    total = len(options.faults)
    print(f"{total - len(missed)} of {total} are wrong on all five seeds. Missed: {missed}")
    print(f"{total - len(crude)} of {total} are right on most inputs. The others: {crude}")
    sys.exit(bool(missed or crude))


if __name__ == "__main__":
    main()
