"""Reads what a target returned. What is not an answer of the right kind is wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, NoReturn, TypeVar

import numpy as np

from lti_certify.compare.evidence import Period
from lti_certify.compare.probes import Expression, Function, Probe
from lti_certify.compare.verdicts import ABSURD, Decided, Judgement, Verdict
from lti_certify.core.floats import Array, Data, exact_matrix
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_oracle import Matrix, Poly, Sections, StateSpace, TransferCoefficients

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

_MOST_ROOTS, _MOST_SECTIONS = 5000, 100
_FORMS = {5: "ss", 3: "tf"}


@dataclass(frozen=True)
class Answer(Generic[T_co]):
    """A target's result, and the expression that names it in a reproducer."""

    name: Expression
    value: T_co
    # An exact target gave it in rational numbers, so there is no rounding to excuse.
    exact: bool = False


def value_of(argument: T | Answer[T]) -> T:
    return argument.value if isinstance(argument, Answer) else argument


def system_of(system: Data | Answer[Data]) -> Data:
    return system.value if isinstance(system, Answer) else system


def form_of(system: Data | Answer[Data]) -> str:
    return "ss" if isinstance(value_of(system), StateSpace) else "tf"


def _reject(reason: Reason, expected: str, observed: object, probe: Probe) -> NoReturn:
    raise Decided(Judgement(Verdict.WRONG, reason, expected, quoted(observed), probe=probe))


def quoted(observed: object) -> str:
    """On one line, and only far enough to recognize it."""
    return " ".join(str(observed).split())[:400]


def without_absurd_sizes(raw: Any) -> Any:
    """With each finite number cut down to a size that any product of a few can still hold."""
    if isinstance(raw, list | tuple):
        return [without_absurd_sizes(x) for x in raw]
    if (values := as_array(raw)).dtype.kind not in "fc":
        return raw
    is_absurd = np.isfinite(values) & (abs(values) > ABSURD)
    return np.where(is_absurd, np.sign(values.real) * ABSURD, values) if is_absurd.any() else raw


def _numbers(name: Expression, raw: Any, wanted: str) -> Array:
    try:
        values = np.asarray(raw)
        if _are_rational(values):
            values = values.astype(float)
    except (OverflowError, ValueError):
        values = np.asarray(None)
    if values.dtype.kind not in "iufc":
        _reject(Reason.MALFORMED, wanted, repr(raw), Probe(Function.IS_NUMERIC(name), True))
    return values


def as_array(raw: Any) -> Array:
    """Whatever it is. What has no one shape becomes an array that holds nothing but None."""
    try:
        return np.asarray(raw)
    except (OverflowError, ValueError):
        return np.asarray(None)


def _are_rational(values: Array) -> bool:
    return values.dtype == object and all(type(x) in (int, float, Fraction) for x in values.flat)


def require_finite(name: Expression, values: Array, wanted: str | Array) -> None:
    if not np.isfinite(values).all():
        text = wanted if isinstance(wanted, str) else array_text(wanted)
        _reject(Reason.NOT_FINITE, text, array_text(values), Probe(Function.ALL_FINITE(name), True))


def _real(name: Expression, raw: Any, label: str) -> Array:
    """Floats, or fractions if that is what the target gave."""
    values = _numbers(name, raw, f"numbers in {label}")
    require_finite(name, values, f"finite numbers in {label}")
    if values.dtype.kind == "c":
        _require_real(name, values, label)
    given = np.asarray(raw)
    return given if given.dtype.kind in "Oiu" else values.real.astype(float)


def _require_real(name: Expression, values: Array, label: str) -> None:
    size = np.abs(values.real).max(initial=0) or 1
    if np.abs(values.imag).max(initial=0) > precision().nearby * size:
        probe = Probe(Function.ALL_REAL(name), True)
        _reject(Reason.NOT_REAL, f"real {label}", array_text(values), probe)


def _require_shape(name: Expression, values: Array, shape: tuple[int, ...], label: str) -> Array:
    # A lone number has one reading, and so has an array with nothing in it.
    # Some languages cannot keep the trailing axes of length 1 in a three-dimensional array.
    padded = (*values.shape, 1, 1)[:3] if len(shape) == 3 >= values.ndim else values.shape
    if padded != shape and not values.size == math.prod(shape) <= 1:
        probe = Probe(Function.HAS_SHAPE(name, list(shape)), True)
        _reject(Reason.SHAPE, f"{label} of shape {shape}", f"shape {values.shape}", probe)
    return values.reshape(shape)


