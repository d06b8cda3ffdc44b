"""Elimination over Z[s] that takes the common factor out of all entries after each step.

The minors of a transfer matrix share its poles, so they stay as small as its entries. Plain
fraction-free elimination would carry a power of the denominator along.
"""

from itertools import combinations, count, islice

from flint import fmpq_poly, fmpz, fmpz_poly
from flint.utils.flint_exceptions import DomainError

from lti_oracle.algebra.bareiss import IntegerRows

_SPREADS = (8, 64, 4096)
# From this size, an attempt that fails costs more than the longer numbers of a mixed matrix.
_ALWAYS_MIXED_FROM = 6


def without_content(rows: IntegerRows, multiple: fmpz_poly) -> tuple[IntegerRows, fmpz_poly]:
    """The rows divided by the gcd of their entries and `multiple`, and that gcd."""
    common, entries = multiple, (entry for row in rows for entry in row if entry)
    for entry in islice(entries, 1 if multiple else 2):
        common = common.gcd(entry)
    while common and not common.is_one():
        try:
            return [[entry / common for entry in row] for row in rows], common
        except DomainError:
            for entry in entries:
                if common != (common := common.gcd(entry)):
                    break
    return rows, common


def _complement(rows: IntegerRows, i: int, j: int) -> IntegerRows:
    """The Schur complement of entry (i, j), times that entry."""
    pivot, top = rows[i][j], [*rows[i][:j], *rows[i][j + 1 :]]
    return [
        [pivot * a - row[j] * b for a, b in zip([*row[:j], *row[j + 1 :]], top, strict=True)]
        for row in (*rows[:i], *rows[i + 1 :])
    ]


def schur_complement(
    rows: IntegerRows, den: fmpz_poly, size: int
) -> tuple[IntegerRows, fmpz_poly] | None:
    """D − C A⁻¹ B for [A B; C D] = rows/den, as rows and a denominator. None if A is singular."""
    for left in range(size, 0, -1):
        if (i := next((i for i in range(left) if rows[i][0]), None)) is None:
            return None
        den = den * rows[i][0]
        rows, common = without_content(_complement(rows, i, 0), den)
        den = den // common
    return rows, den


def invariant_factors(rows: IntegerRows) -> list[fmpq_poly] | None:
    """Up to constants. None if no attempt could be certified, which is rare."""
    if len(rows) < _ALWAYS_MIXED_FROM and (found := _attempt(rows)) is not None:
        return found
    return next(filter(None, (_attempt(_mixed(rows, spread)) for spread in _SPREADS)), None)


def _attempt(rows: IntegerRows) -> list[fmpq_poly] | None:
    """Where no pivot vanishes, each step is unimodular, so the contents give the Smith form there.

    The product of the factors found is a gcd of largest minors, so every true factor divides it.
    They are therefore right everywhere if no pivot shares a root with the last one.
    """
    factors, pivots = [fmpq_poly([1])], [fmpq_poly([1])] * 2
    while True:
        rows, common = without_content(rows, fmpz_poly())
        if not common:
            break
        step, rest = divmod(fmpq_poly(common), pivots[-2])
        if rest:
            return None
        factors.append(factors[-1] * step)
        i, j = next((i, j) for i, row in enumerate(rows) for j, x in enumerate(row) if x)
        pivots.append(fmpq_poly(rows[i][j]))
        rows = _complement(rows, i, j)
    return factors[1:] if all(factors[-1].gcd(x).is_one() for x in pivots[2:-1]) else None


def _mixed(rows: IntegerRows, spread: int) -> IntegerRows:
    """Each row and column plus multiples of the later ones, so that the leading minors vanish only
    where they must. The weights are fixed, but unrelated to any input."""
    weights = (pow(3, k, 65537) % (2 * spread) - spread for k in count(spread))
    for _ in ("rows", "columns"):
        mixed = [list(row) for row in rows]
        for i, j in combinations(range(len(rows)), 2):
            weight = fmpz(next(weights))
            mixed[i] = [a + b * weight for a, b in zip(mixed[i], rows[j], strict=True)]
        rows = list(zip(*mixed, strict=True))
    return rows
