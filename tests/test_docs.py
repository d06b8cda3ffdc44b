"""The examples in the manual and in docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil
import runpy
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
    names = [x.name for x in pkgutil.walk_packages(lti_oracle.__path__, "lti_oracle.")]
    results = [
        doctest.testmod(importlib.import_module(name), extraglobs=vars(lti_oracle))
        for name in ("lti_oracle", *names)
    ]
    assert sum(x.attempted for x in results) and not any(x.failed for x in results)


def test_the_page_of_laws_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "make_laws.py"))["page"]()
    assert (ROOT / "docs" / "laws.md").read_text("utf-8") == page, "run `make docs`"
