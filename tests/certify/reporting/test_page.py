"""The HTML report stands alone, shows each finding, and keeps a target's words as text."""

from html.parser import HTMLParser

import pytest

from lti_certify.reporting.page import page
from lti_certify.reporting.typeset import typeset
from lti_oracle import RationalFunction, TransferMatrix
from tests.certify.support import run, write_target

MARKUP = '</pre><script>alert(1)</script><img src="x">'
SOURCE = f"""
__version__ = {MARKUP!r}
LIBRARIES = ["_lti_target"]
CONVENTIONS = [{{"operation": "ss_poles", "note": {MARKUP!r}, "source": {MARKUP!r}}}]

def ss_poles(system):
    return np.linalg.eigvals(system.A) + 1

def ss_zeros(system):
    raise ValueError({MARKUP!r})

def ss_scale(system, gain):
    return system._replace(C=gain * system.C)

def h2_norm(system):
    return {MARKUP!r}
"""


class Outline(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    finished = run(write_target(tmp_path_factory.mktemp("page"), SOURCE), examples=20)
    return finished, Outline(page(finished))


def test_the_verdict_and_the_findings_come_before_the_checks(shown):
    finished, outline = shown
    headings = [
        f"{len(finished.findings)} findings in",
        "Silent wrong",
        "Checks",
        "What was covered",
    ]
    places = [outline.text.index(heading) for heading in headings]
    assert places == sorted(places)
    assert outline.tags.count("section") == len(finished.findings)
    assert all(finding.reproducer in outline.text for finding in finished.findings)


def test_poles_and_responses_are_plotted(shown):
    labels = {value for name, value in shown[1].attributes if name == "aria-label"}
    assert {"Poles", "Frequency response"} <= labels


def test_a_targets_words_stay_text(shown):
    _, outline = shown
    assert outline.text.count(MARKUP) >= 5
    assert not {"script", "img", "link"} & set(outline.tags)
    links = [value for name, value in outline.attributes if name in ("href", "src")]
    assert all(link.startswith("#") for link in links)


@pytest.mark.usefixtures("in_double")
def test_a_transfer_function_is_laid_out_as_a_fraction():
    markup = typeset(TransferMatrix([[RationalFunction([-2, 0], [1, 0, "-1/4"])]], 2))
    assert 'class="fraction"' in markup
    assert "".join(Outline(markup).text.split()) == "G=−2zz2−0.25dt=2"
