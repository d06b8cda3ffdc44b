"""A suite that uses the vectors as the manual says, with nothing of the project."""

from collections import namedtuple
from fractions import Fraction
from functools import reduce
from types import SimpleNamespace

import numpy as np

StateSpace = namedtuple("StateSpace", "A B C D dt")
Transfer = namedtuple("Transfer", "num den dt")


def argument(item):
    if isinstance(item, dict) and "A" in item:
        x = SimpleNamespace(**item)
        shapes = [(r, c) for r in (x.states, x.outputs) for c in (x.states, x.inputs)]
        parts = [np.array(item[k], float).reshape(s) for k, s in zip("ABCD", shapes, strict=True)]
        return StateSpace(*parts, float(x.dt))
    if isinstance(item, dict) and "num" in item:
        tables = [[[np.array(x, float) for x in row] for row in item[k]] for k in ("num", "den")]
        return Transfer(*tables, float(item["dt"]))
    if isinstance(item, dict):
        return complex(item["real"], item["imag"])
    if isinstance(item, list) and item and isinstance(item[0], dict):
        return np.array(list(map(argument, item)))
    return np.array(item, float) if isinstance(item, list) else item


def answer(function, vector):
    return function(*map(argument, vector["input"].values()))


def _values(part):
    return np.array([np.inf if x is None else x for x in part["real"]]) + 1j * np.array(
        part["imag"]
    )


def _value_at(system, point):
    if len(system) == 5:
        A, B, C, D = map(np.asarray, system[:4])
        return C @ np.linalg.solve(point * np.eye(len(A)) - A, B) + D
    rows = zip(system[0], system[1], strict=True)
    return np.array(
        [
            [np.polyval(a, point) / np.polyval(b, point) for a, b in zip(*row, strict=True)]
            for row in rows
        ]
    )


def _order(system):
    if len(system) == 5:
        return len(system[0])
    return [[len(np.trim_zeros(np.asarray(x), "f")) - 1 for x in row] for row in system[1]]


def _is_near(found, part):
    found, wanted = np.ravel(found), _values(part)
    finite = np.isfinite(wanted)
    if found.shape != wanted.shape or np.isfinite(found[~finite]).any():
        return False
    return bool((abs(found[finite] - wanted[finite]) <= part["tolerance"]).all())


def _exact(item):
    return list(map(_exact, item)) if np.ndim(item) else Fraction(item)


def agrees(result, expected):
    match expected["compare"]:
        case "exact":
            ordered = sorted(result, reverse=True) if np.ndim(result) else result
            return _exact(np.array(ordered).tolist()) == _exact(expected["value"])
        case "array":
            return _is_near(result, expected)
        case "parts":
            parts = expected["parts"]
            return len(result) == len(parts) and all(map(agrees, result, parts))
        case "roots":
            left = [x for x in result if not abs(x) > expected.get("ignore_beyond", np.inf)]
            for root in _values(expected):
                left.sort(key=lambda x, root=root: abs(x - root))
                if not left or not abs(left.pop(0) - root) <= expected["tolerance"]:
                    return False
            return not left
    if isinstance(result, np.ndarray):
        num, den = (reduce(np.convolve, x) for x in (result[:, :3], result[:, 3:]))
        result = [[num]], [[den]], expected["dt"]
    return (
        result[-1] == expected["dt"]
        and _order(result) == expected.get("order", _order(result))
        and all(_is_near(_value_at(result, argument(x["at"])), x) for x in expected["points"])
    )


def as_json(result):
    if isinstance(result, tuple) and len(result) in (3, 5) and np.ndim(result[0][:0]):
        names = ["A", "B", "C", "D", "dt"] if len(result) == 5 else ["num", "den", "dt"]
        return dict(zip(names, map(as_json, result), strict=True))
    if not isinstance(result, list) and np.iscomplexobj(result):
        return {"real": as_json(np.real(result)), "imag": as_json(np.imag(result))}
    if isinstance(result, list | tuple | np.ndarray | np.generic) and not np.isscalar(result):
        return [as_json(part) for part in result]
    return None if result == np.inf else np.asarray(result).item()