def read_roots(answer: Answer[Any], infinite_allowed: bool) -> Answer[Array]:
    name, wanted = answer.name, "a list of finite numbers"
    values = _numbers(name, answer.value, wanted)
    if values.size and values.size != max(values.shape, default=1):
        _reject(Reason.SHAPE, wanted, f"shape {values.shape}", Probe(Function.NDIM(name), 1))
    if values.size > _MOST_ROOTS:
        probe = Probe(Function.MIN(Function.SIZE(name), _MOST_ROOTS) - Function.SIZE(name), 0)
        _reject(Reason.TOO_MANY, wanted, f"{values.size} numbers", probe)
    values = values.ravel().astype(complex)
    if infinite_allowed:
        name, values = Function.FINITE(name), values[~np.isinf(values)]
    require_finite(name, values, wanted)
    return Answer(name, values)


def read_array(answer: Answer[Any], shape: tuple[int, ...]) -> Answer[Array]:
    """Complex numbers, which may be infinite or NaN."""
    values = _numbers(answer.name, answer.value, "numbers")
    values = _require_shape(answer.name, values, shape, "an array")
    return Answer(answer.name, values.astype(complex))


def read_list(answer: Answer[Any], count: int) -> Array:
    """As `read_array`. A row or a column will do, since some languages have nothing else."""
    given = as_array(answer.value).shape
    is_list = math.prod(given) == count and count in given
    return read_array(answer, given if is_list else (count,)).value.ravel()


def read_reals(answer: Answer[Any], shape: tuple[int, ...]) -> Answer[Array]:
    """Finite numbers, just as the target gave them."""
    values = _real(answer.name, answer.value, "the answer")
    return Answer(answer.name, _require_shape(answer.name, values, shape, "an array"))


def read_matrix(answer: Answer[Any], shape: tuple[int, int]) -> Answer[Matrix]:
    values = _real(answer.name, answer.value, "the matrix")
    values = _require_shape(answer.name, values, shape, "a matrix")
    return Answer(answer.name, exact_matrix(values), answer.exact)


def read_number(answer: Answer[Any]) -> Answer[float]:
    """A real number, which may be infinite or NaN."""
    values = _numbers(answer.name, answer.value, "a number")
    if values.size != 1:
        _reject(
            Reason.SHAPE, "one number", array_text(values), Probe(Function.SIZE(answer.name), 1)
        )
    _require_real(answer.name, values, "number")
    return Answer(answer.name, float(values.real.item()))


def read_truth(answer: Answer[Any]) -> Answer[bool]:
    raw = answer.value
    while isinstance(raw, list | np.ndarray) and len(raw) == 1:
        raw = raw[0]
    if not isinstance(raw, int | float | np.number) or raw not in (0, 1):
        probe = Probe(Function.IS_TRUTH(answer.name), True)
        _reject(Reason.MALFORMED, "true or false", repr(answer.value), probe)
    return Answer(answer.name, bool(raw))


def read_integers(answer: Answer[Any], most: int) -> Answer[list[int]]:
    """At most `most` whole numbers, as a list even if the target gave one alone."""
    name, wanted = answer.name, "one whole number" if most == 1 else f"{most} whole numbers"
    values = _real(name, answer.value, "the answer").ravel()
    if values.size > most or (values % 1).any():
        probe = Probe(Function.ARE_WHOLE(name, most), True)
        _reject(Reason.MALFORMED, wanted, array_text(values), probe)
    return Answer(name, [int(value) for value in values])


def read_parts(answer: Answer[Any], fields: Sequence[str]) -> Sequence[Any]:
    raw = answer.value
    if not isinstance(raw, list | tuple) or len(raw) != len(fields):
        probe = Probe(Function.IS_TUPLE(answer.name, len(fields)), True)
        _reject(Reason.MALFORMED, f"a tuple ({', '.join(fields)})", repr(raw), probe)
    return raw


def read_system(
    answer: Answer[Any], form: str, shape: tuple[int, int], dt: Fraction
) -> Answer[Data]:
    name = answer.name
    raw = read_parts(answer, ("A", "B", "C", "D", "dt") if form == "ss" else ("num", "den", "dt"))
    system = (_read_state_space if form == "ss" else _read_coefficients)(name, raw, shape, dt)
    period = raw[-1]
    # Libraries write None for continuous time, and for a static gain, which fits any time base.
    unset = period is None and (dt == 0 or _is_static(system))
    if not unset and not (isinstance(period, int | float | Fraction) and period == dt):
        probe = Probe(Function.PERIOD_OF(name), float(dt))
        texts, evidence = (f"dt = {dt}", quoted(f"dt = {period}")), Period(dt, period)
        raise Decided(Judgement(Verdict.WRONG, Reason.DT, *texts, probe=probe, evidence=evidence))
    return Answer(name, system, answer.exact)


