"""Reads what a target returned. What is not an answer of the right kind is wrong."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, NoReturn, TypeVar

import numpy as np

from lti_certify.judge.floats import Array, Data, array_text
from lti_certify.judge.verdicts import NEARBY, Decided, Judgement, Probe, Verdict
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Answer(Generic[T_co]):
    """A target's result, and the variable that holds it in a reproducer."""

    name: str
    value: T_co


def value_of(argument: Any) -> Any:
    return argument.value if isinstance(argument, Answer) else argument


def form_of(system: Data | Answer[Data]) -> str:
    return "ss" if isinstance(value_of(system), StateSpace) else "tf"


def _reject(reason: str, expected: str, observed: object, probe: Probe) -> NoReturn:
    text = " ".join(str(observed).split())
    raise Decided(Judgement(Verdict.WRONG, reason, expected, text[:400], probe=probe))


def _numbers(name: str, raw: Any, wanted: str) -> Array:
    try:
        values = np.asarray(raw)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "iufc":
        _reject("malformed", wanted, repr(raw), _holds(f"np.asarray({name}).dtype.kind in 'iufc'"))
    return values


def _holds(condition: str) -> Probe:
    return Probe(f"bool({condition})", True)


def _require_finite(name: str, values: Array, wanted: str) -> None:
    if not np.isfinite(values).all():
        _reject("not-finite", wanted, array_text(values), _holds(f"np.isfinite({name}).all()"))


def _real(name: str, raw: Any, label: str) -> Array:
    values = _numbers(name, raw, f"numbers in {label}")
    _require_finite(name, values, f"finite numbers in {label}")
    if np.abs(values.imag).max(initial=0) > NEARBY * np.abs(values.real).max(initial=1):
        _reject("not-real", f"real {label}", array_text(values), _holds(f"np.isreal({name}).all()"))
    return values.real.astype(float)


def _require_shape(name: str, values: Array, shape: tuple[int, int], label: str) -> Array:
    # A lone number has one reading, and so has an array with nothing in it.
    if values.shape != shape and not values.size == shape[0] * shape[1] <= 1:
        probe = Probe(f"np.shape({name})", list(shape))
        _reject("shape", f"{label} of shape {shape}", f"shape {values.shape}", probe)
    return values.reshape(shape)


def read_roots(answer: Answer[Any], infinite_allowed: bool) -> Answer[Array]:
    name, wanted = answer.name, "a list of finite numbers"
    values = _numbers(name, answer.value, wanted)
    if values.size and values.size != max(values.shape, default=1):
        _reject("shape", wanted, f"shape {values.shape}", Probe(f"np.ndim({name})", 1))
    values = values.ravel().astype(complex)
    if infinite_allowed:
        name, values = f"finite({name})", values[~np.isinf(values)]
    _require_finite(name, values, wanted)
    return Answer(name, values)


def read_matrix(answer: Answer[Any], shape: tuple[int, int]) -> Answer[Array]:
    values = _numbers(answer.name, answer.value, "a matrix of numbers")
    values = _require_shape(answer.name, values, shape, "a matrix")
    _require_finite(answer.name, values, "a finite matrix")
    return Answer(answer.name, values.astype(complex))


def read_integers(answer: Answer[Any], most: int) -> Answer[list[int]]:
    """At most `most` whole numbers, as a list even if the target gave one alone."""
    name, wanted = answer.name, "one whole number" if most == 1 else f"{most} whole numbers"
    values = _real(name, answer.value, "the answer").ravel()
    if values.size > most or (values != values.round()).any():
        probe = _holds(f"np.size({name}) <= {most} and np.all(np.round({name}) == {name})")
        _reject("malformed", wanted, array_text(values), probe)
    return Answer(name, [int(value) for value in values])


def read_system(
    answer: Answer[Any], form: str, shape: tuple[int, int], dt: Fraction
) -> Answer[Data]:
    name, raw = answer.name, answer.value
    fields = ("A", "B", "C", "D", "dt") if form == "ss" else ("num", "den", "dt")
    if not isinstance(raw, list) or len(raw) != len(fields):
        probe = _holds(f"isinstance({name}, (tuple, list)) and len({name}) == {len(fields)}")
        _reject("malformed", f"a tuple ({', '.join(fields)})", repr(raw), probe)
    system = (_read_state_space if form == "ss" else _read_coefficients)(name, raw, shape, dt)
    period = raw[-1]
    # Libraries write None for continuous time, and for a static gain, which fits any time base.
    unset = period is None and (dt == 0 or _is_static(system))
    if not unset and not (isinstance(period, int | float) and period == dt):
        probe = _holds(f"{name}[-1] == {float(dt)!r}")
        _reject("dt", f"dt = {dt}", f"dt = {period!r}", probe)
    return Answer(name, system)


def _is_static(system: Data) -> bool:
    if isinstance(system, StateSpace):
        return system.nstates == 0
    return max(system.num.degree(), system.den.degree()) < 1


def _read_state_space(name: str, raw: list[Any], shape: tuple[int, int], dt: Fraction) -> Data:
    parts = [_real(f"{name}[{k}]", raw[k], label) for k, label in enumerate("ABCD")]
    states = len(np.atleast_1d(parts[0])) if parts[0].size else 0
    shapes = [(states, states), (states, shape[1]), (shape[0], states), shape]
    A, B, C, D = (
        Matrix(_require_shape(f"{name}[{k}]", parts[k], shapes[k], label))
        for k, label in enumerate("ABCD")
    )
    return StateSpace(A, B, C, D, dt)


def _read_coefficients(name: str, raw: list[Any], shape: tuple[int, int], dt: Fraction) -> Data:
    num, den = (
        _read_table(f"{name}[{k}]", raw[k], shape, label) for k, label in enumerate(("num", "den"))
    )
    if not all(entry for row in den for entry in row):
        probe = _holds(f"all(np.any(den) for row in {name}[1] for den in row)")
        _reject("not-finite", "nonzero denominators", "a denominator that is zero", probe)
    return TransferCoefficients(num, den, dt)


def _read_table(name: str, raw: Any, shape: tuple[int, int], label: str) -> list[list[Poly]]:
    def length(items: Any) -> int | None:
        return len(items) if isinstance(items, list) or np.ndim(items) else None

    widths = None if length(raw) is None else [length(row) for row in raw]
    if widths != [shape[1]] * shape[0]:
        probe = Probe(f"[len(row) for row in {name}]", [shape[1]] * shape[0])
        _reject("shape", f"{label} of shape {shape}", f"rows of lengths {widths}", probe)
    return [
        [Poly(_real(f"{name}[{i}][{j}]", entry, label).ravel()) for j, entry in enumerate(row)]
        for i, row in enumerate(raw)
    ]


def system_text(system: Data) -> str:
    """A target's system in decimals: its exact value is a ratio of unreadably long integers."""
    if isinstance(system, StateSpace):
        return "\n".join(f"{k} = {array_text(m.tolist())}" for k, m in system._parts().items())
    parts = (("num", system.num), ("den", system.den))
    return "\n".join(
        f"{label} = ["
        + ", ".join(
            "[" + ", ".join(array_text(entry.coefficients()) for entry in row) + "]"
            for row in part.tolist()
        )
        + "]"
        for label, part in parts
    )
