"""The exact arguments of a case as JSON, and back. Reading evaluates nothing."""

from fractions import Fraction
from typing import Any

from lti_certify.operations.check import Case, Check
from lti_certify.operations.sampling import METHODS
from lti_oracle import (
    DelayMatrix,
    Loop,
    Matrix,
    OracleError,
    PolyMatrix,
    RationalMatrix,
    Region,
    StateSpace,
    TransferCoefficients,
    from_json_data,
    to_json_data,
)

_MOST_SAMPLES = 100_000


def literal(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: literal(part) for name, part in value._asdict().items()}
    if isinstance(value, tuple):
        return [literal(part) for part in value]
    if isinstance(value, complex):
        return {"real": to_json_data(value.real), "imag": to_json_data(value.imag)}
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Region | RationalMatrix | DelayMatrix):
        return repr(value)
    if isinstance(value, Loop):
        return {"forward": literal(value.forward), "back": literal(value.back)}
    return to_json_data(value)


def read_case(check: Check, stored: Any) -> Case:
    """Raises ValueError, with the cause, unless this is a case that the check accepts."""
    # Only a series has a last argument that may be absent.
    names = [x for x in check.parameters if x != "third" or x in _fields(stored)]
    if set(_fields(stored)) != set(names):
        raise ValueError(f"the input of {check.id} must have the keys {', '.join(names)}")
    case = []
    for name in names:
        try:
            case.append(_read(check.parameters[name], stored[name], check.is_exact))
        except (ArithmeticError, KeyError, TypeError, ValueError) as error:
            cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
            raise ValueError(f"{name}: {cause}") from None
    try:
        if check.admits(tuple(case)):
            return tuple(case)
    except (ArithmeticError, OracleError):
        pass
    raise ValueError(f"the input does not meet the hypotheses of {check.id}")


def _fields(stored: Any) -> list[str]:
    return list(stored) if isinstance(stored, dict) else []


def _number(stored: Any) -> Fraction:
    return from_json_data(stored, Fraction)


def _point(stored: Any) -> complex:
    return complex(_number(stored["real"]), _number(stored["imag"]))


def _read(kind: str, stored: Any, is_polynomial: bool) -> Any:
    match kind:
        case "ss" | "tf":
            system = from_json_data(stored)
            wanted = StateSpace if kind == "ss" else TransferCoefficients
            if 0 in system.shape or not isinstance(system, wanted):
                raise ValueError(f"expected a system of the form {kind}, with inputs and outputs")
            return system
        case "number":
            return _number(stored)
        case "point":
            return _point(stored)
        case "poles":
            return tuple(map(_point, stored))
        case "count" | "method":
            if stored not in (METHODS if kind == "method" else range(_MOST_SAMPLES)):
                raise ValueError(f"{stored!r:.40} is no {kind}")
            return stored if kind == "method" else int(stored)
    return from_json_data(stored, PolyMatrix if is_polynomial else Matrix)
