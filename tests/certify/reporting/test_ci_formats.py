"""JUnit XML and the Markdown summary."""

import re
import signal
from xml.etree import ElementTree

import pytest

from lti_certify.reporting.delivery import Delivery
from lti_certify.reporting.junit import junit
from lti_certify.reporting.markdown import summary
from tests.certify.support import run, write_target

NASTY = "]]> <b>&\x00\x1b ``` <script>"
SOURCE = f"""
def ss_poles(system):
    raise ValueError({NASTY!r})

def tf_zeros(system):
    raise NotImplementedError

def ss_scale(system, gain):
    return system.A, system.B, gain * system.C, gain * system.D, system.dt
"""


def test_each_outcome_has_its_element_and_text_stays_text(tmp_path):
    finished = run(write_target(tmp_path, SOURCE), examples=10)
    suite = ElementTree.fromstring(junit(finished)).find("testsuite")
    tags = {case.get("name"): case[0].tag for case in suite.iter("testcase")}
    assert tags == {"ss_poles": "failure", "tf_zeros": "skipped", "ss_scale": "system-out"}
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert "]]> <b>&" in suite.find(".//failure").text
    text = summary(finished)
    assert "<script>" in text
    assert "<script>" not in re.sub(r"(?ms)^(`{3,})$.*?^\1$", "", text)


def test_a_run_that_checked_nothing_is_an_error(tmp_path):
    finished = run(write_target(tmp_path, SOURCE), examples=3, only=("tf_zeros",))
    assert ElementTree.fromstring(junit(finished)).find("testsuite").get("errors") == "1"


@pytest.mark.parametrize("broken", ["json", "junit", "summary", "html"])
def test_one_output_that_fails_loses_no_other_and_none_is_green(broken, tmp_path, passed, capsys):
    paths = {name: tmp_path / name for name in ("json", "html", "junit", "summary")}
    delivery, before = Delivery(**paths), signal.getsignal(signal.SIGINT)
    paths.pop(broken).mkdir()
    code = delivery.deliver(passed)
    signal.signal(signal.SIGINT, before)
    marks = {
        "json": '"exit_code": 2',
        "html": '"failed"',
        "junit": "<error",
        "summary": "Incomplete",
    }
    assert code == 2 and all(marks[name] in path.read_text("utf-8") for name, path in paths.items())
    assert f"cannot write {tmp_path / broken}" in capsys.readouterr().err


@pytest.fixture(scope="module")
def passed(tmp_path_factory):
    path = write_target(tmp_path_factory.mktemp("passed"), SOURCE)
    return run(path, examples=3, only=("ss_scale",))
