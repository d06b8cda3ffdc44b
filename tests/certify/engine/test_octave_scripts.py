"""A probe is written once, in Python, and must mean the same in an Octave reproducer."""

import ast
import re
import shutil
import subprocess
from dataclasses import replace
from types import SimpleNamespace

import pytest

from lti_certify.judge.verdicts import Judgement, Verdict
from lti_certify.reproducers import octave
from lti_certify.targets.locate import locate
from tests.certify.support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")


def in_octave(code):
    script = f"pkg load control; source ('{octave._PARTS}'); {code}"
    return subprocess.run(["octave-cli", "--eval", script], capture_output=True, text=True).stdout


def translated(expression):
    return octave._translated(ast.parse(expression, mode="eval").body)


def functions_in_probes():
    # The Octave adapter offers no polynomial algebra.
    paths = set((ROOT / "certify").rglob("*.py")) - {ROOT / "certify/lti_certify/judge/algebra.py"}
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("Probe", "halfway"):
                texts = (x.value for x in ast.walk(node.args[0]) if isinstance(x, ast.Constant))
                yield from re.findall(r"([\w.]+)\(", " ".join(map(str, texts)))


def test_octave_has_every_function_that_a_probe_calls():
    names = {translated(f"{name}()").removesuffix(" ()") for name in functions_in_probes()}
    assert len(names) > 20
    listed = ", ".join(f"'{name}'" for name in [*sorted(names), "no_such_function"])
    missing = in_octave(
        f"for name = {{{listed}}} if (! exist (name{{1}})) disp (name{{1}}) end end"
    )
    assert missing.split() == ["no_such_function"]


@pytest.mark.parametrize("order", [0, 1, 3])
def test_the_order_of_a_system(order):
    system = f"ss (eye ({order}), ones ({order}, 2), ones (1, {order}), [0, 0])"
    assert in_octave(f"result = {system}; disp ({translated('len(result[0])')})") == f"{order}\n"


@pytest.mark.parametrize(("seconds", "code"), [(0.5, 1), (0, 0)])
def test_the_script_of_a_timeout_fails_while_the_call_is_slow(seconds, code, tmp_path):
    adapter = tmp_path / "slow.m"
    adapter.write_text(f"function x = op_slow ()\n  pause ({seconds}); x = 0;\nendfunction\n")
    target, timeout = replace(locate("octave"), path=adapter), 0.4 if code else 60
    trial = SimpleNamespace(
        earlier_calls=[],
        calls=[SimpleNamespace(name="result", operation="slow", arguments=())],
        judgement=Judgement(Verdict.CRASHED, "timeout"),
    )
    (tmp_path / "shown.m").write_text(octave.script(target, timeout, {}, trial))
    ended = subprocess.run(["octave-cli", "shown.m"], cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, "error: ASSERT" in ended.stderr) == (code, bool(code))
