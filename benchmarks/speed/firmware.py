"""The reference for a long run, and a whole run of `--model` on compiled code. Needs `cc`."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from lti_oracle import Sections, filtered

_EXAMPLE = Path(__file__).parents[2] / "examples" / "firmware"


def table() -> Iterator[str]:
    yield "| Job | Seconds | MB |"
    yield "| --- | --: | --: |"
    sections = Sections(signal.ellip(8, 1, 60, 0.02, output="sos"))
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(_EXAMPLE, Path(scratch) / "firmware")
        build = ["cc", "-O2", "-shared", "-fPIC", "controls.c", "-o", "controls.so", "-lm"]
        subprocess.run(build, cwd=folder, check=True)
        words = ["-m", "lti_certify", "certify", "firmware.py", "--model", "controller.json"]
        start = time.perf_counter()
        run = subprocess.Popen([sys.executable, *words], cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(run.pid, 0)
        seconds = time.perf_counter() - start
    assert not status
    megabytes = usage.ru_maxrss / 1024
    yield f"| `certify --model` on `examples/firmware` | {seconds:.1f} | {megabytes:.0f} |"
    for count in (10**5, 10**6):
        inputs, start = np.random.default_rng(0).uniform(-1, 1, count), time.perf_counter()
        filtered(sections, inputs)
        yield f"| `filtered`, order 8, {count:,} samples | {time.perf_counter() - start:.2f} | |"
