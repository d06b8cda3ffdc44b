"""`lti-oracle watch`, `pytest --lti-watch` and `watch()`, as their users meet them."""

import json
import linecache
import multiprocessing
import os
import runpy
import shutil
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
from contextlib import closing
from unittest import mock
from xml.etree import ElementTree

import pytest
from scipy import linalg
from typer.testing import CliRunner

import lti_certify
from lti_certify.cli.app import app
from lti_certify.core.errors import CannotRun
from lti_certify.engine.events import Caller, Settings
from lti_certify.reporting import progress, watch_lines, wording
from lti_certify.reporting.stored import read_report
from lti_certify.targets.locate import Target
from lti_certify.watching.judging.adapters import Adapters
from lti_certify.watching.judging.process import TOO_SLOW, JudgeProcess
from lti_certify.watching.judging.run import NOT_COPIED, OVER_BUDGET, judge_records
from lti_certify.watching.judging.translating import too_old
from lti_certify.watching.recording import recorder
from lti_certify.watching.recording.processes import recording
from lti_certify.watching.script import run_script
from tests.certify.support import ROOT, command, stored

# SciPy's matrix equations load in a fraction of the time that python-control takes.
OPENING = "import numpy as np\nfrom scipy import linalg\nA, Q = np.diag([-1.0, -2]), np.eye(2)\n"
FAULT = """
sound = linalg.solve_sylvester
linalg.solve_sylvester = lambda a, b, q: sound(a, b, q) * 1.01
"""


def write(folder, source, name="script.py"):
    (folder / name).write_text(OPENING + textwrap.dedent(source))
    return name


def python(folder, *words):
    return subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)


def report(folder):
    return json.loads((folder / "r.json").read_text())


def test_the_example_and_its_reports(tmp_path):
    pytest.importorskip("control")
    shutil.copy(ROOT / "examples" / "design.py", tmp_path)
    files = "--json", "r.json", "--html", "r.html", "--junit=r.xml"
    ended = command("watch", "design.py", *files, cwd=tmp_path)
    last = [
        "design.py:7  margin(loop) gave an infinite gain margin. It is 15, at 314 rad/s.",
        "5 calls right, 1 wrong, 0 not judged; "
        "the right ones are 3 design results and 2 steps of block arithmetic",
    ]
    assert (ended.returncode, ended.stdout.splitlines()[-2:]) == (1, last)
    assert all(line in (ROOT / "docs" / "watch.md").read_text("utf-8") for line in last)
    (finding,) = report(tmp_path)["findings"]
    assert (finding["site"], finding["check"], finding["rate"]) == (
        "design.py:7",
        "tf_gain_margin",
        1,
    )
    assert (report(tmp_path)["format"], report(tmp_path)["mode"]) == (1, "watch")
    assert "design.py:7" in (tmp_path / "r.html").read_text("utf-8")
    assert "design.py:7" in ElementTree.parse(tmp_path / "r.xml").find(".//failure").text
    assert (
        CliRunner().invoke(app, ["show", str(tmp_path / "r.json")]).stdout.splitlines()[-2:] == last
    )
    with pytest.raises(AssertionError, match="inf"):
        exec(finding["reproducer"], {})


def test_watching_changes_nothing(tmp_path):
    name = write(
        tmp_path,
        """
        import inspect, os, pickle, random, sys, traceback
        random.seed(1), np.random.seed(1)
        solve = linalg.solve_continuous_lyapunov
        print(solve(A, Q), random.random(), np.random.rand())
        print(sys.argv, __name__, __file__, __spec__, sorted(globals()), sys.path, sys.flags)
        ours = "PYTHONPATH", "LTI_ORACLE_RECORDS"
        print(sorted(x for x in os.environ.items() if x[0] not in ours), type(linalg.__loader__))
        print(inspect.signature(solve), inspect.getsource(solve), solve.__qualname__, solve.__doc__)
        print(pickle.loads(pickle.dumps(solve)) is solve)
        print({"flint", "hypothesis", "rich", "lti_oracle"} & set(sys.modules))
        solve(np.diag([1.0, -1]), Q)  # It warns.
        linalg.solve_sylvester = lambda: __import__("warnings").warn("at its caller", stacklevel=2)
        linalg.solve_sylvester()
        solve(A, np.eye(3))
        """,
    )
    plain = python(tmp_path, name, "a", "--json", "b")
    watched = command("watch", name, "a", "--json", "b", cwd=tmp_path)
    assert "script.py:17: UserWarning" in plain.stderr and "ValueError" in plain.stderr
    assert (watched.stderr, watched.stdout[: len(plain.stdout)]) == (plain.stderr, plain.stdout)
    assert watched.stdout.splitlines()[-1].startswith("1 call right, 0 wrong, 3 not judged")
    assert watched.returncode == 2 and watched.stdout.endswith("failed with exit code 1\n")


