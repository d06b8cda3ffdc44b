"""Exact data as binary64 arrays, and back."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, SupportsInt, TypeAlias, overload

import numpy as np
from flint import fmpq, fmpq_mat, fmpz
from numpy.typing import ArrayLike, NDArray

from lti_certify.core.precision import DOUBLE, precision
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients, roots

Array: TypeAlias = NDArray[Any]
Data: TypeAlias = StateSpace | TransferCoefficients

# Above this order exact answers are slow, so enclosures and estimates take their place.
LARGE = 12
# A smaller sum of squares may have lost terms to underflow.
_LEAST_SQUARE = 1e-280


def array(matrix: Matrix) -> Array:
    if "floats" not in (memo := matrix.memo):
        above, below = matrix.over_common_denominator()
        memo["floats"] = _quotients(above.entries(), int(below)).reshape(matrix.shape)
    known: Array = memo["floats"]
    return known.copy()


def exact_matrix(values: Array) -> Matrix:
    """Of finite numbers. `array` gives floats back without converting them again."""
    if values.dtype != np.float64:
        return Matrix(values)
    ratios = map(float.as_integer_ratio, values.ravel().tolist())
    exact = [above if below == 1 else fmpq(above, below) for above, below in ratios]
    rows, columns = values.shape
    matrix = Matrix.from_flint(fmpq_mat(rows, columns, exact))
    # The sum has no negative zero.
    matrix.memo["floats"] = np.ascontiguousarray(values + 0.0)
    return matrix


def vector(poly: Poly) -> Array:
    raw = poly.to_flint()
    return _quotients(raw.numer().coeffs()[::-1] or [0], int(raw.denom()))


def _quotients(above: Sequence[SupportsInt], below: int) -> Array:
    """Python divides integers of any length with one rounding."""
    return np.array([int(x) / below for x in above], dtype=float)


def quadruple(system: StateSpace) -> tuple[Array, Array, Array, Array]:
    return array(system.A), array(system.B), array(system.C), array(system.D)


def entries(written: TransferCoefficients) -> list[list[tuple[Array, Array]]]:
    return [[(vector(num), vector(den)) for num, den in row] for row in written.pairs()]


def order(system: Data) -> int:
    """As written: the number of states, or the highest degree of a denominator."""
    return system.nstates if isinstance(system, StateSpace) else system.den.degree()


def is_improper(system: Data) -> bool:
    if isinstance(system, StateSpace):
        return False
    return any(num.degree() > den.degree() for row in system.pairs() for num, den in row)


def has_feedthrough(system: Data) -> bool:
    if isinstance(system, StateSpace):
        return not system.D.is_zero()
    return not system.transfer_matrix().is_strictly_proper()


def _is_binary64(system: Data) -> bool:
    """A quick sufficient test: short integers over a modest power of two."""
    if isinstance(system, StateSpace):
        scaled = [part.over_common_denominator() for part in system.matrices().values()]
        sizes = [(max(map(fmpz.bit_length, top.entries()), default=0), d) for top, d in scaled]
    else:
        polys = (x for part in (system.num, system.den) for row in part.to_flint() for x in row)
        sizes = [(x.numer().height_bits(), x.denom()) for x in polys]
    return float(system.dt) == system.dt and all(
        bits <= 53 and 2**100 % denominator == 0 for bits, denominator in sizes
    )


def nearest(values: ArrayLike | Fraction | Sequence[Fraction]) -> Array:
    """In the target's precision. Raises OverflowError for a number beyond its range."""
    with np.errstate(all="ignore"):
        narrow = np.asarray(values, float).astype(precision().dtype)
        if lsb := precision().lsb:
            narrow = np.asarray(np.round(narrow / lsb) * lsb)
    if not np.isfinite(narrow).all():
        raise OverflowError(f"a number is too large for {precision().name} precision")
    return narrow.astype(float)


@overload
def rounded(system: StateSpace) -> StateSpace: ...
@overload
def rounded(system: TransferCoefficients) -> TransferCoefficients: ...
def rounded(system: Data) -> Data:
    """The system that a target really sees, which is the one the oracle must solve."""
    if precision() is DOUBLE and _is_binary64(system):
        return system
    dt = Fraction(nearest(system.dt).item())
    if isinstance(system, StateSpace):
        A, B, C, D = (exact_matrix(nearest(x)) for x in quadruple(system))
        return StateSpace(A, B, C, D, dt)
    near = system.rewritten(
        lambda num, den: (Poly(nearest(vector(num))), Poly(nearest(vector(den))))
    )
    return TransferCoefficients(near.num, near.den, dt)


def balanced(system: StateSpace) -> StateSpace:
    """With its states scaled by powers of two, so that the rows and columns of A are alike."""
    from scipy.linalg import matrix_balance

    if not system.nstates:
        return system
    scales = matrix_balance(array(system.A), permute=False, separate=True)[1][0]
    T, inverse = Matrix.diagonal(scales.tolist()), Matrix.diagonal((1 / scales).tolist())
    return StateSpace(inverse @ system.A @ T, inverse @ system.B, system.C @ T, system.D, system.dt)


@lru_cache(maxsize=1024)
def root_list(poly: Poly) -> tuple[complex, ...]:
    """The exact roots, each rounded once and repeated by its multiplicity."""
    found = [x for factor, power in poly.factors() for x in _simple_roots(factor) * power]
    return tuple(sorted(found, key=lambda root: (root.real, root.imag)))


@lru_cache(maxsize=1024)
def _simple_roots(factor: Poly) -> list[complex]:
    """Planted factors recur from case to case."""
    return list(map(complex, roots(factor)))


def norms(stack: Array) -> Array:
    """The Frobenius norm of each matrix in a stack. No square overflows or underflows."""
    return np.asarray(np.hypot.reduce(abs(stack), axis=(-2, -1), initial=0.0))


def norm(matrix: Array) -> float:
    square = np.vdot(matrix, matrix).real
    if _LEAST_SQUARE < square < math.inf:
        return math.sqrt(square)
    return float(np.hypot.reduce(abs(matrix), axis=None, initial=0.0))


def singular_values(stack: Array) -> Array:
    """Descending. A matrix that overflowed counts as zero, so it can convict nobody."""
    finite = np.isfinite(stack).all(axis=(-2, -1), keepdims=True)
    return np.linalg.svd(np.where(finite, stack, 0), compute_uv=False)


def quotient(above: Array | float, below: Array | float) -> Array:
    """A deviation over its allowance: zero where there is no deviation or no finite allowance."""
    return np.asarray(np.nan_to_num(np.true_divide(above, below), nan=0.0, posinf=np.inf))
