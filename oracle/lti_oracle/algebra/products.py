"""Products of matrices over Z[s]."""

from collections.abc import Sequence
from itertools import chain
from operator import mul

from flint import fmpz, fmpz_poly
from flint.utils.flint_exceptions import DomainError

Rows = Sequence[Sequence[fmpz_poly]]

# Packing pays where the time goes into the overhead of many products of short numbers. FLINT
# multiplies by a polynomial of more terms with methods that pad all coefficients to one size.
_FEWEST_COLUMNS, _MOST_TERMS, _MOST_BITS = 4, 6, 768


def dot(first: Sequence[fmpz_poly], second: Sequence[fmpz_poly]) -> fmpz_poly:
    products = map(mul, first, second)
    return sum(products, next(products)) if first else fmpz_poly()


def divided_product(left: Rows, right: Rows, divisor: fmpz_poly) -> Rows | None:
    """left · right / divisor, or None if that leaves a remainder."""
    terms, bits = _extent(right)
    try:
        if 0 < terms <= _MOST_TERMS and bits <= _MOST_BITS and len(right[0]) >= _FEWEST_COLUMNS:
            return _by_packed_columns(left, right, divisor, terms, bits)
        columns = list(zip(*right, strict=True))
        return [[dot(row, column) / divisor for column in columns] for row in left]
    except DomainError:
        return None


def _by_packed_columns(
    left: Rows, right: Rows, divisor: fmpz_poly, terms: int, bits: int
) -> Rows | None:
    """The columns of `right`, whose extent is given, become the digits of one column."""
    left_terms, left_bits = _extent(left)
    # The bits of the sum of the coefficients' sizes, in any entry of the product.
    bits += left_bits + (len(right) * left_terms * terms).bit_length()
    # By Mignotte's bound, a quotient and the divisor have at most so many bits together.
    bits += left_terms + terms + 2
    step, width = bits + divisor.length().bit_length() + 1, len(right[0])
    base, column = fmpz(1) << step, []
    for row in right:
        packed = row[-1]
        for entry in row[-2::-1]:
            packed = packed * base + entry
        column.append(packed)
    half, mask, rows = base >> 1, base - 1, []
    for row in left:
        rest, entries = (dot(row, column) / divisor).coeffs(), []
        for _ in range(width - 1):
            # With half the base added, a digit of either sign borrows nothing from the next.
            rest = [x + half for x in rest]
            entries.append(fmpz_poly([(x & mask) - half for x in rest]))
            rest = [x >> step for x in rest]
        rows.append([*entries, fmpz_poly(rest)])
    # Digits this short cannot carry when multiplied back, so each column is right on its own.
    return rows if _extent(rows)[1] <= max(0, bits - divisor.height_bits()) else None


def _extent(rows: Rows) -> tuple[int, int]:
    """The most terms in an entry, and the most bits in a coefficient."""
    entries = [fmpz_poly(), *chain(*rows)]
    return max(map(fmpz_poly.length, entries)), max(map(fmpz_poly.height_bits, entries))
