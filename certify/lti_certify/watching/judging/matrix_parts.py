"""Judges the matrices that no operation defines, against exact ones."""

from fractions import Fraction
from itertools import accumulate
from math import comb, perm, prod
from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.check import Check
from lti_certify.compare.verdicts import VISIBLE
from lti_certify.core.floats import Array, array, exact_matrix
from lti_certify.core.precision import precision
from lti_certify.targets.questions import NotJudged, Part
from lti_certify.watching.judging.accounts import Flaw, apart, flaw
from lti_oracle import Matrix, StateSpace, enclose_lyapunov, zero_order_hold


def _entries(part: Part, found: Any, wanted: Array, terms: Any) -> Flaw | None:
    """An entry may be what is left of larger `terms`, and off by their rounding."""
    if not np.isfinite(wanted).all():
        raise NotJudged("its numbers are near overflow")
    if wrong := shape(part, found, wanted.shape):
        return wrong
    sizes = np.fmax(abs(wanted), terms * precision().rounding / VISIBLE)
    gaps = np.nan_to_num(abs(found - wanted), nan=np.inf, posinf=np.inf)
    seen = gaps / np.fmax(sizes, np.finfo(precision().dtype).tiny / VISIBLE)
    if seen.max(initial=0) <= VISIBLE:
        return None
    at = np.unravel_index(seen.argmax(), seen.shape)
    theirs, ours = apart(found[at], wanted[at])
    text = f"gave {theirs} in entry {list(map(int, at))}. It is {ours}."
    return flaw(part, wanted[at], found[at], text, min(float(seen[at]), 1e300))


def shape(part: Part, found: Any, wanted: tuple[int, ...]) -> Flaw | None:
    if np.shape(found) == wanted:
        return None
    text = f"gave an array of shape {np.shape(found)}. Its documented shape is {wanted}."
    return flaw(
        part,
        str(wanted),
        str(np.shape(found)),
        text,
        remedy="Reshape it before you multiply by it." * (np.size(found) == prod(wanted)),
    )


def exponential(check: Check, case: Case, found: Any) -> Flaw | None:
    system = case[0]
    assert isinstance(system, StateSpace)
    wanted = array(zero_order_hold(system, 1).centre.A)
    if abs(wanted).max() * precision().nearby < 2.0**-60:
        # The enclosure is as wide as for a matrix of size 1, so the decay is taken out first.
        shift = int(np.linalg.eigvals(array(system.A)).real.max())
        A = system.A - Matrix.identity(system.nstates) * shift
        wanted = array(zero_order_hold(StateSpace(A, system.B, system.C), 1).centre.A) * np.exp(
            shift
        )
    return _entries(Part.EXPONENTIAL, found, wanted, abs(wanted).max())


def powers(check: Check, case: Case, answer: Any) -> Flaw | None:
    """[B, AB, A²B, …] with so many blocks, or its transpose."""
    system, (found, count, is_transposed) = case[0], answer
    assert isinstance(system, StateSpace)
    pair, part = system.transpose() if is_transposed else system, Part.POWERS
    A, B, steps = pair.A, pair.B, range(count - 1)
    wanted = np.hstack(list(map(array, accumulate(steps, lambda x, _: A @ x, initial=B))))
    terms = np.hstack(
        list(accumulate(steps, lambda x, _: abs(array(A)) @ x, initial=abs(array(B))))
    )
    return _entries(part, found, *((wanted.T, terms.T) if is_transposed else (wanted, terms)))


def lyapunov(check: Check, case: Case, answer: Any) -> Flaw | None:
    """For any Q. The equation is linear, so the two parts of a complex one are solved apart."""
    A, (Q, found), discrete = case[0], answer, check.id == "dlyap"
    assert isinstance(A, Matrix)
    real, imag = (
        array(enclose_lyapunov(A, exact_matrix(x), discrete).centre) for x in (Q.real, Q.imag)
    )
    wanted = real + 1j * imag
    return _entries(
        Part.SOLUTION, found, wanted, abs(wanted).max() * VISIBLE / precision().rounding
    )


def pade(check: Check, case: Case, answer: Any) -> Flaw | None:
    """With a numerator of lower degree. Both polynomials are scaled by the constant below."""
    (delay, order), system = case, answer[0]
    assert isinstance(delay, Fraction) and isinstance(order, int)
    num, den, degree = system.num[0][0], system.den[0][0], answer[1]
    wanted = [
        float(x**k * comb(size, k) / perm(order + degree, k))
        for x, size in ((-delay, degree), (delay, order))
        for k in range(size * bool(delay), -1, -1)
    ]
    return _entries(Part.COEFFICIENTS, np.append(num, den) / den[-1], np.array(wanted), 0)
