"""System files: JSON with A, B, C, D, or with `tf`, or with `num` and `den`."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from lti_oracle.algebra.grid import rectangular
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import _is_listing, to_literal
from lti_oracle.errors import FormatError, OracleError
from lti_oracle.io.expressions import parse_expression
from lti_oracle.systems.base import to_period, variable_for
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.state_space import StateSpace
from lti_oracle.systems.transfer import TransferMatrix

FORMAT = 1
_MAX_INPUTS = 1000


def from_document(document: Any) -> StateSpace | TransferMatrix:
    """The system that a parsed system file describes. Raises FormatError if there is none."""
    try:
        return _read_system(document)
    except (OracleError, TypeError) as error:
        raise FormatError(str(error)) from None


def _read_system(document: Any) -> StateSpace | TransferMatrix:
    if not isinstance(document, dict):
        raise FormatError("a system file holds one JSON object")
    version = document.get("format", FORMAT)
    if str(version).isdecimal() and Decimal(version) > FORMAT:
        raise FormatError(f"format {version} is newer than this release reads ({FORMAT})")
    _refuse_misleading_keys(document)
    try:
        dt = to_period(document.get("dt", 0))
    except (OracleError, TypeError) as error:
        raise FormatError(f"dt: {error}") from None
    forms = [keys for keys in (("A", "B", "C"), ("tf",), ("num", "den")) if document.keys() & keys]
    if len(forms) != 1 or ("D" in document and "A" not in forms[0]):
        raise FormatError("expected one system: A, B, C and D, or tf, or num and den")
    if missing := [key for key in forms[0] if key not in document]:
        raise FormatError(f"the key {missing[0]!r} is missing")
    if "A" in document:
        A, B, C, D = map(document.get, "ABCD")
        return StateSpace(A, B, C, _without_outputs(document) if D == [] else D, dt)
    if all(document[key] == [] for key in forms[0]):
        return TransferMatrix(_without_outputs(document), dt)
    if "tf" in document:
        return _read_expressions(document["tf"], dt)
    return _read_coefficients(document["num"], document["den"], dt)


def _without_outputs(document: dict[str, Any]) -> Matrix:
    """A list of no rows cannot show its width, so the key `inputs` gives it."""
    inputs = document.get("inputs", 0)
    if inputs not in range(_MAX_INPUTS + 1):
        raise FormatError(f"inputs: expected a whole number from 0 to {_MAX_INPUTS}")
    return Matrix.zeros(0, int(inputs))


def _read_coefficients(num: Any, den: Any, dt: Fraction) -> TransferMatrix:
    written = TransferCoefficients(num, den, dt)
    # Rows of bare numbers are far more likely polynomials one level short than constant gains.
    entries = (entry for part in (num, den) for row in part for entry in row)
    if written.shape[1] > 1 and not any(map(_is_listing, entries)):
        raise FormatError("each entry of num and den is a list of coefficients, as in [[[1, 2]]]")
    return written.transfer_matrix()


def _refuse_misleading_keys(document: dict[str, Any]) -> None:
    """Unknown keys are ignored, but ignoring these would silently give another system."""
    if any(isinstance(document.get(key), list | Decimal) for key in "Ee"):
        raise FormatError("a descriptor matrix E is not supported: multiply A and B by its inverse")
    for key in document:
        meant = {"d": "D", "dt": "dt", "ts": "dt"}.get(key.strip().lower())
        if meant and meant not in document:
            raise FormatError(f"the key {key!r} is not read: write {meant!r}")


def _read_expressions(rows: Any, dt: Fraction) -> TransferMatrix:
    def entry(value: Any, i: int, j: int) -> RationalFunction:
        try:
            if isinstance(value, str):
                return parse_expression(value, variable_for(dt))
            if isinstance(value, list | dict):
                raise FormatError("expected an expression or a number")
            return RationalFunction(value)
        except (OracleError, TypeError) as error:
            raise FormatError(f"tf entry ({i}, {j}): {error}") from None

    table = enumerate(rectangular(rows, None)[0], 1)
    return TransferMatrix([[entry(x, i, j) for j, x in enumerate(row, 1)] for i, row in table], dt)


def to_document(system: StateSpace | TransferMatrix | TransferCoefficients) -> dict[str, Any]:
    """The exact content of a system file."""
    body: dict[str, Any]
    if isinstance(system, StateSpace):
        body = {name: part._literals() for name, part in system._parts().items()}
    elif isinstance(system, TransferMatrix):
        body = {"tf": system.matrix._cells(variable_for(system.dt), latex=False)}
    else:
        body = {"num": system.num._arguments()[0], "den": system.den._arguments()[0]}
    outputs, inputs = system.shape
    if inputs and not outputs:
        body["inputs"] = inputs
    return {"format": FORMAT, **body, "dt": to_literal(system.dt)}
