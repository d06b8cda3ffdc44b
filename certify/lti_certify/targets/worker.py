"""Runs a Python target, and answers one JSON line for each that it reads.

This is a script of its own, for any Python from 3.7. It needs NumPy, the target, and the two files
beside it that it loads.
"""

from __future__ import annotations

import ast
import contextlib
import importlib
import importlib.util
import inspect
import json
import os
import platform
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterable
from types import ModuleType
from typing import Any

_HERE = os.path.dirname(os.path.realpath(__file__))


def _load_file(name: str, path: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _load_target(place: dict[str, Any]) -> ModuleType:
    sys.path[:0] = place["search"]
    for name in place["without"]:
        sys.modules[name] = None  # type: ignore[assignment]
    if place["path"] is None:
        return importlib.import_module(place["name"])
    return _load_file("_lti_target", place["path"])


def _takes_three(function: Any) -> bool:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return False
    # A third parameter with a default of its own, such as a tolerance, is not for a system.
    return any(p.kind is p.VAR_POSITIONAL for p in parameters) or any(
        p.kind <= p.POSITIONAL_OR_KEYWORD and (p.default is None or p.default is p.empty)
        for p in parameters[2:3]
    )


def _version(package: str) -> str | None:
    try:
        stated = getattr(importlib.import_module(package), "__version__", None)
    except Exception:
        return "absent"
    # A package's own __version__ can lag behind its release.
    with contextlib.suppress(ImportError):
        return str(importlib.import_module("importlib.metadata").version(package))
    return None if stated is None else str(stated)


def _uses(module: ModuleType) -> dict[str, list[str]]:
    """For each name that its own source binds, the names that go into it."""
    try:
        nodes = list(ast.walk(ast.parse(inspect.getsource(module))))
    except (OSError, SyntaxError, TypeError, ValueError):
        return {}
    uses: dict[str, list[str]] = {}
    for node in nodes:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            bound = [node.name]
        elif isinstance(node, ast.Assign):
            bound = [x.id for one in node.targets for x in ast.walk(one) if isinstance(x, ast.Name)]
        else:
            bound = [node.asname] if isinstance(node, ast.alias) and node.asname else []
        for name in set(bound) & set(vars(module)):
            named = (x.id for x in ast.walk(node) if isinstance(x, ast.Name) and x.id != name)
            uses[name] = sorted({*uses.get(name, ()), *named})
    return dict(sorted(uses.items()))


def imported_files(packages: Iterable[str] = ()) -> dict[str, str]:
    """By module: the Python files that are not installed, or that belong to these packages."""
    # Those two have files that differ between platforms.
    wanted, installed = set(packages) - {"numpy", "scipy"}, (sys.prefix, sys.base_prefix)
    folders = tuple(os.path.join(x, "") for x in installed)
    # Any other look at a lazy module would load it.
    loaded = (
        (x, inspect.getattr_static(y, "__file__", None)) for x, y in sys.modules.copy().items()
    )
    return {
        name: path
        for name, path in loaded
        if isinstance(path, str) and path.endswith(".py") and not name.startswith(("__", "_lti"))
        if name.partition(".")[0] in wanted or not path.startswith(folders)
    }


def _blas() -> str:
    """NumPy tells it from 1.25."""
    with contextlib.suppress(KeyError, TypeError):
        config = importlib.import_module("numpy").show_config(mode="dicts")
        blas, features = config["Build Dependencies"]["blas"], config["SIMD Extensions"]
        newest = [platform.machine(), *features.get("found", ())][-1]
        return f"{blas['name']} {blas['version']} on {os.environ.get('OPENBLAS_CORETYPE', newest)}"
    return ""


def _describe(module: ModuleType) -> dict[str, Any]:
    members = {name: x for name, x in vars(module).items() if not name.startswith("_")}
    functions = {name: x for name, x in members.items() if callable(x)}
    packages = {x.__name__.partition(".")[0] for x in members.values() if inspect.ismodule(x)}
    versions = {"python": platform.python_version()}
    for package in sorted({"numpy", *packages, *members.get("LIBRARIES", ())}):
        version = _version(package)
        if version is not None:
            versions[package] = version
    precision, domain = members.get("PRECISION", "double"), members.get("DOMAIN")
    return {
        "operations": list(functions),
        "defined": [
            name
            for name, x in functions.items()
            if inspect.isfunction(x) and x.__module__ == module.__name__
        ],
        "uses": _uses(module),
        "files": imported_files([module.__name__.partition(".")[0], *versions]),
        "ternary": [name for name, x in functions.items() if _takes_three(x)],
        "versions": versions,
        "blas": _blas(),
        "conventions": members.get("CONVENTIONS", []),
        "exact": members.get("EXACT") is True,
        "integers": members.get("INTEGER_ARRAYS") is True,
        "layouts": True,
        "explains": True,
        "recipes": members.get("RECIPES") if isinstance(members.get("RECIPES"), dict) else {},
        # A target may have had these names for itself, as for a count of digits or a ring.
        "precision": "double" if isinstance(precision, (int, float)) else precision,
        "domain": domain if isinstance(domain, (dict, list, tuple, set)) else {},
    }


def _failure(error: BaseException) -> dict[str, Any]:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    site = f"{os.path.basename(frame.filename)}:{frame.lineno}"
    return {
        "error": type(error).__name__,
        "message": str(error)[:1000],
        # Where the stack runs out is chance, and says nothing of the fault.
        "site": "recursion" if isinstance(error, RecursionError) else site,
    }


def _copied(value: Any) -> Any:
    """Its arrays, in lists. Other objects are left out, since copying them may fail."""
    if isinstance(value, (list, tuple)):
        return [_copied(part) for part in value]
    return value.copy() if type(value).__name__ in ("ndarray", "matrix") else None


def _call(
    wire: ModuleType, module: ModuleType, request: dict[str, Any], held: dict[str, Any]
) -> dict[str, Any]:
    """`held` has the operation's last result as it was returned, and a copy of it."""
    try:
        operation, arguments = request["operation"], wire.decode(request["arguments"])
        if request.get("explain"):
            watcher = _load_file("_lti_explaining", os.path.join(_HERE, "explaining.py"))
            return dict(watcher.explain(lambda: getattr(module, operation)(*arguments)))
        before = _copied(arguments)
        arguments = wire.column_major(arguments) if request.get("column_major") else arguments
        result = getattr(module, operation)(*arguments)
        reply = {"result": wire.encode(result)}
        for index, pair in enumerate(zip(arguments, before)):  # noqa: B905
            if not wire.is_unchanged(*pair):
                reply.setdefault("changed", index)
        if operation in held and not wire.is_unchanged(*held[operation]):
            reply["overwrote"] = operation
        held.clear()
        held[operation] = result, _copied(result)
        return reply
    except NotImplementedError as error:
        return {"declined": str(error)[:300]}
    except BaseException as error:
        return _failure(error)


def _leave_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def main() -> None:
    sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) != _HERE]
    # The target gets other standard streams, so what it prints or reads cannot touch the protocol.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_leave_with_parent, args=(os.getppid(),), daemon=True).start()
    warnings.simplefilter("ignore")

    def reply(request: dict[str, Any], message: dict[str, Any]) -> None:
        try:
            line = json.dumps({"id": request["id"], **message}, default=repr)
        except ValueError as error:
            # Python refuses to print an integer of thousands of digits.
            line = json.dumps({"id": request["id"], **_failure(error)})
        print(line, file=replies, flush=True)

    opening = json.loads(requests.readline())
    try:
        wire = _load_file("_lti_wire", os.path.join(_HERE, "wire.py"))
        module = _load_target(json.loads(sys.argv.pop()))
        reply(opening, {"protocol": wire.PROTOCOL, **_describe(module)})
    except BaseException as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        reply(opening, {**_failure(error), "missing": missing})
        return
    held: dict[str, Any] = {}
    for line in requests:
        request = json.loads(line)
        reply(request, _call(wire, module, request, held))


if __name__ == "__main__":
    main()
