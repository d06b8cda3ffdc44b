import json
import os
import subprocess
import sys

from lti_certify.cli.oracle import analyze
from lti_certify.core import defaults


def test_what_takes_too_long_is_skipped_unless_forced(tmp_path, monkeypatch, capsys):
    (tmp_path / "plant.m").write_text("A = 1; B = 1; C = 1")
    monkeypatch.setattr(defaults, "ANALYSIS", 2)
    (tmp_path / "sitecustomize.py").write_text(
        "import time, lti_oracle\n"
        "lti_oracle.TransferMatrix.latency_indices = lambda _: time.sleep(3) or (7,)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    analyze(tmp_path / "plant.m", as_json=True)
    facts = json.loads(capsys.readouterr().out)
    assert (facts["pole_indices"], facts["latency_indices"]) == ([1], None)
    assert "--full" in facts["skipped"]["latency_indices"]
    analyze(tmp_path / "plant.m", as_json=True, full=True)
    assert json.loads(capsys.readouterr().out)["latency_indices"] == [7]


def test_starting_up_imports_no_heavy_library():
    heavy = {"sympy", "hypothesis", "numpy", "control", "scipy", "jinja2"}
    code = f"import sys, lti_oracle, lti_certify.cli; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
