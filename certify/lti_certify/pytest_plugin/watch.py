"""`pytest --lti-watch`: records the calls of a whole session, and has them judged at its end."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from typing import TYPE_CHECKING

import pytest

from lti_certify.watching.elsewhere import judge_elsewhere
from lti_certify.watching.recording.processes import recording

if TYPE_CHECKING:
    from pytest import TerminalReporter

_OPTIONS = "json", "html", "junit", "baseline", "strict", "timeout", "budget"


class Watching:
    """The workers of pytest-xdist are recorded as any other process is, and need none of this."""

    def __init__(self, config: pytest.Config) -> None:
        self.options = {name: config.getoption(f"lti_{name}") for name in _OPTIONS}
        if (baseline := self.options["baseline"]) and not os.path.isfile(baseline):
            raise pytest.UsageError(f"lti-oracle: cannot read {baseline}: it is not a file")
        self.folder, self.text = tempfile.mkdtemp(prefix="lti-watch-"), ""
        config.add_cleanup(lambda: shutil.rmtree(self.folder, ignore_errors=True))
        self.recording = contextlib.ExitStack()
        self.recording.enter_context(recording(self.folder))
        config.add_cleanup(self.recording.close)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        self.recording.close()
        if session.config.getoption("collectonly"):
            return
        start = str(session.config.invocation_params.dir)
        code, self.text = judge_elsewhere("pytest", self.folder, self.options, start)
        if session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = code

    def pytest_terminal_summary(self, terminalreporter: TerminalReporter) -> None:
        if self.text:
            terminalreporter.section("lti-oracle watch")
            terminalreporter.line(self.text)
