"""Chooses what to plot for a finding: expected against observed, or else the input itself."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lti_certify.cases.arguments import systems_of
from lti_certify.cases.planted import exact
from lti_certify.checks.operation import names_of
from lti_certify.compare.evidence import Levels, Places, Samples, Systems
from lti_certify.compare.response import rounded_values
from lti_certify.core.exact_values import exact_values, is_large
from lti_certify.core.floats import LARGE, Array, Data, order, singular_values
from lti_certify.core.points import landmarks, modes, roots_of
from lti_certify.engine.catalog import CHECKS
from lti_certify.engine.events import Finding
from lti_certify.operations.zeros import ss_zeros, tf_zeros
from lti_oracle import Matrix, TransferCoefficients, TransferMatrix

_FREQUENCIES, _STRETCHES = 160, 400
_NUMBER = re.compile(r"(?<![\w^/])-?(?:\d+(?:\.\d+)?(?:e[-+]?\d+)?|inf|nan)(?![\w/.])")


@dataclass(frozen=True)
class Series:
    label: str
    role: Literal["expected", "observed", "context"]
    x: Array
    y: Array


@dataclass(frozen=True)
class Figure:
    caption: str
    axes: tuple[str, str]
    series: tuple[Series, ...]
    # A "plane" has equal scales and marks; "log" and "samples" have lines; "bars" start at zero.
    kind: Literal["plane", "log", "samples", "bars"]
    unit_circle: bool = False


def figure(finding: Finding) -> Figure | None:
    given, evidence = systems_of(tuple(finding.input.values())), finding.judgement.evidence
    case, check = tuple(finding.input.values()), None if finding.is_own else CHECKS[finding.check]
    discrete = any(x.dt for x in (check.subjects(case) if check else given)[:1])
    with np.errstate(all="ignore"):
        match evidence:
            case Places():
                noun = (
                    "Zeros"
                    if finding.check in names_of(ss_zeros, tf_zeros)
                    else "Poles"
                    if check
                    else "Roots"
                )
                marks = ("expected", evidence.expected), ("observed", evidence.observed)
                return _plane(noun, marks, discrete)
            case Systems():
                return _responses(evidence)
            case Samples():
                return _steps(evidence)
            case Levels() if all(0 < x < np.inf for x in evidence):
                return _levels(evidence, given[0])
    if compared := _entries(finding.judgement.expected, finding.judgement.observed):
        return compared
    if any(order(system) > LARGE for system in given):
        marks = ("poles", modes(given[0])), ("zeros not shown", np.zeros(0))
    elif given:
        system = exact(given[0])
        zeros, poles = roots_of([system.zero_polynomial()]), roots_of([system.pole_polynomial()])
        marks = ("zeros", zeros), ("poles", poles)
    elif check and isinstance(A := finding.input.get("A"), Matrix):
        wanted, own = finding.input.get("poles", ()), roots_of([A.characteristic_polynomial()])
        marks = ("poles asked for", np.array(wanted)), ("eigenvalues of A", own)
    else:
        return None
    return _plane("The input", marks, discrete) if any(len(x) for _, x in marks) else None


def _entries(expected: str, observed: str) -> Figure | None:
    """For an answer that is a few numbers. Only their text is kept, and that is enough to draw."""
    wanted, found = (
        np.array(_NUMBER.findall(x.partition("\nat [")[0]), float) for x in (expected, observed)
    )
    if len(wanted) != len(found) or not np.isfinite(np.append(wanted, found)).any():
        return None

    def series(role: Literal["expected", "observed"], values: Array) -> Series:
        label = f"{role} {values[0]:.6g}" if len(values) == 1 else role
        return Series(label, role, np.arange(1, len(values) + 1), values)

    both = series("expected", wanted), series("observed", found)
    return Figure("The answer", ("entry" * (len(wanted) > 1), "value"), both, "bars")


def _plane(caption: str, marks: tuple[tuple[str, Array], ...], discrete: bool) -> Figure:
    (first, circles), (second, crosses) = marks
    series = (
        Series(f"{first} ({len(circles)})", "expected", circles.real, circles.imag),
        Series(f"{second} ({len(crosses)})", "observed", crosses.real, crosses.imag),
    )
    return Figure(caption, ("real part", "imaginary part"), series, "plane", discrete)


def _frequencies(system: Data) -> tuple[Array, Array]:
    """The frequencies, and the points of the axis or circle that they stand for."""
    if dt := system.dt:
        slow = abs(landmarks(system) - 1)
        lowest = min(1e-3, slow[slow > 1e-12].min(initial=1) / 47)
        omega = np.geomspace(lowest, np.pi * 0.999, _FREQUENCIES) / float(dt)
        return omega, np.exp(1j * omega * float(dt))
    rates = abs(landmarks(system))
    rates = rates[rates > 0] if rates.any() else np.ones(1)
    omega = np.geomspace(rates.min() / 47, rates.max() * 53, _FREQUENCIES)
    return omega, 1j * omega


def _responses(evidence: Systems) -> Figure:
    expected = evidence.expected
    expected = (
        TransferCoefficients.of(expected) if isinstance(expected, TransferMatrix) else expected
    )
    omega, points = _frequencies(expected)
    # In floats, the coefficients of a system that is sampled fast would draw only noise.
    wanted, *terms = (
        (rounded_values if is_large(x) else exact_values)(x, points)
        for x in (expected, *evidence.observed)
    )
    found = np.sum(terms, axis=0)
    gaps = np.nan_to_num(abs(found - wanted) / (abs(found) + abs(wanted))).sum(axis=0)
    i, j = np.unravel_index(gaps.argmax(), gaps.shape)
    series = (
        Series("expected", "expected", omega, abs(wanted[:, i, j])),
        Series("observed", "observed", omega, abs(found[:, i, j])),
        Series("size of the difference", "context", omega, abs(found - wanted)[:, i, j]),
    )
    entry = "" if expected.shape == (1, 1) else f" from input {j + 1} to output {i + 1}"
    return Figure(f"Frequency response{entry}", ("frequency (rad/s)", "gain"), series, "log")


def _outline(wanted: Array, found: Array) -> Array:
    """The samples to draw: in each stretch of a long run, the extremes and the largest gap."""
    stretches = np.array_split(np.arange(len(wanted)), min(len(wanted), _STRETCHES))
    curves = np.nan_to_num([wanted, -wanted, found, -found, abs(found - wanted)])
    return np.unique([x[curves[:, x].argmax(axis=1)] for x in stretches])


def _steps(evidence: Samples) -> Figure:
    gaps = abs(evidence.observed - evidence.expected).max(axis=0)
    i, j = np.unravel_index(gaps.argmax(), gaps.shape)
    both = evidence.expected[:, i, j], evidence.observed[:, i, j]
    times = (kept := _outline(*both)) * evidence.period
    series = (
        Series("expected", "expected", times, both[0][kept]),
        Series("observed", "observed", times, both[1][kept]),
    )
    path = f"from input {j + 1} to" if evidence.is_by_input else "of"
    caption = f"{evidence.name} {path} output {i + 1}"
    return Figure(caption, ("time (s)", "output"), series, "samples")


def _levels(evidence: Levels, system: Data) -> Figure:
    omega, points = _frequencies(system)
    gains = singular_values(rounded_values(system, points))[:, 0]
    series = (
        Series(
            f"expected {evidence.expected:.6g}", "expected", omega, omega * 0 + evidence.expected
        ),
        Series(
            f"observed {evidence.observed:.6g}", "observed", omega, omega * 0 + evidence.observed
        ),
        Series("largest singular value", "context", omega, gains),
    )
    return Figure("The norm beside the response", ("frequency (rad/s)", "gain"), series, "log")
