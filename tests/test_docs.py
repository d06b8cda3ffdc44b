"""The examples in the manual and in docstrings run, and print what they show."""

import doctest
import importlib
import os
import pkgutil
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import lti_oracle

ROOT = Path(__file__).parents[1]
PAGES = [path for path in sorted(ROOT.glob("docs/*.md")) if ">>>" in path.read_text("utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_docstrings():
    names = ["lti_certify.precise"]
    names += [x.name for x in pkgutil.walk_packages(lti_oracle.__path__, "lti_oracle.")]
    results = [
        doctest.testmod(importlib.import_module(name), extraglobs=vars(lti_oracle))
        for name in ("lti_oracle", *names)
    ]
    assert sum(x.attempted for x in results) and not any(x.failed for x in results)


def test_the_page_of_laws_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "make_laws.py"))["page"]()
    assert (ROOT / "docs" / "laws.md").read_text("utf-8") == page, "run `make docs`"


def test_the_architecture_page_shows_an_operation_as_it_is():
    (shown,) = re.findall(
        r"(?ms)^```python\n(.*?)^```", (ROOT / "docs/architecture.md").read_text("utf-8")
    )
    assert (ROOT / "certify/lti_certify/operations/tf_to_ss.py").read_text("utf-8") == shown


MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SESSIONS = [path for path in MANUAL if "```console" in path.read_text("utf-8")]


@pytest.mark.parametrize("page", SESSIONS, ids=lambda path: path.name)
def test_commands(page, tmp_path):
    """A block that opens with a file's name is that file. A command exits as its comment says."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment, ran = os.environ | {"PATH": path, "PYTHONDONTWRITEBYTECODE": "1"}, 0
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8")):
        if name := re.match(r"[#%] (\w+\.\w+)\n", block):
            (tmp_path / name[1]).write_text(block, "utf-8")
        for line in block.splitlines() if language == "console" else ():
            words, stated = shlex.split(line, comments=True)[1:], re.search(r"# exit (\d)", line)
            ended = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True)
            assert ended.returncode == (int(stated[1]) if stated else 0), (line, ended)
            ran += 1
    assert ran


@pytest.mark.parametrize("page", [*MANUAL, ROOT / "reports/README.md"], ids=lambda path: path.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        text = (page.parent / target if target else page).read_text("utf-8")
        headings = [re.sub(r"[^\w -]", "", x.lower()) for x in re.findall(r"(?m)^#+ (.*)", text)]
        assert not anchor or anchor in [x.replace(" ", "-") for x in headings], (target, anchor)
