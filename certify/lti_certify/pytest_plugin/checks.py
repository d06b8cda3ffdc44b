"""The checks of the targets as pytest items. Each is the unit of work that `certify` runs."""

from __future__ import annotations

import contextlib
import warnings
from collections import Counter
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest
from hypothesis.errors import HypothesisSideeffectWarning

from lti_certify.core.errors import CannotRun, SpecificationError
from lti_certify.core.precision import working_in
from lti_certify.engine.catalog import checks_with
from lti_certify.engine.concluding import gaps
from lti_certify.engine.events import Gap, Lack, Status
from lti_certify.engine.one_check import run_check
from lti_certify.pytest_plugin.targets import Planned, planned
from lti_certify.reporting import unchecked, wording
from lti_certify.reporting.output import plural, printable, tell
from lti_certify.reporting.titles import title

if TYPE_CHECKING:
    from pluggy import Result
    from pytest import TerminalReporter

_NAME = "lti-oracle"


def _failure(found: list[Gap]) -> str:
    return printable("\n".join(f"Not checked: {x}" for x in unchecked.explained(found)))


class Certification:
    """Under pytest-xdist there is one in each process, and the controller's gets all reports."""

    def __init__(self, config: pytest.Config) -> None:
        try:
            with warnings.catch_warnings():
                # Hypothesis does not expect a strategy to be used while pytest is still starting.
                warnings.simplefilter("ignore", HypothesisSideeffectWarning)
                self.plans = planned(config)
        except CannotRun as error:
            raise pytest.UsageError(printable(f"{_NAME}: {error}")) from None
        for plan in self.plans:
            config.add_cleanup(plan.worker.close)
        self.is_part = hasattr(config, "workerinput")
        self.reports: list[pytest.TestReport] = []

    def label(self, plan: Planned, name: str) -> str:
        return printable(f"{name}[{plan.name}]" if self.plans[1:] else name)

    def pytest_report_header(self) -> list[str]:
        def line(plan: Planned) -> str:
            versions = ", ".join(map(" ".join, plan.offer.versions.items()))
            return printable(f"{_NAME}: {plan.name}, seed {plan.settings.seed} ({versions})")

        return list(map(line, self.plans))

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, Result[pytest.CollectReport], None]:
        report = (yield).get_result()
        if isinstance(collector, pytest.Session) and report.passed:
            checks = Checks.from_parent(collector, name=_NAME, nodeid=_NAME)
            checks.certification = self
            report.result.append(checks)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" and report.nodeid.startswith(f"{_NAME}::"):
            self.reports.append(report)

    def _noted(self, key: str, plan: Planned | None = None) -> list[Any]:
        noted = (x.user_properties for x in self.reports)
        wanted = (x for x in noted if plan is None or ("target", plan.name) in x)
        return [x for properties in wanted for name, x in properties if name == key]

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, Result[object], None]:
        """Whether a given system was left out shows only once all checks have run."""
        if (yield).excinfo or self.is_part:
            return
        for plan in (x for x in self.plans if self._noted("decided", x)):
            for gap in gaps.of_plants(plan.settings.systems, self._noted("plants", plan)):
                name = self.label(plan, f"system[{gap.name}]")
                noted: list[tuple[str, object]] = [("target", plan.name), ("gap", gap.kind.value)]
                place = f"{_NAME}::{name}", (_NAME, None, name)
                report = pytest.TestReport(
                    *place, {}, "failed", _failure([gap]), "call", user_properties=noted
                )
                session.testscollected += 1
                session.config.hook.pytest_runtest_logreport(report=report)

    def _checked_nothing(self) -> bool:
        return bool(self.reports) and not any(self._noted("decided"))

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        idle = sum(x in (Lack.NOTHING_DECIDED, Lack.PLANT) for x in self._noted("gap"))
        has_ended = session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)
        is_all = has_ended and session.testsfailed == idle and not self.is_part
        if self._checked_nothing() and is_all:
            session.exitstatus = pytest.ExitCode.NO_TESTS_COLLECTED

    def pytest_terminal_summary(self, terminalreporter: TerminalReporter) -> None:
        lines = [f"Fixed since the baseline: {title}" for title in self._noted("fixed")]
        for plan in (x for x in self.plans if self._noted("target", x)):
            decided = plural(sum(self._noted("decided", plan)), "decided case")
            left = sum(map(Counter, self._noted("undecided", plan)), Counter[str]())
            count = len(self._noted("gap", plan))
            parts = [f"{plan.name}: {decided}.", unchecked.left_undecided(left)]
            parts.append(f"Not checked: see {plural(count, 'failure')}." * bool(count))
            lines += [printable(" ".join(filter(None, parts))), *self._noted("fact", plan)]
        if self._checked_nothing():
            lines.append("Nothing was checked: no case got a decision.")
        if lines:
            terminalreporter.section(_NAME)
        for line in lines:
            terminalreporter.line(line)


class Checks(pytest.Collector):
    certification: Certification

    def collect(self) -> Iterator[CheckItem]:
        for plan in self.certification.plans:
            for name in dict.fromkeys([*plan.checks, *plan.gaps]):
                item = CheckItem.from_parent(self, name=self.certification.label(plan, name))
                item.plan, item.check = plan, name
                yield item


class CheckItem(pytest.Item):
    plan: Planned
    check: str

    def runtest(self) -> None:
        settings = self.plan.settings
        self.user_properties.append(("target", self.plan.name))
        if self.check in self.plan.gaps:
            self._fail_for([self.plan.gaps[self.check]])
        check = checks_with(settings.operations)[self.check]
        try:
            result = run_check(check, settings, self.plan.worker, self._tell)
        except SpecificationError as error:
            message = f"The specification is at fault, and not the target. {error}"
            raise pytest.fail.Exception(printable(message), pytrace=False) from None
        if result.interrupted:
            raise KeyboardInterrupt
        self.user_properties.append(("decided", result.decided))
        self.user_properties += [("fact", x) for x in result.facts]
        tables = {"undecided": dict(gaps.undecided([result])), "plants": result.plants}
        self.user_properties += [(key, table) for key, table in tables.items() if table]
        titles = [(status, printable(f"{self.name}: {title(x)}")) for status, x in result.rechecks]
        self.user_properties += [("fixed", x) for status, x in titles if status is Status.FIXED]
        found = gaps.of_check(result, settings)
        if result.findings:
            with working_in(self.plan.offer.precision):
                text = printable(wording.failure_text(result))
            pytest.fail(f"{text}\n{_failure(found)}".rstrip(), pytrace=False)
        if found:
            self._fail_for(found)
        if result.failures or any(status is Status.OPEN for status, _ in titles):
            pytest.xfail("known faults only")
        if not result.decided:
            pytest.skip(f"nothing decided: {wording.counts_text(result)}")

    def _fail_for(self, found: list[Gap]) -> None:
        self.user_properties.append(("gap", found[0].kind.value))
        pytest.fail(_failure(found), pytrace=False)

    def _tell(self, line: str) -> None:
        capture = self.config.pluginmanager.getplugin("capturemanager")
        with capture.global_and_fixture_disabled() if capture else contextlib.nullcontext():
            tell(f"\n{line}")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path / _NAME, 0, self.name
