"""From matrices of balls to rational matrices with one error bound."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from flint import arb, arb_mat, ctx, fmpq_mat

from lti_oracle.algebra.balls import MAX_PRECISION, centre
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import LimitError

T = TypeVar("T")

# An exponential can be too small to write down as a fraction. Below this it is enclosed about 0.
NEGLIGIBLE = arb(2) ** -(2**15)
_ENORMOUS = arb(2) ** MAX_PRECISION


@dataclass(frozen=True)
class Enclosure(Generic[T]):
    """Each number of the true value is within `radius` of that number in `centre`."""

    centre: T
    radius: Fraction

    def __hash__(self) -> int:
        centre = tuple(self.centre) if isinstance(self.centre, list) else self.centre
        return hash((centre, self.radius))


def symmetrized(found: Enclosure[Matrix]) -> Enclosure[Matrix]:
    """For a true value that is symmetric. Otherwise the centre would never be called definite."""
    return Enclosure((found.centre + found.centre.transpose()) * Fraction(1, 2), found.radius)


def precisions(first: int) -> Iterator[int]:
    """The working precisions to try, until one gives an answer."""
    yield first
    while (first := 2 * first) <= MAX_PRECISION:
        yield first
    raise LimitError(f"a tight enclosure needs more than {MAX_PRECISION} bits")


def identity(size: int) -> arb_mat:
    return arb_mat(size, size, 1)


def ball_matrix(matrix: Matrix) -> arb_mat:
    return arb_mat(matrix._raw)


def size_of(matrix: arb_mat) -> arb:
    """An upper bound on the Frobenius norm."""
    entries = matrix.entries()
    square = arb_mat(1, len(entries), entries) * arb_mat(len(entries), 1, entries)
    return square[0, 0].abs_upper().sqrt().upper()


def widened(matrix: arb_mat, error: arb) -> arb_mat:
    rows, columns = matrix.nrows(), matrix.ncols()
    return matrix + arb_mat(rows, columns, [arb(0, error.abs_upper())] * (rows * columns))


def may_vanish(matrix: arb_mat) -> bool:
    return matrix.contains(arb_mat(matrix.nrows(), matrix.ncols()))


def tight(balls: Sequence[arb], shape: tuple[int, int], bits: int) -> Enclosure[Matrix] | None:
    """None unless the balls, row by row, are right to `bits` bits of the largest."""
    return _rounded(balls, shape, bits, arb(0))


def tight_or_negligible(
    balls: Sequence[arb], shape: tuple[int, int], bits: int
) -> Enclosure[Matrix] | None:
    """The same for values of exponentials, where a radius of NEGLIGIBLE is always enough."""
    return _rounded(balls, shape, bits, NEGLIGIBLE)


def _rounded(
    balls: Sequence[arb], shape: tuple[int, int], bits: int, floor: arb
) -> Enclosure[Matrix] | None:
    if not all(map(arb.is_finite, balls)):
        return None
    centres = list(map(arb.mid, balls))
    sizes = list(map(abs, centres))
    size, error = max(sizes, default=arb(0)), max(map(arb.rad, balls), default=arb(0))
    if not (error * 2 ** (bits + 1) <= size or error <= floor):
        return None
    if size > _ENORMOUS:
        raise LimitError(f"the value exceeds 2^{MAX_PRECISION}")
    # Entries far below the error would only make every later denominator long.
    least = max((size * arb(2) ** (-4 * ctx.prec)).mid(), floor)
    if any(s < least and not s.is_zero() for s in sizes):
        error = (error + least).upper()
        centres = [x if s >= least else arb(0) for x, s in zip(centres, sizes, strict=True)]
    entries = list(map(arb.fmpq, centres))
    return Enclosure(
        Matrix._wrap(fmpq_mat(*shape, entries)), centre(max(error, floor) if error > 0 else error)
    )