@pytest.fixture(scope="module")
def judged():
    """With the script in this process, unless it must have one of its own."""

    def run(folder, source, baseline=None, *, timeout=60, budget=60, apart=False, tell=print):
        script, calls = str(folder / write(folder, source)), tempfile.mkdtemp(dir=folder)
        target, status = Target(script, (), "python"), 0
        settings = Settings(target, 0, 1, timeout, baseline=baseline, mode="watch")
        if apart:
            status = run_script(script, (), calls, os.environ)
        else:
            linecache.clearcache()
            with mock.patch.dict(vars(linalg)), recording(calls):
                runpy.run_path(script)
        with mock.patch.object(Adapters, "tried", lambda *_: None):
            return judge_records(calls, settings, status, judge, budget, tell)

    with closing(JudgeProcess()) as judge:
        yield run


def test_a_baseline_excuses_a_fault_that_has_moved_and_no_other(tmp_path, monkeypatch, judged):
    monkeypatch.chdir(tmp_path)
    call = "linalg.solve_sylvester(A, A, Q)\n"
    old = stored(tmp_path, judged(tmp_path, FAULT + call))
    assert old.exit_code == 1
    moved = judged(tmp_path, FAULT + "A = 2 * A\n" + call, old)
    assert (moved.exit_code, moved.watched.excused) == (0, 1)
    worse = judged(tmp_path, FAULT + "linalg.solve_sylvester(A, 3 * A, Q)\n" + call, old)
    (finding,) = worse.findings
    assert finding.caller[:2] == ("script.py:7", "solve_sylvester(A, 3 * A, Q)")
    assert [x.status for x in worse.rechecks] == ["open"]
    assert [x.status for x in judged(tmp_path, call, old).rechecks] == ["fixed"]


def test_a_baseline_does_not_excuse_a_fault_that_has_grown_or_spread(tmp_path, judged):
    def source(factor=1.01, scale=1, every=10):
        fault = FAULT.replace("1.01", f"(1 if q[0, 0] % {every} else {factor})")
        return f"{fault}for k in range(1, 41): linalg.solve_sylvester({scale} * A, A, k * Q)"

    old = stored(tmp_path, judged(tmp_path, source()))
    codes = [
        judged(tmp_path, source(**change), old).exit_code
        for change in ({}, {"factor": -100}, {"factor": 1.5, "scale": 2}, {"every": 2})
    ]
    assert codes == [0, 1, 1, 1]


def test_loops_threads_and_an_interrupt(tmp_path):
    name = write(
        tmp_path,
        """
        import threading, time
        inside, done = threading.Event(), threading.Event()
        linalg.solve_discrete_lyapunov = lambda a, q: (inside.set(), done.wait(), q)[2]
        thread = threading.Thread(target=lambda: linalg.solve_discrete_lyapunov(0 * A, Q))
        thread.start(), inside.wait()
        X = linalg.solve_sylvester(A, A, Q)
        X[0] = A[0] = 7  # The arguments and the result were copied.
        done.set(), thread.join()
        for _ in range(20_000):
            linalg.solve_discrete_lyapunov(0 * A, Q)
        print("ready", flush=True)
        time.sleep(60)
        """,
    )
    words = [sys.executable, "-m", "lti_certify", "watch", name, "--json", "r.json"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=-1, stderr=-1, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=50)
    counts = report(tmp_path)["watch"]
    assert process.returncode == 2 and "KeyboardInterrupt" in errors and "by signal 2" in output
    assert (counts["right"], counts["wrong"], counts["not_judged"]) == (20_002, 0, {})


def test_nothing_judged_and_no_script(tmp_path, judged):
    run = judged(tmp_path, "")
    assert run.exit_code == 2 and "nothing was judged" in wording.verdict(run)
    with pytest.raises(CannotRun, match="cannot read absent"):
        run_script("absent.py", (), str(tmp_path), {})


