"""The system that a parsed file describes: A, B, C and D, `tf`, `num` and `den`, or `sos`."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeGuard

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import _is_listing, is_number, to_literal
from lti_oracle.errors import FormatError, OracleError
from lti_oracle.io import delays, entries, keys, layouts, limits, timebase
from lti_oracle.io.entries import depth
from lti_oracle.io.expressions import parse_as_written
from lti_oracle.io.unknown import shape_of
from lti_oracle.systems import cancellation
from lti_oracle.systems.base import variable_for
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.delayed import AnySystem, Delayed, rational_part, with_delays
from lti_oracle.systems.descriptor import without_descriptor
from lti_oracle.systems.models import StateSpace, System, TransferMatrix
from lti_oracle.systems.sections import Sections

FORMAT = 1
_NUMERAL = re.compile(r"[-+./0-9eE ]+")
_GAIN = re.compile(r"(?i)k|((loop|plant|process)[ _-]?)?gain")
# MATLAB keeps the gain of sections beside them.
_SCALE = re.compile(rf"(?i)g|scale(s|[ _-]?values)?|{_GAIN.pattern[4:]}")
Exact = StateSpace | TransferMatrix | TransferCoefficients


def from_document(
    document: object, budget: limits.Budget | None = None, are_variables: bool = False
) -> AnySystem:
    """Raises FormatError, with the place and the cause, if it describes none.

    If its keys `are_variables` of a workspace, the caller judges those that are not read.
    """
    found = written_in(document, budget, are_variables)
    return found.with_hidden_modes() if isinstance(found, TransferCoefficients) else found


def written_in(
    document: object, budget: limits.Budget | None = None, are_variables: bool = False
) -> Exact | Delayed:
    """As `from_document`, but coefficients are not cancelled."""
    try:
        return _read_system(document, budget or limits.Budget(), are_variables)
    except (OracleError, TypeError) as error:
        raise FormatError(str(error)) from None
    except RecursionError:
        raise FormatError("lists are nested too deeply") from None


def _read_system(document: object, budget: limits.Budget, are_variables: bool) -> Exact | Delayed:
    if not isinstance(document, dict):
        raise FormatError("a system file holds one JSON object")
    version = str(document.get("format", FORMAT))
    if version.isdecimal() and Decimal(version) > FORMAT:
        raise FormatError(f"format {version:.20} is newer than this release reads ({FORMAT})")
    parts = keys.parts_by_key(document := layouts.in_usual_keys(document, budget))
    forms = [form for form in keys.FORMS if parts.keys() & form]
    if not forms and "sos" in parts:
        forms = [("sos",)]
    if len(forms) != 1 or ("D" in parts and "A" not in forms[0]):
        raise FormatError(
            "expected one system: A, B, C and D, or tf, or num and den, or sos, "
            "or zeros, poles and gain"
        )
    if missing := [key for key in forms[0] if key not in parts]:
        raise FormatError(f"the key {missing[0]!r} is missing")
    # Beside capitals, a number e is a parameter.
    if document.keys() >= {*"ABC"} and "E" not in document:
        height, width = shape_of(other := parts.pop("E", None)) or (0, 0)
        if depth(other) and height == width > 0:
            raise FormatError("e may be a descriptor matrix: if it is, write E; if not, rename it")
    system = _read_parts(parts, forms[0], timebase.in_document(document, budget), budget)
    if given := delays.stated(document, budget):
        delays.require_plain_units(document, given)
        whole = system.with_hidden_modes() if isinstance(system, TransferCoefficients) else system
        system = delays.with_stated(whole, given, budget)
    if not are_variables:
        notes = {key: x for key, x in document.items() if key not in parts}
        delays.refuse_unread(notes, system, keys.Likeness.SYMBOL, given)
        if "A" not in parts:
            _refuse_gain(notes, system, _SCALE if forms == [("sos",)] else _GAIN)
    return system


def _gains(system: Exact | Delayed) -> set[Fraction]:
    """Of a scalar one, in the form of poles and zeros and in that of time constants."""
    plain = system.with_hidden_modes() if isinstance(system, TransferCoefficients) else system
    if plain.shape != (1, 1) or not (value := rational_part(plain).transfer_matrix()[0, 0]):
        return set()
    num, den = (list(filter(None, x.coefficients())) for x in (value.numerator, value.denominator))
    return {num[0] / den[0], num[-1] / den[-1]}


def _refuse_gain(notes: dict[str, object], system: Exact | Delayed, names: re.Pattern[str]) -> None:
    """Beside a quotient it may be a factor, or only tell what the numerator holds already."""
    for key, value in notes.items():
        if not names.fullmatch(str(key)):
            continue
        number = delays.single_number(value)
        is_list = names is _SCALE and number is None and _is_listing(value)
        if is_list or (number not in (None, 0, 1) and number not in _gains(system)):
            raise FormatError(
                f"{key!r} may be a factor of the system: if it is, multiply the numerator by it; "
                "then rename or remove it"
            )


def _read_parts(
    parts: dict[str, object], form: tuple[str, ...], dt: Fraction, budget: limits.Budget
) -> Exact | Delayed:
    if "A" in parts:
        return _with_descriptor(parts.get("E"), _read_state_space(parts, dt, budget), budget)
    if form == ("sos",):
        rows = entries.matrix("sos", _as_rows(parts["sos"]), budget)
        limits.require_degree(2 * rows.shape[0])
        with entries.place("sos"):
            return _within_limits(Sections(rows, dt), budget)
    if all(_is_empty(parts[key]) for key in form):
        return TransferMatrix(_without_outputs(parts), dt)
    if "tf" in parts:
        return _read_expressions(parts["tf"], dt, budget)
    return _read_coefficients(parts["num"], parts["den"], dt, budget)


def _is_empty(item: object) -> bool:
    return isinstance(item, list) and not item


def from_descriptor(E: Matrix, system: StateSpace, budget: limits.Budget) -> System:
    if Matrix.identity(size := system.nstates) == E:
        return system
    # An inverse may be as many times longer than the entries as the matrix has coupled rows.
    is_regular = E.shape == system.A.shape and all(E[k, k] for k in range(size))
    coupled = sum(sum(map(bool, row)) > 1 for row in E._table()) if is_regular else size
    parts = (x.over_common_denominator()[0].entries() for x in (E, system.A))
    bits = max(x.bit_length() for part in parts for x in part) if size else 0
    with entries.place("E"):
        budget.spend(size**2 * coupled * (bits + 8) * (1 if is_regular else 8))
    return without_descriptor(E, system)


def _with_descriptor(E: object, system: StateSpace, budget: limits.Budget) -> System:
    """A text that is no number is a note, and a vector may be the poles that lqr gives."""
    is_given = _is_listing(E) or is_number(E) or (isinstance(E, str) and _NUMERAL.fullmatch(E))
    height, width = shape_of(E) or (0, 0)
    if not (is_given and height == width > 0):
        return system
    return from_descriptor(entries.matrix("E", _as_rows(E), budget), system, budget)


def _without_outputs(parts: dict[str, Any]) -> Matrix:
    """A list of no rows cannot show its width, so the key `inputs` gives it."""
    inputs = parts.get("inputs", 0)
    if inputs not in range(limits.MAX_DIMENSION + 1):
        raise FormatError(f"inputs: expected a whole number from 0 to {limits.MAX_DIMENSION}")
    return Matrix.zeros(0, int(inputs))


def _as_rows(item: object, is_column: bool = False) -> object:
    """A lone number is a 1×1 matrix, and a flat list is a row or a column."""
    if depth(item) > 1 or _is_empty(item):
        return item
    flat = list(item) if _is_listing(item) else [item]
    return [[x] for x in flat] if is_column else [flat]


def _read_state_space(parts: dict[str, object], dt: Fraction, budget: limits.Budget) -> StateSpace:
    A = entries.matrix("A", _as_rows(parts["A"]), budget)
    B = entries.matrix("B", _as_rows(parts["B"], A.shape[0] != 1), budget)
    C = entries.matrix("C", _as_rows(parts["C"], A.shape[0] == 1), budget)
    given, shape = parts.get("D"), (C.shape[0], B.shape[1])
    if given is None or _is_empty(given):
        has_none = given is not None and not shape[0]
        return StateSpace(A, B, C, _without_outputs(parts) if has_none else None, dt)
    D = entries.matrix("D", _as_rows(given, shape[0] > 1 == shape[1]), budget)
    if not depth(given) and A.shape[0] and shape != (1, 1):
        if not D.is_zero():
            raise FormatError(
                f"D: one number is ambiguous for a {shape[0]}×{shape[1]} system, unless it is 0"
            )
        return StateSpace(A, B, C, None, dt)
    if A.shape[0] and B.shape[0] == C.shape[1] == A.shape[0] == A.shape[1] and D.shape != shape:
        raise FormatError(f"D is {D._size()}, but B and C need it to be {shape[0]}×{shape[1]}")
    return StateSpace(A, B, C, D, dt)


def coefficient_tables(num: Any, den: Any) -> tuple[Any, Any]:
    """A flat `den` serves all entries. SciPy then writes one numerator for each output."""
    if depth(den) > 1:
        return num, den
    rows = num if depth(num) > 2 else [[x] for x in num] if depth(num) == 2 else [[num]]

    def below(row: Any) -> object:
        is_row = _is_listing(row)
        return [den] * len(row) if is_row else row

    return rows, list(map(below, rows))


def _read_coefficients(
    num: object, den: object, dt: Fraction, budget: limits.Budget
) -> TransferCoefficients:
    num, den = coefficient_tables(num, den)
    entries.count_coefficients("num", num, budget)
    entries.count_coefficients("den", den, budget)
    above, below = entries.polynomials("num", num, budget), entries.polynomials("den", den, budget)
    # Rows of bare numbers are far more likely polynomials one level short than constant gains.
    listed = (entry for part in (num, den) for row in part for entry in row)
    if max(above.shape[1], below.shape[1]) > 1 and not any(map(_is_listing, listed)):
        raise FormatError("each entry of num and den is a list of coefficients, as in [[[1, 2]]]")
    entries.read_each("den", below.tolist(), lambda poly: RationalFunction(1, poly))
    return _within_limits(TransferCoefficients(above, below, dt), budget)


def _within_limits(written: TransferCoefficients, budget: limits.Budget) -> TransferCoefficients:
    quotients = []
    for top, bottom in (pair for row in written.pairs() for pair in row):
        budget.spend_on_gcd(top._raw, bottom._raw)
        quotients.append(RationalFunction(top, bottom))
        limits.require_cancelled(bottom._raw // quotients[-1].denominator._raw)
    entries.require_common_denominator(quotients, budget)
    return written


def _read_expressions(given: Any, dt: Fraction, budget: limits.Budget) -> AnySystem:
    def entry(item: object) -> cancellation.Written:
        if isinstance(item, str):
            value = parse_as_written(item, variable_for(dt), budget)
            # Even a coefficient 0 takes a machine word.
            budget.spend(64 * (value.numerator.degree() + value.denominator.degree() + 1))
            return value
        if isinstance(item, list | dict):
            raise FormatError("expected an expression or a number")
        return cancellation.Written(Poly(entries.number(item, budget)))

    if depth(given) == 1 and len(given) > 1:
        raise FormatError("tf: a flat list may be a row or a column, so write a list of rows")
    rows, shape = entries.table("tf", _as_rows(given), entry)
    written = _within_limits(cancellation.coefficients(rows, shape, dt), budget)
    return with_delays(written.with_hidden_modes(), cancellation.delays(rows))


def is_hidden_whole(system: object) -> TypeGuard[TransferMatrix]:
    """Whether it is zero, and yet has modes. Many a reader drops the denominator of zero."""
    if not isinstance(system, TransferMatrix):
        return False
    return system.hidden_modes.degree() > 0 and system.leading_order() is None


def to_document(system: Exact | Delayed) -> dict[str, object]:
    """The exact content of a system file."""
    if isinstance(system, Delayed):
        sides = {"InputDelay": system.input_delay, "OutputDelay": system.output_delay}
        delays: dict[str, object] = {k: list(map(to_literal, x)) for k, x in sides.items()}
        if system.has_io_delay:
            delays["IODelay"] = [list(map(to_literal, row)) for row in system.io_delay]
        return to_document(system.system) | delays
    body: dict[str, object]
    if is_hidden_whole(system):
        system = TransferCoefficients.of(system)
    if isinstance(system, StateSpace):
        body = {name: part._literals() for name, part in system.matrices().items()}
    elif isinstance(system, Sections):
        body = {"sos": system.rows._literals()}
    elif isinstance(system, TransferMatrix):
        body = {"tf": TransferCoefficients.of(system)._cells(latex=False)}
    else:
        body = {"num": system.num._arguments()[0], "den": system.den._arguments()[0]}
    outputs, inputs = system.shape
    if inputs and not outputs:
        body["inputs"] = inputs
    return {"format": FORMAT, **body, "dt": to_literal(system.dt)}
