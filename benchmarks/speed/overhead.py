"""The processor time of a whole run, over that spent inside the library's calls in the same run."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from lti_certify.core.cache import VARIABLE
from lti_certify.targets.locate import bundled

OPERATIONS = "ss_poles,ss_feedback,ss_parallel,ss_evaluate,lyap,lqr,step"
_REPEATS = 3
# The adapter, with each call timed. Its processes are killed, so each time is written at once.
_TIMED = f"""
import functools, runpy, time
globals().update(runpy.run_path({str(bundled()["python-control"])!r}))
_log = open("times.txt", "a", buffering=1)
print("loading", time.process_time(), file=_log)

def _timed(function):
    @functools.wraps(function)
    def call(*arguments):
        began = time.process_time()
        try:
            return function(*arguments)
        finally:
            print("call", time.process_time() - began, file=_log)
    return call

globals().update({{x: _timed(globals()[x]) for x in {OPERATIONS!r}.split(",")}})
"""
# Stands for the interpreter, so that the run is still that of the bundled adapter.
_PYTHON = f"""#!{sys.executable} -S
import json, os, sys
place = json.loads(sys.argv.pop()) | {{"path": "timed.py"}}
os.execv(sys.executable, [sys.executable, *sys.argv[1:], json.dumps(place)])
"""


def _times(folder: Path) -> tuple[float, ...]:
    """Of the whole command, of loading the library and of its calls; and the ratio."""
    command = [sys.executable, "-m", "lti_certify", "certify", "python-control", "--jobs", "1"]
    command += ["--only", OPERATIONS, "--python", str(folder / "python")]
    environment = os.environ | {VARIABLE: str(folder / "cache")}
    (log := folder / "times.txt").unlink(missing_ok=True)
    before = sum(os.times()[2:4])
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if ended.returncode not in (0, 1):
        sys.exit(ended.stderr)
    whole = sum(os.times()[2:4]) - before
    rows = [x.split() for x in log.read_text().splitlines()]
    loading, calls = (sum(float(t) for kind, t in rows if kind == x) for x in ("loading", "call"))
    return whole, loading, calls, whole / calls


def _cold_and_warm() -> list[tuple[float, ...]]:
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).joinpath("timed.py").write_text(_TIMED)
        (folder / "python").write_text(_PYTHON)
        (folder / "python").chmod(0o700)
        return [_times(folder), _times(folder)]


def table() -> Iterator[str]:
    yield "| Run | Whole command | Loading the library | Inside its calls | Whole over inside |"
    yield "| --- | --: | --: | --: | --: |"
    by_kind = zip(*(_cold_and_warm() for _ in range(_REPEATS)), strict=True)
    for label, runs in zip(("From cold", "The same again"), by_kind, strict=True):
        *times, ratios = zip(*runs, strict=True)
        cells = " | ".join(f"{median(x):.1f} s" for x in times)
        yield f"| {label} | {cells} | {min(ratios):.1f}–{max(ratios):.1f} |"
