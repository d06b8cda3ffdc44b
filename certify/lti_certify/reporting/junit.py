"""A certification as JUnit XML, with one test case for each check."""

from xml.etree import ElementTree

from lti_certify.engine.events import CheckResult, RunFinished
from lti_certify.reporting import unchecked, wording
from lti_certify.reporting.output import printable
from lti_certify.reporting.titles import title


def _element(
    parent: ElementTree.Element, tag: str, text: str = "", **attributes: str
) -> ElementTree.Element:
    child = ElementTree.SubElement(parent, tag, {k: printable(x) for k, x in attributes.items()})
    child.text = printable(text) or None
    return child


def _outcome(case: ElementTree.Element, result: CheckResult, gaps: list[str]) -> None:
    if result.findings:
        message = "; ".join(map(title, result.findings))
        kind = result.findings[0].judgement.verdict.value
        _element(case, "failure", wording.failure_text(result), message=message, type=kind)
    elif gaps or result.failures or not result.decided:
        _element(case, "skipped", message="; ".join(gaps) or wording.outcome(result))
    _element(case, "system-out", wording.counts_text(result))


def junit(run: RunFinished) -> str:
    root, name = ElementTree.Element("testsuites"), run.settings.target.name
    suite = _element(root, "testsuite", name=f"lti-oracle {name}")
    properties = _element(suite, "properties")
    for key, value in {"seed": str(run.settings.seed), **run.versions}.items():
        _element(properties, "property", name=key, value=value)
    for result in run.results:
        gaps = [gap.text for gap in run.gaps if gap.name == result.id]
        _outcome(_element(suite, "testcase", classname=name, name=result.id), result, gaps)
    explained = unchecked.explained(run.gaps, run.settings.mode)
    # A run that checked nothing, or only a part, must not look green.
    if run.interrupted or run.exit_code == 2:
        whole = _element(suite, "testcase", classname=name, name="the run")
        _element(whole, "error", "\n".join(explained), message=wording.verdict(run))
    _element(suite, "system-out", "\n".join([*explained, wording.verdict(run)]))
    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    suite.attrib |= {key: str(len(suite.findall(f".//{tag}"))) for key, tag in tags.items()}
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