def test_one_wrong_call_late_in_a_long_loop_is_found(tmp_path, judged):
    source = """
        sound, told = linalg.solve_sylvester, []
        linalg.solve_sylvester = lambda a, b, q: sound(a, b, q) * (1 + (q[0, 0] == 271))
        for k in [*range(300), *range(300)]:
            linalg.solve_sylvester(A, A, k * Q)
        """
    told = []
    run = judged(tmp_path, source, tell=lambda *progress: told.append(progress[:2]))
    assert (run.exit_code, run.watched.right, run.findings[0].reach[:2]) == (1, 598, (2, 600))
    assert told == [(k + 1, 300) for k in range(300)]


def test_the_processes_that_a_script_starts_are_watched(tmp_path, judged):
    source = f"""{textwrap.indent(FAULT, " " * 8)}
        import multiprocessing, os, subprocess, sys
        def solve(k):
            return linalg.solve_sylvester(A, A, k * Q)
        if __name__ == "__main__" and sys.argv[1:]:
            solve(5)
        elif __name__ == "__main__":
            subprocess.run([sys.executable, __file__, "again"], env=dict(os.environ))
            for method in multiprocessing.get_all_start_methods():
                with multiprocessing.get_context(method).Pool(1) as pool:
                    pool.map(solve, [1, 1, 2])
        """
    run = judged(tmp_path, source, apart=True)
    wrong = 1 + 3 * len(multiprocessing.get_all_start_methods())
    assert (run.watched.wrong, run.watched.right) == (wrong, 0)
    assert [x.caller.text for x in run.findings] == ["solve_sylvester(A, A, k * Q)"]


def test_each_unjudged_place_is_listed_and_most_of_them_is_exit_2(tmp_path, judged, monkeypatch):
    monkeypatch.chdir(tmp_path)
    right, unjudged = "linalg.solve_lyapunov(A, Q)\n", "linalg.solve_lyapunov(A + 1j, Q)\n"
    assert judged(tmp_path, right + unjudged).exit_code == 0
    run = stored(tmp_path, judged(tmp_path, right + unjudged * 2))
    assert run.exit_code == 2 and wording.verdict(run).endswith("most calls went unchecked")
    assert watch_lines.doubts_and_gaps(run) == [
        f"script.py:{line}  solve_lyapunov(A + 1j, Q) was not judged: its data is complex."
        for line in (5, 6)
    ]


def test_what_a_budget_leaves_out_is_exit_2(tmp_path, judged, monkeypatch):
    source = "for k in range(1, 9): linalg.solve_lyapunov(A, k * Q)\nlinalg.solve_lyapunov(Q, Q)"
    lines = []

    def slowly(number, total, caller):
        lines.append(caller.site[-1])
        clock.return_value += 10

    with mock.patch("lti_certify.watching.judging.run.time") as fake:
        (clock := fake.monotonic).return_value = 0
        run = judged(tmp_path, source, tell=slowly, budget=65)
    assert (run.exit_code, run.watched.not_judged, lines[:3]) == (2, {OVER_BUDGET: 2}, list("454"))
    monkeypatch.setattr(recorder, "MOST_BYTES", 1500)
    run = judged(tmp_path, source)
    assert run.exit_code == 2 and 0 < run.watched.not_judged[NOT_COPIED] < run.watched.right


def test_a_call_that_is_slow_to_judge_costs_only_its_limit(tmp_path, judged):
    source = """
        M = np.random.default_rng(0).normal(size=(100, 100))
        linalg.solve_continuous_are(M, M[:, :50], np.eye(100), np.eye(50))
        linalg.solve_lyapunov(A, Q)
        """
    run = judged(tmp_path, source, timeout=0.7)
    assert (run.watched.right, run.watched.not_judged) == (1, {TOO_SLOW: 1})


def test_a_script_that_is_deaf_inside_a_call_is_ended_and_the_call_is_named(tmp_path):
    name = write(
        tmp_path,
        """
        import signal, time
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        linalg.solve_sylvester = lambda a, b, q: (print("inside", flush=True), time.sleep(99))
        linalg.solve_sylvester(A, A, Q)
        """,
    )
    words = [sys.executable, "-m", "lti_certify", "watch", name]
    with subprocess.Popen(words, cwd=tmp_path, stdout=-1, text=True) as process:
        assert process.stdout.readline() == "inside\n"
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=50)
    said = "script.py:8  solve_sylvester(A, A, Q) was not judged: the script was stopped inside"
    assert process.returncode == 2 and said in output


