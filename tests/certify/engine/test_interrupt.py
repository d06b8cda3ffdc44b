"""Ctrl-C leaves no process behind, and still writes what was found."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from tests.certify.support import write_target

# Each operation is wrong at first, and then hangs with a child process of its own.
STALLING = """
import os, pathlib, subprocess, sys, time
_calls = []

def ss_poles(system):
    _calls.append(system)
    if len(_calls) > 5:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        for pid in (child.pid, os.getpid(), os.getppid()):
            pathlib.Path(f"{pid}.pid").touch()
        pathlib.Path(f"{os.getpid()}.hangs").touch()
        time.sleep(600)
    return [7] * 20

tf_poles = ss_zeros = ss_poles
"""


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


@pytest.mark.parametrize(
    ("jobs", "send", "sign"),
    [
        (1, os.killpg, signal.SIGINT),
        (2, os.killpg, signal.SIGINT),
        (2, os.kill, signal.SIGTERM),
        (2, os.kill, signal.SIGKILL),
    ],
)
def test_interrupt(jobs, send, sign, tmp_path):
    write_target(tmp_path, STALLING)
    options = f"certify target.py --jobs {jobs} --timeout 500 --json out.json --html out.html"
    process = subprocess.Popen(
        [sys.executable, "-m", "lti_certify", *options.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A suite that is run in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    eventually(lambda: len(list(tmp_path.glob("*.hangs"))) == jobs)
    send(process.pid, sign)
    output = process.communicate(timeout=60)[0]
    eventually(lambda: not any(is_running(path.stem) for path in tmp_path.glob("*.pid")))
    if sign != signal.SIGKILL:
        report = json.loads((tmp_path / "out.json").read_text())
        assert report["interrupted"] and len(report["findings"]) == len(report["checks"]) == jobs
        assert "interrupted" in report["not_checked"].values()
        assert process.returncode == 1 and "Interrupted." in output and "Traceback" not in output
        assert "Interrupted." in (tmp_path / "out.html").read_text("utf-8")
