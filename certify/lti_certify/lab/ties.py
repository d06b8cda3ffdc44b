"""Decisions that no move can tip: equality, a rank, a pole on the boundary.

An enclosure's centre misses such a tie, however close it comes. So in one retest, numbers within
the error compare as equal, and a decision on data within the error of a tie is undecided.
"""

import inspect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import cast
from unittest.mock import patch

from lti_certify.lab.moves import FLOAT_ERROR, numbers_of
from lti_oracle import (
    Disc,
    HalfPlane,
    Matrix,
    Poly,
    Region,
    StateSpace,
    TransferMatrix,
    UndecidedError,
)

_OURS = "lti_oracle.", "lti_certify.", "lti_strategies.", "fractions"

System = StateSpace | TransferMatrix
Patch = AbstractContextManager[object]


def is_theirs() -> bool:
    """Whether the researcher's code called the function that asks."""
    return not sys._getframe(2).f_globals.get("__name__", "").startswith(_OURS)


def _are_tied(first: object, second: object, error: Fraction) -> bool:
    """Beside zero, the scale is taken to be 1."""
    if isinstance(second, float) and math.isfinite(second):
        second, error = Fraction(second), FLOAT_ERROR if second else error
    if not isinstance(second, type(first) | int):
        return False
    a, b = numbers_of(first) or [], numbers_of(second) or []
    if len(a) != len(b) or getattr(first, "shape", ()) != getattr(second, "shape", ()):
        return False
    size = max(map(abs, a + b)) if any(a) and any(b) else 1
    return all(abs(x - y) <= error * size for x, y in zip(a, b, strict=True))


def _is_nearly_zero(value: Fraction | Matrix, error: Fraction) -> bool:
    return any(numbers_of(value) or ()) and _are_tied(value, value * 0, error)


def _nearly_loses_rank(matrix: Matrix, error: Fraction) -> bool:
    """The last two coefficients have about the ratio of the least squared singular value."""
    squares = (matrix @ matrix.transpose()).characteristic_polynomial()
    sizes = [abs(x) for x in squares.coefficients() if x]
    return len(sizes) > 1 and sizes[-1] <= error**2 * sizes[-2] * max(sizes[1], Fraction(1))


def _is_nearly_symmetric(matrix: Matrix, error: Fraction) -> bool:
    return matrix != matrix.transpose() and _are_tied(matrix, matrix.transpose(), error)


def _is_nearly_semidefinite(matrix: Matrix, error: Fraction) -> bool:
    if not _are_tied(matrix, matrix.transpose(), error) or matrix.is_positive_semidefinite():
        return False
    shift = error * max(Fraction(1), *map(abs, numbers_of(matrix) or ()))
    shifted = matrix + matrix.transpose() + Matrix.identity(matrix.shape[0]) * shift
    return shifted.is_positive_semidefinite()


def _nearly_hides_a_mode(system: System, error: Fraction) -> bool:
    if isinstance(system, TransferMatrix) and not system.is_proper():
        return False
    for side in (realized := system.realization(), realized.transpose()):
        blocks = [side.B]
        for _ in range(side.nstates - 1):
            blocks.append(side.A @ blocks[-1])
        if _nearly_loses_rank(Matrix.block([blocks]), error):
            return True
    return False


def _is_nearly_on(region: Region, error: Fraction, poly: Poly) -> bool:
    # A double root moves by the root of the error.
    gap = Fraction(1, math.isqrt(int(1 / error)))
    inner, outer = (
        Disc(region.centre, region.radius * (1 + x))
        if isinstance(region, Disc)
        else HalfPlane(cast(HalfPlane, region).abscissa + x)
        for x in (-gap, gap)
    )
    near = outer.count_roots(poly).inside - inner.count_roots(poly).inside
    return near > region.count_roots(poly).on


def _is_nearly_marginal(system: System, error: Fraction) -> bool:
    return _is_nearly_on(system.stability_region, error, system.pole_polynomial())


def _nearly_shares_a_root(poly: Poly, error: Fraction, other: object) -> bool:
    """Beyond those that they do share. Their Sylvester matrix then nearly loses rank."""
    if not (isinstance(other, Poly) and poly and other):
        return False
    first, second = ((x // poly.gcd(other)).monic().coefficients() for x in (poly, other))
    rows = [
        [0] * k + [*own] + [0] * (len(others) - 2 - k)
        for own, others in ((first, second), (second, first))
        for k in range(len(others) - 1)
    ]
    return bool(rows) and _nearly_loses_rank(Matrix(rows), error)


_RANKS = "controllable_rank", "observable_rank", "is_controllable", "is_observable"
_DOUBTS: list[tuple[type, tuple[str, ...], Callable[..., bool]]] = [
    (Region, ("count_roots", "is_stable", "split"), _is_nearly_on),
    (Poly, ("divides", "gcd", "__mod__", "__divmod__"), _nearly_shares_a_root),
    (Fraction, ("__bool__",), _is_nearly_zero),
    (Matrix, ("is_zero",), _is_nearly_zero),
    (Matrix, ("rank",), _nearly_loses_rank),
    (Matrix, ("is_positive_definite",), _is_nearly_symmetric),
    (Matrix, ("is_positive_semidefinite",), _is_nearly_semidefinite),
    (StateSpace, (*_RANKS, "mcmillan_degree", "minimal_realization"), _nearly_hides_a_mode),
    (TransferMatrix, ("mcmillan_degree", "minimal_realization"), _nearly_hides_a_mode),
    (StateSpace, ("stability_class",), _is_nearly_marginal),
    (TransferMatrix, ("stability_class",), _is_nearly_marginal),
]


def patches(error: Callable[[], Fraction]) -> Iterator[Patch]:
    """`error` gives the relative error that the enclosures so far may have."""

    def lenient(kind: type, name: str) -> Patch:
        exact = getattr(kind, name)

        def compare(first: object, second: object) -> object:
            is_tied = is_theirs() and _are_tied(first, second, error())
            return exact(first, first if is_tied else second)

        return patch.object(kind, name, compare)

    def doubting(kind: type, name: str, is_near: Callable[..., bool]) -> Patch:
        exact, count = getattr(kind, name), len(inspect.signature(is_near).parameters) - 2

        def decide(value: object, *given: object, **named: object) -> object:
            if is_theirs() and is_near(value, error(), *given[:count]):
                raise UndecidedError(f"{name} rests on the error of an enclosure")
            return exact(value, *given, **named)

        return patch.object(kind, name, decide)

    yield from (lenient(Fraction, f"__{name}__") for name in ("eq", "lt", "le", "gt", "ge"))
    yield from (lenient(kind, "__eq__") for kind in (Matrix, Poly, StateSpace))
    yield from (doubting(kind, x, is_near) for kind, names, is_near in _DOUBTS for x in names)
