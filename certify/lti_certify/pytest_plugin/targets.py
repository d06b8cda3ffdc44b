"""The targets that pytest's options name, each with its settings and its plan."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from lti_certify.checks.given import load_systems
from lti_certify.checks.own.files import OperationsFile, read_model
from lti_certify.core import defaults
from lti_certify.core.errors import CannotRun
from lti_certify.engine.baseline.losses import dropped
from lti_certify.engine.catalog import load_operations
from lti_certify.engine.concluding.gaps import of_offer
from lti_certify.engine.events import Lack, RunFinished, Settings
from lti_certify.engine.planning import plan
from lti_certify.engine.run import require_runnable
from lti_certify.reporting.stored import read_report
from lti_certify.targets.locate import Target, choose
from lti_certify.targets.process import Worker
from lti_oracle import FormatError, load_controller


class Planned:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.name = settings, settings.target.name
        self.worker = Worker(settings.target, settings.timeout)
        with closing(self.worker):
            self.offer = self.worker.offer()
        self.checks, skipped = plan(self.name, self.offer, (), settings.operations)
        # By name: what has no check to run, and is a failing test in its place.
        self.gaps = {
            x.name: x for x in (*of_offer(settings, self.offer), *dropped(settings, skipped))
        }


def planned(config: pytest.Config) -> list[Planned]:
    """Raises CannotRun if a target or a file is unusable. It runs no specification."""
    given = config.option
    targets = [choose(x, None, given.lti_python, ()) for x in dict.fromkeys(given.lti_target or ())]
    python = None if targets else given.lti_python
    targets += [choose(None, x, python, ()) for x in dict.fromkeys(given.lti_command or ())]
    settings = Settings(
        targets[0],
        given.lti_seed,
        defaults.EXAMPLES if given.lti_examples is None else given.lti_examples,
        given.lti_timeout,
        given.lti_strict,
        systems=load_systems(map(Path, given.lti_system or ())),
        stops_early=given.lti_examples is None,
        law_examples=given.lti_examples or defaults.CHAIN_EXAMPLES,
        operations=load_operations(map(Path, given.lti_operations or ()), _model(given.lti_model)),
    )
    require_runnable(settings)
    baselines = _baselines(given.lti_baselines or [], targets)
    plans = [Planned(replace(settings, target=x, baseline=baselines.get(x))) for x in targets]
    # Several targets may share out the operations of one file.
    offered = {name for one in plans for name in one.checks}
    for one in plans:
        one.gaps = {
            name: x
            for name, x in one.gaps.items()
            if x.kind is not Lack.NOT_OFFERED or name not in offered
        }
    return plans


def _model(path: str | None) -> OperationsFile | None:
    try:
        return None if path is None else read_model(Path(path), load_controller(path))
    except FormatError as error:
        raise CannotRun(str(error)) from None


def _baselines(paths: list[str], targets: list[Target]) -> dict[Target, RunFinished]:
    """Of several targets, a report excuses only the one that it was written for."""
    found: dict[Target, RunFinished] = {}
    for path in dict.fromkeys(paths):
        name = (report := read_report(Path(path))).settings.target.name
        fitting = [x for x in targets if Path(x.name).resolve() == Path(name).resolve()]
        if not fitting and targets[1:]:
            raise CannotRun(f"{path} is a baseline of {name}, which is none of these targets")
        if (target := (fitting or targets)[0]) in found:
            raise CannotRun(f"{path} is a second baseline for {target.name}")
        found[target] = report
    return found
