"""Runs a script, a module or a notebook, with a recorder in its process."""

import contextlib
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from lti_certify.core.errors import CannotRun
from lti_certify.watching import notebook, records
from lti_certify.watching.recording.processes import variables

_GRACE_SECONDS = 0.5
# A script that is still inside a call so long after a signal is in compiled code, and deaf to it.
_STUCK_SECONDS = 3


def _shares_a_terminal() -> bool:
    """Then Ctrl-C has reached the script too."""
    for stream in range(3):
        with contextlib.suppress(OSError, AttributeError):
            return os.tcgetpgrp(stream) == os.getpgrp()
    return os.name != "posix"


def _words(script: str, arguments: Sequence[str], is_module: bool) -> list[str]:
    """For Python."""
    if is_module:
        return ["-m", script, *arguments]
    try:
        Path(script).open("rb").close()
    except OSError as error:
        raise CannotRun(f"cannot read {script}: {error.strerror}") from None
    if not script.lower().endswith(".ipynb"):
        return [script, *arguments]
    if arguments:
        raise CannotRun(f"a notebook takes no arguments, and was given {arguments[0]}")
    notebook.read(script)
    return ["-P", "-m", notebook.__name__, script]


def run_script(
    script: str,
    arguments: Sequence[str],
    folder: str,
    env: Mapping[str, str],
    is_module: bool = False,
) -> int:
    """Its exit code. A signal goes on to the script, so that its calls are still judged."""
    words = _words(script, arguments, is_module)
    pending: list[int] = []
    before = {
        number: signal.signal(number, lambda number, _: pending.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        process = subprocess.Popen(
            [sys.executable, *words],
            env={**env, **variables(folder, env)},
            close_fds=False,
        )
        deadline = math.inf
        while True:
            # A signal to the whole group gets this long to end the script before it is repeated.
            due, pending[:] = list(pending), []
            with contextlib.suppress(subprocess.TimeoutExpired):
                return process.wait(_GRACE_SECONDS)
            for number in due:
                if number != signal.SIGINT or not _shares_a_terminal():
                    process.send_signal(number)
                deadline = min(deadline, time.monotonic() + _STUCK_SECONDS)
            if time.monotonic() > deadline:
                deadline = math.inf
                if any(x.unfinished for x in records.read(folder).values()):
                    process.kill()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