def are_sections(answer: Answer[Any]) -> bool:
    return (rows := as_array(answer.value)).ndim < 3 and rows.shape[-1:] == (6,)


def read_sections(answer: Answer[Any], dt: Fraction) -> Answer[Data]:
    """Rows [b0, b1, b2, a0, a1, a2], or one such row. With a0 = 0, a section cannot be run."""
    rows = np.atleast_2d(_real(answer.name, answer.value, "the sections"))
    if not (are_sections(answer) and 0 < len(rows) <= _MOST_SECTIONS and (rows[:, 3] != 0).all()):
        wanted = "rows [b0, b1, b2, a0, a1, a2], with a0 ≠ 0"
        probe = Probe(Function.IS_CASCADE(answer.name), True)
        _reject(Reason.MALFORMED, wanted, array_text(rows), probe)
    return Answer(answer.name, Sections(exact_matrix(rows), dt), answer.exact)


def read_any_system(
    answer: Answer[Any],
    form: str,
    shape: tuple[int, int],
    dt: Fraction,
    may_be_sections: bool = True,
) -> Answer[Data]:
    """In any form, with a rounded period, or as a plain scalar. `form` words a complaint."""
    if may_be_sections and dt and shape == (1, 1) and are_sections(answer):
        return read_sections(answer, dt)
    if isinstance(raw := answer.value, list | tuple) and len(raw) in _FORMS:
        form, (*parts, period), name = _FORMS[len(raw)], raw, answer.name
        if form == "tf" and all(map(_is_flat, parts)):
            parts, name = [[[x]] for x in parts], Function.SCALAR_TF(name)
        if isinstance(period, int | float | Fraction):
            _require_period(answer.name, period, dt)
            period = dt
        answer = Answer(name, (*parts, period), answer.exact)
    return read_system(answer, form, shape, dt)


def _is_flat(poly: object) -> bool:
    """Whether it is one polynomial, and not a table of them."""
    return not isinstance(poly, list | tuple | np.ndarray) or all(length(x) is None for x in poly)


def _require_period(name: Expression, period: Fraction | float, dt: Fraction) -> None:
    if not abs(float(period) - float(dt)) <= (allowed := precision().rounding * float(dt)):
        probe = Probe(Function.PERIOD_OF(name), float(dt), allowed)
        texts = f"dt = {float(dt):.15g}", f"dt = {float(period):.15g}"
        evidence = Period(dt, period)
        raise Decided(Judgement(Verdict.WRONG, Reason.DT, *texts, probe=probe, evidence=evidence))


def _is_static(system: Data) -> bool:
    if isinstance(system, StateSpace):
        return system.nstates == 0
    return max(system.num.degree(), system.den.degree()) < 1


def _read_state_space(
    name: Expression, raw: Sequence[Any], shape: tuple[int, int], dt: Fraction
) -> Data:
    parts = [_real(name[k], raw[k], label) for k, label in enumerate("ABCD")]
    states = len(np.atleast_1d(parts[0])) if parts[0].size else 0
    shapes = [(states, states), (states, shape[1]), (shape[0], states), shape]
    A, B, C, D = (
        exact_matrix(_require_shape(name[k], parts[k], shapes[k], label))
        for k, label in enumerate("ABCD")
    )
    return StateSpace(A, B, C, D, dt)


def _read_coefficients(
    name: Expression, raw: Sequence[Any], shape: tuple[int, int], dt: Fraction
) -> Data:
    num, den = (read_table(name[k], raw[k], shape, label) for k, label in enumerate(("num", "den")))
    if not all(entry for row in den for entry in row):
        probe = Probe(Function.NO_ZERO_ENTRY(name[1]), True)
        _reject(Reason.NOT_FINITE, "nonzero denominators", "a denominator that is zero", probe)
    return TransferCoefficients(num, den, dt)


def length(items: Any) -> int | None:
    return len(items) if isinstance(items, list | tuple | np.ndarray) else None


def read_polynomial(name: Expression, raw: Any, label: str) -> Poly:
    return Poly(_real(name, raw, label).ravel().tolist())


def read_table(name: Expression, raw: Any, shape: tuple[int, int], label: str) -> list[list[Poly]]:
    widths = None if length(raw) is None else [length(row) for row in raw]
    if widths != [shape[1]] * shape[0]:
        probe = Probe(Function.ROW_LENGTHS(name), [shape[1]] * shape[0])
        _reject(Reason.SHAPE, f"{label} of shape {shape}", f"rows of lengths {widths}", probe)
    return [
        [read_polynomial(name[i][j], entry, label) for j, entry in enumerate(row)]
        for i, row in enumerate(raw)
    ]
