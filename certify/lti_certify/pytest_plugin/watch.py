"""`pytest --lti-watch`: records the calls of a whole session, and has them judged at its end."""

from __future__ import annotations

import os
import shutil
import tempfile
from typing import TYPE_CHECKING, Any

import pytest

from lti_certify.watching.elsewhere import judge_elsewhere
from lti_certify.watching.recording.recorder import Recorder

if TYPE_CHECKING:
    from pytest import TerminalReporter

_FOLDER = "lti_oracle_records"
_OPTIONS = "json", "html", "junit", "baseline", "strict", "timeout"


class Watching:
    """Under pytest-xdist each worker records into the controller's folder."""

    def __init__(self, config: pytest.Config) -> None:
        self.options = {name: config.getoption(f"lti_{name}") for name in _OPTIONS}
        if (baseline := self.options["baseline"]) and not os.path.isfile(baseline):
            raise pytest.UsageError(f"lti-oracle: cannot read {baseline}: it is not a file")
        self.is_worker, self.text = hasattr(config, "workerinput"), ""
        if self.is_worker:
            self.folder = config.workerinput[_FOLDER]  # type: ignore[attr-defined]
        else:
            self.folder = tempfile.mkdtemp(prefix="lti-watch-")
            config.add_cleanup(lambda: shutil.rmtree(self.folder, ignore_errors=True))
        self.recorder = Recorder(self.folder)
        self.recorder.start()
        config.add_cleanup(self.recorder.stop)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[_FOLDER] = self.folder

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        self.recorder.stop()
        if self.is_worker or session.config.getoption("collectonly"):
            return
        start = str(session.config.invocation_params.dir)
        code, self.text = judge_elsewhere("pytest", self.folder, self.options, start)
        if session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = code

    def pytest_terminal_summary(self, terminalreporter: TerminalReporter) -> None:
        if self.text:
            terminalreporter.section("lti-oracle watch")
            terminalreporter.line(self.text)
