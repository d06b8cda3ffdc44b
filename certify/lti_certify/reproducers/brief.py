"""A reproducer as a person would write it: the library's calls, literals and one assertion."""

import ast
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from lti_certify.cases.arguments import Argument, Encoding, kind_of, plain
from lti_certify.checks.trial import Trial
from lti_certify.compare.evidence import Systems
from lti_certify.compare.probes import (
    Acceptance,
    Application,
    Expression,
    Function,
    Probe,
    Term,
    Variable,
)
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.floats import order
from lti_certify.core.reasons import Reason
from lti_certify.core.signal import Signal
from lti_certify.reproducers import brief_parts, surroundings
from lti_certify.reproducers.digits import is_one_number, shortened
from lti_certify.reproducers.inlining import Inliner, Known, Stuck
from lti_certify.reproducers.layout import Layout, literal
from lti_certify.reproducers.python_probes import tree
from lti_certify.targets.locate import Target
from lti_oracle import StateSpace

# The parts that are one plain expression. The others are copied into the script.
_PLAIN_PARTS = (
    Function.AS_TABLE,
    Function.DEGREE,
    Function.ELEMENT,
    Function.FARTHEST,
    Function.FINITE,
    Function.IS_AT_MOST,
    Function.RATIO_AT,
    Function.SCALAR_TF,
    Function.STRETCH,
)


def script(
    target: Target, timeout: float, inputs: Mapping[str, Argument], trial: Trial
) -> str | None:
    """None unless one call of a Python target, on the case as it is, shows the fault."""
    judgement, (call, *others) = trial.judgement, trial.calls
    probe = judgement.probe
    if (
        others
        or trial.earlier_calls
        or call.arguments != tuple(inputs.values())
        or target.language != "python"
        or trial.numbers == "column-major"
        or judgement.reason == Reason.CHANGED_ARGUMENT
        or (probe and isinstance(probe.expression, Acceptance))
    ):
        return None
    scope = {k: _given(k, x, trial.numbers) for k, x in inputs.items()}
    inliner = Inliner(_functions(target.path) if target.is_bundled else {})
    inliner.labels |= {node: name for name, node in scope.items()}
    try:
        result = inliner.call(ast.Name(call.operation), list(scope.values()))
        if probe is None or probe.expression is None:
            result = _whole(result)
        else:
            inliner.functions = _parts(target, trial, probe)
            asked = tree(_plainest(probe.expression, judgement, target))
            result = inliner.value(asked, {**scope, "result": result})
        layout = Layout(
            [*inliner.effects, result], inliner.labels, surroundings.taken(target, call)
        )
        for effect in inliner.effects:
            layout.statement(effect)
        name = layout.named(result, "result")
    except Stuck:
        return None
    body = layout.lines
    if probe and probe.expression:
        body.append(_assertion(name, probe, trial.numbers == "exact", target.is_bundled))
    elif probe:
        refusal = ["except Exception:", f"    {name} = None", f"assert {name} is None, {name}"]
        body[-1:] = ["try:", f"    {body[-1]}", *refusal]
    if judgement.reason == Reason.TIMEOUT:
        body.insert(0, f"faulthandler.dump_traceback_later({timeout!r}, exit=True)")
    return surroundings.around(body, target, call.operation)


def _given(name: str, value: Argument, numbers: Encoding) -> ast.expr:
    """A long signal is shorter to make than to list."""
    if isinstance(value, Signal):
        return ast.parse(kind_of(value).source(value, numbers), mode="eval").body
    return Known(plain(value, numbers), name)


@cache
def _functions(path: Path) -> dict[str, ast.FunctionDef]:
    statements = ast.parse(path.read_bytes()).body
    return {x.name: x for x in statements if isinstance(x, ast.FunctionDef)}


def _parts(target: Target, trial: Trial, probe: Probe) -> dict[str, ast.FunctionDef]:
    general = _functions(surroundings.PARTS)
    parts = {x.value: general[x] for x in _PLAIN_PARTS} | _functions(Path(brief_parts.__file__))
    if trial.numbers == "exact":
        parts[Function.SS_VALUE] = parts["rational_value"]
    if not target.is_bundled:
        parts[Function.TF_VALUE], parts["scalar_value"] = (
            parts["any_tf_value"],
            parts["any_scalar_value"],
        )
    if np.asarray(probe.expected).size == 1:
        parts[Function.TF_VALUE] = parts["scalar_value"]
    evidence = trial.judgement.evidence
    if isinstance(evidence, Systems) and not order(evidence.observed[0]):
        # A static gain may have any empty thing for its A.
        if isinstance(evidence.expected, StateSpace) and not evidence.expected.nstates:
            parts[Function.SS_VALUE] = parts["static_value"]
        elif not target.is_bundled:
            del parts[Function.SS_VALUE]
    return parts


def _plainest(expression: Expression, judgement: Judgement, target: Target) -> Term:
    """Without the steps that only an array of several numbers needs."""
    plain: Term = expression
    match expression:
        case Application(Function.RESHAPE, (Application(Function.STRETCH), _)):
            pass
        case Application(Function.RESHAPE, (matrix, _)):
            plain = matrix
        case Application(Function.ELEMENT, (Variable() as listed, int(index))):
            is_lines = "[" not in judgement.observed and not is_one_number(judgement)
            plain = listed[index] if is_lines and target.is_bundled else plain
    return _of_one_number(plain) if is_one_number(judgement) else plain


def _of_one_number(term: Term) -> Term:
    match term:
        case Application(Function.RAVEL, (Variable() as number,)):
            return number
        case Application(Function.ELEMENT, (Variable() as number, 0)):
            return number
        case Application(function, arguments):
            return function(*map(_of_one_number, arguments))
    return term


def _whole(result: ast.expr) -> ast.expr:
    """The library's own object, where the adapter only takes it apart."""
    if isinstance(result, ast.Tuple | ast.List):
        owners = {getattr(x, "value", x) for x in result.elts if not isinstance(x, Known)}
        if len(owners) == 1 and isinstance(owner := owners.pop(), ast.Call | ast.Subscript):
            return owner
    return result


def _assertion(name: str, probe: Probe, is_exact: bool, gives_arrays: bool) -> str:
    wanted = np.asarray(probe.expected)
    # An array of one entry computes like a number. A list of one does not.
    is_lone = wanted.size == 1 and (not wanted.ndim or (gives_arrays and bool(probe.tolerance)))
    if probe.expected is True:
        return f"assert {name}"
    if not probe.tolerance:
        if is_lone:
            return f"assert {name} == {literal(wanted.item())}, {name}"
        return (
            f"assert np.array_equal(np.ravel({name}), {literal(wanted.ravel().tolist())}), {name}"
        )
    short, allowed = shortened(probe)
    if is_lone:
        value = literal(short.item())
        value = f"({value})" if value[0] == "-" or "j" in value else value
        return f"assert abs({name} - {value}) < {allowed}, {name}"
    found = f"np.array({name}, complex)" if is_exact else name
    return f"assert np.allclose({found}, {literal(short.tolist())}, rtol=0, atol={allowed}), {name}"
