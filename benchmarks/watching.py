"""What `watch` costs a script, and how much it judges of code that others wrote.

python benchmarks/watching.py cost
python benchmarks/watching.py examples FOLDER REPORTS [NAME ...]
python benchmarks/watching.py tests FOLDER REPORTS [NAME ...]

FOLDER is python-control's unpacked source distribution. The reports in REPORTS are reused.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from statistics import median

from lti_certify.targets.questions import NONLINEAR, not_modelled
from lti_certify.watching.recording.recorder import Recorder

# The first waits in a window. The others take long, and make few calls on linear systems.
_LEFT_OUT = re.compile(r"tfvis|(plot|docstrings|flatsys|bspline|optimal)_test")


def _median_time(call: Callable[[], object], count: int) -> float:
    times = []
    for _ in range(count):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return median(times)


def cost() -> None:
    import control
    import numpy as np

    np.random.seed(0)
    lag, plant, large = control.tf([1], [1, 2, 1]), control.rss(4), control.rss(100, 4, 4)
    times = np.linspace(0, 1, 1000)
    calls = {
        "lag.dcgain()": lambda: lag.dcgain(),
        "feedback(lag, lag)": lambda: control.feedback(lag, lag),
        "plant * plant, 4 states": lambda: plant * plant,
        "-large, 100 states": lambda: -large,
        "lag(1j * times), 1,000 points": lambda: lag(1j * times),
    }
    print("Microseconds more for a watched call")
    for name, call in calls.items():
        extra = []
        for _ in range(15):
            before = _median_time(call, 90)
            with tempfile.TemporaryDirectory() as folder:
                (recorder := Recorder(folder)).start()
                extra.append(_median_time(call, 90) - before)
                recorder.stop()
        print(f"{name:35}{1e6 * median(extra):6.0f}")


def _run(kind: str, file: Path, report: Path) -> None:
    words = {
        "examples": ["lti_certify", "watch", f"--json={report}", file.name],
        "tests": ["pytest", "-q", "--lti-watch", f"--lti-json={report}", str(file)],
    }[kind]
    ended = subprocess.run(
        [sys.executable, "-m", *words],
        cwd=file.parent if kind == "examples" else file.parents[2],
        env=os.environ | {"MPLBACKEND": "Agg", "PYCONTROL_TEST_EXAMPLES": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if kind == "tests":
        print(ended.stdout.splitlines()[-1])


def survey(kind: str, folder: Path, reports: Path, names: list[str]) -> None:
    files = sorted(
        folder.glob("examples/*.py" if kind == "examples" else "control/tests/*_test.py")
    )
    reports.mkdir(exist_ok=True)
    calls, gaps, findings = Counter[str](), Counter[str](), 0
    for file in (x for x in files if x.stem in names or not (names or _LEFT_OUT.search(x.stem))):
        start = time.perf_counter()
        if not (path := reports / f"{file.stem}.json").exists():
            _run(kind, file, path)
        report = json.loads(path.read_text("utf-8"))
        own = {key: report["watch"][key] for key in ("right", "wrong", "untrusted", "partly")}
        calls.update(own)
        gaps.update(report["watch"]["not_judged"])
        findings += len(report["findings"])
        failed = ", failed" * bool(report["watch"]["status"])
        print(f"{file.name}: {own}{failed}, {time.perf_counter() - start:.0f} s", flush=True)
        for finding in report["findings"]:
            print(f"    {finding['site']}  {finding['call']}: {finding['title']}")
            print(f"        {finding['account']} {finding['remedy']}")
    print(f"{dict(calls)}, {findings} findings. Not judged: {dict(gaps.most_common())}")
    linear = calls.total() + gaps.total() - gaps[str(not_modelled(NONLINEAR))]
    full = calls["right"] + calls["wrong"]
    print(f"Judged in full: {full} of {linear} calls on linear systems, {full / linear:.1%}")


if __name__ == "__main__":
    if sys.argv[1:] == ["cost"]:
        cost()
    elif len(sys.argv) > 3 and sys.argv[1] in ("examples", "tests"):
        survey(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve(), sys.argv[4:])
    else:
        sys.exit(__doc__)
