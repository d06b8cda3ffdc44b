"""The worker process of a target: started on demand, and replaced when it is lost."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import queue
import signal
import subprocess
import sys
import threading
from typing import Any

from lti_certify.errors import CannotRun
from lti_certify.targets import worker
from lti_certify.targets.locate import Target, bundled
from lti_certify.targets.offer import Offer

_LOAD_SECONDS = 120.0


class WorkerLost(Exception):
    """The worker gave no reply. `reason` is "timeout", "exit" or "protocol"."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


class Worker:
    def __init__(self, target: Target, timeout: float) -> None:
        self.target, self.timeout = target, timeout
        self._process: subprocess.Popen[str] | None = None
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._ids = itertools.count()
        self._offer: Offer | None = None

    def offer(self) -> Offer:
        """Loads the target the first time. Raises CannotRun if that fails."""
        if self._offer is None:
            self._offer = self._start()
        return self._offer

    def call(self, operation: str, arguments: list[Any]) -> dict[str, Any]:
        if self._process is None:
            self._offer = self._start()
        return self._exchange({"operation": operation, "arguments": arguments}, self.timeout)

    def close(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        # The whole group goes, in case the target started processes of its own.
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        with contextlib.suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()

    def _start(self) -> Offer:
        target = self.target
        self._process = subprocess.Popen(
            # -P keeps this package's folder off the path, and -B keeps the user's folder clean.
            [sys.executable, "-P", "-B", worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            errors="replace",
            env={"PYTHONHASHSEED": "0", **os.environ},
            start_new_session=True,
        )
        self._lines = queue.SimpleQueue()
        threading.Thread(
            target=_pump, args=(self._process.stdout, self._lines), daemon=True
        ).start()
        opening = {
            "name": target.name,
            "path": None if target.path is None else str(target.path),
            "search": [] if target.folder is None else [str(target.folder)],
            "without": target.without,
        }
        try:
            reply = self._exchange(opening, max(_LOAD_SECONDS, self.timeout))
        except WorkerLost as lost:
            raise CannotRun(f"cannot load {target.name}: {lost}") from None
        if "error" in reply:
            self.close()
            raise CannotRun(_load_failure(target, reply))
        return Offer.read(reply)

    def _exchange(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        process, number = self._process, next(self._ids)
        assert process is not None and process.stdin is not None
        # A worker that has died shows as the end of its output.
        with contextlib.suppress(OSError):
            print(json.dumps({"id": number, **request}), file=process.stdin, flush=True)
        try:
            line = self._lines.get(timeout=seconds)
        except queue.Empty:
            self.close()
            raise WorkerLost("timeout", f"no answer within {seconds:g} s") from None
        with contextlib.suppress(ValueError):
            reply = json.loads(line)
            if isinstance(reply, dict) and reply.get("id") == number:
                return reply
        if not line:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(timeout=1)
        self.close()
        if line:
            raise WorkerLost("protocol", f"the reply does not answer the request: {line[:80]!r}")
        raise WorkerLost("exit", _exit_text(process.returncode))


def _pump(stream: Any, lines: queue.SimpleQueue[str]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put("")


def _exit_text(code: int) -> str:
    if code >= 0:
        return f"the process exited with code {code}"
    return f"the process was killed by signal {-code} ({signal.strsignal(-code)})"


def _load_failure(target: Target, reply: dict[str, Any]) -> str:
    missing = reply["missing"]
    if missing is None:
        return f"cannot load {target.name}: {reply['error']}: {reply['message']}"
    if target.path is None and f"{target.name}.".startswith(f"{missing}."):
        return f"{target.name} is no bundled adapter ({', '.join(bundled())}) and no module"
    cause = "hidden by --without" if missing in target.without else "not installed"
    return f"{target.name} needs the Python package {missing!r}, which is {cause}"
