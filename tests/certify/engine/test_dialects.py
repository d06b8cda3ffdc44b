"""A probe is written once, and must mean the same in Octave and in Scilab as in Python."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from lti_certify.compare.probes import PYTHON_ONLY, RESULT, Function, Probe
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.engine.concluding import findings
from lti_certify.reproducers import _DIALECTS, dialect_script, reproducer
from lti_certify.targets import wire
from lti_certify.targets.locate import locate
from tests.certify.specimens.faults import FAULTS, target_source
from tests.certify.support import interpret, needs_octave, needs_scilab, run, write_target

pytestmark = pytest.mark.parametrize(
    "language",
    [pytest.param("octave", marks=needs_octave), pytest.param("scilab", marks=needs_scilab)],
)


def shown(language, body, judgement, folder, timeout=60):
    """Runs the reproducer of an operation that has this body."""
    adapter = folder / "adapter"
    adapter.write_text(f"function x = op_some ()\n  {body};\nendfunction\n")
    call = SimpleNamespace(name="result", operation="some", arguments=())
    trial = SimpleNamespace(earlier_calls=[], calls=[call], judgement=judgement)
    target = replace(locate(language), path=adapter)
    script = dialect_script.script(_DIALECTS[language], target, timeout, {}, trial)
    code, output = interpret(language, script, folder)
    return code, "assert" in output.lower()


def test_it_has_every_function_that_a_probe_calls(language, tmp_path):
    dialect = _DIALECTS[language]
    # A matrix needs no reshaping in these languages.
    called = {*Function} - PYTHON_ONLY - {Function.RESHAPE}
    names = [
        *sorted(dialect.names.get(x, x) for x in called),
        dialect.item_part,
        "no_such_function",
    ]
    test = "exist" if language == "octave" else "exists"
    lines = [f'if (~{test}("{name}")) disp("lacks {name}"); end' for name in names]
    _, output = interpret(language, "\n".join([dialect.parts.read_text(), *lines]), tmp_path)
    assert re.findall(r"lacks (\w+)", output) == ["no_such_function"]


@pytest.mark.parametrize(("order", "expected"), [(0, 0), (3, 3), (3, 2)])
def test_a_script_fails_only_while_its_probe_does(language, order, expected, tmp_path):
    parts = np.eye(order), np.ones((order, 2)), np.ones((1, order)), np.zeros((1, 2))
    body = f"x = {_DIALECTS[language].literal(wire.StateSpace(*parts, 0.0))}"
    judgement = Judgement(Verdict.WRONG, "value", probe=Probe(Function.LEN(RESULT[0]), expected))
    is_faulty = order != expected
    assert shown(language, body, judgement, tmp_path) == (is_faulty, is_faulty)


def test_arithmetic_keeps_its_grouping(language, tmp_path):
    two, three = (Function.ELEMENT(RESULT, k) for k in range(2))
    # The part `degree` is a difference, once it is inlined.
    grouped = (two + three) @ (three - two - two) - (two - three @ three) - Function.DEGREE(RESULT)
    judgement = Judgement(Verdict.WRONG, "value", observed="[", probe=Probe(grouped, 1))
    assert shown(language, "x = [2, 3]", judgement, tmp_path) == (0, False)


@pytest.mark.parametrize("is_slow", [True, False])
def test_the_script_of_a_timeout_fails_while_the_call_is_slow(language, is_slow, tmp_path):
    pause = {"octave": "pause (0.5); ", "scilab": "sleep(500); "}[language] * is_slow
    judgement, timeout = Judgement(Verdict.CRASHED, "timeout"), 0.4 if is_slow else 60
    assert shown(language, f"{pause}x = 0", judgement, tmp_path, timeout) == (is_slow, is_slow)


@pytest.mark.parametrize(
    "fault",
    [
        "square_factors_swapped",
        "numerators_aligned_on_the_left",
        "gramians_scaled_by_the_period",
        "state_advanced_before_the_first_output",
        "cross_term_taken_from_the_weight_alone",
        "repeated_poles_merged",
    ],
)
def test_a_short_script_passes_on_a_library_without_the_fault(
    language, fault, tmp_path, monkeypatch
):
    """The finding is of a faulty Python target, and its script is written for the library."""
    library = locate(language)
    monkeypatch.setattr(findings, "reproducer", lambda _, *rest: reproducer(library, *rest))
    target = write_target(tmp_path, target_source(fault))
    operation = FAULTS[fault].operation
    finished = run(target, only=(operation,), examples=20, law_examples=1)
    script = next(x for x in finished.listed if x.check == operation).reproducer
    assert "op_" not in script and "decline" not in script and script.count("\n") <= 8
    assert interpret(language, script, tmp_path)[0] == 0
