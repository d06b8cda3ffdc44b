"""Runs a Python target, and answers one JSON line for each that it reads.

This is a script of its own. It needs NumPy and the target, and imports nothing of the project.
"""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import json
import os
import platform
import sys
import threading
import time
import traceback
import warnings
from numbers import Number
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

PROTOCOL = 1


class StateSpace(NamedTuple):
    A: Any
    B: Any
    C: Any
    D: Any
    dt: float


class TransferMatrix(NamedTuple):
    num: Any
    den: Any
    dt: float


def decode(item: Any) -> Any:
    if isinstance(item, list):
        return [decode(part) for part in item]
    if not isinstance(item, dict):
        return item
    if "ss" in item:
        return StateSpace(*decode(item["ss"]))
    if "tf" in item:
        return TransferMatrix(*decode(item["tf"]))
    if "text" in item:
        return item["text"]
    values = np.array(item["real"], dtype=float)
    if "imag" in item:
        values = values.astype(complex)
        values.imag = np.array(item["imag"], dtype=float)
    return values.reshape(item["shape"]) if item["shape"] else values.item()


def encode(value: Any) -> Any:
    """Arrays and complex numbers become objects, and what is not numeric becomes its repr."""
    if isinstance(value, (np.bool_, np.integer)):
        return value.item()
    if value is None or isinstance(value, int):
        return value
    for kind in (StateSpace, TransferMatrix):
        if all(hasattr(value, field) for field in kind._fields):
            return [encode(getattr(value, field)) for field in kind._fields]
    if isinstance(value, np.ndarray) and value.dtype.kind not in "iufc":
        return encode(value.tolist())
    if isinstance(value, (list, tuple)):
        return [encode(part) for part in value]
    if isinstance(value, (np.ndarray, Number)):
        values = np.asarray(value)
        values = values.astype(complex if np.iscomplexobj(values) else float)
        item = {"shape": values.shape, "real": _numbers(values.real)}
        return {**item, "imag": _numbers(values.imag)} if np.iscomplexobj(values) else item
    return {"text": repr(value)[:200]}


def _numbers(values: Any) -> list[Any]:
    # JSON has no words for NaN and infinity.
    return [x if x - x == 0 else str(x) for x in values.ravel().tolist()]


def _load(request: dict[str, Any]) -> ModuleType:
    sys.path[:0] = request["search"]
    for name in request["without"]:
        sys.modules[name] = None  # type: ignore[assignment]
    if request["path"] is None:
        return importlib.import_module(request["name"])
    spec = importlib.util.spec_from_file_location("_lti_target", request["path"])
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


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


def _describe(module: ModuleType) -> dict[str, Any]:
    members = {name: x for name, x in vars(module).items() if not name.startswith("_")}
    functions = {name: x for name, x in members.items() if callable(x)}
    packages = {x.__name__.partition(".")[0] for x in members.values() if inspect.ismodule(x)}
    versions = {"python": platform.python_version()}
    for package in sorted({"numpy", *packages, *members.get("LIBRARIES", ())}):
        try:
            version = getattr(importlib.import_module(package), "__version__", None)
        except ImportError:
            version = "absent"
        if version is not None:
            versions[package] = str(version)
    return {
        "protocol": PROTOCOL,
        "functions": list(functions),
        "defined": [
            name
            for name, x in functions.items()
            if inspect.isfunction(x) and x.__module__ == module.__name__
        ],
        "ternary": [name for name, x in functions.items() if _takes_three(x)],
        "versions": versions,
        "conventions": members.get("CONVENTIONS", []),
    }


def _failure(error: BaseException) -> dict[str, Any]:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return {
        "error": type(error).__name__,
        "message": " ".join(str(error).split())[:300],
        "site": f"{os.path.basename(frame.filename)}:{frame.lineno}",
    }


def _call(module: ModuleType, request: dict[str, Any]) -> dict[str, Any]:
    try:
        function = getattr(module, request["operation"])
        return {"result": encode(function(*decode(request["arguments"])))}
    except NotImplementedError as error:
        return {"declined": str(error)[:300]}
    except BaseException as error:
        return _failure(error)


def _leave_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def main() -> None:
    # The target gets other standard streams, so what it prints or reads cannot touch the protocol.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_leave_with_parent, args=(os.getppid(),), daemon=True).start()
    warnings.simplefilter("ignore")

    def reply(request: dict[str, Any], message: dict[str, Any]) -> None:
        print(json.dumps({"id": request["id"], **message}, default=repr), file=replies, flush=True)

    opening = json.loads(requests.readline())
    try:
        module = _load(opening)
        reply(opening, _describe(module))
    except BaseException as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        reply(opening, {**_failure(error), "missing": missing})
        return
    for line in requests:
        request = json.loads(line)
        reply(request, _call(module, request))


if __name__ == "__main__":
    main()
