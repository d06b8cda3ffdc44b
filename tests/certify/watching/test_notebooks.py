"""`watch` on a notebook, with a real kernel, and on a module."""

import json
import os

import pytest
from typer.testing import CliRunner

from lti_certify.cli.app import app
from lti_certify.core.errors import CannotRun
from lti_certify.watching import records
from lti_certify.watching.script import run_script
from tests.certify.support import command

nbformat = pytest.importorskip("nbformat")

FAULT = """from scipy import linalg
sound = linalg.solve_sylvester
linalg.solve_sylvester = lambda a, b, q: sound(a, b, q) * 1.01
"""
CALL = "linalg.solve_sylvester([[1]], [[2]], [[3]])"


def test_a_notebook_is_run_where_it_lies_and_its_cells_are_named(tmp_path):
    sources = [
        f"{FAULT}print(open('beside.txt').read())\ndef later():\n    return {CALL}",
        f"\n\n{CALL}",
        f"%%capture\n{CALL}",
        f"%%time\nx = 1\n{CALL}",
        "later()\n1 / 0",
        CALL,
    ]
    cells = [nbformat.v4.new_markdown_cell("A title"), *map(nbformat.v4.new_code_cell, sources)]
    (folder := tmp_path / "it's here").mkdir()
    (folder / "beside.txt").write_text("found beside it")
    kernel = {"name": "on-another-machine", "display_name": "", "language": "python"}
    text = nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}))
    (path := folder / "design.ipynb").write_text(text, "utf-8-sig")
    ended = command("watch", "it's here/design.ipynb", "--json", "r.json", cwd=tmp_path)
    findings = json.loads((tmp_path / "r.json").read_text("utf-8"))["findings"]
    assert {x["site"] for x in findings} == {
        f"it's here/design.ipynb:cell {x}" for x in ("2:6", "3:3", "4:2", "5:3")
    }
    assert ended.returncode == 1 and ended.stdout.startswith("found beside it")
    assert "cell 6" in ended.stderr and "ZeroDivisionError" in ended.stderr
    assert "the script failed" in ended.stdout and path.read_text("utf-8-sig") == text


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_notebook_that_is_stopped_keeps_its_calls(tmp_path, capfd):
    stop = "import os, time\nos.kill(os.getppid(), 15)\ntime.sleep(60)"
    cells = list(map(nbformat.v4.new_code_cell, (FAULT + CALL, stop)))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path := str(tmp_path / "a.ipynb"))
    assert run_script(path, (), str(tmp_path), os.environ) == -15
    assert len(records.read(str(tmp_path))) == 1
    assert capfd.readouterr().err == f"{path}, cell 2: stopped\n"


JULIA = {"kernelspec": {"name": "j", "display_name": "", "language": "julia"}}


@pytest.mark.parametrize(
    ("text", "arguments", "said"),
    [
        ("print(1)", (), "as a notebook"),
        ("[]", (), "as a notebook"),
        ('{"nbformat": 4}', (), "as a notebook"),
        (json.dumps(nbformat.v4.new_notebook(metadata=JULIA)), (), "in julia"),
        (json.dumps(nbformat.v4.new_notebook()), ["x"], "takes no arguments"),
    ],
)
def test_a_notebook_that_cannot_be_run(text, arguments, said, tmp_path):
    (path := tmp_path / "a.ipynb").write_text(text)
    with pytest.raises(CannotRun, match=said):
        run_script(str(path), arguments, str(tmp_path), {})


def test_a_module_gets_its_arguments_and_its_report_opens(tmp_path):
    pytest.importorskip("control")
    (tmp_path / "plant").mkdir()
    (tmp_path / "plant" / "data.py").write_text("import control as ct\nG = ct.tf(1, [1, 1, 0])")
    (tmp_path / "plant" / "tune.py").write_text(
        "import sys, numpy as np\nfrom .data import G, ct\nprint(sys.argv[1:])\n"
        "ct.margin(G * ct.tf(*ct.pade(1, 1)))\n"
        "ct.stability_margins = lambda data: (2, 30, 1, 1, 1, 1)\n"
        "ct.stability_margins(ct.frd(G, np.logspace(-1, 1)))\n"
        "G.InputDelay = 2\n-G\n"
    )
    ended = command("watch", "--json", "r.json", "-m", "plant.tune", "-m", "1", cwd=tmp_path)
    lines = ended.stdout.splitlines()
    assert (ended.returncode, lines[0]) == (1, "['-m', '1']")
    assert {x.split()[0] for x in lines[-5:-1]} == {f"plant/tune.py:{k}" for k in (4, 6, 8)}
    assert lines[-1].endswith("the right ones are 1 design result and 1 step of block arithmetic")
    shown = CliRunner().invoke(app, ["show", str(tmp_path / "r.json")]).stdout
    assert shown.splitlines()[-5:] == lines[-5:]
    for number in "1234":
        assert CliRunner().invoke(app, ["show", str(tmp_path / "r.json"), number]).exit_code == 0
