"""Writes the script that shows a finding. It fails while the fault is there, and passes after."""

import ast
from pathlib import Path
from typing import Any

from lti_certify.engine import script_parts
from lti_certify.engine.events import Settings
from lti_certify.engine.excerpt import excerpt, names_in
from lti_certify.engine.trials import Trial
from lti_certify.judge.answers import Answer, form_of
from lti_certify.judge.floats import entries, quadruple
from lti_certify.judge.verdicts import Probe
from lti_certify.targets.locate import Target
from lti_oracle import StateSpace


def reproducer(settings: Settings, inputs: dict[str, Any], trial: Trial) -> str:
    target = settings.target
    body = _calls(inputs, trial, "" if target.is_bundled else "target.")
    if trial.judgement.probe is not None:
        body += _assertion(trial.judgement.probe)
    if trial.judgement.reason == "timeout":
        body.insert(0, f"faulthandler.dump_traceback_later({settings.timeout!r}, exit=True)")
    if trial.judgement.reason == "exit":
        body = ["print('calling', flush=True)", *body, "print('returned')"]
    used = names_in(ast.parse("\n".join(body)))
    imports, definitions = excerpt(Path(script_parts.__file__), used)
    if target.is_bundled:
        assert target.path is not None
        more_imports, adapter = excerpt(target.path, used)
        imports, definitions = imports + more_imports, definitions + adapter
    else:
        imports += ["import importlib", "import sys"]
        definitions.append(_loading(target))
    imports += ["import faulthandler"] * ("faulthandler" in used)
    hidden = [f"sys.modules[{name!r}] = None  # as if not installed" for name in target.without]
    imports = sorted(set(imports) - ({"import sys"} if hidden else set()))
    header = "\n".join(["import sys"] * bool(hidden) + hidden + imports)
    return "\n\n".join([header, *definitions, "\n".join(body)]) + "\n"


def _loading(target: Target) -> str:
    search = f"sys.path.insert(0, {str(target.folder)!r})\n"
    if target.path is None:
        return f"{search}target = importlib.import_module({target.name!r})"
    return (
        f"{search}import importlib.util\n"
        f"spec = importlib.util.spec_from_file_location('_target', {str(target.path)!r})\n"
        "target = sys.modules['_target'] = importlib.util.module_from_spec(spec)\n"
        "spec.loader.exec_module(target)"
    )


def _calls(inputs: dict[str, Any], trial: Trial, prefix: str) -> list[str]:
    lines: list[str] = []
    names = {id(value): name for name, value in inputs.items()}
    # A law calls the target many times, and each call must get arrays of its own, as in the run.
    copied = len(trial.calls) > 1
    bound = set()

    def argument(value: Any) -> str:
        if isinstance(value, Answer):
            return f"{form_of(value)}(*{value.name}[:-1], {float(value.value.dt)!r})"
        if id(value) not in names:
            return _literal(value)
        name = names[id(value)]
        if name not in bound:
            bound.add(name)
            lines.append(f"{name} = {_literal(value)}")
        return f"{form_of(value)}(*{name})" if copied else name

    for call in trial.calls:
        arguments = ", ".join([argument(value) for value in call.arguments])
        lines.append(f"{call.name} = {prefix}{call.operation}({arguments})")
    return lines


def _literal(value: Any) -> str:
    if isinstance(value, complex):
        return repr(value)
    if isinstance(value, StateSpace):
        parts = dict(zip("ABCD", (part.tolist() for part in quadruple(value)), strict=True))
    else:
        table = entries(value)
        parts = {
            name: [[pair[k].tolist() for pair in row] for row in table]
            for k, name in enumerate(("num", "den"))
        }
    listed = ", ".join(f"{name}={_short(part)}" for name, part in parts.items())
    return f"{form_of(value)}({listed}, dt={float(value.dt)!r})"


def _short(item: Any) -> str:
    if isinstance(item, list):
        return f"[{', '.join(map(_short, item))}]"
    return repr(item).removesuffix(".0")


def _assertion(probe: Probe) -> list[str]:
    lines = [
        f"observed = {probe.expression}",
        f"expected = {probe.expected!r}",
        "print('expected:', expected)",
        "print('observed:', observed)",
    ]
    if probe.tolerance:
        return [
            *lines,
            f"assert np.allclose(observed, expected, rtol=0, atol={probe.tolerance:.2g})",
        ]
    return [*lines, "assert np.array_equal(observed, expected)"]
