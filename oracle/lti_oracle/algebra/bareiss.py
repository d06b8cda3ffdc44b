"""Fraction-free elimination over Z[s].

Every intermediate entry is a minor of the input, so each division is exact and nothing swells.
"""

from collections.abc import Sequence

from flint import fmpz_poly

from lti_oracle.algebra import kronecker, laplace

IntegerRows = Sequence[Sequence[fmpz_poly]]
# An expansion takes twice the products for each further row.
_PACKED_FROM = 5


def _eliminate(rows: list[list[fmpz_poly]], width: int, upwards: bool) -> tuple[int, fmpz_poly]:
    """Clear the first `width` columns in place. Returns the rank and the last pivot."""
    rank, previous = 0, fmpz_poly([1])
    for column in range(width):
        found = next((i for i in range(rank, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        if found != rank:
            # Negating one of the two rows keeps the determinant's sign.
            rows[rank], rows[found] = rows[found], [-entry for entry in rows[rank]]
        top = rows[rank]
        pivot = top[column]
        for row in rows[0 if upwards else rank + 1 :]:
            if row is not top:
                lead = row[column]
                for j in range(column + 1, len(row)):
                    row[j] = (pivot * row[j] - lead * top[j]) // previous
        rank, previous = rank + 1, pivot
    return rank, previous


def rank(rows: IntegerRows, width: int) -> int:
    return _eliminate([list(row) for row in rows], width, upwards=False)[0]


def determinant(rows: IntegerRows) -> fmpz_poly:
    if len(rows) >= _PACKED_FROM:
        return kronecker.determinant(rows)
    return laplace.largest_minors(rows)[0] if rows else fmpz_poly([1])


def cofactors(rows: IntegerRows) -> list[fmpz_poly]:
    """For n − 1 rows of length n: the v with det [r; rows] = r·v for every row r."""
    return kronecker.cofactors(rows) if len(rows) >= _PACKED_FROM else laplace.cofactors(rows)


def full_minor(rows: IntegerRows, width: int) -> fmpz_poly:
    """A minor that takes all columns, and is zero only if they are dependent."""
    found, pivot = _eliminate([list(row) for row in rows], width, upwards=False)
    return pivot if found == width else fmpz_poly()


def adjugate(rows: IntegerRows) -> tuple[IntegerRows, fmpz_poly] | None:
    """The adjugate and the determinant of a square matrix, or None if it is singular."""
    size = len(rows)
    work = [[*row, *(fmpz_poly([int(i == j)]) for j in range(size))] for i, row in enumerate(rows)]
    found, pivot = _eliminate(work, size, upwards=True)
    return ([row[size:] for row in work], pivot) if found == size else None
