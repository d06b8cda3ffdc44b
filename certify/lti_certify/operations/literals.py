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
    Poly,
    PolyMatrix,
    RationalMatrix,
    StateSpace,
    TransferCoefficients,
)
from lti_oracle.algebra.regions import Region
from lti_oracle.algebra.scalars import to_fraction, to_literal
from lti_oracle.io import entries
from lti_oracle.io.documents import to_document, written_in
from lti_oracle.io.limits import Budget

_MOST_SAMPLES = 100_000


def literal(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: literal(part) for name, part in value._asdict().items()}
    if isinstance(value, tuple):
        return [literal(part) for part in value]
    if isinstance(value, complex):
        return {"real": to_literal(value.real), "imag": to_literal(value.imag)}
    if isinstance(value, Matrix | Poly):
        return value._literals()
    if isinstance(value, PolyMatrix):
        return [[entry._literals() for entry in row] for row in value.tolist()]
    if isinstance(value, str | int | Fraction):
        return value if isinstance(value, str | bool) else to_literal(value)
    if isinstance(value, Region | RationalMatrix | DelayMatrix):
        return repr(value)
    if isinstance(value, Loop):
        return {"forward": literal(value.forward), "back": literal(value.back)}
    return to_document(value)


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
    return to_fraction(entries.number(stored, Budget()))


def _point(stored: Any) -> complex:
    return complex(_number(stored["real"]), _number(stored["imag"]))


def _read(kind: str, stored: Any, is_polynomial: bool) -> Any:
    match kind:
        case "ss" | "tf":
            system = written_in(stored)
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
    return (entries.polynomials if is_polynomial else entries.matrix)("matrix", stored, Budget())
