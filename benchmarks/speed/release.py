"""Whole runs of `certify`, in seconds of processor time, the target's process included."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lti_certify.core.cache import VARIABLE

_ROOT, _PACKAGES = Path(__file__).parents[2], ("oracle", "strategies", "certify")
_LIBRARY = """
import numpy as np, scipy.linalg as la
def ss_poles(s): return np.linalg.eigvals(s.A) * {0}
def lyap(A, Q): return la.solve_continuous_lyapunov(A, -Q) * {0}
def care(A, B, Q, R): return la.solve_continuous_are(A, B, Q, R) * {0}
def ss_scale(s, gain): return s.A, s.B, gain * s.C * {0}, gain * s.D, s.dt
def ss_evaluate(s, x): return (s.C @ np.linalg.solve(x * np.eye(len(s.A)) - s.A, s.B) + s.D) * {0}
"""
_OWN = """
import numpy as np, sound_double
def nudged(x): return [nudged(y) for y in x] if isinstance(x, tuple) else np.multiply(x, {0})
def _edited(name): return lambda *x: nudged(getattr(sound_double, name)(*x))
pid_tustin, run_filter, kalman_update, steady_kalman_gain = map(_edited, {1})
"""
_OWN_NAMES = "pid_tustin", "run_filter", "kalman_update", "steady_kalman_gain"
_TWINS = {
    "ss_poles": "def ss_poles(s): return np.linalg.eigvals(s.A) * {0}",
    "tf_phase_margin": "def tf_phase_margin(s): return margins.tf_phase_margin(s) * {0}",
    "lqr": "def lqr(*x): return np.multiply(sound.lqr(*x), {0})",
}


def _timed(
    folder: str, *words: object, source: Path = _ROOT, cache: str = "off"
) -> tuple[float, dict]:
    paths = os.pathsep.join([*(str(source / x) for x in _PACKAGES), str(_ROOT)])
    command = [
        "-m",
        "lti_certify",
        "certify",
        *map(str, words),
        "--jobs",
        "1",
        "--json",
        "out.json",
    ]
    environment, before = os.environ | {VARIABLE: cache, "PYTHONPATH": paths}, os.times()
    subprocess.run([sys.executable, *command], cwd=folder, env=environment, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4]), json.loads(Path(folder, "out.json").read_text())


def _kinds(report: dict) -> dict[tuple[str, str], float]:
    """Of failure, each with its share of the decided cases."""
    return {
        (check["id"], reason): count
        / sum(check["counts"].get(x, 0) for x in ("pass", "inaccurate", "wrong", "crashed"))
        for check in report["checks"]
        for verdict in ("wrong", "crashed")
        for reason, count in check["reasons"].get(verdict, {}).items()
    }


def table(commits: list[str]) -> Iterator[str]:
    """`certify python-control` from cold, over the operations that each commit has."""
    with tempfile.TemporaryDirectory() as folder:
        seconds, report = _timed(folder, "python-control")
        yield f"All {len(report['checks'])} checks: {seconds:.0f} s"
        for index, commit in enumerate(commits):
            (source := Path(folder, str(index))).mkdir()
            archive = subprocess.check_output(["git", "archive", commit, *_PACKAGES], cwd=_ROOT)
            subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
            theirs, before = _timed(folder, "python-control", source=source)
            only = ",".join(x["id"] for x in before["checks"])
            ours, now = _timed(folder, "python-control", "--only", only)
            lost = [
                x for x, share in _kinds(before).items() if share >= 0.01 and x not in _kinds(now)
            ]
            yield f"{commit}: {theirs:.0f} s against {ours:.0f} s, {theirs / ours:.2f} times"
            yield f"Kinds of failure that it had in 1% of cases, and this run lacks: {lost}"


def edits() -> Iterator[str]:
    """A run after an edit that changes the last digits of every answer, and one with a fault."""
    yield "| Target | First | Then | Ratio |"
    yield "| --- | --: | --: | --: |"
    with tempfile.TemporaryDirectory() as folder:
        target, own = Path(folder, "target.py"), _ROOT / "benchmarks" / "own_operations"
        shutil.copy(own / "sound_double.py", folder)

        def row(label: str, text: str, factor: str, *words: object, cache: str = "off") -> str:
            times = []
            for each in ("1", factor):
                target.write_text(text.format(each, _OWN_NAMES))
                times.append(_timed(folder, target, *words, cache=cache)[0])
            return f"| {label} | {times[0]:.1f} | {times[1]:.1f} | {times[1] / times[0]:.2f} |"

        cache, nudge = str(Path(folder, "cache")), "(1 + 1e-15)"
        yield row("Five bundled operations, edited", _LIBRARY, nudge, cache=cache)
        chosen = "--operations", own / "specs.py", "--only", ",".join(_OWN_NAMES)
        yield row("Four of a user's, edited", _OWN, nudge, *chosen, cache=cache)
        opening = "import numpy as np\nfrom tests.certify.specimens import careful_numpy as sound\n"
        opening += "from tests.certify.specimens.sound import margins\n"
        for name, text in _TWINS.items():
            yield row(f"`{name}`, then 5% off", opening + text, "1.05")