def test_a_log_hears_of_slow_judging(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_FIRST_SECONDS", 0.01)
    with progress.progress("") as tell:
        tell(watch_lines.judging_line(2, 1000, Caller("a.py:3", "margin([b])", "scipy")))
        time.sleep(0.5)
    assert "Judging call 2 of 1,000: a.py:3  margin([b])\n" in capsys.readouterr().err


@pytest.mark.parametrize("version", ["0.9.4", "0.10.0", "0.10.2.dev3", "1.0", "unknown"])
def test_a_release_that_is_not_claimed_is_not_judged(version):
    why = "watch needs control 0.10 or later" if version == "0.9.4" else None
    assert too_old("control.margin", {"control": version}) == why


def test_a_report_of_the_first_release_with_watch(tmp_path, judged, monkeypatch):
    pytest.importorskip("control")
    folder = ROOT / "tests/certify/stored/358d816"
    shown = CliRunner().invoke(app, ["show", str(folder / "watch.json")]).stdout
    assert "Not judged: ctrb (1)." in shown and "design.py:6" in shown and "It is 15" in shown
    assert shown.endswith("2 calls right, 1 wrong, 1 not judged; 1 cannot be trusted\n")
    source = (folder / "watched.py").read_text().split("ct.tf([1e-12]")[0]
    run = judged(tmp_path, source, read_report(folder / "watch.json"))
    assert (run.exit_code, run.watched.excused) == (0, 1)


def test_pytest_with_workers(tmp_path):
    source = """
        def test_sound():
            linalg.solve_lyapunov(A, Q)

        def test_faulty(monkeypatch):
            monkeypatch.setattr(linalg, "solve_lyapunov", lambda a, q: q)
            assert linalg.solve_lyapunov(A, Q) is Q
        """
    name = write(tmp_path, source, "test_design.py")
    ended = python(tmp_path, "-m", "pytest", "-n1", "--lti-watch", "--lti-json=r.json", name)
    assert ended.returncode == 1 and "2 passed" in ended.stdout
    assert "1 call right, 1 wrong, 0 not judged" in ended.stdout
    assert [x["site"] for x in report(tmp_path)["findings"]] == ["test_design.py:10"]


def test_a_block(monkeypatch):
    control = pytest.importorskip("control")
    from control import dcgain

    def state():
        return (
            dcgain.__code__,
            dict(vars(dcgain)),
            type(control),
            list(sys.meta_path),
            dict(os.environ),
        )

    before, lag, sound = state(), control.tf([1], [1, 2]), control.TransferFunction.poles
    with pytest.raises(ZeroDivisionError), lti_certify.watch() as seen:
        dcgain(lag)
        monkeypatch.setattr(control.TransferFunction, "poles", lambda self: sound(self) * 2)
        {"<b>": lag}["<b>"].poles()
        raise ZeroDivisionError
    assert state() == before and sys.getprofile() is None
    assert repr(seen).endswith("1 call right, 1 wrong, 0 not judged") and seen.exit_code == 1
    assert "&lt;b&gt;" in seen._repr_html_() and "<b>" not in seen._repr_html_()
    assert seen.findings[0]["reproducer"].startswith("# The script got a wrong answer")


def test_replay_leaves_undecided_what_only_watch_judges(tmp_path):
    pytest.importorskip("control")
    source = """
    import control as ct
    ct.c2d(ct.tf([1], np.poly([-1, -2, -3, -4, -5, -6])), 1e-4)
    ct.step_info(ct.tf([1], [1, 0.4, 1]))
    sound = ct.StateSpace.poles
    ct.StateSpace.poles = lambda self: sound(self) * 1.01
    ct.poles(ct.ss(A, Q, Q, 0))
    """
    assert command("watch", "--json=r.json", write(tmp_path, source), cwd=tmp_path).returncode == 1
    ended = command("replay", "r.json", cwd=tmp_path)
    assert ended.returncode == 2 and "(not decided: 3)" in ended.stdout
    for cause in ("caused by rounding", "in a part of a result", "only the watched script shows"):
        assert cause in ended.stdout
    assert "DOMAIN" not in ended.stdout
