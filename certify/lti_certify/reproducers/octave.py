"""Reproducers in Octave, made of the adapter's own functions and a translated probe."""

import ast
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from lti_certify.arguments import Argument, plain
from lti_certify.checks.session import Given
from lti_certify.checks.trial import Trial
from lti_certify.judge.answers import Answer
from lti_certify.targets import wire
from lti_certify.targets.locate import Target

_PARTS = Path(__file__).with_name("parts.m")
_FUNCTION = re.compile(r"^function (?:[^=\n]*= )?(\w+).*?^endfunction", re.MULTILINE | re.DOTALL)
_NAMES = {
    "len": "rows",
    "size": "numel",
    "ndim": "dimensions",
    "finite": "finite_ones",
    "eigvals": "eig",
}
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.MatMult: "*"}


def script(target: Target, timeout: float, inputs: Mapping[str, Argument], trial: Trial) -> str:
    def argument(value: Given) -> str:
        if isinstance(value, Answer):
            return f"rebuilt ({value.name}, {float(value.value.dt)!r})"
        name = next((name for name, given in inputs.items() if given is value), None)
        return name or _literal(plain(value, "float"))

    body = [f"{name} = {_literal(plain(value, 'float'))};" for name, value in inputs.items()]
    for call in (*trial.earlier_calls, *trial.calls):
        arguments = ", ".join(map(argument, call.arguments))
        body.append(f"{call.name} = op_{call.operation} ({arguments});")
    probe = trial.judgement.probe
    if probe is not None and not probe.expression:
        body[-1:] = ["refused = false;", "try", f"  {body[-1][:-1]}", "catch", "  refused = true;"]
        body += ["end_try_catch", "assert (refused, true);"]
    elif probe is not None:
        body += [
            f"observed = {_translated(ast.parse(probe.expression, mode='eval').body)}",
            f"expected = {_literal(np.array(probe.expected))}",
            f"assert (ravel (observed), ravel (expected), {probe.tolerance:.2g});",
        ]
    if trial.judgement.reason == "exception":
        # A descriptor result may fail only once its matrices are read.
        last = trial.calls[-1].name
        body.append(f'if (isa ({last}, "ss")) ssdata ({last}); endif')
    if trial.judgement.reason == "timeout":
        # Octave cannot interrupt itself, so a call that is only slow fails once it returns.
        body = ["started = tic;", *body, f"assert (toc (started), 0, {timeout!r});"]
    assert target.path is not None
    definitions = _functions([_PARTS, target.path], "\n".join(body))
    return "\n\n".join(["pkg load control", *definitions, "\n".join(body)]) + "\n"


def _functions(paths: list[Path], code: str) -> list[str]:
    """The definitions that the code calls, directly or not."""
    source = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    known, needed = {match[1]: match[0] for match in _FUNCTION.finditer(source)}, set[str]()
    while fresh := (set(re.findall(r"(\w+) \(", code)) & known.keys()) - needed:
        needed |= fresh
        code = "\n".join(known[name] for name in fresh)
    return [text for name, text in known.items() if name in needed]


def _literal(value: object) -> str:
    if isinstance(value, wire.StateSpace | wire.TransferMatrix):
        maker = "ss" if isinstance(value, wire.StateSpace) else "tf"
        return f"{maker} ({', '.join(map(_literal, value if value.dt else value[:-1]))})"
    if isinstance(value, list):
        return "{" + "; ".join(", ".join(map(_literal, row)) for row in value) + "}"
    if isinstance(value, str):
        return f'"{value}"'
    assert isinstance(value, np.ndarray | np.number | int | float | complex)
    if np.ndim(value) == 0:
        number = complex(value)
        text = repr(number.real).removesuffix(".0")
        return f"{text}{number.imag:+}i" if number.imag else text
    rows = np.atleast_2d(value)
    if not rows.size:
        return f"zeros {rows.shape}"
    return "[" + "; ".join(", ".join(map(_literal, row)) for row in rows) + "]"


def _translated(node: ast.expr) -> str:
    match node:
        case ast.Name(id=name):
            return name
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            return f"{_NAMES.get(name, name)} ({', '.join(map(_translated, node.args))})"
        case ast.Subscript(slice=ast.Constant(value=int(index))):
            return f"part ({_translated(node.value)}, {index + 1})"
        case ast.BinOp() if any(isinstance(child, ast.Name) for child in ast.walk(node)):
            sign = _OPERATORS[type(node.op)]
            return f"({_translated(node.left)} {sign} {_translated(node.right)})"
    return _literal(np.array(ast.literal_eval(node)))
