"""`pytest --lti-target adapter.py`. Every pytest run loads this file, so it only adds options."""

import pytest

from lti_certify.core import defaults


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("lti-oracle", "certify control software against exact answers").addoption
    add(
        "--lti-target",
        metavar="TARGET",
        action="append",
        help="A target to certify, with one test for each check. Repeatable.",
    )
    add(
        "--lti-command",
        metavar="CMD",
        action="append",
        help="A program to certify, which speaks the protocol. Repeatable.",
    )
    add("--lti-python", metavar="PATH", help="Run the target under this interpreter.")
    add("--lti-seed", metavar="N", type=int, default=0, help="The seed (default 0).")
    add(
        "--lti-examples",
        metavar="N",
        type=int,
        help="Decided cases for each check "
        f"(default {defaults.EXAMPLES}, and {defaults.CHAIN_EXAMPLES} for a law).",
    )
    add(
        "--lti-timeout",
        metavar="SECONDS",
        type=float,
        default=defaults.TIMEOUT,
        help=f"Limit for one call (default {defaults.TIMEOUT}).",
    )
    add("--lti-system", metavar="FILE", action="append", help="Judge on this system. Repeatable.")
    add(
        "--lti-operations",
        metavar="FILE",
        action="append",
        help="A file with your own operations. Repeatable.",
    )
    add("--lti-model", metavar="FILE", help="The discrete model that `run` implements.")
    add(
        "--lti-baseline",
        metavar="REPORT",
        dest="lti_baselines",
        action="append",
        help="Excuse the faults of this report. One for each target.",
    )
    add("--lti-strict", action="store_true", help="Inaccurate answers fail too.")
    add("--lti-watch", action="store_true", help="Judge the tests' calls of control and SciPy.")
    add(
        "--lti-budget",
        metavar="SECONDS",
        type=float,
        help=f"With --lti-watch: limit for judging all calls (default {defaults.BUDGET}).",
    )
    add("--lti-json", metavar="FILE", help="With --lti-watch: write a report.")
    add("--lti-html", metavar="FILE", help="With --lti-watch: write the report as one page.")
    add("--lti-junit", metavar="FILE", help="With --lti-watch: write JUnit XML.")


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("lti_target") is not None or config.getoption("lti_command") is not None:
        from lti_certify.pytest_plugin.checks import Certification

        config.pluginmanager.register(Certification(config), "lti-oracle-certification")
    if not config.getoption("lti_watch"):
        if any(config.getoption(f"lti_{x}") for x in ("json", "html", "junit")):
            raise pytest.UsageError("--lti-json, --lti-html and --lti-junit need --lti-watch")
    elif not hasattr(config, "workerinput"):
        from lti_certify.pytest_plugin.watch import Watching

        config.option.lti_baseline, *others = config.getoption("lti_baselines") or [None]
        if others:
            raise pytest.UsageError("--lti-watch takes one --lti-baseline")
        config.pluginmanager.register(Watching(config), "lti-oracle-watch")
